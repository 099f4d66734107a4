package x10.io;

/** An `Unserializable` object was to be copied to a place or serialized. */
public class NotSerializableException extends IOException {
    public def this() { super(); }
    public def this(message:String) { super(message); }
}
