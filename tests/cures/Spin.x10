// output: 42
public class Spin {
    var ready:Boolean = false;
    var data:Long;
    public static def main(args:Rail[String]) {
        val s = new Spin();
        finish {
            async { s.data = 42; s.ready = true; }
            async {
                while (!s.ready) {}
                Console.OUT.println(s.data);
            }
        }
    }
}
