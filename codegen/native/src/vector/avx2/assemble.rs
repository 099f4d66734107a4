//! Gives the virtual registers real ones, and writes the function: its constants, and then its code.
//!
//! `rdi` holds the address of the words, and `rax` the number of iterations that have run. A stream that moves
//! by 1, 2, 4 or 8 bytes is indexed by `rax`, and any other has a pointer that advances.

use iced_x86::Register::{RAX, RBP, RCX, RDI, RDX, RIP, RSP};
use iced_x86::{Code as Opcode, Encoder, IcedError, Instruction as Machine, MemoryOperand, Register as Real};

use super::instructions::{Address, Argument, Code, Instruction, Life, Register};
use super::select::{load_opcode, store_opcode};
use super::{Leaf, VECTOR_BYTES, Word};
use crate::vector::Recipe;

const VECTOR_REGISTERS: usize = 16;
/// An instruction reads at most this many registers, each of which may have to be loaded first.
const MOST_READ: usize = 3;
const POINTERS: [Real; 10] = [
    Real::RSI,
    Real::R8,
    Real::R9,
    Real::R10,
    Real::R11,
    Real::RBX,
    Real::R12,
    Real::R13,
    Real::R14,
    Real::R15,
];
/// Those after these must be saved.
const FREE_POINTERS: usize = 5;
/// A leaf does not check its stack, for which the runtime leaves room.
const MOST_FRAME_SLOTS: usize = 128;
/// A short body is repeated, to about this many instructions, which spreads the cost of the loop.
const UNROLLED: usize = 24;
const MOST_REPEATS: usize = 4;

pub fn function(recipe: &Recipe, mut code: Code) -> Option<Leaf> {
    let repeats = 1 << (UNROLLED / code.body.len()).clamp(1, MOST_REPEATS).ilog2();
    let mut counts = vec![code.lanes * repeats, code.lanes];
    counts.dedup();
    let counts: Vec<(u32, usize)> =
        counts.into_iter().map(|count| (count, code.word(Word::Count(count)))).collect();
    let streams = streams(recipe, &mut code);

    // The first attempt finds the size of the frame, and the padding that aligns the main loop.
    let (mut frame_slots, mut padding) = (0, 0);
    for is_final in [false, true] {
        let mut assembler = Assembler::new(&code, &streams);
        assembler.bytes.resize(assembler.bytes.len() + padding, 0xcc);
        let entry = assembler.bytes.len();
        let head =
            assembler.function(&counts, frame_slots).expect("every instruction has the operands of its form");
        if is_final {
            return Some(Leaf {
                bytes: assembler.bytes,
                entry,
                lanes: code.lanes,
                words: code.words.clone(),
            });
        }
        (frame_slots, padding) = (assembler.frame_slots, head.next_multiple_of(VECTOR_BYTES as usize) - head);
        (frame_slots <= MOST_FRAME_SLOTS).then_some(())?;
    }
    None
}

#[derive(Clone, Copy)]
struct Cursor {
    start: usize,
    pointer: Option<Real>,
    stride: Stride,
}

#[derive(Clone, Copy)]
enum Stride {
    Scaled(u32),
    Constant(i64),
    Word(usize),
}

/// The most used streams get the registers.
fn streams(recipe: &Recipe, code: &mut Code) -> Vec<Option<Cursor>> {
    let mut uses = vec![0; recipe.streams.len()];
    for argument in code.body.iter().flat_map(|instruction| &instruction.arguments) {
        if let Argument::Memory(Address::Lane(access, _)) = argument {
            uses[access.stream] += 1;
        }
    }
    let mut order: Vec<usize> = (0..uses.len()).filter(|&stream| uses[stream] > 0).collect();
    order.sort_by_key(|&stream| std::cmp::Reverse(uses[stream]));
    let mut cursors = vec![None; uses.len()];
    for (rank, stream) in order.into_iter().enumerate() {
        let stride = match recipe.streams[stream].stride {
            Some(bytes @ (1 | 2 | 4 | 8)) => Stride::Scaled(bytes as u32),
            Some(bytes) => Stride::Constant(bytes),
            None => Stride::Word(code.word(Word::Stride(stream))),
        };
        let (start, pointer) = (code.word(Word::Start(stream)), POINTERS.get(rank).copied());
        cursors[stream] = Some(Cursor { start, pointer, stride });
    }
    cursors
}

