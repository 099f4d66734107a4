//! What the user's comments tell the analyses.

use rustc_hash::FxHashSet;
use xten_source::{FileId, Span};

/// A line of a file.
pub type Line = (FileId, u32);

#[derive(Default)]
pub struct Comments {
    /// The races on these lines will be hidden, so they share no finding with the others.
    pub allowed: FxHashSet<Line>,
    pub facts: Vec<StatedFact>,
}

/// A comment such as `// xten: distinct(order)`.
pub struct StatedFact {
    pub property: Property,
    /// How the line names the rail that it reads.
    pub rail: String,
    pub line: Line,
    pub comment: Span,
}

/// Of a rail or a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Property {
    /// It repeats no element.
    Distinct,
    /// No element is less than the one before it.
    Sorted,
}

impl Property {
    pub const ALL: [Self; 2] = [Self::Distinct, Self::Sorted];

    pub fn name(self) -> &'static str {
        match self {
            Self::Distinct => "distinct",
            Self::Sorted => "sorted",
        }
    }
}
