package x10.lang;

/** The type of every value. */
public interface Any {
    /** A description for people to read. */
    def toString():String;
    /** The full name of the value's own type. */
    def typeName():String;
    /** Whether the two values count as the same. By default, `==`. */
    def equals(that:Any):Boolean;
    /** A number that is the same for values that are `equals`. */
    def hashCode():Int;
}

public type Any(value:Any) = Any{self == value};
