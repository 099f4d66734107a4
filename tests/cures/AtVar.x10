// places: 2
// output: 3
public class AtVar {
    public static def main(args:Rail[String]) {
        var sum:Long = 0;
        for (p in Place.places()) {
            at (p) {
                sum += here.id + 1;
            }
        }
        Console.OUT.println(sum);
    }
}
