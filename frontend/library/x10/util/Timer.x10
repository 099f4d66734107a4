package x10.util;

/** The time. */
public class Timer {
    /** Milliseconds since 1970 began, in UTC. */
    public static def milliTime():Long = System.currentTimeMillis();
    /** Nanoseconds on a clock that never goes back. Only differences mean anything. */
    public static def nanoTime():Long = System.nanoTime();
}
