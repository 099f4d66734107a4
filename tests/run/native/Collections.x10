// Collections in some activities neither interrupt nor disturb the native calls of others.
// threads: 4
// output: 0 0 0 0
import x10.compiler.*;

public class Collections {
    @Native("c++", "usleep(20)") static native def nap():Int;
    @Native("c++", "memset((#rail)->raw, #value, (#rail)->FMGL(size))") static native def fill(rail:Rail[Byte], value:Int):void;
    @Native("c++", "(#rail)->raw[#index]") static native def get(rail:Rail[Byte], index:Long):Byte;

    public static def main(args:Rail[String]) {
        val faults = new Rail[Long](4);
        finish for (id in 0..3) async for (round in 1..300) {
            val rail = new Rail[Byte](200);
            rail(0) = 1y;
            faults(id) += get(rail, 0) - 1;
            fill(rail, (round % 100) as Int);
            if (id == 0 && round % 10 == 0) System.gc(); else faults(id) += nap();
            if (rail(0) != (round % 100) as Byte || get(rail, 199) != rail(0)) faults(id)++;
        }
        Console.OUT.println(faults(0) + " " + faults(1) + " " + faults(2) + " " + faults(3));
    }
}
