package x10.util;

import x10.compiler.Ifdef;
import x10.compiler.Ifndef;
import x10.compiler.NoInline;
import x10.compiler.Pure;
import x10.io.CustomSerialization;
import x10.io.Deserializer;
import x10.io.Serializer;
import x10.xrx.Intrinsics;
import x10.xrx.Model;
import x10.xrx.Service;
import x10.xrx.WhenWhole;

/**
 * A map that finds a key by its `hashCode`. It iterates in the order in which the keys were added, or with
 * `X10_HASH_ORDER` defined in the order of X10 2.6.
 */
@Model("collection")
public class HashMap[K, V]{V haszero} implements Map[K, V], CustomSerialization {
    private static val MIN_CAPACITY:Long = 4;

    // Entries are appended to three parallel rails. A removed entry has hash 0 until the next rebuild.
    private var entryHashes:Rail[Int];
    private var entryKeys:Rail[K];
    private var entryValues:Rail[V];
    /** Null, or two words for each entry. They spell a key that is a short string, which a search then need not fetch. */
    private var entryWords:Rail[Long] = null;
    private var entriesUsed:Long = 0;
    private var entriesLive:Long = 0;
    /** Every entry before this has been removed. A cursor starts here, so taking the first key is quick. */
    private var firstLive:Long = 0;
    /**
     * Open addressing, at most half full: an entry's index plus 1, or 0. The bits that no index needs are those of the
     * entry's hash, which a search then need not fetch; but the sign is cleared when the entry is removed.
     */
    private var slots:Rail[Int];
    private var era:Era = new Era();
    @Ifdef("X10_HASH_ORDER") private var order:ProbeOrder[K] = null;

    public def this() { this(MIN_CAPACITY); }

    /** Starts empty, with room for `capacity` keys. */
    public def this(capacity:Long) {
        if (capacity > 1 << 60) throw new OutOfMemoryError("no map can have room for " + capacity + " keys");
        @Ifdef("X10_HASH_ORDER") { order = new ProbeOrder[K](capacity); }
        val room = Math.nextPowerOf2(Math.max(capacity, MIN_CAPACITY));
        entryHashes = new Rail[Int](room);
        entryKeys = Unsafe.allocRailZeroed[K](room);
        entryValues = Unsafe.allocRailZeroed[V](room);
        if (Intrinsics.sameType[K, String]()) entryWords = newWords(room);
        slots = new Rail[Int](2 * room);
    }

    /** Adds the keys again, since a copy of a key can have another hash. */
    public def this(deserializer:Deserializer) {
        this(MIN_CAPACITY);
        val keys = deserializer.readAny() as Rail[K];
        val areKeysUnfinished = WhenWhole.postpone(deserializer, () => { placeFinishedKeys(); });
        val values = deserializer.readAny() as Rail[V];
        for (i in 0..(keys.size - 1)) {
            if (areKeysUnfinished) appendUnfinished(keys(i), values(i));
            else store(keys(i), values(i));
        }
    }

    private def placeFinishedKeys():void {
        rehash();
        @Ifdef("X10_HASH_ORDER") {
            order = new ProbeOrder[K](0);
            for (entry in 0..(entriesUsed - 1)) order.add(entryKeys(entry));
        }
    }

    /** The key may lack fields that it is hashed or compared by. Its hash is a guess until the `rehash`. */
    private def appendUnfinished(key:K, value:V):void {
        var tagged:Int = (entriesUsed as Int) * 0x9e3779b9n | Int.MIN_VALUE;
        try {
            tagged = tag(key);
        } catch (Exception) {}
        if (entriesUsed == entryHashes.size) rebuild();
        append(tagged, key, value);
        entriesLive++;
    }

    public def serialize(serializer:Serializer):void {
        val keys = new GrowableRail[K](entriesLive);
        val values = new GrowableRail[V](entriesLive);
        for (val cursor = new KeyCursor[K, V](this); cursor.hasNext();) {
            val i = cursor.nextEntry();
            keys.add(entryKeys(i));
            values.add(entryValues(i));
        }
        serializer.writeAny(keys.toRail());
        serializer.writeAny(values.toRail());
    }

