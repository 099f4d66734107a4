// flags: --allow race
// Clean: each gives the token back.
public class OneTokenTwiceFixed {
    static class Pool {
        var tokens:Long = 1;
    }

    public static def main(args:Rail[String]) {
        val pool = new Pool();
        finish for (i in 1..2) async {
            when (pool.tokens > 0) pool.tokens--;
            atomic pool.tokens++;
        }
    }
}
