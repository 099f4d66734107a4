package x10.lang;

import x10.util.Ordered;

/** How a collecting `finish` combines what is offered. The operation is associative and commutative. */
public interface Reducible[T] {
    /** The result when nothing is offered. */
    def zero():T;
    /** Combines two values. */
    operator this(soFar:T, offered:T):T;

    /** Whether every value is true. */
    public static struct AndReducer implements Reducible[Boolean] {
        public def zero():Boolean = true;
        public operator this(soFar:Boolean, offered:Boolean):Boolean = soFar && offered;
    }

    /** Whether any value is true. */
    public static struct OrReducer implements Reducible[Boolean] {
        public def zero():Boolean = false;
        public operator this(soFar:Boolean, offered:Boolean):Boolean = soFar || offered;
    }

    /** The sum of the values. */
    public static struct SumReducer[T]{T <: Arithmetic[T], T haszero} implements Reducible[T] {
        public def zero():T = Zero.get[T]();
        public operator this(soFar:T, offered:T):T = soFar + offered;
    }

    /** The least of the values and `maxValue`. */
    public static struct MinReducer[T]{T <: Ordered[T]} implements Reducible[T] {
        private val ceiling:T;

        public def this(maxValue:T) { ceiling = maxValue; }
        public def zero():T = ceiling;
        public operator this(soFar:T, offered:T):T = offered < soFar ? offered : soFar;
    }

    /** The greatest of the values and `minValue`. */
    public static struct MaxReducer[T]{T <: Ordered[T]} implements Reducible[T] {
        private val floor:T;

        public def this(minValue:T) { floor = minValue; }
        public def zero():T = floor;
        public operator this(soFar:T, offered:T):T = offered > soFar ? offered : soFar;
    }
}
