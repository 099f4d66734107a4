package x10.util;

/**
 * The order in which X10 2.6's `HashMap` visits its keys, for programs built with `X10_HASH_ORDER` defined.
 *
 * That order is by slot, in a table with linear probing that starts at 17 times the hash. A removed key keeps its slot,
 * and gets it back if it returns. The table doubles when it is full, or when it is half full and a new key lies more
 * than two slots from its start; the live keys then go in again by slot.
 */
final class ProbeOrder[K] {
    private static val FREE:Byte = 0y;
    private static val LIVE:Byte = 1y;
    private static val REMOVED:Byte = 2y;

    private var keys:Rail[K];
    private var states:Rail[Byte];
    private var taken:Long = 0;

    def this(capacity:Long) {
        val slots = Math.nextPowerOf2(Math.max(capacity, 4));
        keys = Unsafe.allocRailZeroed[K](slots);
        states = new Rail[Byte](slots);
    }

    /** Takes a key that is not live. */
    def add(key:K):void {
        val slot = slotOf(key);
        val returns = states(slot) == REMOVED;
        states(slot) = LIVE;
        if (returns) return;
        keys(slot) = key;
        taken++;
        val displacement = (slot - start(key)) & (keys.size - 1);
        if (taken == keys.size || (displacement > 2 && 2 * taken >= keys.size)) grow();
    }

    /** Takes a live key. */
    def remove(key:K):void {
        val slot = slotOf(key);
        if (states(slot) == LIVE) states(slot) = REMOVED;
    }

    def grow():void {
        val survivors = liveKeys();
        keys = Unsafe.allocRailZeroed[K](2 * keys.size);
        states = new Rail[Byte](keys.size);
        taken = survivors.size;
        for (key in survivors) {
            val slot = slotOf(key);
            keys(slot) = key;
            states(slot) = LIVE;
        }
    }

    def liveKeys():Rail[K] {
        val live = new GrowableRail[K](taken);
        for (slot in keys.range()) {
            if (states(slot) == LIVE) live.add(keys(slot));
        }
        return live.toRail();
    }

    private def start(key:K):Long = (17 * key.hashCode()) & (keys.size - 1);

    /** The key's slot, or else the free one that it would get. */
    private def slotOf(key:K):Long {
        var slot:Long = start(key);
        while (states(slot) != FREE && !GrowableRail.same[K](key, keys(slot))) slot = (slot + 1) & (keys.size - 1);
        return slot;
    }
}
