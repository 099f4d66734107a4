package x10.util;

/**
 * Reads a command line. A word that starts with `-` and is no number is a key, and the words after it are its
 * values. `--key=value` is `--key value`, and `-abc` is `-a -b -c` if those are flags. The *tail* starts after
 * `--`, or at the first word after a key that no key takes; words before the first key are put in front of it.
 * A key may be asked for with or without its dashes.
 */
public class OptionsParser {
    /** The command line, or a request for a value, is wrong. */
    public static final class Err extends Exception {
        public def this(message:String) { super(message); }
    }

    /** The values of each key that was given. */
    public static type OptionsMap = HashMap[String, Rail[String]];
    /** From a key, the values it needs and the words that follow it: how many to take. */
    public static type TooManyHandler = (String, Int, Int)=>Int;
    /** From a key, the values it needs and the words that follow it: the values to use. */
    public static type TooFewHandler = (String, Int, Int)=>Rail[String];
    /** Updates the map for a repeated key, from the words, the index of its first value and their number. */
    public static type DupHandler = (String, OptionsMap, Rail[String], Int, Int)=>void;
    /** From a key, the default and several values: the one to use. */
    public static type MoreThanOneHandler = (String, String, Rail[String])=>String;
    /** From an unknown key and the known ones: `IGNORE` or `START_TAIL`. */
    public static type UnknownKeyHandler = (String, HashMap[String, Option])=>Int;

    /** Passes over an unknown key. */
    public static val IGNORE:Int = 0n;
    /** Starts the tail at an unknown key. */
    public static val START_TAIL:Int = 1n;
    /** Asks for the usage: `-?` or `--help`. */
    public static val HELP:Option = Option.HELP;

    /** Uses the first of several values. */
    public static val firstOnMoreThanOne:MoreThanOneHandler =
        (key:String, otherwise:String, all:Rail[String]) => all(0);
    /** Uses the last of several values. */
    public static val lastOnMoreThanOne:MoreThanOneHandler =
        (key:String, otherwise:String, all:Rail[String]) => all(all.size - 1);
    /** Starts the tail at an unknown key. */
    public static val startTailOnUnknownKey:UnknownKeyHandler =
        (key:String, known:HashMap[String, Option]) => START_TAIL;

    /** If null, too few values are an `Err`. */
    public var onTooFew:TooFewHandler = null;
    /** If null, a key takes as many values as it needs. */
    public var onTooMany:TooManyHandler = null;
    /** If null, the last occurrence of a key counts. */
    public var onDuplicate:DupHandler = null;
    /** If null, asking for the one value of a key that has several is an `Err`. */
    public var onMoreThanOne:MoreThanOneHandler = null;
    /** If null, an unknown key takes the words up to the next key, if there is one, and `filteredArgs` lists it. */
    public var onUnknownKey:UnknownKeyHandler = null;

    /** The options that were declared. */
    protected var options:Rail[Option];
    /** The option of each key, with its dashes. */
    protected var keyMap:HashMap[String, Option] = new HashMap[String, Option]();
    /** The values of each key that was given. A flag has the value `true`. */
    protected var properties:OptionsMap = new HashMap[String, Rail[String]]();
    /** The words, with `key=value` and groups of flags taken apart. */
    protected var args:Rail[String] = null;
    /** The index in `args` at which reading stopped. */
    protected var tailStart:Int = 0n;
    /** The options that must be given. */
    protected var required:HashSet[Option] = new HashSet[Option]();
    /** The flags that may be grouped. */
    protected var oneCharFlags:HashSet[String] = new HashSet[String]();

    private val unexpected:GrowableRail[String] = new GrowableRail[String]();
    private val tail:GrowableRail[String] = new GrowableRail[String]();

    /** Takes every key, with any number of values. */
    public def this(args:Rail[String]) { this(args, makeOptionArray(args)); }
    /** Takes these options. */
    public def this(args:Rail[String], options:Rail[Option]) { this(args, options, new Rail[Any](0)); }

