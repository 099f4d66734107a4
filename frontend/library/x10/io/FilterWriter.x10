package x10.io;

/** Passes everything on to another writer. */
public class FilterWriter extends Writer {
    private val destination:Writer;

    public def this(destination:Writer) { this.destination = destination; }

    /** The other writer. */
    protected def inner():Writer = destination;
    public def write(value:Byte):void { destination.write(value); }
    public def write(text:String):void { destination.write(text); }
    public def write(bytes:Rail[Byte], offset:Long, length:Long):void { destination.write(bytes, offset, length); }
    public def flush():void { destination.flush(); }
    public def close():void { destination.close(); }
}
