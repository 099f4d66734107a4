// output: StackTraces.this StackTraces.main
// output: StackTraces.divide StackTraces.main
// output: StackTraces.main
public class StackTraces {
    static class Refusal extends IllegalStateException {
        def this() { this("no"); }
        def this(message:String) { super(message); }
    }

    def this() { throw new Refusal(); }

    static def divide(divisor:Long):Long = 1 / divisor;

    static def showCalls(thrown:CheckedThrowable) {
        var calls:String = "";
        for (frame in thrown.getStackTrace()) calls += " " + frame.substring(0n, frame.indexOf('('));
        Console.OUT.println(calls.trim());
    }

    public static def main(args:Rail[String]) {
        try {
            new StackTraces();
        } catch (e:Refusal) {
            showCalls(e);
        }
        try {
            divide(args.size);
        } catch (e:ArithmeticException) {
            showCalls(e);
            showCalls(e.fillInStackTrace());
        }
    }
}
