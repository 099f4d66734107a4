// places: 2
// output: in place
public class RailSentForIdentity {
    static def tell(input:Rail[Double], output:Rail[Double]) {
        at (Place.places().next(here)) Console.OUT.println(input == output ? "in place" : "apart");
    }
    public static def main(args:Rail[String]) {
        val data = new Rail[Double](1000000);
        tell(data, data);
    }
}
