package x10.xrx;

import x10.compiler.Pure;
import x10.io.Deserializer;
import x10.io.NotSerializableException;
import x10.io.SerializationException;
import x10.io.Serializer;

/** What compiled code and the runtime ask of the library. Exceptions are returned, for the caller to throw. */
public final class Hooks {
    public static def nullPointer():CheckedThrowable = new NullPointerException();

    public static def outOfBounds(index:Long, size:Long):CheckedThrowable =
        new ArrayIndexOutOfBoundsException(describeBounds(index, size));

    public static def divisionByZero():CheckedThrowable = new ArithmeticException("/ by zero");

    public static def clockUse(message:String):CheckedThrowable = new ClockUseException(message);

    public static def illegalOperation(message:String):CheckedThrowable = new IllegalOperationException(message);

    public static def badPlace(message:String):CheckedThrowable = new BadPlaceException(message);

    public static def notSerializable(className:String):CheckedThrowable = new NotSerializableException(className);

    public static def serializationFailed(cause:CheckedThrowable):CheckedThrowable =
        new SerializationException(cause);

    public static def initialiserFailed(cause:CheckedThrowable):CheckedThrowable =
        new ExceptionInInitializer(cause);

    public static def multipleExceptions(causes:Rail[CheckedThrowable]):CheckedThrowable =
        new MultipleExceptions(causes);

    public static def newSerializer():Serializer = new Serializer();

    public static def newDeserializer():Deserializer = Deserializer.attachable();

    public static def reportUncaught(exception:CheckedThrowable):void {
        CheckedThrowable.reportUncaught(exception);
    }

    /** A cast of `value` has failed. Programs rely on the message being the name of the target type. */
    public static def failedCast(value:Any, target:String):CheckedThrowable = new ClassCastException(target);

    /** A value has the base type of a cast, but not its constraint. */
    public static def failedConstraint(target:String):CheckedThrowable = new FailedDynamicCheckException(target);

    /** An `assert` has failed. The message may be null. */
    public static def failedAssertion(message:String):CheckedThrowable = new AssertionError(message);

    /** A call has reached a native method that has no X10 body. */
    public static def missingBody(method:String):CheckedThrowable =
        new UnsupportedOperationException("native method " + method + " has no X10 body");

    /** `toString` of an object whose class declares none. */
    public static def defaultToString(value:Any):String =
        describeObject(Intrinsics.typeNameOfObject(value), Intrinsics.identityHash(value));

    /** String `+`, on two results of `String.valueOf`. Either may be null. */
    @Service("string_concat") @Pure public static native def concat(left:String, right:String):String;

    @Service("describe_bounds") @Pure private static native def describeBounds(index:Long, size:Long):String;
    @Service("describe_object") @Pure private static native def describeObject(name:String, hash:Int):String;
}
