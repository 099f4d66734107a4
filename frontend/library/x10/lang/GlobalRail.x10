package x10.lang;

/** Names a rail from any place, together with its size. */
public struct GlobalRail[T](size:Long, rail:GlobalRef[Rail[T]]) {
    /** The place of the rail. */
    public property home():Place = rail.home;

    /** Names a rail of this place. */
    public def this(local:Rail[T]) { property(local.size, GlobalRef[Rail[T]](local)); }

    /** The rail, at its home. */
    public operator this():Rail[T] = rail();
    /** An element, at the rail's home. */
    public operator this(index:Long):T = rail()(index);
    /** Sets an element, at the rail's home. */
    public operator this(index:Long)=(value:T):T = rail()(index) = value;
    /** Says that other places no longer need the rail. xten does not act on it. */
    public def forget():void {}

    /** Adds to an element, atomically, from any place. */
    public static def remoteAdd(target:GlobalRail[Long], index:Long, value:Long):void {
        at (target.home()) atomic target(index) += value;
    }

    /** Adds to an element, atomically, from any place. */
    public static def remoteAdd(target:GlobalRail[ULong], index:Long, value:ULong):void {
        at (target.home()) atomic target(index) += value;
    }

    /** Ands into an element, atomically, from any place. */
    public static def remoteAnd(target:GlobalRail[Long], index:Long, value:Long):void {
        at (target.home()) atomic target(index) &= value;
    }

    /** Ands into an element, atomically, from any place. */
    public static def remoteAnd(target:GlobalRail[ULong], index:Long, value:ULong):void {
        at (target.home()) atomic target(index) &= value;
    }

    /** Ors into an element, atomically, from any place. */
    public static def remoteOr(target:GlobalRail[Long], index:Long, value:Long):void {
        at (target.home()) atomic target(index) |= value;
    }

    /** Ors into an element, atomically, from any place. */
    public static def remoteOr(target:GlobalRail[ULong], index:Long, value:ULong):void {
        at (target.home()) atomic target(index) |= value;
    }

    /** Xors into an element, atomically, from any place. */
    public static def remoteXor(target:GlobalRail[Long], index:Long, value:Long):void {
        at (target.home()) atomic target(index) ^= value;
    }

    /** Xors into an element, atomically, from any place. */
    public static def remoteXor(target:GlobalRail[ULong], index:Long, value:ULong):void {
        at (target.home()) atomic target(index) ^= value;
    }

    /** Does nothing: each remote operation is done when it returns. */
    public static def flushRemoteOps():void {}
}
