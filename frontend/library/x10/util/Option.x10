package x10.util;

/** One option of a command line, for `OptionsParser`. */
public struct Option {
    /** Asks for the usage: `-?` or `--help`. */
    public static val HELP:Option = Option("?", "help", "shows this text");
    /** An option that no command line can give. */
    public static val BAD:Option = Option("", "", "", 0n, true, true);

    /** `-k`, or empty. */
    public val shortForm:String;
    /** `--key`, or empty. */
    public val longForm:String;
    /** What the usage says about it. */
    public val description:String;
    /** How many values must follow the key. */
    public val minFollow:Int;
    /** Whether more may. */
    public val arbFollow:Boolean;
    /** Whether the command line must give it. */
    public val required:Boolean;
    /** Whether it was not declared, but met on the command line. */
    public val onTheFly:Boolean;

    /** A flag. The dashes of a key may be left out, and a missing key is null or empty. */
    public def this(shortKey:String, longKey:String, description:String) { this(shortKey, longKey, description, 0n); }

    /** An option with a fixed number of values. */
    public def this(shortKey:String, longKey:String, description:String, values:Int) {
        this(shortKey, longKey, description, values, false);
    }

    /** An option with at least, or exactly, some number of values. */
    public def this(shortKey:String, longKey:String, description:String, values:Int, orMore:Boolean) {
        this(shortKey, longKey, description, values, orMore, false);
    }

    /** An option that may be required. */
    public def this(shortKey:String, longKey:String, description:String, values:Int, orMore:Boolean, required:Boolean) {
        this(shortKey, longKey, description, values, orMore, required, false);
    }

    /** An option with every field given. */
    public def this(shortKey:String, longKey:String, description:String, values:Int, orMore:Boolean, required:Boolean,
            onTheFly:Boolean) {
        shortForm = dashed("-", shortKey);
        longForm = dashed("--", longKey);
        this.description = description;
        minFollow = values;
        arbFollow = orMore;
        this.required = required;
        this.onTheFly = onTheFly;
    }

    /** The same option with no value. */
    public def asFlag():Option = Option(shortForm, longForm, description, 0n, false, required, onTheFly);
    /** The same option with exactly one value. */
    public def asSimpleParm():Option = Option(shortForm, longForm, description, 1n, false, required, onTheFly);
    /** The long form of the short, and the reverse; empty for another key. */
    public def otherForm(key:String):String =
        key.equals(shortForm) ? longForm : key.equals(longForm) ? shortForm : "";
    /** The same as `usage`. */
    public def toString():String = usage();

    /** Its line in the usage: `-n or --num (1 value): how many`. */
    public def usage():String {
        val keys = shortForm + (shortForm.equals("") || longForm.equals("") ? "" : " or ") + longForm;
        val values = " (" + minFollow + (arbFollow ? " or more values)" : minFollow == 1n ? " value)" : " values)");
        return keys + (minFollow > 0n || arbFollow ? values : "") + ": " + description
            + (required ? " (required)" : "");
    }

    private static def dashed(dashes:String, key:String):String =
        key == null || key.length() == 0n ? "" : key.startsWith("-") ? key : dashes + key;
}
