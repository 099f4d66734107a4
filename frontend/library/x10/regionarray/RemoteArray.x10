package x10.regionarray;

/** Names an array from any place, together with its shape. */
public final class RemoteArray[T](region:Region, size:Long, array:GlobalRef[Array[T]]) {
    /** The rank of the region. */
    public property rank():Long = region.rank;
    /** The place of the array. */
    public property home():Place = array.home;

    val storage:GlobalRail[T];

    /** Names an array of this place. */
    public def this(local:Array[T]) {
        property(local.region, local.size, GlobalRef[Array[T]](local));
        storage = GlobalRail[T](local.raw());
    }

    /** The array, at its home. */
    public operator this():Array[T] = array();
    /** An element, at the array's home. */
    public operator this(i:Long):T = array()(i);
    /** An element, at the array's home. */
    public operator this(point:Point(rank)):T = array()(point);
    /** Sets an element, at the array's home. */
    public operator this(i:Long)=(value:T):T = array()(i) = value;
    /** Sets an element, at the array's home. */
    public operator this(point:Point(rank))=(value:T):T = array()(point) = value;
    /** Whether `that` names the same array. */
    public def equals(that:Any):Boolean = that instanceof RemoteArray[T] && (that as RemoteArray[T]).array == array;
    /** A hash of the array's identity. */
    public def hashCode():Int = array.hashCode();
}
