// Inner, local and anonymous classes, and what each of them captures.
public class Enclosures[T](label:String) {
    val item:T;
    def this(label:String, item:T) { property(label); this.item = item; }

    class Inner {
        def show():String = label + ":" + item;
        class Innermost { def show() = Inner.this.show() + "/" + Enclosures.this.label; }
    }

    class Derived extends Inner {
        def show():String = "derived " + super.show();
    }

    static class Foreign extends Enclosures[Long].Inner {
        def this(outer:Enclosures[Long]) { outer.super(); }
    }

    def locals[U](extra:U, base:Long):String {
        val doubled = base * 2;
        class Counter {
            val start = doubled;
            def down(n:Long):String = n == 0 ? "" + base + extra : start + "," + new Counter().down(n - 1);
        }
        class Loud extends Counter { def shout() = down(1) + item + "!"; }
        val late = () => new Loud().shout();
        val anonymous = new Inner() {
            def show():String = super.show() + new Any() { public def toString() = "<" + extra + doubled + ">"; };
        };
        return late() + " " + anonymous.show();
    }

    public static def main(Rail[String]) {
        val a = new Enclosures[Long]("a", 1), b = new Enclosures("b", 2.5);
        Console.OUT.println(a.new Inner().new Innermost().show());
        Console.OUT.println(b.new Derived().show());
        Console.OUT.println(new Foreign(a).show());
        Console.OUT.println(b.locals('x', a.item + 2));
    }
}
