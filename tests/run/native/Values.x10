// Every kind of value, to C++ and back.
// output: -128 65535 -1 18446744073709551615 false b 1.5
// output: 32 64 8 2
// output: 6 0 9
// output: 7.0 2.0 -2.0 5.0
// output: 3 4.5 left
// output: 14 añ€😀! null
// output: 1 2 2147483647 47
// output: true false
// output: 200 null pointer
// output: in C, in X10, in C again
import x10.compiler.*;

@NativeCPPInclude("values.h")
@NativeCPPCompilationUnit("values.c")
public class Values {
    static struct Sample(weight:Double, count:Int) {}
    static struct Tagged(count:Int, weight:Double, tag:String) {}

    static interface Scaled { def scale(x:Long):Long; }
    static class Twice implements Scaled {
        @Native("c++", "2 * #1") public native def scale(x:Long):Long;
    }

    @Native("c++", "#x + 1") static native def next[T](x:T):T;
    @Native("c++", "!#1") static native def not(Boolean):Boolean;
    @Native("c++", "width(#4)") static native def width[T](x:T):Int;
    @Native("c++", "sizeof(#T)") static native def bytes[T]():Long;
    @NativeCPPExtern static native def total(values:Rail[Int], count:Int):Long;
    @Native("c++", "last(#rail)") static native def last(rail:Rail[Long]):Long;
    @Native("c++", "(#rail)->raw[0]") static native def first(rail:Rail[Long]):Long;
    @Native("c++", "(#all)->raw[1].FMGL(weight) * (#all)->raw[1].FMGL(count)")
    static native def second(all:Rail[Sample]):Double;
    @Native("c++", "(#all)->raw[0] = std::conj(#z)") static native def conjugate(all:Rail[Complex], z:Complex):void;
    @Native("c++", "(#rows)->raw[1]->raw[0]") static native def corner(rows:Rail[Rail[Double]]):Double;
    @Native("c++", "#value") static native def same[T](value:T):T;
    @Native("c++", "#text->length()") static native def utf8Length(text:String):Int;
    @Native("c++", "x10::lang::String::Lit((std::string(#text->c_str()) " + "+ \"!\").c_str())")
    static native def shout(text:String):String;
    @Native("c++", "#a == #b") static native def isSame(a:Any, b:Any):Boolean;
    @Native("c++", "printf(\"%s\", #text->c_str())") static native def print(text:String):void;

    @Native("c++", "++ticket") static val TICKET:Int = 0n;
    @Native("c++", "INT32_MAX") static val LARGEST:Int = 0n;
    static val BASE = Long.parse("45");
    @Native("c++", "Values::FMGL(BASE) + 2") static def fromStatic():Long = -1;

    static def say(text:String) { Console.OUT.println(text); }

    public static def main(args:Rail[String]) {
        say(next(127y) + " " + next(65534us) + " " + next(-2n) + " " + next(ULong.MAX_VALUE - 1ul) + " " + not(true)
            + " " + next('a') + " " + next(0.5f));
        say(width(1.0f) + " " + width(1.0) + " " + bytes[Long]() + " " + bytes[Char]());
        say(total([1n, 2n, 3n], 3n) + " " + total(null, 3n) + " " + last([8, 9]));
        val z = new Rail[Complex](1);
        conjugate(z, Complex(2.0, 2.0));
        val rows = new Rail[Rail[Double]](2, (i:Long) => new Rail[Double](1, 4.0 + i));
        say(second([Sample(1.0, 1n), Sample(3.5, 2n)]) + " " + z(0).re + " " + z(0).im + " " + corner(rows));
        val tagged = same(Tagged(3n, 4.5, "left"));
        say(tagged.count + " " + tagged.weight + " " + tagged.tag);
        say(utf8Length("añ€😀 ok\n") + " " + shout("añ€😀") + " " + same[String](null));
        say(TICKET + " " + TICKET + " " + LARGEST + " " + fromStatic());
        val scaled:Scaled = new Twice();
        say(isSame(scaled, same(scaled)) + " " + isSame(scaled, new Twice()));
        try { first(null); } catch (NullPointerException) { say(scaled.scale(100) + " null pointer"); }
        print("in C, ");
        Console.OUT.print("in X10, ");
        print("in C again\n");
    }
}
