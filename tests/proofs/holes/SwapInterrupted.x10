// expect: data-race
// gives: no-proof

public class SwapInterrupted {
    static class G { var a:Rail[Long] = new Rail[Long](1); var b:Rail[Long] = new Rail[Long](1); }
    public static def main(args:Rail[String]) {
        val g = new G(); val c = new Rail[Long](0);
        clocked finish for (i in 0..1) clocked async { for (1..2) {
          if (i == 0) g.a(0) = 1; else Console.OUT.println(g.b(0));
          Clock.advanceAll();
          if (i == 0) { try { val x = g.a; val y = g.b; g.a = y; c(0) = 1; g.b = x; } catch (e:Exception) {} }
          Clock.advanceAll();
        } }
    }
}