    public def size():Long = entriesLive;
    public def containsKey(key:K):Boolean = locate(key, tag(key)) >= 0;
    public def get(key:K):V = getOrElse(key, Intrinsics.zero[V]());
    public operator this(key:K):V = get(key);
    public def put(key:K, value:V):V = store(key, value);
    public operator this(key:K)=(value:V):V = put(key, value);
    public def keySet():Set[K] = new Keys[K, V](this);
    public def entries():Set[Map.Entry[K, V]] = new Entries[K, V](this);

    public def getOrElse(key:K, otherwise:V):V {
        val entry = locate(key, tag(key));
        return entry >= 0 ? entryValues(entry) : otherwise;
    }

    public def getOrThrow(key:K):V {
        val entry = locate(key, tag(key));
        if (entry < 0) throw new NoSuchElementException("Not found:" + key);
        return entryValues(entry);
    }

    public def delete(key:K):Boolean {
        val before = entriesLive;
        remove(key);
        return entriesLive < before;
    }

    public def remove(key:K):V {
        val entry = locate(key, tag(key));
        if (entry < 0) return Intrinsics.zero[V]();
        val value = entryValues(entry);
        @Ifdef("X10_HASH_ORDER") { order.remove(entryKeys(entry)); }
        val mask = slots.size - 1;
        var slot:Long = (entryHashes(entry) as Long) & mask;
        while (((slots(slot) as Long) & mask) != entry + 1) slot = (slot + 1) & mask;
        slots(slot) &= Int.MAX_VALUE;
        entryHashes(entry) = 0n;
        entryKeys(entry) = Intrinsics.zero[K]();
        entryValues(entry) = Intrinsics.zero[V]();
        entriesLive--;
        firstLive = liveFrom(firstLive);
        return value;
    }

    public def clear():void {
        entriesUsed = 0;
        entriesLive = 0;
        @Ifdef("X10_HASH_ORDER") { order = new ProbeOrder[K](0); }
        rebuild();
    }

    /** Fits the table to the keys that it has now, and to their present hashes. */
    public def rehash():void {
        for (var i:Long = liveFrom(0); i < entriesUsed; i = liveFrom(i + 1)) entryHashes(i) = tag(entryKeys(i));
        @Ifdef("X10_HASH_ORDER") { order.grow(); }
        rebuild();
    }

    /** The hash of a key. */
    protected def hash(key:K):Int = key.hashCode();
    /** The key's `hashCode`, whatever a subclass makes of `hash`. */
    protected def hashInternal(key:K):Int = key.hashCode();
    /** `put`, whatever a subclass makes of that. The table grows when it must, so the flag is ignored. */
    protected def putInternal(key:K, value:V, mayRehash:Boolean):V = store(key, value);
    /** An iterator over the keys with their values. */
    protected def entriesIterator():Iterator[Map.Entry[K, V]] = new EntryCursor[K, V](this);

    /** The hash, stirred so that its low bits depend on all, and never 0. */
    private def tag(key:K):Int {
        val stirred = (hash(key) + upperHalf(key)) * 0x9e3779b9n;
        return (stirred ^ (stirred >>> 15)) | Int.MIN_VALUE;
    }

    /** The hash of a `Long` joins its halves by exclusive or, which is alike for many pairs that are packed in one. */
    private def upperHalf(key:K):Int {
        var bits:Long = 0;
        if (Intrinsics.sameType[K, Long]()) bits = Intrinsics.uncheckedCast[K, Long](key);
        if (Intrinsics.sameType[K, ULong]()) bits = Intrinsics.uncheckedCast[K, ULong](key) as Long;
        return ((bits >>> 32) as Int) * 0x2545f491n;
    }

    /** Null where the short cuts on strings are closed: to the analyses, the sanitizer and the non-coherent target. */
    private static def newWords(room:Long):Rail[Long] =
        Intrinsics.stringToBytes("", Intrinsics.railNew[UByte](16), 0, 16) ? new Rail[Long](2 * room) : null;

    /** Unless the second word is 0, the two tell the string from every other. */
    @Service("string_word") @Pure private static native def word(text:String, isSecond:Boolean):Long;

