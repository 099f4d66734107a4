package x10.io;

/** A class that decides what a copy of it carries. It also needs a constructor that takes a `Deserializer`. */
public interface CustomSerialization {
    /** Writes the values that the constructor will read, in the same order. */
    def serialize(serializer:Serializer):void;
}
