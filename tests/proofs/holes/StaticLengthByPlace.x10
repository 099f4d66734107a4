// expect: data-race
// gives: no-proof

public class StaticLengthByPlace {
    static val v = new Rail[Rail[Long]](1, (i:Long) => new Rail[Long](here.id == 0 ? 1 : 0));
    public static def main(args:Rail[String]) {
        val g = GlobalRef[Rail[Long]](new Rail[Long](9));
        finish for (p in Place.places()) at (p) async { val k = v(0).size + p.id; at (g.home) g()(k) = 1; }
    }
}
