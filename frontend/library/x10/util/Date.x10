package x10.util;

import x10.xrx.Service;

/** An instant, in milliseconds since 1970 began in UTC. */
public class Date implements Comparable[Date] {
    private var millis:Long;

    /** Now. */
    public def this() { this(System.currentTimeMillis()); }
    public def this(millis:Long) { this.millis = millis; }

    /** The milliseconds. */
    public def getTime():Long = millis;
    /** Sets the milliseconds. */
    public def setTime(millis:Long):void { this.millis = millis; }
    public def compareTo(that:Date):Int = millis.compareTo(that.millis);
    /** Whether this is the earlier. */
    public def before(that:Date):Boolean = millis < that.millis;
    /** Whether this is the later. */
    public def after(that:Date):Boolean = millis > that.millis;
    /** Whether `that` is the same instant. */
    public def equals(that:Any):Boolean = that instanceof Date && millis == (that as Date).millis;
    /** A hash of the instant. */
    public def hashCode():Int = millis.hashCode();
    /** The local time: `Mon Jun 13 09:30:00 UTC 2016`. */
    public def toString():String = describe(millis);

    @Service("describe_date") private static native def describe(millis:Long):String;
}
