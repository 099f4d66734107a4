package x10.lang;

import x10.util.GrowableRail;

/** What a `finish` throws: everything that its body and its activities threw. */
public class MultipleExceptions(exceptions:Rail[CheckedThrowable]) extends Exception {
    /** What was thrown. */
    public property exceptions():Rail[CheckedThrowable] = exceptions;

    public def this() { this(new Rail[CheckedThrowable](0)); }
    public def this(exception:CheckedThrowable) { this(new Rail[CheckedThrowable](1, exception)); }
    public def this(exceptions:GrowableRail[CheckedThrowable]) { this(exceptions.toRail()); }
    public def this(exceptions:Rail[CheckedThrowable]) {
        super();
        property(exceptions);
    }

    /** The exceptions as one, or null if there are none. */
    public static def make(exceptions:GrowableRail[CheckedThrowable]):MultipleExceptions =
        exceptions == null || exceptions.isEmpty() ? null : new MultipleExceptions(exceptions);

    /** The exception as the only member of one, or null if it is null. */
    public static def make(exception:CheckedThrowable):MultipleExceptions =
        exception == null ? null : new MultipleExceptions(exception);

    /** The members of type `T`, at any depth. */
    public final def getExceptionsOfType[T]():Rail[T] = getExceptionsOfType[T](true);

    /** The members of type `T`; if `deep`, also those of nested `MultipleExceptions`. */
    public final def getExceptionsOfType[T](deep:Boolean):Rail[T] {
        val found = new GrowableRail[T]();
        for (member in exceptions) {
            if (member instanceof T) found.add(member as T);
            else if (deep && member instanceof MultipleExceptions) {
                found.addAll((member as MultipleExceptions).getExceptionsOfType[T](true));
            }
        }
        return found.toRail();
    }

    /** The members that are not of type `T`, at any depth, or null if there are none. */
    public final def filterExceptionsOfType[T]():MultipleExceptions = filterExceptionsOfType[T](true);

    /** The members that are not of type `T`, or null if there are none. If `deep`, nested ones are filtered too. */
    public final def filterExceptionsOfType[T](deep:Boolean):MultipleExceptions {
        val kept = new GrowableRail[CheckedThrowable]();
        for (member in exceptions) {
            if (member instanceof T) continue;
            if (deep && member instanceof MultipleExceptions) {
                val rest = (member as MultipleExceptions).filterExceptionsOfType[T](true);
                if (rest != null) kept.add(rest);
            } else {
                kept.add(member);
            }
        }
        return make(kept);
    }

    /** The same exceptions with no nesting. */
    public final def flatten():MultipleExceptions {
        val leaves = new GrowableRail[CheckedThrowable]();
        for (member in exceptions) {
            if (member instanceof MultipleExceptions) {
                leaves.addAll((member as MultipleExceptions).flatten().exceptions);
            } else {
                leaves.add(member);
            }
        }
        return new MultipleExceptions(leaves);
    }

    def xtenReportUncaught():void {
        if (exceptions.size == 0) super.xtenReportUncaught();
        for (i in 0..(exceptions.size - 1)) exceptions(i).xtenReportUncaught();
    }

    def xtenReport(isUncaught:Boolean):String =
        exceptions.size == 0 ? super.xtenReport(isUncaught) : reports(0, exceptions.size, isUncaught);

    /** By halves, since adding one report after another would copy the text once for each. */
    private def reports(first:Long, count:Long, isUncaught:Boolean):String =
        count == 1 ? exceptions(first).xtenReport(isUncaught)
            : reports(first, count / 2, isUncaught) + reports(first + count / 2, count - count / 2, isUncaught);

    // `MultipleExceptions.try { … } catch (es:Rail[E]) { … }` hands the members of type `E` to the handler,
    // all at once or one by one, and throws the rest. `deep`, true by default, looks into nested ones.

    public static operator try[E](deep:Boolean, body:()=>void, handler:(Rail[E])=>void):void {
        attempt[E](deep, body, handler);
    }

    public static operator try[E1, E2](deep:Boolean, body:()=>void, first:(Rail[E1])=>void,
            second:(Rail[E2])=>void):void {
        attempt[E1, E2](deep, body, first, second);
    }

