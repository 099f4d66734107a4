public class SumsInPlace {
    public static def main(args:Rail[String]) {
        val ends = new Rail[Long](9), values = new Rail[Long](args.size);
        for (text in args) ends(1 + text.length() % 8)++;
        for (bucket in 1..8) ends(bucket) += ends(bucket - 1); //~ racy: for (bucket in 1..4) ends(bucket) += ends(bucket - 1);
        finish for (bucket in 0..7) async for (k in ends(bucket)..(ends(bucket + 1) - 1)) values(k) = bucket; //~ race
    }
}
