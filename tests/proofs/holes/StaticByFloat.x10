// expect: data-race
// gives: no-proof

public class StaticByFloat {
    static def where():Double = here.id as Double;
    static val v = where() < 0.5 ? 1 : 0;
    public static def main(args:Rail[String]) {
        val g = GlobalRef[Rail[Long]](new Rail[Long](9));
        finish for (p in Place.places()) at (p) async { val k = v + p.id; at (g.home) g()(k) = 1; }
    }
}
