package x10.xrx;

/** The text form that rails and lists share. */
public final class Listing {
    /** How many elements `toString` shows. */
    public static val LIMIT:Long = 10;

    /** The first elements of `items(0)` to `items(size - 1)`, as `[a,b,...(omitted 3 elements)]`. */
    public static def of[T](items:Rail[T], size:Long, limit:Long):String {
        val shown = Math.max(0, Math.min(size, limit));
        val text = new x10.util.StringBuilder();
        for (i in 0..(shown - 1)) {
            if (i > 0) text.add(',');
            text.add(String.valueOf[T](items(i)));
        }
        return "[" + text.result() + omitted(size - shown) + "]";
    }

    /** What stands for the elements that are not shown. */
    public static def omitted(count:Long):String = count > 0 ? "...(omitted " + count + " elements)" : "";
}
