// expect: data-race
// gives: finding
// why: The static is computed from a setting that only place 0 has changed, so both places pick slot 1.
// places: 2

public class StaticDiffersByPlace {
    static val setting = new Cell[Long](0);
    static val BASE = setting.value;
    public static def main(args:Rail[String]) {
        setting.value = 1;
        val slots = GlobalRef(new Rail[Long](8));
        finish for (p in Place.places()) at (p) async {
            val slot = BASE + here.id;
            at (slots) slots()(slot) = 1; //~
        }
    }
}
