import x10.util.ArrayList;
public class RankInList {
    public static def main(args:Rail[String]) {
        val chosen = new ArrayList[Long]();
        for (i in 0..(20 + args.size)) if (i % 3 != 0) chosen.add(i);
        val results = new Rail[Long](chosen.size());
        finish for (i in chosen) async results(chosen.indexOf(i)) = i; //~ racy: finish for (i in chosen) async results(chosen.indexOf(i % 2 + 1)) = i;
    }
}
