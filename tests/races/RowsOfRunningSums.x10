public class RowsOfRunningSums {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0)), start = new Rail[Long](n + 1);
        for (row in 0..(n - 1)) start(row + 1) = start(row) + 1 + row % 3; //~ racy: for (row in 0..(n - 1)) start(row + 1) = start(row) + 3 - row % 5;
        val values = new Rail[Long](9 * n);
        finish for (row in 0..(n - 1)) async for (k in start(row)..(start(row + 1) - 1)) values(k)++; //~ race
    }
}
