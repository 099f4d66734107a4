package x10.xrx;

/**
 * The operations that the compiler implements, for the library's use. None checks its arguments.
 * The operations of a synchronizer are declared in its own class.
 */
public final class Intrinsics {
    // These become plain statements.

    /** A zeroed rail. In a constructor of `Rail`, `property(size)` does the same and makes it `this`. */
    @Intrinsic("rail_new") public static native def railNew[T](size:Long):Rail[T];
    @Intrinsic("rail_load") public static native def railLoad[T](rail:Rail[T], index:Long):T;
    @Intrinsic("rail_store") public static native def railStore[T](rail:Rail[T], index:Long, value:T):void;
    /** Throws unless `0 <= index < size`, where the size is not negative. */
    @Intrinsic("check_bounds") public static native def checkBounds(index:Long, size:Long):void;
    @Intrinsic("string_length") public static native def stringLength(text:String):Long;
    /** In a constructor of `String`: makes `text` its result. */
    @Intrinsic("become") public static native def become(text:String):void;
    /** Between an integer and a float of one size. */
    @Intrinsic("bitcast") public static native def bitcast[From, To](value:From):To;
    /** Between any two scalars, `Char` included, as a numeric cast does. */
    @Intrinsic("convert") public static native def convert[From, To](value:From):To;
    /** The value whose every leaf is zero, whether or not `T haszero`. */
    @Intrinsic("zero") public static native def zero[T]():T;
    /** Whether a reference or a `Remote` is null. False for every other struct. */
    @Intrinsic("is_null") public static native def isNull[T](value:T):Boolean;
    /** Unboxes a struct, or retypes a reference, with no test. If `From` is `To`, it is the identity. */
    @Intrinsic("unchecked_cast") public static native def uncheckedCast[From, To](value:From):To;
    @Intrinsic("type_name_of") public static native def typeNameOf[T]():String;
    /** A constant, so an `if` on it keeps only one arm. */
    @Intrinsic("same_type") public static native def sameType[S, T]():Boolean;

    // These are operations of the IR.

    @Intrinsic("sqrt") public static native def sqrt[T](value:T):T;
    @Intrinsic("abs") public static native def abs[T](value:T):T;
    @Intrinsic("floor") public static native def floor[T](value:T):T;
    @Intrinsic("ceil") public static native def ceil[T](value:T):T;
    @Intrinsic("nearest") public static native def nearest[T](value:T):T;
    @Intrinsic("least") public static native def least[T](a:T, b:T):T;
    @Intrinsic("greatest") public static native def greatest[T](a:T, b:T):T;
    @Intrinsic("count_ones") public static native def countOnes[T](value:T):T;
    @Intrinsic("leading_zeros") public static native def leadingZeros[T](value:T):T;
    @Intrinsic("trailing_zeros") public static native def trailingZeros[T](value:T):T;

    @Intrinsic("rail_copy")
    public static native def railCopy[T](from:Rail[T], fromIndex:Long, to:Rail[T], toIndex:Long, count:Long):void;
    @Intrinsic("rail_clear") public static native def railClear[T](rail:Rail[T], index:Long, count:Long):void;
    @Intrinsic("string_unit") public static native def stringUnit(text:String, index:Long):Char;
    @Intrinsic("string_from_rail")
    public static native def stringFromRail(units:Rail[Char], index:Long, count:Long):String;
    @Intrinsic("string_from_rail")
    public static native def stringFromBytes(units:Rail[UByte], index:Long, count:Long):String;
    /** Writes the units and then zeroes, `(length | 15) + 1` bytes in all; or declines, and writes nothing. */
    @Intrinsic("string_to_rail")
    public static native def stringToBytes(text:String, to:Rail[UByte], index:Long, count:Long):Boolean;

    @Intrinsic("type_name") public static native def typeNameOfObject(value:Any):String;
    @Intrinsic("identity_hash") public static native def identityHash(value:Any):Int;
    @Intrinsic("capture_stack") public static native def captureStack():String;
    @Intrinsic("fence") public static native def fence():void;

    @Intrinsic("here") public static native def hereId():Long;
    @Intrinsic("export") public static native def toRemote[T](value:T):Remote[T];
    @Intrinsic("import") public static native def fromRemote[T](handle:Remote[T]):T;
    @Intrinsic("place_local_load") public static native def placeLocalLoad[K, T](key:Remote[K]):T;
    @Intrinsic("place_local_store") public static native def placeLocalStore[K, T](key:Remote[K], value:T):void;
    @Intrinsic("collector") public static native def collector():Remote[Collecting];
    @Intrinsic("collector_place") public static native def collectorPlace():Long;

    /** Guards the library's own state, and orders nothing for the program. The class is a `@Synchronizer`. */
    @Intrinsic("guard_enter") public static native def guardEnter[T](guard:T):void;
    @Intrinsic("guard_exit") public static native def guardExit[T](guard:T):void;

    // The value of an atomic variable is the first field of its object.

    @Intrinsic("atomic_get") public static native def atomicGet[A, T](variable:A):T;
    @Intrinsic("atomic_set") public static native def atomicSet[A, T](variable:A, value:T):void;
    @Intrinsic("atomic_swap") public static native def atomicSwap[A, T](variable:A, value:T):T;
    @Intrinsic("atomic_add") public static native def atomicAdd[A, T](variable:A, delta:T):T;
    @Intrinsic("atomic_compare_and_set")
    public static native def atomicCompareAndSet[A, T](variable:A, expected:T, value:T):Boolean;
}
