package x10.glb;

/** A stack that cannot grow beyond its capacity. */
public final class FixedSizeStack[T] {
    private val items:Rail[T];
    private var height:Long = 0;

    public def this(capacity:Long) { items = Unsafe.allocRailZeroed[T](capacity); }

    /** How many items there are. */
    public def size():Long = height;
    /** Removes the top item, and gives it. */
    public def pop():T = items(--height);
    /** Puts an item on top, and gives it. */
    public def push(item:T):T = items(height++) = item;
}
