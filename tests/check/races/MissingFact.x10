public class MissingFact {
    public static def main(args:Rail[String]) {
        val order = new Rail[Long](args.size, (i:Long) => Long.parse(args(i))), moved = new Rail[Long](args.size);
        finish for (i in order.range()) async moved(order(i)) = i;
    }
}
