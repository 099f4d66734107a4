package x10.io;

import x10.xrx.Intrinsic;
import x10.xrx.Utf8;

/** Reads back what a `Serializer` wrote, in the same order. */
public final class Deserializer implements Unserializable {
    private def this() {}
    /** Reads what the serializer has so far. */
    public def this(serializer:Serializer) { supply(this, serializer.packed()); }
    /** Reads these bytes. */
    public def this(bytes:Rail[Byte]) { supply(this, Utf8.pack(bytes, 0, bytes.size)); }
    /** Reads the rest of the input. */
    public def this(input:InputStreamReader) { supply(this, Streams.readPacked(input.handle, Long.MAX_VALUE)); }

    /** One with no bytes, for the runtime to attach to a copy under way. */
    public static def attachable():Deserializer = new Deserializer();

    /** A new copy of the next value. */
    public def readAny():Any = take(this);

    @Intrinsic("deserialize_from") private static native def supply(deserializer:Deserializer, packed:String):void;
    @Intrinsic("deserialize") private static native def take(deserializer:Deserializer):Any;
}
