//! Runs simple counted loops several iterations at a time, in 128-bit vectors.
//!
//! A loop qualifies if its body is straight-line arithmetic on elements of one size, each at the loop's
//! index plus an invariant, and nothing is carried from one iteration to the next in a local. The
//! optimiser has already moved its checks out. Each lane does the scalar operations in their order, so
//! floating-point results are unchanged. A test before the loop finds any dependence through memory,
//! and the scalar loop runs whatever iterations are left.

use cranelift::codegen::ir::condcodes::IntCC;
use cranelift::codegen::ir::{InstBuilder, MemFlagsData, Type, Value};
use rustc_hash::FxHashMap;
use xten_abi::layout::ELEMENTS;
use xten_ir::{
    self as ir, BinaryOp, Callee, ClassId, For, Intrinsic, Local, Operand, Stmt, StmtKind, Ty, UnaryOp,
};

use super::locals::Home;
use super::{Translator, WORD, machine_type};

const VECTOR_BYTES: u32 = 16;
/// Elements are aligned to their own size only.
const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();
/// A body of at most this many statements is repeated, to spread the cost of the loop.
const SHORT_BODY: usize = 12;
const MOST_OVERLAP_TESTS: usize = 32;

/// How a local changes from one iteration to the next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Motion {
    Invariant,
    /// By one, like the index.
    Stepping,
    /// It has a lane for each iteration.
    Lanes,
    /// Likewise, and is the result of a comparison.
    Mask,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Stream {
    rail: Operand,
    class: ClassId,
    index: Operand,
}

#[derive(Default)]
struct Recipe<'a> {
    motions: FxHashMap<Local, Motion>,
    /// Those that give an invariant or a stepping value, and run once for the first iteration.
    scalar: Vec<&'a Stmt>,
    vector: Vec<&'a Stmt>,
    /// With whether each is stored to.
    streams: Vec<(Stream, bool)>,
    lane_bytes: Option<u32>,
}

impl<'a> Recipe<'a> {
    fn new(translator: &Translator, region: &'a For) -> Option<Self> {
        let mut recipe = Self::default();
        recipe.motions.insert(region.index, Motion::Stepping);
        let is_carried = |local: &Local| matches!(translator.locals.get(local), Some(Home::Variable(_)));
        for stmt in &region.body {
            if stmt.assigned().into_iter().any(is_carried) {
                return None;
            }
            let motion = recipe.classify(translator, stmt)?;
            recipe.motions.extend(stmt.assigned().into_iter().map(|&local| (local, motion)));
            let is_scalar = matches!(motion, Motion::Invariant | Motion::Stepping);
            if is_scalar { &mut recipe.scalar } else { &mut recipe.vector }.push(stmt);
        }
        let stores = recipe.streams.iter().any(|&(_, stored)| stored);
        (stores && recipe.overlaps().count() <= MOST_OVERLAP_TESTS).then_some(recipe)
    }

    fn motion(&self, operand: Operand) -> Motion {
        operand.as_local().and_then(|local| self.motions.get(&local).copied()).unwrap_or(Motion::Invariant)
    }

    fn classify(&mut self, translator: &Translator, stmt: &Stmt) -> Option<Motion> {
        use Motion::*;
        let motions: Vec<Motion> = stmt.operands().into_iter().map(|&operand| self.motion(operand)).collect();
        let (motion, data) = match (&stmt.kind, &motions[..]) {
            (
                &StmtKind::Assign(local, ir::Value::LoadElement { rail, class, index, .. }),
                [Invariant, Stepping],
            ) => {
                self.stream(translator, Stream { rail, class, index }, false)?;
                (Lanes, local.into())
            }
            (
                &StmtKind::StoreElement { rail, class, index, value, .. },
                [Invariant, Stepping, Invariant | Lanes],
            ) => {
                self.stream(translator, Stream { rail, class, index }, true)?;
                (Lanes, value)
            }
            (StmtKind::Assign(_, ir::Value::Use(_)), &[motion @ (Invariant | Stepping)]) => {
                return Some(motion);
            }
            (
                StmtKind::Assign(_, ir::Value::Unary(..) | ir::Value::Binary(..)),
                [Invariant] | [Invariant, Invariant],
            ) => {
                return Some(Invariant);
            }
            (
                StmtKind::Assign(_, ir::Value::Binary(BinaryOp::Add | BinaryOp::Sub, ..)),
                [Stepping, Invariant],
            )
            | (StmtKind::Assign(_, ir::Value::Binary(BinaryOp::Add, ..)), [Invariant, Stepping]) => {
                return Some(Stepping);
            }
            (
                &StmtKind::Assign(_, ir::Value::Use(x) | ir::Value::Unary(UnaryOp::Neg | UnaryOp::Not, x)),
                [Lanes],
            ) => (Lanes, x),
            (
                &StmtKind::Assign(_, ir::Value::Binary(op, x, _)),
                &[Invariant | Lanes, right @ (Invariant | Lanes)],
            ) if has_instruction(op, translator.ty(x), right == Invariant) => {
                (if op.is_comparison() { Mask } else { Lanes }, x)
            }
            (
                &StmtKind::Assign(_, ir::Value::Select { then, .. }),
                [Mask, Invariant | Lanes, Invariant | Lanes],
            ) => (Lanes, then),
            (
                StmtKind::Call { callee: Callee::Intrinsic(Intrinsic::Sqrt | Intrinsic::Abs), args, .. },
                [Lanes],
            ) => (Lanes, args[0]),
            _ => return None,
        };
        let ty = translator.ty(data);
        let is_number = ty.is_integer() || ty.is_float();
        let fills = ty == Ty::Bool && matches!(stmt.kind, StmtKind::StoreElement { .. });
        ((is_number || fills) && *self.lane_bytes.get_or_insert(ty.bytes()) == ty.bytes()).then_some(motion)
    }

