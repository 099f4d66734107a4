package x10.io;

import x10.compiler.Pure;
import x10.xrx.Service;

/** The runtime's open files, by handle. A result below `END` is a failure, which `check` throws. */
final class Streams {
    static val END:Long = -1;
    static val READ:Int = 0n;
    static val WRITE:Int = 1n;
    static val APPEND:Int = 2n;

    static def open(file:File, mode:Int):Long {
        val handle = openPath(file.getPath(), mode);
        if (handle < 0) throw new FileNotFoundException(file.getPath() + " (" + describe(handle) + ")");
        return handle;
    }

    static def startCommand(command:String, readsOutput:Boolean):Long = check(start(command.toString(), readsOutput));

    static def check(result:Long):Long {
        if (result == END) throw new EOFException();
        if (result < END) throw new IOException(describe(result));
        return result;
    }

    @Service("stream_close") static native def close(handle:Long):Long;
    @Service("stream_flush") static native def flush(handle:Long):Long;
    @Service("stream_write") static native def write(handle:Long, text:String):Long;
    @Service("stream_write_packed") static native def writePacked(handle:Long, packed:String):Long;
    @Service("stream_write_byte") static native def writeByte(handle:Long, value:Int):Long;
    @Service("stream_read_byte") static native def readByte(handle:Long):Long;
    /** Fewer than `count` bytes only at the end or after a failure. */
    @Service("stream_read_packed") static native def readPacked(handle:Long, count:Long):String;
    /** Null at the end or after a failure. */
    @Service("stream_read_line") static native def readLine(handle:Long):String;
    /** Why `readLine` has given null: `END`, or a failure. */
    @Service("stream_line_failure") static native def lineFailure(handle:Long):Long;
    @Service("stream_available") static native def available(handle:Long):Long;
    @Service("stream_skip") static native def skip(handle:Long, count:Long):Long;
    @Service("stream_offset") static native def offset(handle:Long):Long;
    @Service("stream_mark") static native def mark(handle:Long, limit:Long):Long;
    @Service("stream_reset") static native def reset(handle:Long):Long;

    @Service("subprocess_wait") static native def awaitCommand(handle:Long):void;

    @Service("subprocess_start") private static native def start(command:String, readsOutput:Boolean):Long;
    @Service("stream_open") private static native def openPath(path:String, mode:Int):Long;
    @Service("stream_describe_failure") @Pure private static native def describe(result:Long):String;
}
