public class Calls {
    interface Readable {}
    interface Writable {}
    static class File implements Readable, Writable {}

    static def close(r:Readable) {}
    static def close(w:Writable) {}
    static def pad(text:String, width:Int, fill:Byte) = text;
    static def first[T]():T { throw new Exception(); }
    static def largest[T](a:T, b:T){T <: Comparable[T]} = a.compareTo(b) > 0n ? a : b;

    def ambiguous() { close(new File()); }
    def noOverload() { close("file"); }
    def arity() = pad("a");
    def literals() = pad("a", 8, 32);
    def uninferred() = first();
    def guard() = largest(new File(), new File());
    def noZero[T]() = new Rail[T](4);
    def notAFunction(n:Long) = n(1);
    def classAsStruct() = File();
    def interfaceInstance() = new Readable();
    def operands(flag:Boolean) = flag + 1;
}
