// A flag that starts true signals nothing.

public class FlagAlreadySet {
    public static def main(args:Rail[String]) {
        var data:Long = 0;
        var ready:Boolean = false; //~ racy: var ready:Boolean = true;
        finish {
            async {
                data = 1; //~ race
                atomic ready = true;
            }
            when (ready) {}
            Console.OUT.println(data);
        }
    }
}
