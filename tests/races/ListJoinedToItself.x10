import x10.util.ArrayList;
public class ListJoinedToItself {
    public static def main(args:Rail[String]) {
        val a = new Rail[Long](9 + args.size), chosen = new ArrayList[Long]();
        for (i in a.range()) chosen.add(i);
        //~ racy: chosen.addAll(chosen.toRail());
        val indices = chosen.toRail();
        finish for (i in indices) async a(i)++; //~ race
    }
}
