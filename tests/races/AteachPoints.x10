import x10.regionarray.*;
public class AteachPoints {
    public static def main(args:Rail[String]) {
        val a = DistArray.make[Long](Dist.makeBlock(Region.make(0..(3 + args.size), 0..2, 0..1)));
        finish ateach ([i, j, k] in a) a(i, j, k) = i; //~ racy: finish ateach ([i, j, k] in a) a(i, j, 0) = i;
    }
}
