package x10.io;

import x10.xrx.Service;
import x10.xrx.Utf8;

/** Standard output or standard error. It never throws. */
final class ConsoleWriter extends Writer {
    private val descriptor:Int;

    def this(descriptor:Int) { this.descriptor = descriptor; }

    public def write(text:String):void { writeText(descriptor, text); }
    public def write(value:Byte):void { writePacked(descriptor, Char.chr((value as Int) & 0xffn).toString()); }
    public def write(bytes:Rail[Byte], offset:Long, length:Long):void {
        writePacked(descriptor, Utf8.pack(bytes, offset, length));
    }

    public def flush():void { flushAll(); }
    public def close():void { flushAll(); }

    @Service("console_write") private static native def writeText(descriptor:Int, text:String):void;
    @Service("console_write_packed") private static native def writePacked(descriptor:Int, packed:String):void;
    @Service("console_flush") private static native def flushAll():void;
}
