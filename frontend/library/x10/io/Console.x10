package x10.io;

/** The standard streams of the process. */
public class Console {
    /** Standard output. Any activity may print at any time; each call's text stays together. */
    public static val OUT:Printer = new Printer(new ConsoleWriter(1n));
    /** Standard error. */
    public static val ERR:Printer = new Printer(new ConsoleWriter(2n));
    /** Standard input. */
    public static val IN:Reader = new InputStreamReader(0);
}
