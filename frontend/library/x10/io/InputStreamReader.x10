package x10.io;

import x10.xrx.Utf8;

/** Reads an open file or standard input, through a buffer. A failure is an `IOException`. */
public class InputStreamReader extends Reader implements Unserializable {
    val handle:Long;

    def this(handle:Long) { this.handle = handle; }

    /** What `Runtime.execForRead` gives. */
    public static def ofCommand(command:String):InputStreamReader =
        new InputStreamReader(Streams.startCommand(command, true)) {
            public def close():void {
                super.close();
                Streams.awaitCommand(handle);
            }
        };

    public def read():Byte = Streams.check(Streams.readByte(handle)) as Byte;

    /** Stops early at the end of the input, and throws `EOFException` only if no byte was left. */
    public def read(bytes:Rail[Byte], offset:Long, length:Long):void {
        Rail.checkRange(offset, length, bytes.size);
        if (length == 0) return;
        bytes(offset) = read();
        Utf8.unpack(Streams.readPacked(handle, length - 1), bytes, offset + 1);
    }

    /** Also reads UTF-16, if the input starts with its byte-order mark. */
    public def readLine():String {
        val line = Streams.readLine(handle);
        if (line == null) Streams.check(Streams.lineFailure(handle));
        return line;
    }

    public def available():Long = Streams.check(Streams.available(handle));
    public def skip(count:Long):void { Streams.check(Streams.skip(handle, count)); }
    public def mark(limit:Long):void { Streams.check(Streams.mark(handle, limit)); }
    public def reset():void { Streams.check(Streams.reset(handle)); }
    public def markSupported():Boolean = true;
    public def close():void { Streams.check(Streams.close(handle)); }
}
