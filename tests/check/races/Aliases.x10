// A library's callers may pass one rail twice, and a native method is not checked.

public class Aliases {
    static native def mix(row:Rail[Double]):void;

    public static def shift(from:Rail[Double], to:Rail[Double]) {
        finish for (i in 1..(to.size - 1)) async to(i) = from(i - 1);
    }

    public static def mixAll(rows:Rail[Rail[Double]]) {
        finish for (row in rows) async mix(row);
    }
}
