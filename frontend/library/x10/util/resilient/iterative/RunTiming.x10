package x10.util.resilient.iterative;

/** Times an executor's run, from the moment when it is made. */
final class RunTiming {
    private val setUpMillis:Long;
    private val firstStepMillis:Long = System.currentTimeMillis();

    def this(setUpMillis:Long) { this.setUpMillis = setUpMillis; }

    def report(steps:Long):void {
        val stepping = System.currentTimeMillis() - firstStepMillis;
        Console.ERR.println(steps + " steps in " + stepping + " ms, after " + (firstStepMillis - setUpMillis)
            + " ms of set-up");
    }
}
