package x10.io;

/** Where bytes go. Text is written as UTF-8, and numbers with the most significant byte first. */
public abstract class Writer {
    /** Writes one byte. */
    public abstract def write(value:Byte):void;
    /** Writes text. */
    public abstract def write(text:String):void;
    /** Writes `length` bytes, from `offset`. */
    public abstract def write(bytes:Rail[Byte], offset:Long, length:Long):void;
    /** Passes on whatever is buffered. */
    public abstract def flush():void;
    /** Flushes, and lets go of the destination. */
    public abstract def close():void;

    /** Writes all the bytes. */
    public def write(bytes:Rail[Byte]):void { write(bytes, 0, bytes.size); }
    /** Writes a value in the marshal's form. */
    public def write[T](marshal:Marshal[T], value:T):void { marshal.write(this, value); }

    /** Writes one byte: 1 or 0. */
    public def writeBoolean(value:Boolean):void { writeBigEndian(value ? 1 : 0, 1); }
    /** Writes a character, as UTF-8. */
    public def writeChar(value:Char):void { if (value.ord() < 128) write(value.ord() as Byte); else write(value.toString()); }
    /** Writes one byte. */
    public def writeByte(value:Byte):void { write(value); }
    /** Writes one byte. */
    public def writeUByte(value:UByte):void { write(value as Byte); }
    /** Writes two bytes. */
    public def writeShort(value:Short):void { writeBigEndian(value as Long, 2); }
    /** Writes two bytes. */
    public def writeUShort(value:UShort):void { writeBigEndian(value as Long, 2); }
    /** Writes four bytes. */
    public def writeInt(value:Int):void { writeBigEndian(value as Long, 4); }
    /** Writes four bytes. */
    public def writeUInt(value:UInt):void { writeBigEndian(value as Long, 4); }
    /** Writes eight bytes. */
    public def writeLong(value:Long):void { writeBigEndian(value, 8); }
    /** Writes eight bytes. */
    public def writeULong(value:ULong):void { writeBigEndian(value as Long, 8); }
    /** Writes the four bytes of the bit pattern. */
    public def writeFloat(value:Float):void { writeInt(value.toRawIntBits()); }
    /** Writes the eight bytes of the bit pattern. */
    public def writeDouble(value:Double):void { writeLong(value.toRawLongBits()); }

    private def writeBigEndian(value:Long, width:Long):void {
        for (i in 1..width) write((value >> (8 * (width - i))) as Byte);
    }
}
