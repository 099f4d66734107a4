package x10.util;

/** A map of its own for each worker thread of each place. */
public class WorkerLocalStorage[Key, Value]{Value haszero} {
    private val maps:WorkerLocalHandle[HashMap[Key, Value]];

    public def this() { maps = new WorkerLocalHandle[HashMap[Key, Value]](() => new HashMap[Key, Value]()); }

    /** The key's value, or zero. */
    public def get(key:Key):Value = maps().get(key);
    /** The key's value, or `otherwise`. */
    public def getOrElse(key:Key, otherwise:Value):Value = maps().getOrElse(key, otherwise);
    /** The key's value, or throws `NoSuchElementException`. */
    public def getOrThrow(key:Key):Value = maps().getOrThrow(key);
    /** Sets the key's value, and gives the old one or zero. */
    public def put(key:Key, value:Value):Value = maps().put(key, value);
    /** Removes the key, and gives its value or zero. */
    public def remove(key:Key):Value = maps().remove(key);
}
