//! The rules under which the checker reports.

use xten_source::{Category, Diagnostic, Span};

macro_rules! faults {
    ($($(#[doc = $doc:literal])+ $variant:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Fault {
            $($(#[doc = $doc])+ $variant,)*
        }

        impl Fault {
            pub const ALL: &[Fault] = &[$(Self::$variant),*];

            pub fn rule(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// For `xten explain`.
            pub fn explanation(self) -> &'static str {
                match self {
                    $(Self::$variant => concat!($($doc),+).trim_start(),)*
                }
            }
        }
    };
}

faults! {
    /// A name that no variable, member, type or package in scope has. Check its spelling and the
    /// imports; a class is looked for in a file of its own name.
    UnknownName = "unknown-name",
    /// A name or a call that can mean two things. Qualify the name, or cast an argument.
    Ambiguous = "ambiguous-name",
    /// A member that is private, protected or package-private is used from outside, or an instance
    /// member is used where there is no instance.
    Inaccessible = "inaccessible-name",
    /// Two declarations in one scope have the same name and, for methods, the same parameter types.
    /// Constraints do not tell two methods apart.
    Duplicate = "duplicate-declaration",
    /// A value has a type that neither is, nor converts to, the one needed. An integer literal is a
    /// `Long` unless it has a suffix: `1n` is an `Int`.
    Mismatch = "type-mismatch",
    /// No method, constructor or operator of that name takes these arguments.
    Call = "invalid-call",
    /// A type has the wrong number of arguments, breaks its guard, or is defined in terms of itself.
    InvalidType = "invalid-type",
    /// A constraint that is not well formed, or that can never hold.
    Constraint = "invalid-constraint",
    /// A declaration has modifiers or parts that X10 does not allow together.
    Declaration = "invalid-declaration",
    /// A class extends or overrides what it may not, or leaves an abstract method undefined.
    Inheritance = "invalid-inheritance",
    /// An assignment to something that is not a variable, or a second one to a `val`.
    Assignment = "invalid-assignment",
    /// A variable is read, or a constructor ends, on a path where it has no value yet.
    Unassigned = "unassigned-variable",
    /// A `var` is used by a closure, a local class, another place, or an `async` that can outlive it.
    /// Copy it to a `val`, or keep it in a `Cell`.
    Capture = "invalid-capture",
    /// A statement where X10 does not allow it, such as `break` outside a loop or `return` in an `async`.
    Misplaced = "misplaced-statement",
    /// Control can reach the end of a method or closure that must return a value.
    MissingReturn = "missing-return",
    /// A statement follows a `return`, `throw`, `break` or `continue`.
    Unreachable = "unreachable-code",
    /// A constructor lets other code see the object before all its fields have their values.
    Escape = "escaping-this",
    /// A checked exception is neither caught nor listed after `throws`.
    Unhandled = "unhandled-exception",
    /// `==` or `!=` on two strings, which tests whether they are the same object. Two strings with the same
    /// characters need not be. A correct program can mean that, so `--deny-warnings` leaves this warning out;
    /// `--deny string-identity` makes it an error.
    StringIdentity = "string-identity",
    /// `a.equals(b)` on numbers of two types, which is false whatever their values. Before X10 2.4 a plain literal
    /// was an `Int`, so older code can have this without any error. `--deny-warnings` leaves this warning out.
    MismatchedEquals = "mismatched-equals",
    /// A method with the name of its class, which in X10 is no constructor. A constructor is `def this`.
    MethodNamedAsClass = "method-named-as-class",
    /// Code for an X10 older than 2.4, in which rails took the place of most arrays and `Long` that of
    /// `Int`. `xten check --fix` makes the changes that are safe.
    Outdated = "outdated-type",
    /// Valid X10 that xten does not compile.
    Unsupported = "unsupported-feature",
    /// A type has more arguments, or a longer line of ancestors, than xten allows.
    TooDeep = "type-limit",
}

impl Fault {
    pub fn category(self) -> Category {
        match self {
            Self::Unsupported => Category::Unsupported,
            Self::TooDeep => Category::Limit,
            _ => Category::Type,
        }
    }

    pub(crate) fn at(self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.category(), self.rule(), span, message)
    }
}

/// `1 argument`, `2 arguments`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{number} {noun}s"),
    }
}
