package x10.util.resilient;

/** A transaction over several maps of an external data grid. xten has no such grid. */
public abstract class ResilientTransactionManager {
    /** Throws `UnsupportedOperationException`. */
    public static def runTransaction[T](body:(ResilientTransactionManager)=>T):T { throw ResilientMap.noGrid(); }
    /** Throws `UnsupportedOperationException`. */
    public static def runLocalTransaction[T](body:(ResilientTransactionManager)=>T):T { throw ResilientMap.noGrid(); }

    /** Throws `UnsupportedOperationException`. */
    public static def getMap[K, V](manager:ResilientTransactionManager, name:String)
            {V haszero}:ResilientTransactionalMap[K, V] {
        throw ResilientMap.noGrid();
    }
}
