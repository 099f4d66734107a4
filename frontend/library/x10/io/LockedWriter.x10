package x10.io;

import x10.compiler.TransientInitExpr;
import x10.util.concurrent.Lock;

/** Lets one activity at a time use another writer. */
final class LockedWriter extends Writer {
    val destination:Writer;
    @TransientInitExpr(new Lock()) private transient val lock:Lock = new Lock();

    def this(destination:Writer) { this.destination = destination; }

    public def write(value:Byte):void { locked(() => { destination.write(value); }); }
    public def write(text:String):void { locked(() => { destination.write(text); }); }
    public def write(bytes:Rail[Byte], offset:Long, length:Long):void {
        locked(() => { destination.write(bytes, offset, length); });
    }

    public def flush():void { locked(() => { destination.flush(); }); }
    public def close():void { locked(() => { destination.close(); }); }

    private def locked(action:()=>void):void {
        lock.lock();
        try {
            action();
        } finally {
            lock.unlock();
        }
    }
}