/// The registers that keep their real ones throughout: the carried, and as many invariants as leave the body room.
fn residents(code: &Code) -> Vec<Register> {
    let (mut uses, mut last_use) = (vec![0; code.lives.len()], vec![0; code.lives.len()]);
    for (position, instruction) in code.body.iter().enumerate() {
        instruction
            .read()
            .for_each(|register| (uses[register], last_use[register]) = (uses[register] + 1, position));
    }
    let (mut live, mut peak): (Vec<Register>, usize) = (Vec::new(), 0);
    for (position, instruction) in code.body.iter().enumerate() {
        live.retain(|&register| last_use[register] > position);
        live.extend(instruction.written().filter(|&register| code.lives[register] == Life::Temporary));
        peak = peak.max(live.len());
    }
    let of_life =
        |test: fn(Life) -> bool| (0..code.lives.len()).filter(move |&register| test(code.lives[register]));
    let mut residents: Vec<Register> = of_life(|life| life == Life::Carried).collect();
    let mut invariants: Vec<Register> =
        of_life(|life| matches!(life, Life::Invariant | Life::Constant(_))).collect();
    invariants.retain(|&register| uses[register] > 0);
    invariants.sort_by_key(|&register| std::cmp::Reverse(uses[register]));
    invariants.truncate(VECTOR_REGISTERS.saturating_sub(residents.len() + (peak + 1).max(MOST_READ + 1)));
    residents.extend(invariants);
    residents
}

enum Operand {
    Real(Real),
    Memory(MemoryOperand),
    Immediate(u32),
}

type Encoded<T = ()> = Result<T, IcedError>;

struct Assembler<'a> {
    code: &'a Code,
    streams: &'a [Option<Cursor>],
    bytes: Vec<u8>,
    encoder: Encoder,
    /// What each real register holds. The first `resident_count` never change.
    holders: [Option<Register>; VECTOR_REGISTERS],
    resident_count: usize,
    /// Where each register's value is in memory.
    homes: Vec<Option<Address>>,
    frame_slots: usize,
    /// The iterations that earlier copies of the body have run, since the streams last advanced.
    lead: u32,
}

impl<'a> Assembler<'a> {
    fn new(code: &'a Code, streams: &'a [Option<Cursor>]) -> Self {
        let residents = residents(code);
        let home = |life: &Life| {
            if let Life::Constant(index) = *life { Some(Address::Constant(index)) } else { None }
        };
        Assembler {
            code,
            streams,
            bytes: code.constants.concat(),
            encoder: Encoder::new(64),
            holders: std::array::from_fn(|real| residents.get(real).copied()),
            resident_count: residents.len(),
            homes: code.lives.iter().map(home).collect(),
            frame_slots: 0,
            lead: 0,
        }
    }

    fn emit(&mut self, instruction: Encoded<Machine>) -> Encoded {
        self.encoder.encode(&instruction?, self.bytes.len() as u64)?;
        self.bytes.append(&mut self.encoder.take_buffer());
        Ok(())
    }

    /// Gives the position of the first loop's head.
    fn function(&mut self, counts: &[(u32, usize)], frame_slots: usize) -> Encoded<usize> {
        let cursors = || self.streams.iter().flatten();
        let pointers: Vec<(Real, usize)> =
            cursors().filter_map(|cursor| Some((cursor.pointer?, cursor.start))).collect();
        let saved = &POINTERS[FREE_POINTERS..pointers.len().max(FREE_POINTERS)];
        self.emit(Machine::with1(Opcode::Push_r64, RBP))?;
        self.emit(Machine::with2(Opcode::Mov_r64_rm64, RBP, RSP))?;
        saved.iter().try_for_each(|&register| self.emit(Machine::with1(Opcode::Push_r64, register)))?;
        self.emit(Machine::with2(Opcode::Sub_rm64_imm32, RSP, frame_slots as i32 * VECTOR_BYTES as i32))?;
        self.emit(Machine::with2(Opcode::And_rm64_imm8, RSP, -(VECTOR_BYTES as i32)))?;
        for (pointer, start) in pointers {
            self.emit(Machine::with2(Opcode::Mov_r64_rm64, pointer, word(start)))?;
        }
        for real in 0..self.resident_count {
            if let Some(home) = self.holders[real].and_then(|register| self.homes[register]) {
                self.fill(real, home)?;
            }
        }
        self.list(&self.code.before)?;
        self.emit(Machine::with2(Opcode::Xor_r32_rm32, Real::EAX, Real::EAX))?;

        let heads: Encoded<Vec<usize>> =
            counts.iter().map(|&(count, end)| self.vector_loop(count, end)).collect();

        self.list(&self.code.after)?;
        self.emit(Ok(Machine::with(Opcode::VEX_Vzeroupper)))?;
        let saved_end = MemoryOperand::with_base_displ(RBP, -8 * saved.len() as i64);
        self.emit(Machine::with2(Opcode::Lea_r64_m, RSP, saved_end))?;
        for &register in saved.iter().rev().chain(&[RBP]) {
            self.emit(Machine::with1(Opcode::Pop_r64, register))?;
        }
        self.emit(Ok(Machine::with(Opcode::Retnq)))?;
        Ok(heads?[0])
    }

