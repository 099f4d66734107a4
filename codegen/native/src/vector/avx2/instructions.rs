//! Instructions on virtual registers.

use iced_x86::Code as Opcode;
use smallvec::SmallVec;

use super::Word;
use crate::vector::{Access, Binary, Op, Recipe, Reduction, Unary};

/// A virtual vector register.
pub type Register = usize;

#[derive(Clone, Copy, PartialEq)]
pub enum Address {
    /// What an access touches in one of the iterations at hand.
    Lane(Access, u32),
    Word(usize),
    Constant(usize),
    Frame(usize),
}

/// With a register comes the number of bytes that the instruction takes of it.
#[derive(Clone, Copy, PartialEq)]
pub enum Argument {
    Writes(Register, u32),
    Reads(Register, u32),
    /// The instruction can also read this one from memory.
    Source(Register, u32),
    Memory(Address),
    Immediate(u32),
}

#[derive(Clone)]
pub struct Instruction {
    pub opcode: Opcode,
    pub arguments: SmallVec<[Argument; 4]>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Life {
    /// It is written once, and used within one list of instructions.
    Temporary,
    /// The loop only reads it, from a register if one is to spare.
    Invariant,
    Constant(usize),
    /// It is carried round the loop.
    Carried,
}

#[derive(Default)]
pub struct Code {
    pub lanes: u32,
    pub before: Vec<Instruction>,
    pub body: Vec<Instruction>,
    pub after: Vec<Instruction>,
    pub lives: Vec<Life>,
    pub constants: Vec<[u8; 32]>,
    pub words: Vec<Word>,
}

impl Instruction {
    pub fn written(&self) -> Option<Register> {
        if let Argument::Writes(register, _) = self.arguments[0] { Some(register) } else { None }
    }

    pub fn read(&self) -> impl Iterator<Item = Register> {
        self.arguments.iter().filter_map(|argument| match *argument {
            Argument::Reads(register, _) | Argument::Source(register, _) => Some(register),
            _ => None,
        })
    }

    pub fn stores(&self) -> bool {
        matches!(self.arguments[0], Argument::Memory(_))
    }
}

// Costs are in simple instructions.
const DIVISION: usize = 12;
/// A choice is often a branch in scalar code, which is sometimes mispredicted.
const CHOICE: usize = 3;
/// Of an ordered reduction, which no vector shortens.
const LATENCY: usize = 6;
const LOOP: usize = 1;

impl Code {
    pub fn word(&mut self, word: Word) -> usize {
        self.words.iter().position(|&known| known == word).unwrap_or_else(|| {
            self.words.push(word);
            self.words.len() - 1
        })
    }

    /// Whether it is clearly faster than the scalar loop.
    pub fn pays(&self, recipe: &Recipe) -> bool {
        let (mut scalar, mut vector) = (LOOP + recipe.reductions.len(), LOOP + self.body.len());
        for (_, node) in recipe.live() {
            match node.op {
                Op::Splat(_) | Op::Ramp(..) => {}
                Op::Binary(Binary::Div, ..) | Op::Unary(Unary::Sqrt, _) => {
                    (scalar, vector) = (scalar + DIVISION, vector + DIVISION);
                }
                Op::Select { .. }
                | Op::Store { mask: Some(_), .. }
                | Op::Binary(Binary::Min | Binary::Max | Binary::Least | Binary::Greatest, ..) => {
                    scalar += CHOICE
                }
                _ => scalar += 1,
            }
        }
        let is_ordered = |found: &Reduction| Reduction::is_ordered(found.op, recipe.node(found.operand).ty);
        let floor = if recipe.reductions.iter().any(is_ordered) { LATENCY } else { 0 };
        let lanes = self.lanes as usize;
        5 * vector.max(floor * lanes) <= 4 * scalar.max(floor) * lanes
    }

    /// Reads memory in the instruction that needs it, where that is the only one and no store comes between.
    pub fn fold_loads(&mut self) {
        let mut readers = vec![0; self.lives.len()];
        self.body.iter().flat_map(Instruction::read).for_each(|register| readers[register] += 1);
        let mut folded = vec![false; self.body.len()];
        let mut pending: Vec<(usize, Argument, Address)> = Vec::new();
        for position in 0..self.body.len() {
            let instruction = &mut self.body[position];
            for argument in &mut instruction.arguments {
                if let Some(&(load, _, address)) = pending.iter().find(|(_, source, _)| source == argument) {
                    (*argument, folded[load]) = (Argument::Memory(address), true);
                }
            }
            if instruction.stores() {
                pending.clear();
            } else if let [Argument::Writes(register, bytes), Argument::Memory(address)] =
                instruction.arguments[..]
                && instruction.opcode == super::select::load_opcode(bytes)
                && readers[register] == 1
            {
                pending.push((position, Argument::Source(register, bytes), address));
            }
        }
        let mut folded = folded.into_iter();
        self.body.retain(|_| folded.next() == Some(false));
    }
}
