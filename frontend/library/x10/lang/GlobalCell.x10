package x10.lang;

/** A variable that every place can read and write. It lives at the place that made it. */
public final class GlobalCell[T] {
    protected val root:GlobalRef[Cell[T]];

    private def this(value:T) { root = GlobalRef[Cell[T]](new Cell[T](value)); }

    /** A new cell at this place. */
    public static def make[T](value:T):GlobalCell[T] = new GlobalCell[T](value);

    /** A copy of what the cell holds. */
    public operator this():T {
        val cell = root;
        return at (cell.home) cell().value;
    }

    /** Stores a copy of the value. */
    public operator this(value:T):void { set(value); }
    /** Stores a copy of the value. */
    public operator this()=(value:T):T = set(value);

    /** Stores a copy of the value, and gives the value. */
    public def set(value:T):T {
        val cell = root;
        at (cell.home) cell().value = value;
        return value;
    }

    /** The description of the cell at its home. */
    public def toString():String {
        val cell = root;
        return at (cell.home) cell().toString();
    }
}