    /** Takes `flags`, which have no value, and `parameters`, which have one. Either rail may be null. */
    public def this(args:Rail[String], flags:Rail[Option], parameters:Rail[Option]) {
        this(args, merge(flags, parameters));
    }

    /** Takes these options, with handlers of any of the five types. */
    public def this(args:Rail[String], options:Rail[Option], handlers:Rail[Any]) {
        this.options = new Rail[Option](options);
        setHandlers(handlers);
        learn(HELP);
        for (option in options) learn(option);
        parse(args);
        if (properties.containsKey("-?") || properties.containsKey("--help")) return;
        for (option in required) {
            val key = option.shortForm.equals("") ? option.longForm : option.shortForm;
            if (!properties.containsKey(key)) throw new Err("option " + key + " is required");
        }
    }

    /** Installs handlers of any of the five types. */
    protected final def setHandlers(handlers:Rail[Any]):void {
        for (handler in handlers) {
            if (handler instanceof TooFewHandler) onTooFew = handler as TooFewHandler;
            else if (handler instanceof TooManyHandler) onTooMany = handler as TooManyHandler;
            else if (handler instanceof DupHandler) onDuplicate = handler as DupHandler;
            else if (handler instanceof MoreThanOneHandler) onMoreThanOne = handler as MoreThanOneHandler;
            else onUnknownKey = handler as UnknownKeyHandler;
        }
    }

    /** Whether the key was given. */
    public final operator this(key:String):Boolean = properties.containsKey(spelling(key));

    /** The key's values, which are none if it was not given; null if it is unknown. */
    public final def get(key:String):Rail[String] =
        keyMap.containsKey(spelling(key)) ? properties.getOrElse(spelling(key), new Rail[String](0)) : null;

    /** The key's values, or `otherwise` if it has none. */
    public final def getOrElse(key:String, otherwise:Rail[String]):Rail[String] =
        howManyValues(key) > 0 ? get(key) : otherwise;

    /** How many values the key has; -1 if it is unknown. */
    public def howManyValues(key:String):Long = get(key) == null ? -1 : get(key).size;

    /** The key's one value, or `otherwise` if it has none. */
    public final operator this(key:String, otherwise:String):String {
        val values = getOrElse(key, new Rail[String](1, otherwise));
        if (values.size == 1) return values(0);
        if (onMoreThanOne == null) throw new Err("option " + key + " has " + values.size + " values, not one");
        return onMoreThanOne(key, otherwise, values);
    }

    /** The key's value; true if it was given without one, and `otherwise` if it was not given. */
    public final operator this(key:String, otherwise:Boolean):Boolean =
        read[Boolean](key, otherwise || this(key), (text:String) => StringUtil.checkBoolean(text));

    /** The key's value, or `otherwise` if it has none. */
    public final operator this(key:String, otherwise:Byte):Byte =
        read[Byte](key, otherwise, (text:String) => StringUtil.parseByte(text));

    /** The key's value, or `otherwise` if it has none. */
    public final operator this(key:String, otherwise:Short):Short =
        read[Short](key, otherwise, (text:String) => StringUtil.parseShort(text));

    /** The key's value, or `otherwise` if it has none. */
    public final operator this(key:String, otherwise:Int):Int =
        read[Int](key, otherwise, (text:String) => StringUtil.parseInt(text));

    /** The key's value, or `otherwise` if it has none. */
    public final operator this(key:String, otherwise:Long):Long =
        read[Long](key, otherwise, (text:String) => StringUtil.parseLong(text));

    /** The key's value, or `otherwise` if it has none. */
    public final operator this(key:String, otherwise:UByte):UByte =
        read[UByte](key, otherwise, (text:String) => StringUtil.parseUByte(text));