    fn stream(&mut self, translator: &Translator, stream: Stream, stored: bool) -> Option<()> {
        match self.streams.iter_mut().find(|(known, _)| *known == stream) {
            Some((_, was_stored)) => *was_stored |= stored,
            None => self.streams.push((stream, stored)),
        }
        (translator.plan.layouts.classes[stream.class].slots.len() == 1).then_some(())
    }

    /// The pairs of streams whose order could matter.
    fn overlaps(&self) -> impl Iterator<Item = (usize, usize)> {
        let pairs = (0..self.streams.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
        pairs.filter(|&(a, b)| {
            let ((first, first_stored), (second, second_stored)) = (self.streams[a], self.streams[b]);
            first.class == second.class && (first_stored || second_stored)
        })
    }
}

/// Whether both targets do this faster in a vector.
fn has_instruction(op: BinaryOp, ty: Ty, right_is_invariant: bool) -> bool {
    match op {
        _ if ty.is_float() => op != BinaryOp::Rem,
        BinaryOp::Div | BinaryOp::Rem => false,
        BinaryOp::Mul => matches!(ty.bytes(), 2 | 4),
        BinaryOp::Shl | BinaryOp::Shr | BinaryOp::ShrLogical => right_is_invariant && ty.bytes() > 1,
        _ => true,
    }
}

/// The state of one repeat of the body.
struct Pass<'a> {
    recipe: &'a Recipe<'a>,
    /// The address of each stream's element in the first iteration, less [`ELEMENTS`].
    starts: &'a [Value],
    /// How far the streams have moved: a value, and a constant.
    progress: (Value, i32),
    vectors: FxHashMap<Local, Value>,
}