    /** The key's entry, or -1. */
    private def locate(key:K, tagged:Int):Long {
        // Every insertion writes this field, so the sanitizer sees one that races with a query of any key.
        if (entriesUsed == 0) return -1;
        val table = slots;
        val mask = table.size - 1;
        for (var slot:Long = tagged as Long; ; slot++) {
            val found = Intrinsics.railLoad[Int](table, slot & mask);
            if (found == 0n) return -1;
            if ((((found ^ tagged) as Long) & ~mask) != 0) continue;
            val entry = ((found as Long) & mask) - 1;
            if (Intrinsics.sameType[K, String]()) {
                val words = entryWords;
                val text = Intrinsics.uncheckedCast[K, String](key);
                if (words != null && text != null && word(text, true) != 0) {
                    if (words(2 * entry + 1) == word(text, true) && words(2 * entry) == word(text, false)) return entry;
                    continue;
                }
            }
            val candidate = entryKeys(entry);
            if (key == candidate || key.equals(candidate)) return entry;
        }
    }

    private def store(key:K, value:V):V {
        val tagged = tag(key);
        val entry = locate(key, tagged);
        if (entry >= 0) {
            val old = entryValues(entry);
            entryValues(entry) = value;
            return old;
        }
        if (entriesUsed == entryHashes.size) rebuild();
        append(tagged, key, value);
        entriesLive++;
        @Ifdef("X10_HASH_ORDER") { order.add(key); }
        return Intrinsics.zero[V]();
    }

    private def append(tagged:Int, key:K, value:V):void {
        val entry = entriesUsed++;
        entryHashes(entry) = tagged;
        entryKeys(entry) = key;
        entryValues(entry) = value;
        if (Intrinsics.sameType[K, String]()) {
            val text = Intrinsics.uncheckedCast[K, String](key);
            if (entryWords != null && text != null) {
                entryWords(2 * entry) = word(text, false);
                entryWords(2 * entry + 1) = word(text, true);
            }
        }
        val mask = slots.size - 1;
        var slot:Long = (tagged as Long) & mask;
        while (slots(slot) != 0n) slot = (slot + 1) & mask;
        slots(slot) = (((tagged as Long) & ~mask) | (entry + 1)) as Int;
    }

    /** Drops the removed entries, and leaves room for at least as many again as are live. */
    @NoInline private def rebuild():void {
        val hashes = entryHashes;
        val keys = entryKeys;
        val values = entryValues;
        val used = entriesUsed;
        era = era.end(hashes, used);
        val room = Math.nextPowerOf2(Math.max(2 * entriesLive, MIN_CAPACITY));
        entryHashes = new Rail[Int](room);
        entryKeys = Unsafe.allocRailZeroed[K](room);
        entryValues = Unsafe.allocRailZeroed[V](room);
        if (Intrinsics.sameType[K, String]()) entryWords = newWords(room);
        slots = new Rail[Int](2 * room);
        entriesUsed = 0;
        firstLive = 0;
        for (i in 0..(used - 1)) {
            if (hashes(i) != 0n) append(hashes(i), keys(i), values(i));
        }
    }

    private def liveFrom(start:Long):Long {
        var entry:Long = start;
        while (entry < entriesUsed && entryHashes(entry) == 0n) entry++;
        return entry;
    }

    /** The time between two rebuilds. Once over, it tells a cursor where its entry has moved. */
    private static final class Era {
        var next:Era = null;
        private var hashes:Rail[Int] = null;
        private var used:Long = 0;

        def end(hashes:Rail[Int], used:Long):Era {
            this.hashes = hashes;
            this.used = used;
            next = new Era();
            return next;
        }

        def survivorsBefore(entry:Long):Long {
            var count:Long = 0;
            for (i in 0..(Math.min(entry, used) - 1)) {
                if (hashes(i) != 0n) count++;
            }
            return count;
        }
    }

    private static final class KeyCursor[A, B]{B haszero} implements Iterator[A] {
        private val map:HashMap[A, B];
        private var era:Era;
        private var position:Long = 0;
        @Ifdef("X10_HASH_ORDER") private var ordered:Rail[A] = null;

