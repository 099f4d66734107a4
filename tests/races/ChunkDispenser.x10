// Workers take chunks from a shared cursor.

public class ChunkDispenser {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val a = new Rail[Long](n);
        var cursor:Long = 0;
        finish for (1..4) async while (true) {
            var start:Long = 0;
            atomic {
                start = cursor;
                cursor += 8; //~ racy: cursor += 7;
            }
            if (start >= n) break;
            for (i in start..(Math.min(start + 8, n) - 1)) a(i) = i; //~ race
        }
    }
}
