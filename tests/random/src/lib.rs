//! Random X10 programs, and the properties that xten must have on them.
//!
//! The programs reach xten only through its command line, as a user's would.

mod batch;
mod findings;
mod generate;
mod kernel;
mod noncoherent;
mod number;
mod program;
mod properties;
mod render;
mod shrink;
mod subject;
pub mod sweep;

pub use findings::Category;
pub use generate::generate;
pub use program::Program;
pub use properties::{Property, Trial, Violation};
pub use subject::Subject;

/// The smallest part of `program` that still has such a violation, and that violation.
pub fn shrink(subject: &Subject, program: Program, mut violation: Violation) -> (Program, Violation) {
    let small = shrink::shrink(program, |candidate| {
        let trial = subject.try_only(candidate, &[violation.property]).unwrap_or_default();
        let found = trial.violations.into_iter().find(|it| it.is_like(&violation));
        found.map(|found| violation = found).is_some()
    });
    (small, violation)
}
