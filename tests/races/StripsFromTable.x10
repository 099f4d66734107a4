import x10.regionarray.*;
public class StripsFromTable {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0)), workers = Long.parse(args(1));
        val a = new Array[Long](Region.make(0..n, 0..n));
        val strips = new Rail[Region(2)](workers, (w:Long) =>
            Region.make((1 + n * w / workers)..(n * (w + 1) / workers), 0..n)); //~ racy: Region.make((n * w / workers)..(n * (w + 1) / workers), 0..n));
        finish for (strip in strips) async for ([i, j] in strip) a(i, j) = i; //~ race
    }
}
