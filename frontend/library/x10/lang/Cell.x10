package x10.lang;

/** A variable on the heap. */
public final class Cell[T] {
    /** What the cell holds. */
    public var value:T;

    public def this(value:T) { this.value = value; }

    /** A new cell. */
    public static def make[T](value:T):Cell[T] = new Cell[T](value);
    /** Puts a value in a new cell wherever a cell is wanted. */
    public static operator [W](value:W):Cell[W] = new Cell[W](value);

    /** What the cell holds. */
    public operator this():T = value;
    /** Replaces what the cell holds. */
    public operator this(value:T):void { this.value = value; }
    /** Replaces what the cell holds. */
    public operator this()=(value:T):T = set(value);

    /** Replaces what the cell holds, and gives the new value. */
    public def set(value:T):T {
        this.value = value;
        return value;
    }

    /** `Cell(value)`. */
    public def toString():String = "Cell(" + value + ")";
}
