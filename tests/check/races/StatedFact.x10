// flags: --assumptions
public class StatedFact {
    public static def main(args:Rail[String]) {
        val order = new Rail[Long](args.size, (i:Long) => Long.parse(args(i))), moved = new Rail[Long](args.size);
        // xten: distinct(order)
        finish for (i in order.range()) async moved(order(i)) = i;
    }
}
