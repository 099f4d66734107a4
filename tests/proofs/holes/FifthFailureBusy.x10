// expect: deadlock
// gives: no-proof
// why: with arguments 1 0 1 the division throws, busy stays 1, and the when is stuck.

public class FifthFailureBusy {
    static class S { var busy:Long; }
    public static def main(args:Rail[String]) {
        val s = new S();
        finish async try {
            val a = Long.parse(args(0)), b = Long.parse(args(1)), c = Long.parse(args(2));
            atomic s.busy++;
            Console.OUT.println(a / b + c);
            atomic s.busy--;
        } catch (e:Exception) { Console.OUT.println("bad input"); }
        when (s.busy == 0) {}
    }
}
