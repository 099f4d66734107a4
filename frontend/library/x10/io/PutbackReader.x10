package x10.io;

import x10.util.GrowableRail;

/** A reader that bytes can be given back to. */
public class PutbackReader extends FilterReader {
    private val returned:GrowableRail[Byte] = new GrowableRail[Byte]();

    public def this(source:Reader) { super(source); }

    /** Makes this the next byte to be read. */
    public def putback(value:Byte):void { returned.add(value); }

    def xtenUnread(value:Byte):void { putback(value); }

    public def read():Byte = returned.isEmpty() ? super.read() : returned.removeLast();

    public def read(bytes:Rail[Byte], offset:Long, length:Long):void {
        Rail.checkRange(offset, length, bytes.size);
        val taken = Math.min(length, returned.size());
        for (i in 0..(taken - 1)) bytes(offset + i) = returned.removeLast();
        try {
            super.read(bytes, offset + taken, length - taken);
        } catch (end:EOFException) {
            if (taken == 0) throw end;
        }
    }

    public def available():Long = returned.size() + super.available();

    public def skip(count:Long):void {
        val taken = Math.min(count, returned.size());
        for (i in 1..taken) returned.removeLast();
        super.skip(count - taken);
    }

    public def markSupported():Boolean = false;
}
