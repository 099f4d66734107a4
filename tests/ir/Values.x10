// Structs are flattened, boxed to meet an interface, and reached there through a bridge.
public class Values {
    static interface Sized { def size():Any; }

    static struct Interval(low:Int, high:Int) implements Sized {
        public def size():Int = high - low;
    }

    static val LIMIT = 2n * 21n;
    static val widest = Interval(0n, LIMIT);

    var current:Interval;

    static def same[T](a:T, b:T) = a == b;

    def step(sized:Sized) {
        if (sized instanceof Interval) current = sized as Interval;
        return same(current, widest) || same[Any](sized.size(), current.low);
    }

    public static def main(Rail[String]) {
        new Values().step(Interval(1n, 2n));
    }
}
