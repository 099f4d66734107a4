// A matrix is cut into four.
import x10.array.Array_2;

public class Quadrants {
    static def paint(m:Array_2[Long], row:Long, column:Long, size:Long) {
        if (size <= 1) {
            m(row, column) += 1; //~ race
            return;
        }
        val half = size / 2;
        finish {
            async paint(m, row, column, half);
            async paint(m, row, column + half, half);
            async paint(m, row + half, column, half);
            paint(m, row + half, column + half, half); //~ racy: paint(m, row + half, column, half);
        }
    }

    public static def main(args:Rail[String]) {
        paint(new Array_2[Long](16, 16), 0, 0, 16);
    }
}