impl Translator<'_> {
    /// Runs as many iterations as it can of a loop that is not empty. Gives the index of the next one.
    pub fn vector_loop(&mut self, region: &For, first: Value, last: Value) -> Option<Value> {
        let options = &self.plan.options;
        if options.unoptimised || options.noncoherent || self.cold || self.type_of(first) != WORD {
            return None;
        }
        let recipe = Recipe::new(self, region)?;
        let lane_bytes = i64::from(recipe.lane_bytes?);
        let repeats = if recipe.vector.len() <= SHORT_BODY { 4 } else { 1 };
        let step = i64::from(VECTOR_BYTES) * repeats;

        self.assign(region.index, first);
        recipe.scalar.iter().for_each(|&stmt| self.block(std::slice::from_ref(stmt)));
        let starts: Vec<Value> = (recipe.streams.iter())
            .map(|(stream, _)| {
                let (rail, index) = (self.operand(stream.rail), self.operand(stream.index));
                let scaled = self.builder.ins().imul_imm_u(index, lane_bytes);
                self.computed_once_sum(rail, scaled)
            })
            .collect();
        let span = self.builder.ins().isub(last, first);
        let count = self.builder.ins().iadd_imm_s(span, 1);
        let bytes = self.builder.ins().imul_imm_u(count, lane_bytes);
        let bytes = self.builder.ins().band_imm_s(bytes, -step);
        let zero = self.word(0);
        let bytes = self.computed_once_sum(bytes, zero);
        let mut declines = self.builder.ins().icmp_imm_s(IntCC::Equal, bytes, 0);
        for (a, b) in recipe.overlaps() {
            let conflicts = self.are_close(starts[a], starts[b]);
            declines = self.builder.ins().bor(declines, conflicts);
        }

        let [before, header, after, join] = [(); 4].map(|()| self.new_block());
        self.builder.ins().brif(declines, join, &[first.into()], before, &[]);
        self.enter(before);
        self.jump(header, &[zero]);
        let done = self.builder.append_block_param(header, WORD);
        self.builder.switch_to_block(header);
        for offset in (0..step as i32).step_by(VECTOR_BYTES as usize) {
            let mut pass = Pass {
                recipe: &recipe,
                starts: &starts,
                progress: (done, offset),
                vectors: FxHashMap::default(),
            };
            recipe.vector.iter().for_each(|stmt| self.vector_statement(&mut pass, stmt));
        }
        let following = self.builder.ins().iadd_imm_s(done, step);
        let goes_on = self.builder.ins().icmp(IntCC::NotEqual, following, bytes);
        self.builder.ins().brif(goes_on, header, &[following.into()], after, &[]);
        self.builder.seal_block(header);
        self.enter(after);
        let iterations = self.builder.ins().ushr_imm_u(bytes, i64::from(lane_bytes.ilog2()));
        let next = self.builder.ins().iadd(first, iterations);
        self.jump(join, &[next]);
        self.enter(join);
        Some(self.builder.append_block_param(join, WORD))
    }

    /// Whether two streams meet within one vector, other than lane for lane.
    fn are_close(&mut self, a: Value, b: Value) -> Value {
        let reach = i64::from(VECTOR_BYTES) - 1;
        let distance = self.builder.ins().isub(a, b);
        let shifted = self.builder.ins().iadd_imm_s(distance, reach);
        let near = self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, shifted, 2 * reach);
        let differ = self.builder.ins().icmp(IntCC::NotEqual, a, b);
        self.builder.ins().band(near, differ)
    }

    fn vector_statement(&mut self, pass: &mut Pass, stmt: &Stmt) {
        let result = match stmt.kind {
            StmtKind::StoreElement { rail, class, index, value, .. } => {
                let (value, (base, offset)) =
                    (self.lanes(pass, value), self.position(pass, Stream { rail, class, index }));
                self.builder.ins().store(UNALIGNED, value, base, offset);
                return;
            }
            StmtKind::Assign(local, ir::Value::LoadElement { rail, class, index, .. }) => {
                let (ty, (base, offset)) =
                    (vector_type(self.ty(local.into())), self.position(pass, Stream { rail, class, index }));
                self.builder.ins().load(ty, UNALIGNED, base, offset)
            }
            StmtKind::Assign(_, ir::Value::Binary(op, left, right)) => {
                let shifts = matches!(op, BinaryOp::Shl | BinaryOp::Shr | BinaryOp::ShrLogical);
                let (x, y) = (
                    self.lanes(pass, left),
                    if shifts { self.operand(right) } else { self.lanes(pass, right) },
                );
                self.lanewise(op, self.ty(left), x, y)
            }
            StmtKind::Assign(_, ir::Value::Select { condition, then, otherwise }) => {
                let [mask, then, otherwise] =
                    [condition, then, otherwise].map(|operand| self.lanes(pass, operand));
                let ty = self.type_of(then);
                let mask = self.builder.ins().bitcast(ty, MemFlagsData::new(), mask);
                self.builder.ins().bitselect(mask, then, otherwise)
            }
            ref unary => {
                let operand = *stmt.operands()[0];
                let (x, is_float) = (self.lanes(pass, operand), self.ty(operand).is_float());
                match unary {
                    StmtKind::Assign(_, ir::Value::Unary(UnaryOp::Neg, _)) if is_float => {
                        self.builder.ins().fneg(x)
                    }
                    StmtKind::Assign(_, ir::Value::Unary(UnaryOp::Neg, _)) => self.builder.ins().ineg(x),
                    StmtKind::Assign(_, ir::Value::Unary(..)) => self.builder.ins().bnot(x),
                    StmtKind::Call { callee: Callee::Intrinsic(Intrinsic::Sqrt), .. } => {
                        self.builder.ins().sqrt(x)
                    }
                    StmtKind::Call { .. } => self.builder.ins().fabs(x),
                    _ => x,
                }
            }
        };
        pass.vectors.extend(stmt.assigned().into_iter().map(|&local| (local, result)));
    }

    fn position(&mut self, pass: &Pass, stream: Stream) -> (Value, i32) {
        let found = pass.recipe.streams.iter().position(|&(known, _)| known == stream);
        let (start, (done, offset)) =
            (pass.starts[found.expect("the recipe has every stream")], pass.progress);
        (self.builder.ins().iadd(start, done), ELEMENTS as i32 + offset)
    }

    fn lanes(&mut self, pass: &Pass, operand: Operand) -> Value {
        if let Some(&vector) = operand.as_local().and_then(|local| pass.vectors.get(&local)) {
            return vector;
        }
        let (ty, scalar) = (vector_type(self.ty(operand)), self.operand(operand));
        self.builder.ins().splat(ty, scalar)
    }
}

fn vector_type(lane: Ty) -> Type {
    machine_type(lane).by(VECTOR_BYTES / lane.bytes()).expect("every number has a 128-bit vector")
}
