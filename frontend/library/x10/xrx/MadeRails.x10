package x10.xrx;

import x10.compiler.Native;

/** Rails that C++ has made. Its stub leaves the size and the elements at an address, a word each. */
final class MadeRails {
    /** The result of a native call: a rail of the elements at the address, or `given` if that is 0. */
    static def result[T](address:Long, given:Rail[T]):Rail[T] {
        if (address == 0) return given;
        val rail = new Rail[T](take[Long](address, 0), (index:Long) => take[T](address, index + 1));
        free(address);
        return rail;
    }

    @Native("c++", "xten::take<#T >(((uint64_t*)#address)[#index])")
    private static native def take[T](address:Long, index:Long):T;
    @Native("c++", "free((void*)#address)") private static native def free(address:Long):void;
}