    /** The key's value, or `otherwise` if it has none. */
    public final operator this(key:String, otherwise:UShort):UShort =
        read[UShort](key, otherwise, (text:String) => StringUtil.parseUShort(text));

    /** The key's value, or `otherwise` if it has none. */
    public final operator this(key:String, otherwise:UInt):UInt =
        read[UInt](key, otherwise, (text:String) => StringUtil.parseUInt(text));

    /** The key's value, or `otherwise` if it has none. */
    public final operator this(key:String, otherwise:ULong):ULong =
        read[ULong](key, otherwise, (text:String) => StringUtil.parseULong(text));

    /** The key's value, or `otherwise` if it has none. */
    public final operator this(key:String, otherwise:Float):Float =
        read[Float](key, otherwise, (text:String) => Float.parse(text));

    /** The key's value, or `otherwise` if it has none. */
    public final operator this(key:String, otherwise:Double):Double =
        read[Double](key, otherwise, (text:String) => Double.parse(text));

    /** Whether there is a tail. */
    public def hasTail():Boolean = !tail.isEmpty();
    /** The words of the tail. */
    public def getTail():Rail[String] = tail.toRail();
    /** The keys that were given but not declared. */
    public def filteredArgs():Rail[String] = unexpected.toRail();

    /** Whether a key was given but not declared. If `show`, they are listed on standard error. */
    public def hasUnexpectedArgs(show:Boolean):Boolean {
        if (show && !unexpected.isEmpty()) Console.ERR.println("Unexpected arguments: " + filteredArgs().toString(100));
        return !unexpected.isEmpty();
    }

    /** The heading, and then a line for each option. */
    public def usage(heading:String):String {
        val text = new StringBuilder().add(heading);
        if (heading.length() > 0n && !heading.endsWith("\n")) text.add('\n');
        for (option in options) text.add("   " + option.usage() + "\n");
        return text.result();
    }

    /** Says on standard error how to ask for the usage. */
    public def showHELP():void {
        Console.ERR.println("For the usage, give " + HELP.shortForm + " or " + HELP.longForm);
    }

    /** Whether the usage was asked for. If so, it is written to standard error. */
    public def wantsUsageOnly(heading:String):Boolean {
        val wanted = this("-?") || this("--help");
        if (wanted) Console.ERR.println(usage(heading));
        return wanted;
    }

    private def read[T](key:String, otherwise:T, convert:(String)=>T):T {
        val text = this(key, null as String);
        try {
            return text == null || text.equals("") ? otherwise : convert(text);
        } catch (wrong:IllegalArgumentException) {
            throw new Err("option " + key + " needs a " + x10.xrx.Intrinsics.typeNameOf[T]()
                + ", not \"" + text + "\"");
        }
    }

    private def spelling(key:String):String =
        key.startsWith("-") ? key : keyMap.containsKey("-" + key) ? "-" + key : "--" + key;

    private def learn(option:Option):void {
        if (!option.shortForm.equals("")) keyMap.put(option.shortForm, option);
        if (!option.longForm.equals("")) keyMap.put(option.longForm, option);
        if (option.required) required.add(option);
        if (option.shortForm.length() == 2n && option.minFollow == 0n) oneCharFlags.add(option.shortForm);
    }

    /** The words with `key=value` and groups of flags taken apart. `origins` gets each one's index in `args`. */
    private def expanded(args:Rail[String], origins:GrowableRail[Long]):Rail[String] {
        val words = new GrowableRail[String]();
        var inTail:Boolean = false;
        for (origin in 0..(args.size - 1)) {
            val word = args(origin);
            inTail = inTail || word.equals("--");
            if (inTail || !isKey(word) || keyMap.containsKey(word)) {
                words.add(word);
            } else if (word.indexOf('=') > 0n) {
                words.add(word.substring(0n, word.indexOf('=')));
                words.add(word.substring(word.indexOf('=') + 1n));
            } else if (isGroupOfFlags(word)) {
                for (i in 1n..(word.length() - 1n)) words.add("-" + word(i));
            } else {
                words.add(word);
            }
            while (origins.size() < words.size()) origins.add(origin);
        }
        return words.toRail();
    }

