// output: two
public class TryLoop {
    static def check(i:Long) {
        if (i == 2) throw new IllegalArgumentException("two");
    }
    public static def main(args:Rail[String]) {
        finish {
            try {
                for (i in 1..3) async {
                    check(i);
                }
            } catch (e:IllegalArgumentException) {
                Console.OUT.println(e.getMessage());
            }
        }
    }
}
