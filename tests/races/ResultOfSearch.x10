// A search that starts at zero can end at one index for two workers.

public class ResultOfSearch {
    public static def main(args:Rail[String]) {
        val a = new Rail[Long](8);
        finish for (w in 0..3) async {
            var slot:Long = w; //~ racy: var slot:Long = 0;
            while (slot < w) slot += 2;
            a(slot) = w; //~ race
        }
    }
}
