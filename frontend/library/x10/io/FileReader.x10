package x10.io;

/** Reads a file. */
public class FileReader extends InputStreamReader {
    /** Opens the file, or throws `FileNotFoundException`. */
    public def this(file:File) { super(Streams.open(file, Streams.READ)); }

    /** How many bytes have been read or skipped. */
    public def offset():Long = Streams.check(Streams.offset(handle));
}
