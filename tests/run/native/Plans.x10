// output: [3.0,3.0,3.0]
// output: [5.0,5.0,5.0,5.0]
import x10.array.Array_2;
import x10.compiler.*;
import x10.regionarray.Dist;
import x10.regionarray.DistArray;
import x10.regionarray.Region;

/** A wrapper in the manner of those for FFTW: no annotation names its header, and it opens arrays. */
public class Plans {
    @NativeRep("c++", "plans::Doubling", "plans::Doubling", null)
    static struct Plan {}

    static def run(plan:Plan) { Wrapper.execute(plan); }

    public static def main(args:Rail[String]) {
        val spread = DistArray.make[Double](Dist.makeConstant(Region.make(0..2)), 1.5);
        run(Wrapper.plan(spread));
        Console.OUT.println(spread.raw());
        val dense = new Array_2[Double](2, 2, 2.5);
        run(Wrapper.plan(dense));
        Console.OUT.println(dense.raw());
    }

    static class Wrapper {
        @Native("c++", "plans::Doubling{#1->raw()->raw, #1->raw()->FMGL(size)}")
        static native def plan(array:DistArray[Double]):Plan;
        @Native("c++", "plans::Doubling{(#array)->raw()->raw, 4}") static native def plan(array:Array_2[Double]):Plan;
        @Native("c++", "plans::execute(#1)") static native def execute(plan:Plan):void;
    }
}
