// env: X10_LOG_LEVEL=warn
// output: true false true
// stderr: WARN Logging: low on fuel
// stderr: ERROR Pump: stalled, cause: x10.lang.Exception: dry
import x10.util.logging.LogFactory;

public class Logging {
    public static def main(args:Rail[String]) {
        val log = LogFactory.getLog[Logging]();
        Console.OUT.println(log.isWarnEnabled() + " " + log.isInfoEnabled() + " " + (log == LogFactory.getLog("Logging")));
        log.warn("low on fuel");
        LogFactory.getLog("plant.Pump").error("stalled", new Exception("dry"));
    }
}
