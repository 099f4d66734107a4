// status: 1
// stderr: x10.lang.Exception: first\r\u{1b}[2J
// stderr: | ::warning::second
// stderr: | third

public class MessageOfSeveralLines {
    public static def main(args:Rail[String]) {
        finish async throw new Exception("first\r\u001b[2J\n::warning::second", new Exception("cause\r\nthird"));
    }
}
