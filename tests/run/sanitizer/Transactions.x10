// flags: --sanitize race --no-check --memory-model transactional
// threads: 1
// status: 66
// stderr: data race on the field `unrelated`
public class Transactions {
    var published:Long;
    var unrelated:Long;
    var flag:Boolean;
    var left:Long;
    var right:Long;

    public static def main(Rail[String]) {
        val it = new Transactions();
        // The blocks share a variable, so they order what is around them.
        finish {
            async { it.published = 1; atomic it.flag = true; }
            async { when (it.flag) {} it.published = 2; }
        }
        // These run one after the other, and still order nothing.
        finish {
            async { it.unrelated = 1; atomic it.left++; }
            async { System.sleep(20); atomic it.right++; it.unrelated = 2; }
        }
    }
}
