// expect: data-race
// gives: no-proof
// places: 4
// why: each place's object has a hash of its own.

public class StaticHashByPlace {
    static class A {}
    static val shift = (new A().hashCode() as Long) % 2 + 2;

    public static def main(args:Rail[String]) {
        val r = GlobalRef(new Rail[Long](1000));
        finish for (p in Place.places()) at (p) async {
            val i = shift + here.id;
            at (r.home) r()(i) = 1; //~
        }
    }
}
