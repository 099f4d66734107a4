package x10.lang;

import x10.xrx.Intrinsics;

/** The default values of types. */
public final class Zero {
    /** `0`, `false`, `null`, or a struct of those. */
    public static def get[T](){T haszero}:T = Intrinsics.zero[T]();
}
