// A variable is pointed at the other rail on one path.

public class AliasAfterReassignment {
    public static def main(args:Rail[String]) {
        val a = new Rail[Long](8);
        var b:Rail[Long] = new Rail[Long](8);
        if (args.size > 2) b = new Rail[Long](9); //~ racy: if (args.size > 2) b = a;
        val out = b;
        finish for (i in 1..7) async out(i) = a(i - 1); //~ race
    }
}
