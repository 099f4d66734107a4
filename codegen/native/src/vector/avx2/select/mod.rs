//! Chooses the instructions for each operation on lanes.
//!
//! The widest type of a loop fills a register. Narrower lanes are packed at its low end, and what lies above
//! them means nothing.

mod arithmetic;
mod memory;

use iced_x86::Code::{self as Opcode, *};
use rustc_hash::FxHashMap;
use xten_ir::{BinaryOp, Const, Operand, Ty};

use super::instructions::Argument::{Immediate, Memory, Reads, Source, Writes};
use super::instructions::{Address, Argument, Code, Instruction, Life, Register};
use super::{VECTOR_BYTES as WHOLE, Word};
use crate::vector::{Access, Binary, Id, Node, Op, Recipe, Reduction, Unary};

const HALF: u32 = WHOLE / 2;
/// The rest of the 16 registers are needed for the body.
const MOST_CARRIED: usize = 10;
// The predicates of `vcmpps` and `vcmppd`.
const EQUAL: u32 = 0;
const UNORDERED: u32 = 3;
const AT_LEAST: u32 = 0x1d;
const GREATER: u32 = 0x1e;

pub fn instructions(recipe: &Recipe, lanes: u32) -> Option<Code> {
    let mut selector = Selector {
        recipe,
        code: Code { lanes, ..Code::default() },
        out: Vec::new(),
        registers: vec![None; recipe.node_count()],
        loaded: Vec::new(),
        deferred: None,
        constants: FxHashMap::default(),
        updates: Vec::new(),
    };
    for (id, node) in recipe.live() {
        if selector.registers[id].is_none() {
            selector.registers[id] = selector.node(id, node)?;
        }
    }
    recipe.reductions.iter().try_for_each(|reduction| selector.reduce(reduction))?;
    let Selector { mut code, out, updates, .. } = selector;
    code.body = [out, updates].concat();
    code.fold_loads();
    (code.lives.iter().filter(|&&life| life == Life::Carried).count() <= MOST_CARRIED).then_some(code)
}

pub fn load_opcode(bytes: u32) -> Opcode {
    match bytes {
        4 => VEX_Vmovd_xmm_rm32,
        8 => VEX_Vmovq_xmm_xmmm64,
        HALF => VEX_Vmovups_xmm_xmmm128,
        _ => VEX_Vmovups_ymm_ymmm256,
    }
}

pub fn store_opcode(bytes: u32) -> Opcode {
    match bytes {
        4 => VEX_Vmovd_rm32_xmm,
        8 => VEX_Vmovq_xmmm64_xmm,
        HALF => VEX_Vmovups_xmmm128_xmm,
        _ => VEX_Vmovups_ymmm256_ymm,
    }
}

/// One of the choices for lanes of 1, 2, 4 and 8 bytes.
fn by_size(ty: Ty, choices: [Opcode; 4]) -> Option<Opcode> {
    Some(choices[ty.bytes().ilog2() as usize]).filter(|&opcode| opcode != INVALID)
}

fn by_precision(ty: Ty, single: Opcode, double: Opcode) -> Opcode {
    if ty.bytes() == 4 { single } else { double }
}

fn bits(constant: Const) -> u64 {
    match constant {
        Const::Int(_, value) => value as u64,
        Const::F32(bits) => bits.into(),
        Const::F64(bits) => bits,
        Const::Bool(_) | Const::Null | Const::String(_) => unreachable!("lanes hold numbers"),
    }
}

fn sign_bit(ty: Ty) -> u64 {
    1 << (8 * ty.bytes() - 1)
}

struct Selector<'a> {
    recipe: &'a Recipe,
    code: Code,
    /// The list that is being written.
    out: Vec<Instruction>,
    registers: Vec<Option<Register>>,
    /// The registers that come straight from memory.
    loaded: Vec<Register>,
    /// A store that waits for its neighbour.
    deferred: Option<(Access, Register)>,
    constants: FxHashMap<[u8; 32], Register>,
    /// What ends each iteration of the vector loop.
    updates: Vec<Instruction>,
}

