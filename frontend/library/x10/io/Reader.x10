package x10.io;

import x10.util.GrowableRail;

/** Where bytes come from. Numbers have their most significant byte first. The end is an `EOFException`. */
public abstract class Reader {
    /** The second half of a character whose first half `readChar` has given, or 0. */
    private var lowSurrogate:Int = 0n;
    private var readAhead:Boolean = false;
    private var byteAhead:Byte = 0y;

    /** Reads one byte. */
    public abstract def read():Byte;
    /** Reads `length` bytes into the rail, from `offset`. */
    public abstract def read(bytes:Rail[Byte], offset:Long, length:Long):void;
    /** How many bytes can be read without waiting. */
    public abstract def available():Long;
    /** Passes over bytes. */
    public abstract def skip(count:Long):void;
    /** Remembers the position, for a `reset` within the next `limit` bytes. */
    public abstract def mark(limit:Long):void;
    /** Goes back to the mark. */
    public abstract def reset():void;
    /** Whether `mark` and `reset` work. */
    public abstract def markSupported():Boolean;
    /** Lets go of the source. */
    public abstract def close():void;

    /** Reads one byte: whether it is not 0. */
    public def readBoolean():Boolean = read() != 0y;
    /** Reads one byte. */
    public def readByte():Byte = read();
    /** Reads one byte. */
    public def readUByte():UByte = read() as UByte;
    /** Reads two bytes. */
    public def readShort():Short = readBigEndian(2) as Short;
    /** Reads two bytes. */
    public def readUShort():UShort = readBigEndian(2) as UShort;
    /** Reads four bytes. */
    public def readInt():Int = readBigEndian(4) as Int;
    /** Reads four bytes. */
    public def readUInt():UInt = readBigEndian(4) as UInt;
    /** Reads eight bytes. */
    public def readLong():Long = readBigEndian(8);
    /** Reads eight bytes. */
    public def readULong():ULong = readBigEndian(8) as ULong;
    /** Reads the four bytes of a bit pattern. */
    public def readFloat():Float = Float.fromIntBits(readInt());
    /** Reads the eight bytes of a bit pattern. */
    public def readDouble():Double = Double.fromLongBits(readLong());

    /** Reads a character of UTF-8. One beyond U+FFFF takes two calls. A byte that can start none stands for itself. */
    public def readChar():Char {
        val pending = lowSurrogate;
        if (pending != 0n) {
            lowSurrogate = 0n;
            return Char.chr(pending);
        }
        val first = readBigEndian(1) as Int;
        if (first < 0xc2 || first > 0xf4) return Char.chr(first);
        val bytes = new Rail[Byte](first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4, (i:Long) => i == 0 ? first as Byte : read());
        val units = new String(bytes);
        if (units.length() == 2n) lowSurrogate = units(1n).ord();
        return units(0n);
    }

    /**
     * Reads a line of UTF-8, and gives it without a byte-order mark or its end: LF, CRLF or CR. The last line
     * needs no end. To tell CR from CRLF this reads a byte ahead, which only the next `readLine` gets.
     */
    public def readLine():String {
        val bytes = new GrowableRail[Byte]();
        var hasEnd:Boolean = false;
        try {
            var value:Byte = readAhead ? byteAhead : read();
            readAhead = false;
            for (; value != 10y && value != 13y; value = read()) bytes.add(value);
            hasEnd = true;
            if (value == 13y) {
                val next = read();
                if (next != 10y) xtenUnread(next);
            }
        } catch (end:EOFException) {
            if (!hasEnd && bytes.isEmpty()) throw end;
        }
        val line = new String(bytes);
        return line.length() > 0n && line(0n).ord() == 0xfeffn ? line.substring(1n) : line;
    }

    /** Named so that it is no method of a user's subclass. */
    def xtenUnread(value:Byte):void {
        byteAhead = value;
        readAhead = true;
    }

    /** Reads a value in the marshal's form. */
    public final def read[T](marshal:Marshal[T]):T = marshal.read(this);
    /** Fills a rail with values in the marshal's form. */
    public final def read[T](marshal:Marshal[T], values:Rail[T]):void { read[T](marshal, values, 0, values.size); }

    /** Reads `length` values in the marshal's form into the rail, from `offset`. */
    public final def read[T](marshal:Marshal[T], values:Rail[T], offset:Long, length:Long):void {
        for (i in offset..(offset + length - 1)) values(i) = marshal.read(this);
    }

    /** The remaining lines. */
    public def lines():ReaderIterator[String] = new ReaderIterator[String](Marshal.LINE, this);
    /** The remaining characters. */
    public def chars():ReaderIterator[Char] = new ReaderIterator[Char](Marshal.CHAR, this);
    /** The remaining bytes. */
    public def bytes():ReaderIterator[Byte] = new ReaderIterator[Byte](Marshal.BYTE, this);

    private def readBigEndian(width:Long):Long {
        var value:Long = 0;
        for (i in 1..width) value = (value << 8) | ((read() as Long) & 0xff);
        return value;
    }
}
