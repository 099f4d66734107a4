import x10.regionarray.*;
public class LeadingCoordinates {
    public static def main(args:Rail[String]) {
        val a = new Array[Long](Region.make(0..3, 0..3));
        val space:Region = Region.make(0..3, 0..3); //~ racy: val space:Region = Region.make(0..3, 0..3, 0..1);
        finish for ([i, j] in space) async a(i, j) = 1; //~ race
    }
}
