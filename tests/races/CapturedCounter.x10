// The loop's variable is copied before the activity uses it.

public class CapturedCounter {
    public static def main(args:Rail[String]) {
        val squares = new Rail[Long](8);
        var i:Long = 0;
        finish while (i < 8) {
            val mine = i;
            async squares(mine) = mine * mine; //~ racy: async squares(i % 8) = i * i;
            i++;
        }
    }
}