    private def isGroupOfFlags(word:String):Boolean {
        for (i in 1n..(word.length() - 1n)) {
            if (!oneCharFlags.contains("-" + word(i))) return false;
        }
        return true;
    }

    private def parse(args:Rail[String]):void {
        val origins = new GrowableRail[Long]();
        val words = expanded(args, origins);
        // What follows `=` is a value, even if it starts with a dash.
        val attached = new Rail[Boolean](words.size, (i:Long) =>
            i > 0 && origins(i) == origins(i - 1) && args(origins(i)).indexOf('=') > 0n);
        val keys = new Rail[Boolean](words.size, (i:Long) => isKey(words(i)) && !attached(i));
        this.args = words;
        var next:Int = 0n;
        while (next < words.size && !keys(next)) tail.add(words(next++));
        while (next < words.size && keys(next)) {
            val key = words(next);
            if (key.equals("--")) {
                next++;
                break;
            }
            if (!keyMap.containsKey(key)) {
                if (onUnknownKey != null && onUnknownKey(key, keyMap) == START_TAIL) break;
                unexpected.add(key);
                var isLast:Boolean = true;
                for (later in (next + 1)..(words.size - 1)) isLast = isLast && !keys(later);
                learn(Option(key, null, "", 0n, !isLast, false, true));
            }
            next += 1n + takeValues(key, words, keys, next + 1n);
        }
        tailStart = next;
        if (next < words.size && attached(next)) tail.add(words(next++));
        // The tail is for someone else, so it stays as it was typed.
        val first = next < words.size ? origins(next) : args.size;
        tail.addAll(Rail.section[String](args, first, args.size - first));
    }

    /** Gives how many words the key has taken. */
    private def takeValues(key:String, words:Rail[String], keys:Rail[Boolean], start:Int):Int {
        val option = keyMap.getOrThrow(key);
        var following:Int = 0n;
        while (start + following < words.size && !keys(start + following)) following++;
        var taken:Int = option.arbFollow ? following : Math.min(following, option.minFollow);
        if (following > taken && onTooMany != null) taken = onTooMany(key, option.minFollow, following);
        if (following < option.minFollow) {
            if (onTooFew == null) {
                throw new Err("option " + key + " needs " + option.minFollow + " values, and has " + following);
            }
            properties.put(key, onTooFew(key, option.minFollow, following));
        } else if (properties.containsKey(key) && onDuplicate != null) {
            onDuplicate(key, properties, words, start, taken);
        } else if (taken == 0n && !option.arbFollow) {
            properties.put(key, new Rail[String](1, "true"));
        } else {
            properties.put(key, Rail.section[String](words, start as Long, taken as Long));
        }
        if (!option.otherForm(key).equals("")) properties.put(option.otherForm(key), properties.get(key));
        return taken;
    }

    private static def isKey(word:String):Boolean =
        word.length() > 1n && word(0n) == '-' && !word(1n).isDigit() && word(1n) != '.';

    /** An option with any number of values for each key among the words. */
    protected static def makeOptionArray(args:Rail[String]):Rail[Option] {
        val options = new GrowableRail[Option]();
        for (word in args) {
            if (word.equals("--")) break;
            if (isKey(word)) options.add(Option(word.split("=")(0), null, "", 0n, true));
        }
        return options.toRail();
    }

    /** The flags without values, and the parameters with one each. Either rail may be null. */
    protected static def merge(flags:Rail[Option], parameters:Rail[Option]):Rail[Option] {
        val options = new GrowableRail[Option]();
        if (flags != null) for (flag in flags) options.add(flag.asFlag());
        if (parameters != null) for (parameter in parameters) options.add(parameter.asSimpleParm());
        return options.toRail();
    }
}
