package x10.io;

import x10.xrx.Intrinsic;
import x10.xrx.Service;
import x10.xrx.Utf8;

/** Turns object graphs into bytes that a `Deserializer` of the same program can read. */
public final class Serializer implements Unserializable {
    private val output:OutputStreamWriter;
    private var sent:Int = 0n;

    /** Keeps the bytes in memory. */
    public def this() { output = null; }
    /** Also writes the bytes to a file. */
    public def this(output:OutputStreamWriter) { this.output = output; }

    /** Appends everything that the value reaches. An object that is reached again is written once. */
    public def writeAny(value:Any):void {
        append(this, value);
        if (output != null) {
            val bytes = packed();
            output.writePacked(bytes.substring(sent));
            sent = bytes.length();
        }
    }

    /** Forgets what was written: an object that is reached again is written again, and read as another object. */
    public def newObjectGraph():void { forgetWritten(this); }
    /** The bytes so far. */
    public def toRail():Rail[Byte] = Utf8.unpack(packed());
    /** How many bytes there are so far. */
    public def dataBytesWritten():Int = packed().length();
    /** Does nothing: the bytes may be read any number of times. */
    public def addDeserializeCount(extraCount:Long):void {}

    def packed():String = bytesOf(this);

    @Service("forget_serialized") private static native def forgetWritten(serializer:Serializer):void;
    @Intrinsic("serialize") private static native def append(serializer:Serializer, value:Any):void;
    @Intrinsic("serialized_bytes") private static native def bytesOf(serializer:Serializer):String;
}
