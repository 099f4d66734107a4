//! A solver for linear integer constraints: the Omega test.
//!
//! It follows William Pugh's algorithm, and adds what an analysis needs in order to explain itself: a
//! [`Model`] with values close to zero, and a budget of steps. All arithmetic is checked; an overflow,
//! like a spent budget, gives [`Answer::Unknown`] and never a wrong answer.

mod eliminate;
mod linear;
mod row;
mod system;

pub use linear::{Linear, Var, checked_product};
pub use system::{Answer, Constraint, DEFAULT_STEPS, Model, System};
