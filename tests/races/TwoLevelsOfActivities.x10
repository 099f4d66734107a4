// The outer `finish` is the only one.
import x10.array.Array_2;

public class TwoLevelsOfActivities {
    public static def main(args:Rail[String]) {
        val m = new Array_2[Long](4, 4);
        finish for (i in 0..3) async {
            finish for (j in 0..3) async m(i, j) = j; //~ racy: for (j in 0..3) async m(i, j) = j;
            m(i, 0) += 1; //~ race
        }
    }
}
