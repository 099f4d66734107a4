package x10.xrx;

import x10.compiler.Pure;
import x10.util.GrowableRail;
import x10.util.Map;

/** What a program may ask about its workers and places. */
public final class Runtime {
    /** The worker threads of each place. */
    public static val NTHREADS:Int = threadsPerPlace();
    /** The workers of the process, which its places share. `workerId` is less. */
    public static val MAX_THREADS:Int = workerCount();
    /** False: an activity that blocks never holds up a worker. */
    public static val STATIC_THREADS:Boolean = false;
    /** 0: places do not fail. */
    public static val RESILIENT_MODE:Int = 0n;
    /** False: a computation cannot be cancelled. */
    public static val CANCELLABLE:Boolean = false;
    /** The environment variables. */
    public static val env:Map[String, String] = System.getenv();

    /** The worker that runs this activity, from 0. It can change wherever the activity blocks. */
    @Service("worker_id") public static native def workerId():Int;
    /** The worker threads of this place. */
    public static def poolSize():Int = threadsPerPlace();
    /** The place of this activity. */
    public static def home():Place = here;
    /** The number of this activity's place. */
    public static def hereLong():Long = here.id;
    /** The number of this activity's place. */
    public static def hereInt():Int = here.id as Int;
    /** The process and its machine, as `pid@host`. */
    @Service("process_name") public static native def getName():String;
    /** Lets other activities of this place run. It orders nothing. */
    @Service("yield_now") public static native def probe():void;
    /** Does nothing: no extra worker is needed while an activity blocks. */
    public static def increaseParallelism():void {}
    /** Does nothing: see `increaseParallelism`. */
    public static def decreaseParallelism(workers:Int):void {}
    /** The same as `System.sleep`. */
    public static def sleep(millis:Long):Boolean = System.sleep(millis);
    /** The same as `System.sleep`. */
    public static def threadSleep(millis:Long):Boolean = System.sleep(millis);

    /** Throws `IllegalOperationException` inside `atomic` or `when`. */
    public static def ensureNotInAtomic():void {
        finish {}
    }

    /** A copy of everything that the value reaches, as `at` makes one. */
    public static def deepCopy[T](value:T):T =
        Intrinsics.uncheckedCast[Any, T](new x10.io.Deserializer(serialized(value)).readAny());

    private static def serialized(value:Any):x10.io.Serializer {
        val serializer = new x10.io.Serializer();
        serializer.writeAny(value);
        return serializer;
    }

    /** Writes a line to standard error. */
    public static def println(value:Any):void { Console.ERR.println(value); }
    /** Ends a line of standard error. */
    public static def println():void { Console.ERR.println(); }
    /** Formats one value to standard error. */
    public static def printf[T](format:String, value:T):void { Console.ERR.printf(format, value as Any); }

    @Service("threads_per_place") @Pure private static native def threadsPerPlace():Int;
    @Service("worker_count") @Pure private static native def workerCount():Int;

    /** Marks a class whose objects may be collected though a `GlobalRef` holds them. xten keeps them. */
    public static interface Mortal {}

    /** The argument of `@Profile`. xten records nothing in it. */
    public static class Profile {
        public var bytes:Long = 0;
        public var serializationNanos:Long = 0;
        public var communicationNanos:Long = 0;

        /** Sets the three figures to zero. */
        public def reset():void {
            bytes = 0;
            serializationNanos = 0;
            communicationNanos = 0;
        }
    }

    /**
     * Where a rail is allocated. When every place allocates its congruent rails in the same order,
     * `Unsafe.getCongruentSibling` finds the one that matches at another place. They are never collected.
     */
    public static final class MemoryAllocator {
        /** The ordinary heap. */
        public static val DEFAULT_ALLOCATOR:MemoryAllocator = new MemoryAllocator(false);
        private static val congruentRails:GrowableRail[Any] = new GrowableRail[Any]();

        private val congruent:Boolean;

        private def this(congruent:Boolean) { this.congruent = congruent; }

        /** False. */
        public static def hugePagesAvailable():Boolean = false;
        /** True. */
        public static def congruentAvailable():Boolean = true;

        /** An allocator with those of the wanted features that are available. */
        public static def requestAllocator(hugePages:Boolean, congruent:Boolean):MemoryAllocator =
            new MemoryAllocator(congruent);

        /** An allocator with the wanted features, or throws `OutOfMemoryError`. */
        public static def requireAllocator(hugePages:Boolean, congruent:Boolean):MemoryAllocator {
            if (hugePages) throw new OutOfMemoryError("huge pages are not available");
            return new MemoryAllocator(congruent);
        }

        /** Records a rail that this allocator has given out. */
        public def adopt(rail:Any):void {
            if (congruent) atomic congruentRails.add(rail);
        }

        /** The congruent rail of `place` that matches `rail`. */
        public static def sibling[T](rail:Rail[T], place:Place):GlobalRail[T] {
            var found:Long = -1;
            atomic for (i in 0..(congruentRails.size() - 1)) {
                if (congruentRails(i) == rail) found = i;
            }
            if (found < 0) throw new IllegalArgumentException("the rail is not from a congruent allocator");
            val index = found;
            return at (place) GlobalRail[T](congruentRail(index) as Rail[T]);
        }

        private static atomic def congruentRail(index:Long):Any = congruentRails(index);
    }
}
