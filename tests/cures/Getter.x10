// output: 6
public class Getter {
    val table = new Rail[Double](1000);
    val scale = 3;
    def getScale() = scale;
    def go() {
        for (p in Place.places()) at (p) Console.OUT.println(getScale() * 2);
    }
    public static def main(args:Rail[String]) {
        new Getter().go();
    }
}
