package x10.util.resilient;

/** A map of an external data grid, within one transaction. xten has no such grid. */
public abstract class ResilientTransactionalMap[K, V]{V haszero} implements ResilientBaseMap[K, V] {
    /** Throws `UnsupportedOperationException`. */
    public static def runTransaction[K, V, T](name:String, body:(ResilientTransactionalMap[K, V])=>T){V haszero}:T {
        throw ResilientMap.noGrid();
    }

    /** Throws `UnsupportedOperationException`. */
    public static def runLocalTransaction[K, V, T](name:String, body:(ResilientTransactionalMap[K, V])=>T)
            {V haszero}:T {
        throw ResilientMap.noGrid();
    }

    public operator this(key:K):V = get(key);
    public operator this(key:K)=(value:V):V = put(key, value);
    /** The value of a key that the transaction is about to change. */
    public def getForUpdate(key:K):V = get(key);
}
