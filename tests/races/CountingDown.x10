// A loop that runs backwards, on `Int`.

public class CountingDown {
    public static def main(args:Rail[String]) {
        val a = new Rail[Int](64);
        finish for (var i:Int = 62n; i >= 0n; i -= 2n) { //~ racy: finish for (var i:Int = 62n; i >= 0n; i--) {
            val k = i;
            async a(k) = a(k + 1n) * 2n; //~ race
        }
    }
}
