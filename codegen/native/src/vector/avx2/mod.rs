//! A vector loop as a leaf function of AVX2 instructions, which Cranelift does not have.
//!
//! [`select`] chooses instructions on virtual registers, and [`assemble`] gives them real ones and writes
//! the loop around them. The function follows the C convention, and takes the address of a row of
//! [`Word`]s.

mod assemble;
mod instructions;
mod select;

use xten_ir::{Local, Operand};

use super::Recipe;

const VECTOR_BYTES: u32 = 32;

pub struct Leaf {
    /// It must start at a multiple of 32, and has no relocations.
    pub bytes: Vec<u8>,
    pub entry: usize,
    pub lanes: u32,
    pub words: Vec<Word>,
}

/// What the caller puts in 8 bytes of the row.
#[derive(Clone, Copy, PartialEq)]
pub enum Word {
    /// The number of iterations to run, rounded down to a multiple of this.
    Count(u32),
    /// The address of a stream's first element. The function may change the word.
    Start(usize),
    /// The stream's stride, in bytes.
    Stride(usize),
    /// Its value in the first iteration. A `Bool` is 0 or -1.
    Scalar(Operand),
    /// The variable of a reduction, which the function updates.
    Total(Local),
}

/// `None` if AVX2 lacks an operation, or the loop would be no faster.
pub fn compile(recipe: &Recipe) -> Option<Leaf> {
    let code = select::instructions(recipe, recipe.lanes(VECTOR_BYTES))?;
    code.pays(recipe).then(|| assemble::function(recipe, code))?
}
