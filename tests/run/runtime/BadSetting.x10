// status: 2
// env: XTEN_HEAP=plenty
// stderr: error: XTEN_HEAP must be a size from 1 MiB
public class BadSetting {
    public static def main(Rail[String]) {
        Console.OUT.println("started");
    }
}
