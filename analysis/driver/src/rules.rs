//! Every rule under which xten reports, from whichever stage.

use std::sync::LazyLock;

use xten_source::Category;

use crate::Error;

pub const ENDLESS_POLLING: &str = "endless-polling";
pub const OBSERVED_DEADLOCK: &str = "observed-deadlock";
pub const UNCAUGHT_EXCEPTION: &str = "uncaught-exception";
pub const INPUT_LIMIT: &str = "input-limit";
pub const INTERNAL_ERROR: &str = "internal-error";
pub const NATIVE_CODE: &str = "native-code";
pub const NATIVE_FALLBACK: &str = "native-fallback";
pub const UNUSED_SUPPRESSION: &str = "unused-suppression";

/// The rules that fail a command only if they are denied by name. A program that does what its author wants can
/// get them, and its script must not fail because a newer xten has more to say.
pub const ADVISORY: [&str; 8] = [
    "advance-without-clock",
    "at-copies-rail",
    "global-ref-away-from-home",
    "method-named-as-class",
    "mismatched-equals",
    NATIVE_FALLBACK,
    "string-identity",
    "try-around-async",
];

#[derive(Debug)]
pub struct Rule {
    pub name: &'static str,
    pub category: Category,
    /// Markdown.
    pub documentation: String,
}

impl Rule {
    /// The first sentence.
    pub fn summary(&self) -> &str {
        let line = self.documentation.lines().next().unwrap_or_default();
        line.find(". ").map_or(line, |end| &line[..=end])
    }
}

/// The rules of the stages that keep no list of their own.
const OTHERS: &[(&str, Category, &str)] = &[
    (
        OBSERVED_DEADLOCK,
        Category::Deadlock,
        "A schedule in which no activity can ever run again. `xten explore` reports it, with what each \
         activity waits for and the steps that led there.",
    ),
    (
        ENDLESS_POLLING,
        Category::Deadlock,
        "A loop that seems to wait for something that never happens. `xten explore` reports it when every \
         activity that can run has repeated its operations 100,000 times, and nothing has been written.",
    ),
    (
        UNCAUGHT_EXCEPTION,
        Category::Exception,
        "An exception that ends the program in some schedule. `xten explore` reports it where it was made, \
         with the steps that led there.",
    ),
    (
        "syntax-error",
        Category::Syntax,
        "Text that is not X10 2.6. xten skips to the next statement or member and checks the rest; it does not \
         analyse the method that holds the fault.",
    ),
    (
        "old-syntax",
        Category::Syntax,
        "A spelling from an older X10, such as `next;`, `foreach`, `const` or `def f() = { … }`. \
         `xten check --fix` rewrites those that have an exact replacement.",
    ),
    (
        UNUSED_SUPPRESSION,
        Category::Syntax,
        "A comment `// xten: allow(RULE)` that suppresses nothing. The fault may have been mended, or the comment \
         may be misspelt or on the wrong line. It belongs on a line that the finding marks, or alone above it.",
    ),
    (
        INPUT_LIMIT,
        Category::Limit,
        "A file that is binary, too large or too deeply nested. A file can have 8 MiB, 1,000 levels of nesting, \
         and 25,000 operators, calls or `else if`s in a row. Split the code into methods or files.",
    ),
    (
        "instantiation-limit",
        Category::Limit,
        "Generic code that needs ever larger types, or too many instances. xten compiles each instance of a \
         generic method, so a recursion in which `f[T]` calls `f[Rail[T]]` has no end.",
    ),
    (
        "unsupported",
        Category::Unsupported,
        "The program can reach a `native` method that has no code in X10 or in C++. Give it a body, or an \
         annotation `@Native(\"c++\", …)`. `xten check` takes such a method as opaque and goes on.",
    ),
    (
        NATIVE_CODE,
        Category::Unsupported,
        "The C++ of a native method or field does not compile or link, and there is no X10 code to run in its \
         place. The notes repeat the C++ compiler's errors. Name headers with `@NativeCPPInclude` and \
         `--include-path`, sources with `@NativeCPPCompilationUnit`, and libraries with `-l` and `-L`.",
    ),
    (
        NATIVE_FALLBACK,
        Category::Unsupported,
        "The C++ of a native method, field, block or class does not compile or link, so the X10 code beside it \
         is built. That is right if the X10 code does the same job. If it is only a placeholder, such as an empty \
         block, the program gives wrong results: mend the C++ or its flags. `--deny native-fallback` makes this \
         an error; `--deny-warnings` leaves it out.",
    ),
    (
        INTERNAL_ERROR,
        Category::Unsupported,
        "A fault in xten itself, which left a program partly unchecked. Please report it, with the program and \
         what xten prints when `RUST_BACKTRACE=1` is set.",
    ),
];

/// The sections `Example` and `Cure` of a rule that is declared without them.
fn example(rule: &str) -> &'static str {
    let mut examples = include_str!("rule_examples.md").split("\n# ").filter_map(|it| it.split_once('\n'));
    examples.find(|&(name, _)| name == rule).map_or("", |(_, sections)| sections)
}

static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| {
    let rule = |name, category, documentation: &str| Rule {
        name,
        category,
        documentation: documentation.to_owned(),
    };
    let analyses = xten_analysis::rules().map(|it| rule(it.name, it.category, &it.documentation()));
    let types = xten_types::Fault::ALL.iter().map(|it| (it.rule(), it.category(), it.explanation()));
    let others = OTHERS.iter().copied().chain(types);
    let others =
        others.map(|(name, category, text)| rule(name, category, &format!("{text}\n{}", example(name))));
    let mut all: Vec<_> = analyses.chain(others).collect();
    all.sort_by_key(|rule| (rule.category.stops_compilation(), rule.category));
    all
});

/// By category, with those about concurrency first.
pub fn all() -> &'static [Rule] {
    &RULES
}

pub fn find(name: &str) -> Result<&'static Rule, Error> {
    all().iter().find(|rule| rule.name == name).ok_or_else(|| {
        let names = all().iter().flat_map(|rule| [rule.name, rule.category.name()]);
        Error::new(format!("unknown rule `{name}`")).suggesting(name, names, "`xten explain` lists the rules")
    })
}

/// Accepts the name of a rule or of a category.
pub(crate) fn validate(name: &str) -> Result<(), Error> {
    if all().iter().any(|rule| rule.category.name() == name) { Ok(()) } else { find(name).map(drop) }
}

/// Whether `group` is `name`, or the category of the rule `name`.
pub(crate) fn includes(group: &str, name: &str) -> bool {
    group == name || find(name).is_ok_and(|rule| rule.category.name() == group)
}
