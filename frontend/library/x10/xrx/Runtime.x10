package x10.xrx;

import x10.compiler.Pure;
import x10.compiler.Uncounted;
import x10.io.InputStreamReader;
import x10.io.OutputStreamWriter;
import x10.io.Reader;
import x10.io.Writer;
import x10.util.GrowableRail;
import x10.util.Map;
import x10.util.concurrent.Condition;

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
    /** False: a worker that waits at a `finish` may run other activities. */
    public static val STRICT_FINISH:Boolean = false;
    /** True: the number of workers never changes. */
    public static val STABLE_POOL_SIZE:Boolean = true;
    /** 0: no thread is set aside for `@Immediate` activities. */
    public static val NUM_IMMEDIATE_THREADS:Int = 0n;
    /** False: no worker is added during a run. */
    public static val WARN_ON_THREAD_CREATION:Boolean = false;
    /** False: an idle worker sleeps. */
    public static val BUSY_WAITING:Boolean = false;
    /** The environment variables. */
    public static val env:Map[String, String] = System.getenv();

    /** The worker that runs this activity, from 0. It can change wherever the activity blocks. */
    @Service("worker_id") public static native def workerId():Int;
    /** A handle by which another activity can end this one's `Worker.park`. */
    public static def worker():Worker = new Worker();
    /** How many activities wait to start in this worker's queue: a hint for whether to spawn more. */
    @Service("queued_activities") public static native def surplusActivityCount():Int;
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
    /** The same as `probe`. */
    public static def x10rtProbe():void { probe(); }
    /** False: `Team.agree` is done by the library, and survives no dead place. */
    public static def x10rtAgreementSupport():Boolean = false;
    /** Does nothing: no extra worker is needed while an activity blocks. */
    public static def increaseParallelism():void {}
    /** Does nothing: see `increaseParallelism`. */
    public static def decreaseParallelism(workers:Int):void {}
    /** The same as `System.sleep`. */
    public static def sleep(millis:Long):Boolean = System.sleep(millis);
    /** The same as `System.sleep`. */
    public static def threadSleep(millis:Long):Boolean = System.sleep(millis);

    /** Starts a shell command, and gives its standard output. `close` waits for the command to end. */
    public static def execForRead(command:String):Reader = InputStreamReader.ofCommand(command);
    /** Starts a shell command, and gives its standard input. `close` waits for the command to end. */
    public static def execForWrite(command:String):Writer = OutputStreamWriter.ofCommand(command);

    /** Starts a job under a `finish` of its own, for which no `finish` of the caller waits. */
    public static def submit(job:()=>void):Watcher {
        val watcher = new Watcher();
        @Uncounted async {
            try {
                finish job();
            } catch (failure:Exception) {
                watcher.raise(failure);
            }
            watcher.release();
        }
        return watcher;
    }

    /** Starts a job that nothing waits for. */
    public static def submitUncounted(job:()=>void):void { @Uncounted async job(); }

    // The statements as methods. The profile may be null, and is left as it is.

    /** `async body()`. */
    public static def runAsync(body:()=>void):void { async body(); }
    /** `at (place) async body()`. */
    public static def runAsync(place:Place, body:()=>void, profile:Profile):void { at (place) async body(); }
    /** `@Uncounted async body()`. */
    public static def runUncountedAsync(body:()=>void):void { @Uncounted async body(); }
    /** `at (place) @Uncounted async body()`. */
    public static def runUncountedAsync(place:Place, body:()=>void, profile:Profile):void {
        at (place) @Uncounted async body();
    }
    /** `at (Place(id)) @Uncounted async body()`. */
    public static def x10rtSendMessage(id:Long, body:()=>void, profile:Profile):void {
        runUncountedAsync(Place(id), body, profile);
    }
    /** `finish body()`. */
    public static def runFinish(body:()=>void):void { finish body(); }
    /** `at (place) body()`. */
    public static def runAt(place:Place, body:()=>void, profile:Profile):void { at (place) body(); }
    /** `at (place) body()`. */
    public static def runImmediateAt(place:Place, body:()=>void):void { at (place) body(); }
    /** The value of `at (place) body()`. */
    public static def evalAt[T](place:Place, body:()=>T, profile:Profile):T = at (place) body();
    /** The value of `at (place) body()`. */
    public static def evalImmediateAt[T](place:Place, body:()=>T):T = at (place) body();

    /** Throws `IllegalOperationException` inside `atomic` or `when`. */
    public static def ensureNotInAtomic():void {
        finish {}
    }

    /** A copy of everything that the value reaches, as `at` makes one. */
    public static def deepCopy[T](value:T):T =
        Intrinsics.uncheckedCast[Any, T](new x10.io.Deserializer(serialized(value)).readAny());

    /** The same as `deepCopy(value)`. */
    public static def deepCopy[T](value:T, profile:Profile):T = deepCopy[T](value);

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

    /** The end of a job that was submitted. */
    public static final class Watcher extends Condition {
        private var failure:Exception = null;

        /** Makes `await` throw. Call it before `release`. */
        public def raise(failure:Exception):void { this.failure = failure; }

        /** Waits for the job and all its activities, and throws what they threw. */
        public def await():void {
            super.await();
            if (failure != null) throw failure;
        }

        /** Like `await`, but gives up after `timeout` nanoseconds. */
        public def await(timeout:Long):void {
            super.await(timeout);
            if (complete()) await();
        }
    }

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
