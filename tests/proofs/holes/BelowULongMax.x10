// expect: data-race
// gives: finding
// why: Every key is below ULong.MAX_VALUE, so every activity counts.

public class BelowULongMax {
    public static def main(args:Rail[String]) {
        val keys = new Rail[ULong](4, (i:Long) => i as ULong);
        var used:Long = 0;
        finish for (i in 0..3) async {
            if ((i as ULong) < ULong.MAX_VALUE) used++; //~
        }
    }
}
