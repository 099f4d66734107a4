//! The symbolic language of the clock and deadlock analyses.
//!
//! A number is a [`Linear`](xten_omega::Linear) expression. A condition is a [`Guard`]: a binary decision
//! diagram over inequalities, so that the paths of a branch merge again, and most questions need no solver.
//! A [`Value`] is a choice, by guards, between numbers and objects.
//!
//! A variable is either *bound*, like the counter of a loop, or the application of an unknown function to
//! such counters: "what this call returned in iteration `k`". So one substitution moves a whole formula to
//! another iteration. What is known of a function is kept as *facts*, which the solver brings in as needed.

mod extents;
mod guard;
mod show;
mod solve;
mod value;
mod variables;

pub(crate) use guard::Guard;
pub(crate) use solve::Likelihood;
pub(crate) use value::{Leaf, Object, Ref, Value};
pub(crate) use variables::{Precision, Substitution, UnknownFunction};

#[derive(Default)]
pub(crate) struct Logic {
    diagrams: guard::Diagrams,
    variables: variables::Variables,
    /// What is known of an expression beyond what its variables say.
    extents: rustc_hash::FxHashMap<xten_omega::Linear, crate::semantics::extent::Extent>,
    steps_left: u64,
    /// How many of those may not be spent yet.
    withheld: u64,
}

impl Logic {
    /// Once the steps are spent, every result is meaningless until this is called again.
    pub fn allow(&mut self, steps: u64) {
        (self.steps_left, self.withheld) = (steps, 0);
    }

    pub fn withhold(&mut self, steps: u64) {
        self.withheld = steps;
    }

    /// Frees some of the withheld steps, unless it is too late.
    pub fn hand_out(&mut self, steps: u64) {
        if !self.is_exhausted() {
            self.withheld = self.withheld.saturating_sub(steps);
        }
    }

    pub fn steps_left(&self) -> u64 {
        self.steps_left
    }

    pub fn spend(&mut self, steps: usize) {
        self.steps_left = self.steps_left.saturating_sub(steps as u64);
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps_left <= self.withheld
    }
}
