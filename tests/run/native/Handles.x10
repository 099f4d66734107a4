// places: 2
// output: 11 12 true true false
// output: 2 2.5 2 100
// output: true true
// output: 275 265 true false 255
import x10.compiler.*;
import x10.util.HashMap;

@NativeCPPInclude("handles.h")
public class Handles {
    @NativeRep("c++", "Counter*", "Counter", null)
    static class Counter {
        native def this(start:Long);
        native def next():Long;
        @Native("c++", "#this") native def self_():Counter;
    }

    @NativeRep("c++", "Stack<#T >*", "Stack<#T >", null)
    static class Stack[T] {
        @Native("c++", "(#this)->pushes") var pushes:Int;
        @Native("c++", "new Stack<#T >()") native def this();
        native def push(item:T):Stack[T];
        @Native("c++", "(#this)->items.size()") native def size():Long;
        @Native("c++", "(#this)->items.back()") native def top():T;
        @Native("c++", "Stack<#U >::none()") static native def none[U]():Stack[U];
    }

    @NativeRep("c++", "Colour", "Colour", null)
    static struct Colour {
        native def this(grey:Int);
        native operator this():Int;
        @Native("c++", "#this.blue") native def blue():Int;
    }

    @Native("c++", "#stack == NULL") static native def isNull(stack:Stack[Long]):Boolean;
    @Native("c++", "(#all)->raw[1].__apply()") static native def second(all:Rail[Colour]):Int;

    public static def main(args:Rail[String]) {
        val counter = new Counter(10);
        val names = new HashMap[Counter, String]();
        names.put(counter, "first");
        Console.OUT.println(counter.next() + " " + counter.self_().next() + " " + (counter.self_() == counter)
            + " " + names.containsKey(counter.self_()) + " " + (new Counter(10) == counter));

        val stack = new Stack[Double]().push(1.5).push(2.5);
        val pushes = stack.pushes;
        stack.pushes = 100n;
        Console.OUT.println(stack.size() + " " + stack.top() + " " + pushes + " " + stack.pushes);
        Console.OUT.println((Stack.none[Long]() == null) + " " + isNull(null));

        val colours = [Colour(10n), Colour(5n)];
        val sent = colours(0);
        Console.OUT.println((at (Place(1)) sent()) + " " + second(colours) + " " + (sent == Colour(10n)) + " "
            + (sent == colours(1)) + " " + sent.blue());
    }
}
