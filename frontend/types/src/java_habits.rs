//! What X10 writes where Java has a name that X10 lacks. These are hints, for names that are not found.

/// Types and keywords, by their simple names.
const NAMES: &[(&[&str], &str)] = &[
    (&["Integer"], "Java's `int` and `Integer` are both `Int` in X10; sizes and plain literals are `Long`"),
    (&["Character"], "Java's `char` and `Character` are both `Char` in X10"),
    (
        &["synchronized"],
        "write `atomic { … }`, which excludes every other `atomic` block of the place; or use a `Lock`",
    ),
    (
        &["Thread"],
        "`async { … }` starts an activity, `finish { … }` waits for those started in it, and \
         `System.sleep(milliseconds)` pauses one",
    ),
    (
        &["ExecutorService", "Executors", "ForkJoinPool"],
        "X10 has a pool of threads already: `async { … }` submits a task, and `finish { … }` waits for them",
    ),
    (&["Runnable"], "the type of a function with no arguments and no result is `() => void`"),
    (&["Callable", "Supplier"], "the type of a function that gives a `T` is `() => T`"),
    (&["ReentrantLock"], "use `x10.util.concurrent.Lock`"),
    (
        &["CountDownLatch"],
        "wait for activities with `finish`, or for one event with `x10.util.concurrent.Latch`",
    ),
    (
        &["CyclicBarrier", "Phaser"],
        "use `clocked finish` and `clocked async`, with `Clock.advanceAll()` as the barrier",
    ),
    (&["InterruptedException"], "nothing interrupts an activity, so `System.sleep` needs no `try`"),
    (&["ConcurrentHashMap"], "use `x10.util.HashMap` inside `atomic`"),
    (&["LinkedList", "Vector"], "use `x10.util.ArrayList`"),
    (&["StringBuffer"], "use `x10.util.StringBuilder`"),
    (
        &["Arrays"],
        "`x10.util.RailUtils` sorts and searches rails, and a rail has `fill` and `toString` of its own",
    ),
    (
        &["Scanner", "BufferedReader"],
        "read a line with `Console.IN.readLine()`, and convert it with `Long.parse`",
    ),
    (&["Collections"], "an `ArrayList` has `sort`, `reverse` and `binarySearch` of its own"),
    (&["Comparator"], "pass a function such as `(a: T, b: T) => a.compareTo(b)`"),
    (
        &["Function", "BiFunction", "Consumer", "Predicate"],
        "the type of a function is written like `(Long) => Boolean`",
    ),
    (&["Optional"], "use `null`, or a `x10.util.Box[T]` for a struct"),
    (&["ArrayDeque", "Deque"], "use `x10.util.ArrayList`, which has `removeFirst` and `removeLast`"),
    (
        &["Semaphore"],
        "wait for a permit with `when (free > 0) free--;`, and give it back with `atomic free++;`",
    ),
    (&["Override"], "X10 does not mark an overriding method; remove the annotation"),
];

pub fn advice_for_name(name: &str) -> Option<&'static str> {
    NAMES.iter().find(|(names, _)| names.contains(&name)).map(|&(_, advice)| advice)
}

/// For a member that the class with this qualified name does not have.
pub fn advice_for_member(class: &str, member: &str) -> Option<&'static str> {
    Some(match (class, member) {
        ("x10.lang.System", "out") | ("x10.io.Console", "print" | "println" | "printf") => {
            "standard output is `Console.OUT`, as in `Console.OUT.println(…)`"
        }
        ("x10.lang.System", "err") => "standard error is `Console.ERR`",
        ("x10.lang.System", "exit") => "call `System.setExitCode`, and let `main` end",
        ("x10.lang.System", "arraycopy") => "call `Rail.copy(source, from, target, to, count)`",
        ("x10.lang.Double" | "x10.lang.Float" | "x10.lang.Int" | "x10.lang.Long", "valueOf") => {
            "`parse` reads a number from a string, and `as` converts one"
        }
        ("x10.lang.Math", "random") => "use `nextDouble()` of a `x10.util.Random`",
        ("x10.lang.String", "isEmpty") => "write `length() == 0n`",
        ("x10.lang.String", "toCharArray") => "the characters of a string are `chars()`",
        ("x10.util.StringBuilder", "append") => "the method is `add`",
        ("x10.util.HashMap" | "x10.util.Map", "entrySet") => "the method is `entries()`",
        ("x10.util.HashMap" | "x10.util.Map", "values") => {
            "loop over `entries()`, and call `getValue()` on each"
        }
        ("x10.util.HashMap" | "x10.util.Map", "getOrDefault") => "the method is `getOrElse`",
        ("x10.lang.String", "size") => "the number of characters is `length()`",
        ("x10.lang.Rail", "indices") => "the indices of a rail are `range()`",
        ("x10.util.ArrayList", "length") => "the number of elements is `size()`",
        (_, "wait" | "notify" | "notifyAll") => {
            "`when (condition) { … }` waits until an `atomic` block makes the condition true; nothing has to notify it"
        }
        (_, "stream" | "forEach") => "loop with `for (element in collection)`",
        (_, "getClass") => "`typeName()` gives the name of the class",
        _ => return None,
    })
}
