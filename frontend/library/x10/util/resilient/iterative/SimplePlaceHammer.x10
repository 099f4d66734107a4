package x10.util.resilient.iterative;

import x10.util.HashMap;

/** A plan of which places to kill and when, to test recovery. xten's executors do not follow it. */
public class SimplePlaceHammer {
    private val victimAtStep:HashMap[Long, Long] = new HashMap[Long, Long]();
    private val secondsOfVictim:HashMap[Long, Long] = new HashMap[Long, Long]();

    /** Takes the three lists from `KILL_STEPS`, `KILL_TIMES` and `KILL_PLACES`. */
    public def this() {
        this(System.getenv("KILL_STEPS"), System.getenv("KILL_TIMES"), System.getenv("KILL_PLACES"));
    }

    /** Lists with commas: for each of `places`, either its step or its time in seconds. The other list is null. */
    public def this(steps:String, times:String, places:String) {
        if (steps != null && times != null) throw new IllegalArgumentException("a plan has steps or times, not both");
        if (places == null || (steps == null && times == null)) return;
        val victims = places.split(",");
        val moments = (steps != null ? steps : times).split(",");
        for (i in 0..(Math.min(victims.size, moments.size) - 1)) {
            if (steps != null) victimAtStep.put(Long.parse(moments(i)), Long.parse(victims(i)));
            else secondsOfVictim.put(Long.parse(victims(i)), Long.parse(moments(i)));
        }
    }

    /** The number of the place to kill at this step, or -1. */
    public def getVictimPlaceId(step:Long):Long = victimAtStep.getOrElse(step, -1);
    /** Whether this place is the one to kill at this step. */
    public def sayGoodBye(step:Long):Boolean = getVictimPlaceId(step) == here.id;

    /** Prints a line for each victim. */
    public def printPlan():void {
        for (step in victimAtStep.keySet()) Console.OUT.println("kill place " + victimAtStep(step) + " at step " + step);
        for (id in secondsOfVictim.keySet()) Console.OUT.println("kill place " + id + " after " + secondsOfVictim(id) + " s");
    }

    /** Starts the clock for the victims that have a time. The first of them ends the program. */
    public def scheduleTimers():void {
        for (id in secondsOfVictim.keySet()) {
            val millis = 1000 * secondsOfVictim(id);
            at (Place(id)) @x10.compiler.Uncounted async {
                System.sleep(millis);
                System.killHere();
            }
        }
    }
}
