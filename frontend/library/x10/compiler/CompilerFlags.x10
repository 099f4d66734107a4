package x10.compiler;

/** What the compiler was asked to do. */
public final class CompilerFlags {
    /** True: the library always checks indices. */
    public static def checkBounds():Boolean = true;
    /** True: the library always checks places. */
    public static def checkPlace():Boolean = true;
    /** True: there are unsigned types. */
    public static def useUnsigned():Boolean = true;
    /** False. */
    public static def FALSE():Boolean = false;
    /** True. */
    public static def TRUE():Boolean = true;
}
