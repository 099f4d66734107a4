package x10.lang;

/** Combines values that activities of any place supply, as a collecting `finish` does. */
public class Accumulator[T] {
    private val reducer:Reducible[T];
    private val total:GlobalRef[Cell[T]];

    /** Starts at the reducer's zero. */
    public def this(reducer:Reducible[T]) {
        this.reducer = reducer;
        total = GlobalRef[Cell[T]](new Cell[T](reducer.zero()));
    }

    /** Combines a value into the result. */
    public operator this <- (value:T):void {
        at (total.home) atomic total().value = reducer(total().value, value);
    }

    /** Replaces the result. */
    public operator this()=(value:T):void {
        at (total.home) atomic total().value = value;
    }

    /** The result of everything supplied so far. */
    public operator this():T = at (total.home) current();

    /** The same as `this <- value`. */
    public def supply(value:Any):void { this <- (value as T); }
    /** The same as `this() = value`. */
    public def reset(value:Any):void { this() = value as T; }
    /** The same as `this()`. */
    public def result():Any = this();
    /** The place that keeps the result. */
    public def home():Place = total.home;

    private atomic def current():T = total().value;
}
