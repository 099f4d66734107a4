public class CopiesOfThis {
    static class Small {
        val name = "small";
        val size = 3;

        def quiet(p:Place) = at (p) size;
    }

    val size = 100;
    val home = GlobalRef[Cell[Long]](new Cell[Long](0));
    val cells = new Rail[Double](1000000);

    def total() = cells(0) + size;

    def reported(p:Place) {
        Console.OUT.println(at (p) size);
        finish at (home) async home()() = 1;
        val later = () => at (p) this.size;
        later();
    }

    def quiet(p:Place) {
        val size = this.size;
        Console.OUT.println(at (p) size);
        Console.OUT.println(at (p) total());
        Console.OUT.println(at (p) cells(0));
    }

    public static def main(args:Rail[String]) {
        new CopiesOfThis().reported(here);
        new CopiesOfThis().quiet(here);
        new Small().quiet(here);
    }
}
