// Each place has the C library's generators to itself, as if it were a process.
// places: 2
// output: 0: 1804289383 71876166 0.7445250000610066
// output: 1: 1804289383 71876166 0.7445250000610066
import x10.compiler.*;

public class Generators {
    @Native("c++", "rand()") static native def rand():Int;
    @Native("c++", "random()") static native def random():Long;
    @Native("c++", "drand48()") static native def drand48():Double;
    @Native("c++", "srandom(#seed), srand48(#seed)") static native def seed(seed:Int):void;
    @Native("c++", "x10aux::here") static native def place():Long;

    public static def main(args:Rail[String]) {
        val unseeded = new Rail[Int](2, (id:Long) => at (Place(id)) rand());
        for (p in Place.places()) at (p) seed(42n);
        for (p in Place.places()) at (p) {
            Console.OUT.println(place() + ": " + unseeded(p.id) + " " + random() + " " + drand48());
        }
    }
}
