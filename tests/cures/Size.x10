// output: 1000
public class Size {
    public static def main(args:Rail[String]) {
        val a = new Rail[Double](1000);
        finish for (p in Place.places()) at (p) async Console.OUT.println(a.size);
    }
}
