// A constructor starts an activity on its argument.

public class SpawnInConstructor {
    static class Loader {
        def this(into:Cell[Long]) { finish async into() = 1; } //~ racy: def this(into:Cell[Long]) { async into() = 1; }
    }

    public static def main(args:Rail[String]) {
        val cell = new Cell[Long](0);
        new Loader(cell);
        Console.OUT.println(cell()); //~ race
    }
}
