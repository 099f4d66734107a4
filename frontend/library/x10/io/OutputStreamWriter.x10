package x10.io;

import x10.xrx.Utf8;

/** Writes to an open file, through a buffer. A failure is an `IOException`. */
public class OutputStreamWriter extends Writer implements Unserializable {
    val handle:Long;

    def this(handle:Long) { this.handle = handle; }

    /** What `Runtime.execForWrite` gives. */
    public static def ofCommand(command:String):OutputStreamWriter =
        new OutputStreamWriter(Streams.startCommand(command, false)) {
            public def close():void {
                super.close();
                Streams.awaitCommand(handle);
            }
        };

    public def write(value:Byte):void { Streams.check(Streams.writeByte(handle, value as Int)); }
    public def write(text:String):void { Streams.check(Streams.write(handle, text.toString())); }
    public def write(bytes:Rail[Byte], offset:Long, length:Long):void {
        writePacked(Utf8.pack(bytes, offset, length));
    }

    public def flush():void { Streams.check(Streams.flush(handle)); }
    public def close():void { Streams.check(Streams.close(handle)); }

    final def writePacked(packed:String):void { Streams.check(Streams.writePacked(handle, packed)); }
}
