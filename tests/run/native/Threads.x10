// Native code may use megabytes of stack, and block while other activities run and collect garbage.
// threads: 1
// skip: noncoherent
// output: deep 1
// output: received 20, slept 0, kept 7
import x10.compiler.*;

public class Threads {
    @Native("c++", "pipe((#ends)->raw)") static native def pipe(ends:Rail[Int]):Int;
    @Native("c++", "read(#from, (#into)->raw, 1)") static native def read(from:Int, into:Rail[Byte]):Long;
    @Native("c++", "write(#to, \"x\", 1)") static native def write(to:Int):Long;
    @Native("c++", "usleep(50000) + (#kept)->raw[0]") static native def sleep(kept:Rail[Long]):Long;

    static def deep():Int {
        @Native("c++", "volatile char room[4 << 20]; for (size_t i = 0; i < sizeof room; i += 512) room[i] = 1; return room[0];") {
            return 0n;
        }
    }

    public static def main(args:Rail[String]) {
        Console.OUT.println("deep " + deep());
        val there = new Rail[Int](2), back = new Rail[Int](2);
        pipe(there);
        pipe(back);
        val results = new Rail[Long](3);
        finish {
            async for (1..10) { results(0) += read(there(0), new Rail[Byte](1)); write(back(1)); }
            async for (1..10) { write(there(1)); System.gc(); results(1) += read(back(0), new Rail[Byte](1)) * deep(); }
            async results(2) = sleep([7 as Long]);
        }
        Console.OUT.println("received " + (results(0) + results(1)) + ", slept " + (results(2) - 7) + ", kept " + results(2));
    }
}
