package x10.util.logging;

/** Takes messages at six levels, and keeps those of the levels that are enabled. */
public interface Log {
    /** Whether `fatal` keeps its messages. */
    def isFatalEnabled():Boolean;
    /** Whether `error` keeps its messages. */
    def isErrorEnabled():Boolean;
    /** Whether `warn` keeps its messages. */
    def isWarnEnabled():Boolean;
    /** Whether `info` keeps its messages. */
    def isInfoEnabled():Boolean;
    /** Whether `debug` keeps its messages. */
    def isDebugEnabled():Boolean;
    /** Whether `trace` keeps its messages. */
    def isTraceEnabled():Boolean;

    /** Logs a failure that ends the program. */
    def fatal(message:Any):void;
    /** Logs a failure that ends the program, and its cause. */
    def fatal(message:Any, cause:CheckedThrowable):void;
    /** Logs a failure. */
    def error(message:Any):void;
    /** Logs a failure, and its cause. */
    def error(message:Any, cause:CheckedThrowable):void;
    /** Logs a warning. */
    def warn(message:Any):void;
    /** Logs a warning, and its cause. */
    def warn(message:Any, cause:CheckedThrowable):void;
    /** Logs progress. */
    def info(message:Any):void;
    /** Logs progress, and an exception. */
    def info(message:Any, cause:CheckedThrowable):void;
    /** Logs a detail. */
    def debug(message:Any):void;
    /** Logs a detail, and an exception. */
    def debug(message:Any, cause:CheckedThrowable):void;
    /** Logs the finest detail. */
    def trace(message:Any):void;
    /** Logs the finest detail, and an exception. */
    def trace(message:Any, cause:CheckedThrowable):void;
}