        def this(map:HashMap[A, B]) {
            this.map = map;
            era = map.era;
            @Ifndef("X10_HASH_ORDER") { position = map.firstLive; }
            @Ifdef("X10_HASH_ORDER") { ordered = map.order.liveKeys(); }
        }

        public def hasNext():Boolean = upcoming() < map.entriesUsed;
        public def next():A = map.entryKeys(nextEntry());

        def nextEntry():Long {
            val entry = upcoming();
            if (entry >= map.entriesUsed) throw new NoSuchElementException();
            @Ifdef("X10_HASH_ORDER") { position++; }
            @Ifndef("X10_HASH_ORDER") { position = entry + 1; }
            return entry;
        }

        /** Here `position` is an index of `ordered`. */
        @Ifdef("X10_HASH_ORDER") private def upcoming():Long {
            for (; position < ordered.size; position++) {
                val entry = map.locate(ordered(position), map.tag(ordered(position)));
                if (entry >= 0) return entry;
            }
            return map.entriesUsed;
        }

        @Ifndef("X10_HASH_ORDER") private def upcoming():Long {
            for (; era.next != null; era = era.next) position = era.survivorsBefore(position);
            return map.liveFrom(position);
        }
    }

    private static final class EntryCursor[A, B]{B haszero} implements Iterator[Map.Entry[A, B]] {
        private val map:HashMap[A, B];
        private val keys:KeyCursor[A, B];

        def this(map:HashMap[A, B]) {
            this.map = map;
            keys = new KeyCursor[A, B](map);
        }

        public def hasNext():Boolean = keys.hasNext();
        public def next():Map.Entry[A, B] = new Binding[A, B](map, keys.nextEntry());
    }

    private static final class Binding[A, B]{B haszero} implements Map.Entry[A, B] {
        private val map:HashMap[A, B];
        private val era:Era;
        private val entry:Long;
        private val key:A;
        /** Stands in once the key is removed. */
        private var value:B;

        def this(map:HashMap[A, B], entry:Long) {
            this.map = map;
            this.entry = entry;
            era = map.era;
            key = map.entryKeys(entry);
            value = map.entryValues(entry);
        }

        public def getKey():A = key;
        public def toString():String = key + "=" + getValue();

        public def getValue():B {
            val found = current();
            return found >= 0 ? map.entryValues(found) : value;
        }

        public def setValue(value:B):void {
            this.value = value;
            val found = current();
            if (found >= 0) map.entryValues(found) = value;
        }

        private def current():Long =
            era == map.era && map.entryHashes(entry) != 0n ? entry : map.locate(key, map.tag(key));
    }

    private static final class Keys[A, B]{B haszero} extends AbstractCollection[A] implements Set[A] {
        private val map:HashMap[A, B];

        def this(map:HashMap[A, B]) { this.map = map; }
        public def size():Long = map.size();
        public def contains(key:A):Boolean = map.containsKey(key);
        public def iterator():Iterator[A] = new KeyCursor[A, B](map);
        public def add(key:A):Boolean { throw new UnsupportedOperationException("a key needs a value"); }
        public def remove(key:A):Boolean = map.delete(key);
        public def clone():Collection[A] = ArrayList.make[A](this);
    }

    private static final class Entries[A, B]{B haszero} extends AbstractCollection[Map.Entry[A, B]]
            implements Set[Map.Entry[A, B]] {
        private val map:HashMap[A, B];

        def this(map:HashMap[A, B]) { this.map = map; }
        public def size():Long = map.size();
        public def iterator():Iterator[Map.Entry[A, B]] = new EntryCursor[A, B](map);
        public def add(entry:Map.Entry[A, B]):Boolean { throw new UnsupportedOperationException("use put"); }
        public def remove(entry:Map.Entry[A, B]):Boolean = contains(entry) && map.delete(entry.getKey());
        public def clone():Collection[Map.Entry[A, B]] = ArrayList.make[Map.Entry[A, B]](this);

        public def contains(entry:Map.Entry[A, B]):Boolean =
            map.containsKey(entry.getKey()) && GrowableRail.same[B](entry.getValue(), map.get(entry.getKey()));
    }
}
