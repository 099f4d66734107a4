package x10.lang;

/** Characters that can be read by index. */
public interface CharSequence {
    /** How many characters there are. */
    def length():Int;
    /** The character at an index, from 0. */
    def charAt(index:Int):Char;
    /** The characters from `fromIndex` up to, but without, `toIndex`. */
    def subSequence(fromIndex:Int, toIndex:Int):CharSequence;
    /** All the characters. */
    def toString():String;
}
