package x10.util.logging;

/** Writes `LEVEL Name: message` to standard error. */
final class ConsoleLogger implements Log {
    private static val FATAL:Long = 1;
    private static val ERROR:Long = 2;
    private static val WARN:Long = 3;
    private static val INFO:Long = 4;
    private static val DEBUG:Long = 5;
    private static val TRACE:Long = 6;
    private static val LEVELS:Rail[String] = ["NONE", "FATAL", "ERROR", "WARN", "INFO", "DEBUG", "TRACE", "ALL"];

    private val shortName:String;
    private val threshold:Long = chosenLevel();

    def this(name:String) { shortName = name.substring(name.lastIndexOf(".") + 1n); }

    public def isFatalEnabled():Boolean = threshold >= FATAL;
    public def isErrorEnabled():Boolean = threshold >= ERROR;
    public def isWarnEnabled():Boolean = threshold >= WARN;
    public def isInfoEnabled():Boolean = threshold >= INFO;
    public def isDebugEnabled():Boolean = threshold >= DEBUG;
    public def isTraceEnabled():Boolean = threshold >= TRACE;

    public def fatal(message:Any):void { log(FATAL, message, null); }
    public def fatal(message:Any, cause:CheckedThrowable):void { log(FATAL, message, cause); }
    public def error(message:Any):void { log(ERROR, message, null); }
    public def error(message:Any, cause:CheckedThrowable):void { log(ERROR, message, cause); }
    public def warn(message:Any):void { log(WARN, message, null); }
    public def warn(message:Any, cause:CheckedThrowable):void { log(WARN, message, cause); }
    public def info(message:Any):void { log(INFO, message, null); }
    public def info(message:Any, cause:CheckedThrowable):void { log(INFO, message, cause); }
    public def debug(message:Any):void { log(DEBUG, message, null); }
    public def debug(message:Any, cause:CheckedThrowable):void { log(DEBUG, message, cause); }
    public def trace(message:Any):void { log(TRACE, message, null); }
    public def trace(message:Any, cause:CheckedThrowable):void { log(TRACE, message, cause); }

    private def log(level:Long, message:Any, cause:CheckedThrowable):void {
        if (level > threshold) return;
        Console.ERR.println(LEVELS(level) + " " + shortName + ": " + message + (cause == null ? "" : ", cause: " + cause));
        if (cause != null) cause.printStackTrace();
    }

    private static def chosenLevel():Long {
        val wanted = System.getenv("X10_LOG_LEVEL");
        if (wanted == null) return INFO;
        for (level in LEVELS.range()) {
            if (wanted.equalsIgnoreCase(LEVELS(level)) || wanted.equalsIgnoreCase("LEVEL_" + LEVELS(level))) return level;
        }
        return INFO;
    }
}