    /// Runs `count` iterations at a time, up to the number in the word `end`. Gives the position of its head.
    fn vector_loop(&mut self, count: u32, end: usize) -> Encoded<usize> {
        self.emit(Machine::with2(Opcode::Cmp_r64_rm64, RAX, word(end)))?;
        self.emit(Machine::with_branch(Opcode::Je_rel32_64, 0))?;
        let head = self.bytes.len();
        for lead in (0..count).step_by(self.code.lanes as usize) {
            self.lead = lead;
            self.list(&self.code.body)?;
        }
        for cursor in self.streams.iter().flatten() {
            match cursor.stride {
                Stride::Scaled(_) => continue,
                Stride::Constant(bytes) => {
                    self.emit(Machine::with2(
                        Opcode::Mov_rm64_imm32,
                        RCX,
                        (bytes * i64::from(count)) as i32,
                    ))?;
                }
                Stride::Word(stride) => {
                    self.emit(Machine::with3(Opcode::Imul_r64_rm64_imm32, RCX, word(stride), count as i32))?
                }
            }
            self.emit(match cursor.pointer {
                Some(pointer) => Machine::with2(Opcode::Add_rm64_r64, pointer, RCX),
                None => Machine::with2(Opcode::Add_rm64_r64, word(cursor.start), RCX),
            })?;
        }
        self.emit(Machine::with2(Opcode::Add_rm64_imm32, RAX, count as i32))?;
        self.emit(Machine::with2(Opcode::Cmp_r64_rm64, RAX, word(end)))?;
        self.emit(Machine::with_branch(Opcode::Jne_rel32_64, head as u64))?;
        let length = (self.bytes.len() - head) as u32;
        self.bytes[head - 4..head].copy_from_slice(&length.to_le_bytes());
        Ok(head)
    }

    /// The operand may use `rcx` and `rdx`, so it must be used at once.
    fn memory(&mut self, address: Address) -> Encoded<MemoryOperand> {
        let slot = |index: usize| index as i64 * i64::from(VECTOR_BYTES);
        let (access, lane) = match address {
            Address::Word(index) => return Ok(word(index)),
            Address::Constant(index) => return Ok(MemoryOperand::with_base_displ(RIP, slot(index))),
            Address::Frame(index) => return Ok(MemoryOperand::with_base_displ(RSP, slot(index))),
            Address::Lane(access, lane) => (access, i64::from(self.lead + lane)),
        };
        let cursor = self.streams[access.stream].expect("a stream that is used has a cursor");
        if cursor.pointer.is_none() {
            self.emit(Machine::with2(Opcode::Mov_r64_rm64, RDX, word(cursor.start)))?;
        }
        let (index, scale, ahead) = match cursor.stride {
            Stride::Scaled(bytes) => (RAX, bytes, lane * i64::from(bytes)),
            Stride::Constant(bytes) => (Real::None, 1, lane * bytes),
            Stride::Word(_) if lane == 0 => (Real::None, 1, 0),
            Stride::Word(stride) => {
                self.emit(Machine::with3(Opcode::Imul_r64_rm64_imm32, RCX, word(stride), lane as i32))?;
                (RCX, 1, 0)
            }
        };
        let (base, offset) = (cursor.pointer.unwrap_or(RDX), i64::from(access.offset) + ahead);
        Ok(MemoryOperand::with_base_index_scale_displ_size(
            base,
            index,
            scale,
            offset,
            u32::from(offset != 0),
        ))
    }

    fn fill(&mut self, real: usize, home: Address) -> Encoded {
        let home = self.memory(home)?;
        self.emit(Machine::with2(load_opcode(VECTOR_BYTES), vector(real, VECTOR_BYTES), home))
    }

    fn spill(&mut self, real: usize, register: Register) -> Encoded {
        let home = *self.homes[register].get_or_insert(Address::Frame(self.frame_slots));
        self.frame_slots += usize::from(home == Address::Frame(self.frame_slots));
        let home = self.memory(home)?;
        self.emit(Machine::with2(store_opcode(VECTOR_BYTES), home, vector(real, VECTOR_BYTES)))
    }

    fn holder(&self, register: Register) -> Option<usize> {
        self.holders.iter().position(|&held| held == Some(register))
    }

