// flags: --allow race
// Faulty: two waiters need the single token and neither gives it back.
public class OneTokenTwice {
    static class Pool {
        var tokens:Long = 1;
    }

    public static def main(args:Rail[String]) {
        val pool = new Pool();
        finish for (i in 1..2) async {
            when (pool.tokens > 0) pool.tokens--;
        }
    }
}
