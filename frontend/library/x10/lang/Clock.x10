package x10.lang;

import x10.xrx.Intrinsic;
import x10.xrx.Model;

/** A barrier that activities join when they are spawned, and can leave. */
@Model("clock")
public final class Clock {
    /** The runtime writes the clock's identity here. It must stay the first field. */
    private var identity:Long;
    /** The name given to `make`. */
    public val name:String;

    /** The phase of a new clock. */
    public static val FIRST_PHASE:Int = 1n;

    private def this(name:String) { this.name = name; }

    /** A new clock, with this activity registered on it. */
    public static def make():Clock = make("");

    /** A new clock with a name, and with this activity registered on it. */
    public static def make(name:String):Clock {
        val clock = new Clock(name);
        start(clock);
        return clock;
    }

    /** Resumes every clock of this activity, and then waits for the next phase of each. */
    @Intrinsic("clock_advance_all") public static native def advanceAll():void;
    /** Resumes every clock of this activity. */
    @Intrinsic("clock_resume_all") public static native def resumeAll():void;

    /** Says that this activity is done with the phase, without waiting. */
    public def resume():void { resumeOne(this); }
    /** Resumes the clock, and waits until every registered activity has. */
    public def advance():void { advanceOne(this); }
    /** Takes this activity off the clock. */
    public def drop():void { dropOne(this); }
    /** Whether this activity is on the clock. */
    public def registered():Boolean = isRegistered(this);
    /** Whether this activity is not on the clock. */
    public def dropped():Boolean = !isRegistered(this);
    /** The phase that this activity is in. */
    public def phase():Int = phaseOf(this);

    /** Whether `that` is this clock, or a copy of it. */
    public def equals(that:Any):Boolean = that instanceof Clock && identity == (that as Clock).identity;
    /** A hash that copies of the clock share. */
    public def hashCode():Int = identity.hashCode();
    /** The name, or a number if there is none. */
    public def toString():String = "".equals(name) ? "Clock(" + (identity & 0xffffffffffff) + ")" : name;

    @Intrinsic("clock_make") private static native def start(clock:Clock):void;
    @Intrinsic("clock_resume") private static native def resumeOne(clock:Clock):void;
    @Intrinsic("clock_advance") private static native def advanceOne(clock:Clock):void;
    @Intrinsic("clock_drop") private static native def dropOne(clock:Clock):void;
    @Intrinsic("clock_registered") private static native def isRegistered(clock:Clock):Boolean;
    @Intrinsic("clock_phase") private static native def phaseOf(clock:Clock):Int;
}
