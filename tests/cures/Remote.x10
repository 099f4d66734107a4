// places: 2
// output: 3
public class Remote {
    public static def main(args:Rail[String]) {
        val total = GlobalRef[Cell[Long]](new Cell[Long](0));
        finish for (p in Place.places()) at (p) async {
            total()() += here.id + 1;
        }
        Console.OUT.println(total()());
    }
}
