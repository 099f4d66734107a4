import x10.util.ArrayList;
public class AppendedIndices {
    public static def main(args:Rail[String]) {
        val a = new Rail[Long](9 + args.size), chosen = new ArrayList[Long]();
        for (i in a.range()) if (i % 3 != 1) chosen.add(i); //~ racy: for (i in a.range()) if (i % 3 != 1) chosen.add(i / 2);
        finish for (i in chosen) async a(i)++; //~ race
    }
}
