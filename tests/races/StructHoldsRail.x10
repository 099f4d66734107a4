// A struct is copied, but its rail is not.

public class StructHoldsRail {
    static struct View(data:Rail[Long], start:Long) {
        operator this(i:Long)=(value:Long) { data(start + i) = value; } //~ race
    }

    public static def main(args:Rail[String]) {
        val data = new Rail[Long](8);
        finish for (view in [View(data, 0), View(data, 4)]) async { //~ racy: finish for (view in [View(data, 0), View(data, 3)]) async {
            for (i in 0..3) view(i) = i;
        }
    }
}
