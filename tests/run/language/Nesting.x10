// Closures, inner and local classes, and the order of initialisation.
public class Nesting(name:String) {
    static def show(value:Any) { Console.OUT.println(value); }

    static def note[T](text:String, value:T):T { show(text); return value; }

    static val lazy = note("lazy runs", later + 1);
    static val later = note("later runs", 1);
    static val unused = note("never runs", 0);
    static val broken:Long = fail();
    static def fail():Long { show("broken runs"); throw new IllegalStateException("broken"); }

    var visits:Long;

    class Inner(id:Long) {
        def path() = name + "/" + id + "/" + ++visits;
        class Deeper { def path() = Inner.this.path() + "/" + Nesting.this.name; }
    }

    static class Base {
        val first = note("base field", 1);
        def this(n:Long) { show("base body " + n); }
    }

    static class Derived(size:Long) extends Base {
        val second = note("derived field", size * 2);
        def this() { super(note("argument", 7)); property(21); show("derived body " + second); }
    }

    def greeter[T](mark:T):(String) => String {
        class Greeter {
            def greet(whom:String) = name + " greets " + whom + mark;
            def again() = new Greeter();
        }
        return (whom:String) => new Greeter().again().greet(whom);
    }

    static def adder(a:Long) = (b:Long) => (c:Long) => a + b + c;

    public static def main(Rail[String]) {
        show("main starts");
        show(lazy + lazy);
        for (1..2) {
            try {
                show(broken);
            } catch (e:ExceptionInInitializer) {
                show("initialiser failed");
            }
        }
        new Derived();

        val outer = new Nesting("outer");
        val inner = outer.new Inner(5);
        show(inner.path() + " " + inner.new Deeper().path());
        show(outer.greeter('!')("you") + ", " + outer.greeter(3.5)("me"));
        show(adder(1)(20)(300));

        val closures = new Rail[() => Long](3);
        for (i in 0..2) closures(i) = () => i * i;
        show(closures(0)() + closures(1)() + closures(2)());
    }
}
