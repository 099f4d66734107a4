//! Runs simple counted loops several iterations at a time, in 128-bit vectors.
//!
//! Each lane does the scalar operations in their order, so floating-point results are unchanged. A test
//! before the loop finds any dependence through memory, and the scalar loop runs whatever iterations
//! are left.

use cranelift::codegen::ir::condcodes::IntCC;
use cranelift::codegen::ir::{BlockArg, InstBuilder, MemFlagsData, Type, Value};
use rustc_hash::FxHashMap;
use xten_abi::layout::ELEMENTS;
use xten_ir::{self as ir, BinaryOp, Callee, For, Intrinsic, Local, Operand, Stmt, StmtKind, Ty, UnaryOp};

use super::recipe::{Recipe, Stream};
use super::{Translator, WORD, machine_type};

const VECTOR_BYTES: u32 = 16;
/// Elements are aligned to their own size only.
const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();
/// A body of at most this many statements is repeated, to spread the cost of the loop.
const SHORT_BODY: usize = 12;

/// The state of the vector loop's body, which may be repeated.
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
        if options.unoptimised || options.noncoherent || self.cold {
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
        let [wide_first, wide_last] = [first, last].map(|bound| self.resize(bound, true, WORD));
        let span = self.builder.ins().isub(wide_last, wide_first);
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
        let mut carried = vec![zero];
        for &sum in &recipe.sums {
            let nothing = self.constant(self.ty(sum.into()).zero());
            let ty = vector_type(self.ty(sum.into()));
            carried.push(self.builder.ins().splat(ty, nothing));
        }
        self.jump(header, &carried);
        for value in &mut carried {
            *value = self.builder.append_block_param(header, self.type_of(*value));
        }
        self.builder.switch_to_block(header);
        let vectors = recipe.sums.iter().copied().zip(carried[1..].iter().copied()).collect();
        let mut pass = Pass { recipe: &recipe, starts: &starts, progress: (carried[0], 0), vectors };
        for offset in (0..step as i32).step_by(VECTOR_BYTES as usize) {
            pass.progress.1 = offset;
            recipe.vector.iter().for_each(|stmt| self.vector_statement(&mut pass, stmt));
        }
        let following = self.builder.ins().iadd_imm_s(carried[0], step);
        let goes_on = self.builder.ins().icmp(IntCC::NotEqual, following, bytes);
        let sums = recipe.sums.iter().map(|sum| pass.vectors[sum]);
        let again: Vec<BlockArg> = [following].into_iter().chain(sums).map(BlockArg::from).collect();
        self.builder.ins().brif(goes_on, header, &again, after, &[]);
        self.builder.seal_block(header);

        self.enter(after);
        recipe.sums.iter().for_each(|&sum| self.add_lanes(sum, pass.vectors[&sum]));
        let iterations = self.builder.ins().ushr_imm_u(bytes, i64::from(lane_bytes.ilog2()));
        let iterations = self.resize(iterations, false, self.type_of(first));
        let next = self.builder.ins().iadd(first, iterations);
        self.jump(join, &[next]);
        self.enter(join);
        Some(self.builder.append_block_param(join, self.type_of(first)))
    }

    fn add_lanes(&mut self, sum: Local, lanes: Value) {
        let mut total = self.operand(sum.into());
        for lane in 0..self.type_of(lanes).lane_count() as u8 {
            let part = self.builder.ins().extractlane(lanes, lane);
            total = self.builder.ins().iadd(total, part);
        }
        self.assign(sum, total);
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
