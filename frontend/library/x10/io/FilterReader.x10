package x10.io;

/** Takes everything from another reader. */
public class FilterReader extends Reader {
    private val source:Reader;

    public def this(source:Reader) { this.source = source; }

    /** The other reader. */
    protected def inner():Reader = source;
    public def read():Byte = source.read();
    public def read(bytes:Rail[Byte], offset:Long, length:Long):void { source.read(bytes, offset, length); }
    public def available():Long = source.available();
    public def skip(count:Long):void { source.skip(count); }
    public def mark(limit:Long):void { source.mark(limit); }
    public def reset():void { source.reset(); }
    public def markSupported():Boolean = source.markSupported();
    public def close():void { source.close(); }
}
