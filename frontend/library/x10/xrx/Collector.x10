package x10.xrx;

/** The running result of a collecting `finish`. */
@Synchronizer
public final class Collector[T] {
    private val reducer:Reducible[T];
    private var total:T;

    public def this(reducer:Reducible[T]) {
        this.reducer = reducer;
        total = reducer.zero();
    }

    /** The `offer` statement. */
    public static def submit[T](value:T):void {
        val target = Intrinsics.collector[T]();
        if (Intrinsics.isNull[Remote[Collector[T]]](target)) {
            throw new IllegalOperationException("offer outside a collecting finish");
        }
        val home = Intrinsics.collectorPlace();
        if (home == Intrinsics.hereId()) {
            Intrinsics.fromRemote[Collector[T]](target).add(value);
        } else {
            at (Place(home)) Intrinsics.fromRemote[Collector[T]](target).add(value);
        }
    }

    private def add(value:T):void {
        Intrinsics.guardEnter[Collector[T]](this);
        try {
            total = reducer(total, value);
        } finally {
            Intrinsics.guardExit[Collector[T]](this);
        }
    }

    /** The value of the `finish`, once it has ended. */
    public def result():T {
        Intrinsics.guardEnter[Collector[T]](this);
        val value = total;
        Intrinsics.guardExit[Collector[T]](this);
        return value;
    }
}
