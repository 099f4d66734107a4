//! What a user can choose about the analyses.

use xten_source::Category;

use crate::{Fault, Rule};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    pub clocks: ClockRules,
    pub memory_model: MemoryModel,
    /// Only look for faults. Silence about waits then proves nothing, and the proof is not to be used.
    pub skips_proofs: bool,
    /// Do not run the program under every schedule, to prove it or to replay an error.
    pub skips_model_checking: bool,
    /// Go on asking about a race that is known, until every statement that takes part is. A baseline needs them.
    pub finds_every_access: bool,
    pub print_trace: Option<Traced>,
    pub unwanted: Unwanted,
}

/// The findings that nobody would see, and that need not be looked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Unwanted {
    pub(crate) data_races: bool,
    /// With the notes about what was not checked for them.
    pub(crate) races: bool,
    pub(crate) deadlocks: bool,
    pub(crate) clock_misuse: bool,
    pub(crate) atomic_misuse: bool,
}

impl Unwanted {
    pub fn new(is_hidden: impl Fn(&Rule) -> bool) -> Self {
        let hides = |category| crate::rules().filter(|rule| rule.category == category).all(&is_hidden);
        Self {
            data_races: crate::rule("data-race").is_some_and(&is_hidden),
            races: hides(Category::Race),
            deadlocks: hides(Category::Deadlock),
            clock_misuse: hides(Category::Clock),
            atomic_misuse: hides(Category::Atomic),
        }
    }

    /// What is not looked for is not proved. The proof about waits also covers clocks.
    pub(crate) fn unproved(self) -> impl Iterator<Item = Fault> {
        Fault::ALL.into_iter().filter(move |&fault| match fault {
            Fault::Races => self.data_races,
            Fault::ClockMisuse | Fault::Deadlocks => self.deadlocks,
        })
    }
}

/// What counts as misuse of a clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum ClockRules {
    /// What throws `ClockUseException` in X10 2.6.
    #[default]
    X10,
    /// What the type system of *Types for X10 Clocks* (Martins, Vasconcelos and Cogumbreiro) rejects.
    Strict,
}

/// What orders two `atomic` blocks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum MemoryModel {
    /// Each happens before all later ones of its place.
    #[default]
    Standard,
    /// Only a location that one writes and the other touches.
    Transactional,
}

/// One of the two traces, or the outcome of model checking.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Traced {
    Races,
    Waits,
    Runs,
}
