//! The command line and the language server, through the real binary.

mod bad_input;
mod baseline;
mod budgets;
mod client;
mod codegen;
mod confirm;
mod cures;
mod debugging;
mod editor;
mod explore;
mod files;
mod fixes;
mod folders;
mod formats;
mod ir;
mod limits;
mod native;
mod near_misses;
mod noncoherent;
mod projects;
mod races;
mod random;
mod repairs;
mod settings;
mod streams;
#[path = "../support/mod.rs"]
mod support;
mod usage;

/// A race on line 5.
const RACY: &str = "\
public class Sum {
    public static def main(args: Rail[String]) {
        var total: Long = 0;
        finish for (i in 1..4)
            async total += i;
        Console.OUT.println(total);
    }
}
";

/// A warning with a fix on line 3.
const VOLATILE: &str = "\
public class Flag {
    // Déjà vu.
    @x10.compiler.Volatile var ready: Boolean;
    public static def main(args: Rail[String]) { Console.OUT.println(new Flag().ready); }
}
";

/// The class `Main`, whose `main` has these statements.
fn in_main(statements: &str) -> String {
    format!(
        "public class Main {{\n    public static def main(args: Rail[String]) {{\n        {statements}\n    }}\n}}\n"
    )
}
