package x10.lang;

import x10.compiler.Pure;
import x10.io.Printer;
import x10.xrx.Intrinsics;
import x10.xrx.Service;

/** The root of everything that can be thrown. */
public class CheckedThrowable {
    private val detailMessage:String;
    private val checkedCause:CheckedThrowable;
    private var packedStack:String;

    public def this() { this(null as String, null as CheckedThrowable); }
    public def this(message:String) { this(message, null as CheckedThrowable); }
    /** The message is the description of the cause. */
    public def this(cause:CheckedThrowable) { this(cause == null ? null as String : cause.toString(), cause); }
    public def this(message:String, cause:CheckedThrowable) {
        detailMessage = message;
        checkedCause = cause;
        packedStack = Intrinsics.captureStack();
    }

    /** What went wrong, or null. */
    public def getMessage():String = detailMessage;
    /** What led to this, or null. */
    public def getCheckedCause():CheckedThrowable = checkedCause;
    /** What led to this, or null. A cause that is no `Exception` is wrapped in one. */
    public def getCause():Exception = checkedCause == null ? null : Exception.ensureException(checkedCause);

    /** The type's name and the message. */
    public def toString():String {
        val message = getMessage();
        return message == null ? typeName() : typeName() + ": " + message;
    }

    /** The calls under way when this was made, innermost first. */
    public def getStackTrace():Rail[String] = stackFrames(packedStack, typeName(), "").split("\n");

    /** Records the calls under way now, in place of those when this was made. */
    public def fillInStackTrace():CheckedThrowable {
        packedStack = Intrinsics.captureStack();
        return this;
    }

    /** Writes the description, the stack and the causes to standard error. */
    public def printStackTrace():void { printStackTrace(Console.ERR); }
    /** Writes the description, the stack and the causes. */
    public def printStackTrace(printer:Printer):void { printer.print(stackTraceText(this)); }

    /** What `printStackTrace` writes for a throwable. */
    public static def stackTraceText(throwable:CheckedThrowable):String = throwable.xtenReport(false);

    /** Hands the runtime a report on each exception that a throwable stands for. It folds like ones. */
    public static def reportUncaught(throwable:CheckedThrowable):void { throwable.xtenReportUncaught(); }

    // These are named so that they are no methods of a user's subclass.

    def xtenReportUncaught():void { addReport(xtenReport(true)); }

    def xtenReport(isUncaught:Boolean):String {
        val description = "" + toString();
        val own = (isUncaught ? quoted(description) : description) + "\n"
            + stackFrames(packedStack, typeName(), "\tat ") + spawnLine(packedStack);
        return checkedCause == null ? own : own + "Caused by: " + checkedCause.xtenReport(isUncaught);
    }

    /** Does nothing, but lets a `catch` of `T` compile. */
    public static def pretendToThrow[T](){T <: CheckedThrowable} throws T:void {}
    /** Gives `value`, and lets a `catch` of `T` compile. */
    public static def pretendToThrow[T, R](value:R){T <: CheckedThrowable} throws T:R = value;

    @Service("report_uncaught") private static native def addReport(text:String):void;

    /** The text, so that none of it can pass for a line of the report or a command to the terminal. */
    @Service("quote_message") @Pure private static native def quoted(text:String):String;

    /** One line for each frame, after the prefix, from where the object of that class was made. */
    @Service("stack_frames")
    private static native def stackFrames(packed:String, className:String, prefix:String):String;

    /** A line that says where the activity of a stack was spawned; nothing for the main activity. */
    @Service("spawn_line") private static native def spawnLine(packed:String):String;
}
