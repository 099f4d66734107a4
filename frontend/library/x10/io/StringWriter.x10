package x10.io;

import x10.util.StringBuilder;
import x10.xrx.Intrinsics;
import x10.xrx.Synchronizer;
import x10.xrx.Utf8;

/** Gathers what is written into a string. Activities may share one. */
@Synchronizer
public class StringWriter extends Writer {
    private val packed:StringBuilder = new StringBuilder();

    public def this() {}

    public def write(value:Byte):void { append(Char.chr((value as Int) & 0xffn).toString()); }
    public def write(text:String):void { append(Utf8.encode(text.toString())); }
    public def write(bytes:Rail[Byte], offset:Long, length:Long):void { append(Utf8.pack(bytes, offset, length)); }
    public def flush():void {}
    public def close():void {}

    /** The length of `result()`. */
    public def size():Long = result().length() as Long;

    /** Everything written so far. */
    public def result():String {
        Intrinsics.guardEnter[StringWriter](this);
        val bytes = packed.result();
        Intrinsics.guardExit[StringWriter](this);
        return Utf8.decode(bytes);
    }

    private def append(bytes:String):void {
        Intrinsics.guardEnter[StringWriter](this);
        packed.add(bytes);
        Intrinsics.guardExit[StringWriter](this);
    }
}
