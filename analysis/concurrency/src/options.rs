//! What a user can choose about the analyses.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    pub clocks: ClockRules,
    pub memory_model: MemoryModel,
    /// Only look for faults. Silence about waits then proves nothing, and the proof is not to be used.
    pub skips_proofs: bool,
    /// Do not run a program that takes no input under every schedule.
    pub skips_model_checking: bool,
    /// Go on asking about a race that is known, until every statement that takes part is. A baseline needs them.
    pub finds_every_access: bool,
    pub print_trace: Option<Traced>,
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
