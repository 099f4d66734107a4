import x10.regionarray.*;
public class NamedPoints {
    public static def main(args:Rail[String]) {
        val a = new Array[Long](Region.make(0..3, 0..args.size));
        val space:Region = a.region; //~ racy: val space:Region = Region.make(0..3, 0..args.size, 0..1);
        finish for (p[i, j] in space) async a(i, j) = p.rank; //~ race
        finish for (p[i, j] in a.region) async a(p) = a(i, j) + 1;
    }
}