    /// Frees the real register whose value `upcoming` needs last, and gives it to `register`.
    fn claim(&mut self, register: Register, upcoming: &[Instruction]) -> Encoded<usize> {
        let wait = |held: Register| upcoming.iter().position(|later| later.read().any(|read| read == held));
        let candidates = (self.resident_count..VECTOR_REGISTERS)
            .rev()
            .map(|real| (real, self.holders[real].and_then(wait)));
        let (real, wait) =
            candidates.max_by_key(|&(_, wait)| wait.unwrap_or(usize::MAX)).expect("some are not resident");
        if let (Some(held), Some(_)) = (self.holders[real], wait)
            && self.code.lives[held] == Life::Temporary
        {
            self.spill(real, held)?;
        }
        self.holders[real] = Some(register);
        Ok(real)
    }

    fn list(&mut self, list: &[Instruction]) -> Encoded {
        self.holders[self.resident_count..].fill(None);
        for (position, instruction) in list.iter().enumerate() {
            for argument in &instruction.arguments {
                if let Argument::Reads(register, _) = *argument
                    && self.holder(register).is_none()
                {
                    let real = self.claim(register, &list[position..])?;
                    self.fill(real, self.home(register))?;
                }
            }
            // The result may take the register of an operand, which is read before it is written.
            let reals: Vec<Option<usize>> = (instruction.arguments.iter())
                .map(|argument| match *argument {
                    Argument::Reads(register, _) | Argument::Source(register, _) => self.holder(register),
                    _ => None,
                })
                .collect();
            let result = match instruction.written() {
                Some(register) => Some(match self.holder(register) {
                    Some(real) => real,
                    None => self.claim(register, &list[position + 1..])?,
                }),
                None => None,
            };
            let mut operands = Vec::new();
            for (&argument, real) in instruction.arguments.iter().zip(reals) {
                operands.push(match (argument, real) {
                    (Argument::Writes(_, bytes), _) => {
                        Operand::Real(vector(result.expect("it was claimed"), bytes))
                    }
                    (Argument::Reads(_, bytes) | Argument::Source(_, bytes), Some(real)) => {
                        Operand::Real(vector(real, bytes))
                    }
                    (Argument::Reads(register, _) | Argument::Source(register, _), None) => {
                        Operand::Memory(self.memory(self.home(register))?)
                    }
                    (Argument::Memory(address), _) => Operand::Memory(self.memory(address)?),
                    (Argument::Immediate(value), _) => Operand::Immediate(value),
                });
            }
            self.emit(machine(instruction.opcode, &operands))?;
            if let (Some(register), Some(real)) = (instruction.written(), result)
                && self.code.lives[register] == Life::Invariant
                && real >= self.resident_count
            {
                self.spill(real, register)?;
            }
        }
        Ok(())
    }

    fn home(&self, register: Register) -> Address {
        self.homes[register].expect("a value that has no register has been spilled")
    }
}

fn word(index: usize) -> MemoryOperand {
    MemoryOperand::with_base_displ(RDI, 8 * index as i64)
}

fn vector(number: usize, bytes: u32) -> Real {
    (if bytes == VECTOR_BYTES { Real::YMM0 } else { Real::XMM0 }) + number as u32
}

fn machine(opcode: Opcode, operands: &[Operand]) -> Encoded<Machine> {
    use Operand::{Immediate as I, Memory as M, Real as R};
    match *operands {
        [R(a), R(b)] => Machine::with2(opcode, a, b),
        [R(a), M(b)] => Machine::with2(opcode, a, b),
        [M(a), R(b)] => Machine::with2(opcode, a, b),
        [R(a), R(b), R(c)] => Machine::with3(opcode, a, b, c),
        [R(a), R(b), M(c)] => Machine::with3(opcode, a, b, c),
        [R(a), R(b), I(c)] => Machine::with3(opcode, a, b, c),
        [R(a), M(b), I(c)] => Machine::with3(opcode, a, b, c),
        [M(a), R(b), R(c)] => Machine::with3(opcode, a, b, c),
        [M(a), R(b), I(c)] => Machine::with3(opcode, a, b, c),
        [R(a), R(b), R(c), R(d)] => Machine::with4(opcode, a, b, c, d),
        [R(a), R(b), M(c), R(d)] => Machine::with4(opcode, a, b, c, d),
        [R(a), R(b), R(c), I(d)] => Machine::with4(opcode, a, b, c, d),
        [R(a), R(b), M(c), I(d)] => Machine::with4(opcode, a, b, c, d),
        _ => unreachable!("{opcode:?} has no such form"),
    }
}
