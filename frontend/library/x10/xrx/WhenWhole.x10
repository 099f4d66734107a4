package x10.xrx;

import x10.compiler.TransientInitExpr;
import x10.io.Deserializer;

/** Work that custom serialization can do only once the objects that it has read are filled in. */
public final class WhenWhole {
    private val work:()=>void;
    /** The runtime starts the work as it would restore this field in a copy. */
    @TransientInitExpr(run()) private transient val hasRun:Boolean;

    private def this(work:()=>void) {
        this.work = work;
        hasRun = false;
    }

    /**
     * Whether what the constructor has read so far leads back to an object that is still being copied. If so,
     * and only then, `work` runs when the last object of that cycle is filled in.
     */
    public static def postpone(deserializer:Deserializer, work:()=>void):Boolean =
        enqueue(deserializer, new WhenWhole(work));

    private def run():Boolean {
        work();
        return true;
    }

    @Service("copy_postpone") private static native def enqueue(deserializer:Deserializer, task:WhenWhole):Boolean;
}
