package x10.lang;

import x10.util.HashMap;
import x10.util.Map;
import x10.xrx.Hooks;
import x10.xrx.Intrinsics;
import x10.xrx.Service;

/** The process and its surroundings. */
public class System {
    /** Milliseconds since 1970 began, in UTC. */
    @Service("current_millis") public static native def currentTimeMillis():Long;
    /** Nanoseconds on a clock that never goes back. Only differences mean anything. */
    @Service("nano_time") public static native def nanoTime():Long;
    /** Sets the status that the program exits with. */
    @Service("set_exit_code") public static native def setExitCode(code:Int):void;
    /** The bytes of memory that the heap takes. */
    @Service("heap_size") public static native def heapSize():Long;
    /** Collects garbage now. */
    @Service("collect_garbage") public static native def gc():void;

    /** Pauses this activity, and gives true. It orders nothing. */
    public static def sleep(millis:Long):Boolean {
        pause(millis);
        return true;
    }

    /** The same as `sleep`. */
    public static def threadSleep(millis:Long):Boolean = sleep(millis);

    /** An environment variable, or null. */
    public static def getenv(name:String):String = variable(name.toString());

    /** A new map of all environment variables. */
    public static def getenv():Map[String, String] {
        val variables = new HashMap[String, String]();
        for (name in variableNames().split("=")) variables.put(name, variable(name));
        return variables;
    }

    /** Ends the program with status 1: no program outlives a place. */
    public static def killHere():void { endProcess(1n); }
    /** Starts `killHere` at another place. */
    public static def killThere(victim:Place):void { at (victim) @x10.compiler.Uncounted async killHere(); }
    /** Adds no place, and gives 0. */
    public static def addPlaces(count:Long):Long = 0;
    /** Adds no place, and gives 0. */
    public static def addPlacesAndWait(count:Long, timeoutMillis:Long):Long = 0;
    /** The handler is never called: places are not added. */
    public static def registerPlaceAddedHandler(handler:(Place)=>void):void {}
    /** The handler is never called: no program outlives a place. */
    public static def registerPlaceRemovedHandler(handler:(Place)=>void):void {}

    /** Does nothing: properties belong to a Java virtual machine. */
    public static def setProperty(name:String, value:String):void {}

    /** The name of the value's own type. */
    public static def identityTypeName(value:Any):String = value == null ? "null" : Intrinsics.typeNameOfObject(value);
    /** The hash of an object's identity, whatever its `hashCode` is; 0 for null. */
    public static def identityHashCode(value:Any):Int = value == null ? 0n : Intrinsics.identityHash(value);
    /** The type's name and the identity hash, whatever the value's `toString` is. */
    public static def identityToString(value:Any):String = value == null ? "null" : Hooks.defaultToString(value);
    /** `a == b`, whatever their `equals` is. */
    public static def identityEquals(a:Any, b:Any):Boolean = a == b;

    @Service("exit") private static native def endProcess(status:Int):void;
    @Service("sleep") private static native def pause(millis:Long):void;
    @Service("env_variable") private static native def variable(name:String):String;
    /** Each name is followed by `=`, which no name holds. */
    @Service("env_names") private static native def variableNames():String;
}
