public class StatedSorted {
    public static def main(args:Rail[String]) {
        val start = new Rail[Long](args.size, (i:Long) => Long.parse(args(i))), values = new Rail[Long](1000);
        finish for (row in 0..(start.size - 2)) async {
            // xten: sorted(start)
            for (k in start(row)..(start(row + 1) - 1)) values(k)++; //~ racy: for (k in start(row)..start(row + 1)) values(k)++;
        }
    }
}
