// The handler runs after the `finish`, and so after its activities.

public class ReadInHandler {
    public static def main(args:Rail[String]) {
        var progress:Long = 0;
        finish try {
            finish { //~ racy: {
                async progress = 1; //~ race
                if (args.size == 0) throw new Exception("no input");
            }
        } catch (e:Exception) {
            Console.OUT.println(progress);
        }
    }
}
