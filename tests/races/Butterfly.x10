public class Butterfly {
    public static def main(args:Rail[String]) {
        val n = 1 << args.size, keys = new Rail[Long](n);
        for (var bit:Long = 1; bit < n; bit *= 2) {
            val gap = bit;
            finish for (i in 0..(n - 1)) async {
                val partner = i ^ gap;
                if (partner > i) { //~ racy: if (partner != i) {
                    keys(i) += keys(partner); keys(partner) = keys(i); //~ race
                }
            }
        }
    }
}
