// status: 1
// output: the others go on
// stderr: x10.lang.IllegalArgumentException: too deep
// stderr: Uncaught.x10:8
// stderr: Uncaught.x10:12
public class Uncaught {
    static def fail() {
        throw new IllegalArgumentException("too deep");
    }

    public static def main(Rail[String]) {
        async at (here) fail();
        async { System.sleep(10); Console.OUT.println("the others go on"); }
    }
}
