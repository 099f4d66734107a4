// places: 2
// output: 6
public class MaxPlace {
    public static def main(args:Rail[String]) {
        val best = new Cell[Long](0);
        finish for (p in Place.places()) at (p) async {
            val mine = here.id + 5;
            if (mine > best()) best() = mine;
        }
        Console.OUT.println(best());
    }
}
