package x10.xrx;

import x10.compiler.Pure;

/** Bytes pass to and from the runtime *packed*: as a string with one byte in each character. */
public final class Utf8 {
    public static def pack(bytes:Rail[Byte], offset:Long, length:Long):String {
        Rail.checkRange(offset, length, bytes.size);
        val units = Intrinsics.railNew[UByte](length);
        for (i in 0..(length - 1)) units(i) = bytes(offset + i) as UByte;
        return Intrinsics.stringFromBytes(units, 0, length);
    }

    public static def unpack(packed:String):Rail[Byte] {
        val bytes = Intrinsics.railNew[Byte](packed.length());
        unpack(packed, bytes, 0);
        return bytes;
    }

    public static def unpack(packed:String, bytes:Rail[Byte], offset:Long):void {
        for (i in 0..(packed.length() - 1)) bytes(offset + i) = Intrinsics.stringUnit(packed, i).ord() as Byte;
    }

    /** The packed UTF-8 of a text. */
    @Service("utf8_encode") @Pure public static native def encode(text:String):String;
    /** The text of packed UTF-8, with U+FFFD for what is malformed. */
    @Service("utf8_decode") @Pure public static native def decode(packed:String):String;
}
