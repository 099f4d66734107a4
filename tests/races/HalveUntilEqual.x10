public class HalveUntilEqual {
    static def visit(low:Long, high:Long, out:Rail[Long]) {
        if (low == high) { out(low) = low; return; } //~ race
        val middle = (low + high) / 2;
        async visit(low, middle, out);
        visit(middle + 1, high, out); //~ racy: visit(high - low > 1 ? middle : high, high, out);
    }
    public static def main(args:Rail[String]) {
        val out = new Rail[Long](Long.parse(args(0)));
        finish visit(0, out.size - 1, out);
    }
}
