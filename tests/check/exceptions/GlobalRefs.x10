// The methods whose names start with `right` get no finding.
public class GlobalRefs {
    static def cell() = GlobalRef(new Cell[Long](0));
    static def read(ref:GlobalRef[Cell[Long]]) = ref()();

    static def throughCall() {
        val ref = cell();
        at (Place.places().next(here)) Console.OUT.println(read(ref));
    }

    static def madeThere() {
        val ref = at (Place(1)) GlobalRef(new Cell[Long](0));
        Console.OUT.println(ref()());
    }

    static def rightAtHome() {
        val ref = cell();
        val home = here;
        for (p in Place.places()) at (p) { at (ref) ref()() += 1; at (home) ref()() += 1; }
        at (Place(0)) ref()() += 1;
    }

    static def rightUnderTest() {
        val ref = cell();
        for (p in Place.places()) at (p) if (here == ref.home) ref()() += 1;
        for (p in Place.places()) {
            if (p != ref.home) continue;
            at (p) ref()() += 1;
        }
    }

    static def rightOneForEachPlace() {
        val refs = new Rail[GlobalRef[Cell[Long]]](Place.numPlaces(), (i:Long) => at (Place(i)) GlobalRef(new Cell[Long](i)));
        for (p in Place.places()) at (p) refs(p.id)()() += 1;
    }

    public static def main(args:Rail[String]) {
        throughCall();
        madeThere();
        rightAtHome();
        rightUnderTest();
        rightOneForEachPlace();
    }
}
