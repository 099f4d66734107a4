//! The vectoriser: runs several iterations of a counted loop at once, one in each lane of a vector.
//!
//! [`recipe`] turns the body into a [`graph`] of operations on lanes, with masks in place of branches.
//! [`reductions`] finds what it carries between iterations, and [`dependences`] what must be tested about
//! its memory before it runs. [`avx2`] makes a leaf function of the graph. For other processors, the
//! translator writes the simpler graphs in Cranelift's 128-bit vectors.
//!
//! Each lane does the scalar operations in their order, and floats are summed in order too, so results are
//! unchanged. The scalar loop runs the iterations that are left, or all of them if a test fails.

pub mod avx2;
mod dependences;
mod graph;
mod recipe;
mod reductions;
mod streams;

pub use dependences::{Conflict, Hazard};
pub use graph::{Binary, Id, Node, Op, Unary};
pub use recipe::{Recipe, Surroundings};
pub use reductions::Reduction;
pub use streams::Access;
