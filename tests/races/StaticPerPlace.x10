// Each place has its own statics.

public class StaticPerPlace {
    static val visits = new Cell[Long](0);

    public static def main(args:Rail[String]) {
        finish for (p in Place.places()) at (p) async visits() += 1; //~ racy: finish for (p in Place.places()) async visits() += 1;
    }
}
