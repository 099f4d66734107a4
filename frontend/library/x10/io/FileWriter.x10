package x10.io;

/** Writes a file, which it creates if need be. */
public class FileWriter extends OutputStreamWriter {
    /** Empties the file first. */
    public def this(file:File) { this(file, false); }
    /** Writes after the file's contents if `append`, and otherwise empties it first. */
    public def this(file:File, append:Boolean) { super(Streams.open(file, append ? Streams.APPEND : Streams.WRITE)); }
}
