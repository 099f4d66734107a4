// Setting different elements of a list does not change its shape.
import x10.util.ArrayList;

public class ListSlots {
    public static def main(args:Rail[String]) {
        val list = new ArrayList[Long]();
        for (i in 0..9) list.add(0);
        finish for (i in 0..9) async list(i) = i * i; //~ racy: finish for (i in 0..9) async list.add(i * i);
    }
}
