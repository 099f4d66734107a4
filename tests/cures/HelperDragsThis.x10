// places: 2
// output: step 1
// output: step 1
public class HelperDragsThis {
    val table = new Rail[Double](1000000);
    def announce(step:Long) { Console.OUT.println("step " + step); }
    def start() {
        finish for (p in Place.places()) at (p) async announce(1);
    }
    public static def main(args:Rail[String]) { new HelperDragsThis().start(); }
}
