package x10.io;

import x10.xrx.Model;

/** Writes values as text. Any activity may print: each call is one write, and its writer gets one at a time. */
@Model("printer")
public class Printer extends FilterWriter {
    public def this(destination:Writer) { super(new LockedWriter(destination)); }
    // These two exclude concurrent writes by themselves.
    def this(console:ConsoleWriter) { super(console); }
    def this(file:FileWriter) { super(file); }

    protected def inner():Writer {
        val writer = super.inner();
        return writer instanceof LockedWriter ? (writer as LockedWriter).destination : writer;
    }

    /** Writes the text, or `null`. */
    public final def print(text:String):void { write(text == null ? "null" : text); }
    /** Writes the value's `toString`, or `null`. */
    public final def print(value:Any):void { print(String.valueOf[Any](value)); }
    /** Ends the line. */
    public final def println():void { write("\n"); }
    /** Writes the text, or `null`, and ends the line. */
    public final def println(text:String):void { write(x10.xrx.Hooks.concat(text, "\n")); }
    /** Writes the value's `toString`, or `null`, and ends the line. */
    public final def println(value:Any):void { println(String.valueOf[Any](value)); }

    /** Writes what `String.format` gives. */
    public def printfRail(format:String, args:Rail[Any]):void { write(String.format(format, args)); }
    /** Writes what `String.format` gives. */
    public def printf(format:String, args:Rail[Any]):void { printfRail(format, args); }
    /** Writes what `String.format` gives with no arguments. */
    public def printf(format:String):void { printfRail(format, new Rail[Any](0)); }
    /** Writes what `String.format` gives. */
    public def printf(format:String, a:Any):void { printfRail(format, [a]); }
    /** Writes what `String.format` gives. */
    public def printf(format:String, a:Any, b:Any):void { printfRail(format, [a, b]); }
    /** Writes what `String.format` gives. */
    public def printf(format:String, a:Any, b:Any, c:Any):void { printfRail(format, [a, b, c]); }
    /** Writes what `String.format` gives. */
    public def printf(format:String, a:Any, b:Any, c:Any, d:Any):void { printfRail(format, [a, b, c, d]); }
    /** Writes what `String.format` gives. */
    public def printf(format:String, a:Any, b:Any, c:Any, d:Any, e:Any):void { printfRail(format, [a, b, c, d, e]); }
    /** Writes what `String.format` gives. */
    public def printf(format:String, a:Any, b:Any, c:Any, d:Any, e:Any, f:Any):void {
        printfRail(format, [a, b, c, d, e, f]);
    }
}
