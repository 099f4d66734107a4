public class BucketsFromCounts {
    public static def main(args:Rail[String]) {
        val counts = new Rail[Long](8), start = new Rail[Long](9), values = new Rail[Long](args.size);
        for (text in args) counts(text.length() % 8)++;
        var total:Long = 0;
        for (bucket in 0..7) { start(bucket) = total; total += counts(bucket); }
        start(8) = total;
        //~ racy: start(4) = 0;
        finish for (bucket in 0..7) async for (k in start(bucket)..(start(bucket + 1) - 1)) values(k) = bucket; //~ race
    }
}