impl Selector<'_> {
    fn register(&mut self, life: Life) -> Register {
        self.code.lives.push(life);
        self.code.lives.len() - 1
    }

    fn push(&mut self, opcode: Opcode, arguments: &[Argument]) {
        self.out.push(Instruction { opcode, arguments: arguments.into() });
    }

    /// An instruction that writes `bytes` of a new register.
    fn make(&mut self, opcode: Opcode, bytes: u32, inputs: &[Argument]) -> Register {
        let result = self.register(Life::Temporary);
        self.push(opcode, &[&[Writes(result, bytes)], inputs].concat());
        result
    }

    fn one(&mut self, opcode: Opcode, a: Register) -> Register {
        self.make(opcode, WHOLE, &[Source(a, WHOLE)])
    }

    fn two(&mut self, opcode: Opcode, a: Register, b: Register) -> Register {
        self.make(opcode, WHOLE, &[Reads(a, WHOLE), Source(b, WHOLE)])
    }

    fn commuting(&mut self, opcode: Opcode, a: Register, b: Register) -> Register {
        let rank = |register| match self.code.lives[register] {
            Life::Temporary if self.loaded.contains(&register) => 2,
            Life::Invariant | Life::Constant(_) => 1,
            _ => 0,
        };
        if rank(a) > rank(b) { self.two(opcode, b, a) } else { self.two(opcode, a, b) }
    }

    /// Gives the last result to a register that lives longer.
    fn redirect(&mut self, to: Register) {
        let last = self.out.last_mut().expect("an instruction has been written");
        let Writes(register, _) = &mut last.arguments[0] else { unreachable!("it has a result") };
        *register = to;
    }

    /// The instructions that `write` adds, as a list of their own.
    fn apart(&mut self, write: impl FnOnce(&mut Self) -> Option<()>) -> Option<Vec<Instruction>> {
        let body = std::mem::take(&mut self.out);
        write(self)?;
        Some(std::mem::replace(&mut self.out, body))
    }

    /// A register that `write` fills before the loop.
    fn prepared(
        &mut self,
        life: Life,
        write: impl FnOnce(&mut Self) -> Option<Register>,
    ) -> Option<Register> {
        let register = self.register(life);
        let before = self.apart(|this| write(this).map(|_| this.redirect(register)))?;
        self.code.before.extend(before);
        Some(register)
    }

    fn bytes_constant(&mut self, bytes: [u8; 32]) -> Register {
        self.constants.get(&bytes).copied().unwrap_or_else(|| {
            let register = self.register(Life::Constant(self.code.constants.len()));
            self.code.constants.push(bytes);
            *self.constants.entry(bytes).or_insert(register)
        })
    }

    fn lanes_constant(&mut self, ty: Ty, lane: impl Fn(u64) -> u64) -> Register {
        let size = ty.bytes() as usize;
        self.bytes_constant(std::array::from_fn(|at| lane((at / size) as u64).to_le_bytes()[at % size]))
    }

    fn constant(&mut self, ty: Ty, bits: u64) -> Register {
        self.lanes_constant(ty, |_| bits)
    }

    fn broadcast(&mut self, ty: Ty, word: Word) -> Option<Register> {
        let choices = [
            VEX_Vpbroadcastb_ymm_xmmm8,
            VEX_Vpbroadcastw_ymm_xmmm16,
            VEX_Vpbroadcastd_ymm_xmmm32,
            VEX_Vpbroadcastq_ymm_xmmm64,
        ];
        let word = self.code.word(word);
        Some(self.make(by_size(ty, choices)?, WHOLE, &[Memory(Address::Word(word))]))
    }

    fn of(&self, id: Id) -> Register {
        self.registers[id].expect("a node comes before its users")
    }

    /// The bytes that all lanes of this type take.
    fn span(&self, ty: Ty) -> u32 {
        self.code.lanes * ty.bytes()
    }

    /// A store has no register.
    fn node(&mut self, id: Id, Node { ty, op }: Node) -> Option<Option<Register>> {
        Some(Some(match op {
            Op::Splat(Operand::Const(constant)) => self.constant(ty, bits(constant)),
            Op::Splat(operand) => {
                self.prepared(Life::Invariant, |this| this.broadcast(ty, Word::Scalar(operand)))?
            }
            Op::Ramp(local, step) => {
                let offsets = self.lanes_constant(ty, |lane| lane.wrapping_mul(step as u64));
                let ramp = self.prepared(Life::Carried, |this| {
                    let first = this.broadcast(ty, Word::Scalar(local.into()))?;
                    this.binary(Binary::Add, ty, first, offsets)
                })?;
                let stride = self.constant(ty, (step as u64).wrapping_mul(self.code.lanes.into()));
                let update = self
                    .apart(|this| this.binary(Binary::Add, ty, ramp, stride).map(|_| this.redirect(ramp)))?;
                self.updates.extend(update);
                ramp
            }
            Op::Load { access, mask } => self.load(id, ty, access, mask)?,
            Op::Store { access, value, mask } => {
                return self.store(id, ty, access, self.of(value), mask).map(|()| None);
            }
            Op::Unary(Unary::Convert, a) => self.convert(self.recipe.node(a).ty, ty, self.of(a))?,
            Op::Unary(op, a) => self.unary(op, ty, self.of(a))?,
            Op::Binary(op, a, b) => self.binary(op, self.recipe.node(a).ty, self.of(a), self.of(b))?,
            Op::Shift(op, a, count) => self.shift(op, ty, self.of(a), count)?,
            Op::Select { mask, then, otherwise } => {
                self.blend(ty, self.of(mask), self.of(then), self.of(otherwise))
            }
            Op::Carried(_) | Op::Merged => unreachable!("neither is live"),
        }))
    }

    fn blend(&mut self, ty: Ty, mask: Register, then: Register, otherwise: Register) -> Register {
        let opcode = match ty {
            Ty::F32 => VEX_Vblendvps_ymm_ymm_ymmm256_ymm,
            Ty::F64 => VEX_Vblendvpd_ymm_ymm_ymmm256_ymm,
            _ => VEX_Vpblendvb_ymm_ymm_ymmm256_ymm,
        };
        self.make(opcode, WHOLE, &[Reads(otherwise, WHOLE), Source(then, WHOLE), Reads(mask, WHOLE)])
    }
}
