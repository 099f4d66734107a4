// Floyd and Warshall's rounds leave the pivot's row alone.

public class ShortestPaths {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val d = new Rail[Long](n * n, (i:Long) => i % 7 + 1);
        for (k in 0..(n - 1)) finish for (i in 0..(n - 1)) {
            if (i == k) continue; //~ racy:
            async for (j in 0..(n - 1)) d(i * n + j) = Math.min(d(i * n + j), d(i * n + k) + d(k * n + j)); //~ race
        }
    }
}
