import x10.compiler.*;

/** Calls a C function of scalars `args(1)` times: from X10, or from a loop in C. */
@NativeCPPInclude("native_call.h")
@NativeCPPCompilationUnit("native_call.cc")
public class NativeCall {
    @Native("c++", "add(#a, #b)") static native def add(a:Long, b:Long):Long;

    public static def main(args:Rail[String]) {
        val count = Long.parse(args(1));
        var sum:Long = 0;
        if (args(0).equals("x10")) {
            for (1..count) sum = add(sum, 1);
        } else {
            @Native("c++", "for (x10_long i = 0; i < count; i++) sum = add(sum, 1);") {}
        }
        Console.OUT.println(sum);
    }
}
