// Each place works on its own block.
import x10.array.DistArray_Block_1;

public class DistributedBlocks {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val a = new DistArray_Block_1[Long](n);
        finish for (p in a.placeGroup()) at (p) async {
            for ([i] in a.localIndices()) async a(i) = i; //~ racy: for ([i] in a.localIndices()) async a(a.localIndices().min(0)) += i;
        }
    }
}