    public static operator try[E](deep:Boolean, body:()=>void, handler:(Rail[E])=>void, cleanup:()=>void):void {
        try {
            attempt[E](deep, body, handler);
        } finally {
            cleanup();
        }
    }

    public static operator try[E](body:()=>void, handler:(Rail[E])=>void):void {
        attempt[E](true, body, handler);
    }

    public static operator try[E](body:()=>void, handler:(Rail[E])=>void, cleanup:()=>void):void {
        try {
            attempt[E](true, body, handler);
        } finally {
            cleanup();
        }
    }

    public static operator try[E](deep:Boolean, body:()=>void, handler:(E)=>void):void {
        attempt[E](deep, body, each[E](handler));
    }

    public static operator try[E](deep:Boolean, body:()=>void, handler:(E)=>void, cleanup:()=>void):void {
        try {
            attempt[E](deep, body, each[E](handler));
        } finally {
            cleanup();
        }
    }

    public static operator try[E](body:()=>void, handler:(E)=>void):void {
        attempt[E](true, body, each[E](handler));
    }

    public static operator try[E](body:()=>void, handler:(E)=>void, cleanup:()=>void):void {
        try {
            attempt[E](true, body, each[E](handler));
        } finally {
            cleanup();
        }
    }

    public static operator try[E1, E2](deep:Boolean, body:()=>void, first:(Rail[E1])=>void,
            second:(Rail[E2])=>void, cleanup:()=>void):void {
        try {
            attempt[E1, E2](deep, body, first, second);
        } finally {
            cleanup();
        }
    }

    public static operator try[E1, E2](body:()=>void, first:(Rail[E1])=>void, second:(Rail[E2])=>void):void {
        attempt[E1, E2](true, body, first, second);
    }

    public static operator try[E1, E2](body:()=>void, first:(Rail[E1])=>void, second:(Rail[E2])=>void,
            cleanup:()=>void):void {
        try {
            attempt[E1, E2](true, body, first, second);
        } finally {
            cleanup();
        }
    }

    public static operator try[E1, E2](deep:Boolean, body:()=>void, first:(E1)=>void, second:(E2)=>void):void {
        attempt[E1, E2](deep, body, each[E1](first), each[E2](second));
    }

    public static operator try[E1, E2](deep:Boolean, body:()=>void, first:(E1)=>void,
            second:(E2)=>void, cleanup:()=>void):void {
        try {
            attempt[E1, E2](deep, body, each[E1](first), each[E2](second));
        } finally {
            cleanup();
        }
    }

    public static operator try[E1, E2](body:()=>void, first:(E1)=>void, second:(E2)=>void):void {
        attempt[E1, E2](true, body, each[E1](first), each[E2](second));
    }

    public static operator try[E1, E2](body:()=>void, first:(E1)=>void, second:(E2)=>void,
            cleanup:()=>void):void {
        try {
            attempt[E1, E2](true, body, each[E1](first), each[E2](second));
        } finally {
            cleanup();
        }
    }

    private static def attempt[E](deep:Boolean, body:()=>void, handler:(Rail[E])=>void):void {
        try {
            body();
        } catch (thrown:MultipleExceptions) {
            val rest = thrown.handle[E](deep, handler);
            if (rest != null) throw rest;
        }
    }

    private static def attempt[E1, E2](deep:Boolean, body:()=>void, first:(Rail[E1])=>void,
            second:(Rail[E2])=>void):void {
        try {
            body();
        } catch (thrown:MultipleExceptions) {
            val others = thrown.handle[E1](deep, first);
            val rest = others == null ? null : others.handle[E2](deep, second);
            if (rest != null) throw rest;
        }
    }

    /** Hands over the members of type `E`, if there are any, and gives the others. */
    private def handle[E](deep:Boolean, handler:(Rail[E])=>void):MultipleExceptions {
        val matching = getExceptionsOfType[E](deep);
        if (matching.size > 0) handler(matching);
        return filterExceptionsOfType[E](deep);
    }

    private static def each[E](handler:(E)=>void):(Rail[E])=>void =
        (matching:Rail[E]) => { for (member in matching) handler(member); };
}
