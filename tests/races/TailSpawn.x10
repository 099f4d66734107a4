// Each call starts an activity and recurses.

public class TailSpawn {
    static def fill(a:Rail[Long], i:Long):void {
        if (i >= a.size) return;
        async a(i) = i; //~ racy: async a(i / 2) = i;
        fill(a, i + 1);
    }

    public static def main(args:Rail[String]) {
        finish fill(new Rail[Long](16), 0);
    }
}
