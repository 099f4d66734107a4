package x10.util.logging;

import x10.util.ArrayList;
import x10.util.HashMap;

/** Keeps one `ConsoleLogger` for each name. Any activity may use it. */
final class ConsoleLogFactory extends LogFactory {
    private val logs:HashMap[String, Log] = new HashMap[String, Log]();
    private val attributes:HashMap[String, Any] = new HashMap[String, Any]();

    public atomic def getInstance(name:String):Log {
        if (!logs.containsKey(name)) logs.put(name, new ConsoleLogger(name));
        return logs.get(name);
    }

    public atomic def release():void { logs.clear(); }
    public atomic def getAttributeNames():Rail[String] = ArrayList.make[String](attributes.keySet()).toRail();
    public atomic def getAttribute(name:String):Any = attributes.get(name);
    public atomic def removeAttribute(name:String):void { attributes.remove(name); }

    public atomic def setAttribute(name:String, value:Any):void {
        if (value == null) attributes.remove(name);
        else attributes.put(name, value);
    }
}
