//! The list of rules, and their documentation.

use xten_source::{Category, Diagnostic, Severity, Span};

/// Every rule, in the order in which `xten explain` lists them.
static RULES: &[&[&Rule]] = &[
    super::race::RULES,
    super::clock::RULES,
    super::deadlock::RULES,
    super::atomic::RULES,
    super::memory::RULES,
    super::exception::RULES,
];

#[derive(Debug)]
pub struct Rule {
    pub name: &'static str,
    pub category: Category,
    /// The lines of its doc comment, each with the space that follows `///`.
    pub(crate) doc: &'static [&'static str],
}

/// Declares a rule. Its doc comment is the user's reference: one line that sums it up, and then the
/// sections `## What it finds`, `## Why that is bad`, `## Example` and `## Cure`.
///
/// Each `x10` block is a whole program, which the tests check: the rule must report those of the
/// example, and nothing may report those of the cure. Words after `x10` are flags of `xten check`.
#[macro_export]
#[doc(hidden)]
macro_rules! declare_rule {
    ($(#[doc = $doc:literal])+ $id:ident = $name:literal, $category:ident) => {
        $(#[doc = $doc])+
        pub(crate) static $id: $crate::Rule =
            $crate::Rule { name: $name, category: ::xten_source::Category::$category, doc: &[$($doc),+] };
    };
}

impl Rule {
    /// One line.
    pub fn summary(&self) -> &'static str {
        self.doc[0].trim()
    }

    /// Markdown, which starts with the summary.
    pub fn documentation(&self) -> String {
        self.doc.iter().flat_map(|line| [line.strip_prefix(' ').unwrap_or(line), "\n"]).collect()
    }

    /// An error if the fault is certain, and otherwise a warning.
    pub fn finding(&self, certain: bool, span: Span, message: impl Into<String>) -> Diagnostic {
        let severity = if certain { Severity::Error } else { Severity::Warning };
        Diagnostic::error(self.category, self.name, span, message).with_severity(severity)
    }
}

pub fn rules() -> impl Iterator<Item = &'static Rule> {
    RULES.iter().copied().flatten().copied()
}

pub fn rule(name: &str) -> Option<&'static Rule> {
    rules().find(|rule| rule.name == name)
}
