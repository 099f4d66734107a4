// The faulty twin races only if it is given an argument.
public class IndexFromArguments {
    public static def main(args:Rail[String]) {
        val data = new Rail[Long](2), slots = [1, 0];
        finish {
            async data(0) = args.size;
            async data(slots(0)) = 2; //~ faulty: async data(slots(args.size % 2)) = 2;
        }
    }
}
