package x10.io;

import x10.util.NoSuchElementException;

/** The values that remain in a reader. */
public class ReaderIterator[T]{T haszero} implements Iterator[T], Iterable[T] {
    private val marshal:Marshal[T];
    private val reader:Reader;
    private var ahead:T;
    private var hasAhead:Boolean = false;

    public def this(marshal:Marshal[T], reader:Reader) {
        this.marshal = marshal;
        this.reader = reader;
        ahead = Zero.get[T]();
    }

    public def iterator():Iterator[T] = this;

    public def hasNext():Boolean {
        if (hasAhead) return true;
        try {
            ahead = marshal.read(reader);
            hasAhead = true;
        } catch (end:EOFException) {
            return false;
        }
        return true;
    }

    public def next():T {
        if (!hasNext()) throw new NoSuchElementException();
        hasAhead = false;
        return ahead;
    }
}
