public class Flow {
    def oneBranch(flag:Boolean) {
        val x:Long;
        if (flag) x = 1;
        return x;
    }

    def unawaited() {
        val x:Long;
        finish {
            async x = 1;
            finish {}
            Console.OUT.println(x);
        }
    }

    def twice(flag:Boolean) {
        val x:Long;
        if (flag) x = 1;
        x = 2;
    }

    def inLoop() {
        val x:Long;
        for (i in 1..2) x = i;
    }

    def inCatch() {
        val x:Long;
        try { x = 1; Long.parse("1"); } catch (Exception) { x = 0; }
    }

    def fallsOff(n:Long):Long {
        while (n > 0) return n;
    }

    def afterReturn() {
        return;
        Console.OUT.println("never");
    }

    def unhandled() { throw new CheckedException(); }

    // None of these is at fault.
    def sound(flag:Boolean):Long {
        val a:Long, b:Long, c:Long, d:Long;
        finish { async a = 1; async b = 2; }
        while (true) { if (flag) { c = 3; break; } }
        try { Console.OUT.println(a); } finally { d = 4; }
        var e:Long;
        if (flag && (e = 5) > 0) return e;
        for (;;) return a + b + c + d;
    }
}
