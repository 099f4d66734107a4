package x10.util.logging;

import x10.xrx.Intrinsics;

/** Gives out logs by name. The standard ones write to standard error, up to the level in `X10_LOG_LEVEL`. */
public abstract class LogFactory {
    private static val STANDARD:LogFactory = new ConsoleLogFactory();

    /** The standard factory of this place. */
    public static def getFactory():LogFactory = STANDARD;
    /** The standard log of this name. */
    public static def getLog(name:String):Log = getFactory().getInstance(name);
    /** The standard log that is named after a type. */
    public static def getLog[T]():Log = getInstance[T](getFactory());
    /** The factory's log that is named after a type. */
    public static def getInstance[T](factory:LogFactory):Log = factory.getInstance(Intrinsics.typeNameOf[T]());
    /** Makes the standard factory forget its logs. */
    public static def releaseAll():void { getFactory().release(); }

    /** The value's type and identity hash, or `null`. */
    public static def objectId(value:Any):String =
        value == null ? "null" : System.identityTypeName(value) + "@" + System.identityHashCode(value);

    /** The log of this name. */
    public abstract def getInstance(name:String):Log;
    /** Forgets the logs that it has given out. */
    public abstract def release():void;
    /** The names of the settings. */
    public abstract def getAttributeNames():Rail[String];
    /** A setting, or null. */
    public abstract def getAttribute(name:String):Any;
    /** Changes a setting. Null removes it. */
    public abstract def setAttribute(name:String, value:Any):void;
    /** Removes a setting. */
    public abstract def removeAttribute(name:String):void;
}
