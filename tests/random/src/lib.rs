//! Random X10 programs, and the properties that xten must have on them.
//!
//! The programs reach xten only through its command line, as a user's would.

mod generate;
mod program;
mod properties;
mod render;
mod shrink;
mod subject;

use std::io;

pub use generate::generate;
pub use program::Program;
pub use properties::{Property, Trial, Violation};
pub use subject::Subject;

/// The smallest part of `program` that still breaks `property`.
pub fn shrink(subject: &Subject, program: Program, property: Property) -> Program {
    shrink::shrink(program, |candidate| {
        let breaks = |trial: Trial| trial.violations.iter().any(|violation| violation.property == property);
        subject.try_only(candidate, &[property]).is_ok_and(breaks)
    })
}

/// Tries every property on the program of this seed.
pub fn try_seed(subject: &Subject, seed: u64) -> io::Result<Trial> {
    subject.try_only(&generate(seed), &Property::ALL)
}
