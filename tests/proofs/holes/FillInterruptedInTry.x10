// expect: data-race
// gives: no-proof
public class FillInterruptedInTry {
    static def id(i:Long):Long { if (i == 3) throw new Exception(); return i; }
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val h = new Cell[Rail[Long]](null); val out = new Rail[Long](n);
        try {
            val q = new Rail[Long](n); h() = q;
            for (i in 0..(n-1)) q(i) = id(i);
        } catch (e:Exception) {}
        val r = h();
        finish for (i in 0..(n-1)) async out(r(i)) = i; //~
    }
}
