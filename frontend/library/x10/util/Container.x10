package x10.util;

/** Some elements, to be read. Elements are compared with `equals`. */
public interface Container[T] extends Iterable[T] {
    /** How many elements there are. */
    def size():Long;
    /** Whether there are none. */
    def isEmpty():Boolean;
    /** Whether the value is an element. */
    def contains(value:T):Boolean;
    /** Whether every one of the values is an element. */
    def containsAll(values:Container[T]):Boolean;
    /** Another container of the same elements. */
    def clone():Container[T];
}
