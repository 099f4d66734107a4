// expect: data-race
// gives: finding
// why: Two keys hash to one slot; the multiplication wraps on purpose.

public class FibonacciHash {
    public static def main(args:Rail[String]) {
        val table = new Rail[Long](16);
        finish for (key in 0..39) async {
            table((key * 0x61C8864680B583EB) >>> 60) = key; //~
        }
    }
}
