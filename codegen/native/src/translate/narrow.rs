//! A [vector loop](crate::vector) in Cranelift's 128-bit vectors, for processors without AVX2. It takes those
//! whose lanes have one width, and whose elements are side by side.

use cranelift::codegen::ir::condcodes::IntCC;
use cranelift::codegen::ir::{BlockArg, InstBuilder, MemFlagsData, Type, Value, types};
use xten_ir::{BinaryOp, Ty};

use super::{Translator, machine_type};
use crate::vector::{Access, Binary, Node, Op, Recipe, Reduction, Unary};

const VECTOR_BYTES: u32 = 16;
/// Elements are aligned to their own size only.
const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();
/// A body of at most this many operations is repeated, to spread the cost of the loop.
const SHORT_BODY: usize = 12;
const REPEATS: u32 = 4;

/// The iterations in a vector, and in one trip round the loop; if the recipe suits.
pub fn lanes_and_step(recipe: &Recipe) -> Option<(u32, u32)> {
    let lanes = recipe.lanes(VECTOR_BYTES);
    let is_dense =
        |access: Access| recipe.streams[access.stream].stride == Some((VECTOR_BYTES / lanes).into());
    // Both architectures must do the operation faster in a vector.
    let suits = |Node { ty, op }: Node| match op {
        _ if ty.bytes() * lanes != VECTOR_BYTES => false,
        Op::Load { access, mask } | Op::Store { access, mask, .. } => mask.is_none() && is_dense(access),
        Op::Unary(Unary::Convert, a) => {
            let from = recipe.node(a).ty;
            (from.is_integer() && ty.is_integer())
                || matches!((from, ty), (Ty::I32, Ty::F32) | (Ty::F32, Ty::I32))
        }
        Op::Binary(Binary::Mul, ..) => ty.is_float() || matches!(ty.bytes(), 2 | 4),
        Op::Binary(Binary::MulHigh | Binary::Shift(_), ..) | Op::Ramp(..) => false,
        Op::Shift(..) => ty.bytes() > 1,
        _ => true,
    };
    let can_reduce = |found: &Reduction| {
        found.op != Binary::Mul && !Reduction::is_ordered(found.op, recipe.node(found.operand).ty)
    };
    let repeats = if recipe.live().count() <= SHORT_BODY { REPEATS } else { 1 };
    (recipe.live().all(|(_, node)| suits(node)) && recipe.reductions.iter().all(can_reduce))
        .then_some((lanes, lanes * repeats))
}

impl Translator<'_> {
    /// Runs `count` iterations, which is a multiple of the step and not 0.
    pub fn narrow_loop(&mut self, recipe: &Recipe, starts: &[Value], count: Value) {
        let (lanes, step) = lanes_and_step(recipe).expect("the recipe suits");
        let lane_bytes = VECTOR_BYTES / lanes;
        let (bytes, zero) = (self.builder.ins().imul_imm_u(count, i64::from(lane_bytes)), self.word(0));
        let bytes = self.computed_once_sum(bytes, zero);
        let ty_of = |reduction: &Reduction| recipe.node(reduction.operand).ty;
        let mut carried = vec![zero];
        for reduction in &recipe.reductions {
            let identity = self.constant(Reduction::identity(reduction.op, ty_of(reduction)));
            carried.push(self.builder.ins().splat(vector_type(ty_of(reduction)), identity));
        }

        let (header, after) = (self.new_block(), self.new_block());
        self.jump(header, &carried);
        for value in &mut carried {
            *value = self.builder.append_block_param(header, self.type_of(*value));
        }
        self.builder.switch_to_block(header);
        let mut vectors = vec![zero; recipe.node_count()];
        for ahead in (0..step * lane_bytes).step_by(VECTOR_BYTES as usize) {
            for (id, node) in recipe.live() {
                let address = node.op.access().map(|access| {
                    (self.builder.ins().iadd(starts[access.stream], carried[0]), access.offset + ahead as i32)
                });
                match (node.op, address) {
                    (Op::Store { value, .. }, Some((base, offset))) => {
                        self.builder.ins().store(UNALIGNED, vectors[value], base, offset);
                    }
                    (_, Some((base, offset))) => {
                        vectors[id] = self.builder.ins().load(vector_type(node.ty), UNALIGNED, base, offset);
                    }
                    _ => vectors[id] = self.narrow_value(recipe, node, &vectors),
                }
            }
            for (reduction, total) in recipe.reductions.iter().zip(&mut carried[1..]) {
                *total = self.combine(reduction.op, ty_of(reduction), vectors[reduction.operand], *total);
            }
        }
        carried[0] = self.builder.ins().iadd_imm_s(carried[0], i64::from(step * lane_bytes));
        let goes_on = self.builder.ins().icmp(IntCC::NotEqual, carried[0], bytes);
        let again: Vec<BlockArg> = carried.iter().copied().map(BlockArg::from).collect();
        self.builder.ins().brif(goes_on, header, &again, after, &[]);
        self.builder.seal_block(header);

        self.enter(after);
        for (reduction, &partial) in recipe.reductions.iter().zip(&carried[1..]) {
            let mut total = self.operand(reduction.variable.into());
            for lane in 0..lanes as u8 {
                let part = self.builder.ins().extractlane(partial, lane);
                total = self.combine(reduction.op, ty_of(reduction), total, part);
            }
            self.assign(reduction.variable, total);
        }
    }

    fn narrow_value(&mut self, recipe: &Recipe, Node { ty, op }: Node, vectors: &[Value]) -> Value {
        match op {
            Op::Splat(operand) => {
                let mut scalar = self.lane_value(operand);
                if ty.is_integer() {
                    scalar = self.resize(scalar, true, machine_type(ty));
                }
                self.builder.ins().splat(vector_type(ty), scalar)
            }
            Op::Unary(op, a) => {
                let (ins, x) = (self.builder.ins(), vectors[a]);
                match (op, ty.is_float()) {
                    (Unary::Neg, true) => ins.fneg(x),
                    (Unary::Neg, false) => ins.ineg(x),
                    (Unary::Abs, true) => ins.fabs(x),
                    (Unary::Abs, false) => ins.iabs(x),
                    (Unary::Not, _) => ins.bnot(x),
                    (Unary::Sqrt, _) => ins.sqrt(x),
                    (Unary::Floor, _) => ins.floor(x),
                    (Unary::Ceil, _) => ins.ceil(x),
                    (Unary::Nearest, _) => ins.nearest(x),
                    (Unary::Convert, true) => ins.fcvt_from_sint(types::F32X4, x),
                    (Unary::Convert, false) if recipe.node(a).ty.is_float() => {
                        ins.fcvt_to_sint_sat(types::I32X4, x)
                    }
                    (Unary::Convert | Unary::Bitcast, _) => self.reinterpret(vector_type(ty), x),
                }
            }
            Op::Binary(op, a, b) => self.combine(op, recipe.node(a).ty, vectors[a], vectors[b]),
            Op::Shift(op, a, count) => {
                let count = self.word(count.into());
                self.lanewise(op, ty, vectors[a], count)
            }
            Op::Select { mask, then, otherwise } => {
                self.choose(vectors[mask], vectors[then], vectors[otherwise])
            }
            _ => unreachable!("{op:?} does not suit"),
        }
    }

    fn reinterpret(&mut self, ty: Type, x: Value) -> Value {
        if self.type_of(x) == ty { x } else { self.builder.ins().bitcast(ty, MemFlagsData::new(), x) }
    }

    fn choose(&mut self, mask: Value, then: Value, otherwise: Value) -> Value {
        let ty = self.type_of(then);
        if !ty.is_vector() {
            return self.builder.ins().select(mask, then, otherwise);
        }
        let mask = self.reinterpret(ty, mask);
        self.builder.ins().bitselect(mask, then, otherwise)
    }

    /// On vectors or on scalars.
    fn combine(&mut self, op: Binary, ty: Ty, x: Value, y: Value) -> Value {
        let plain = match op {
            Binary::Least => return self.builder.ins().fmin(x, y),
            Binary::Greatest => return self.builder.ins().fmax(x, y),
            Binary::Min | Binary::Max => {
                let keeps =
                    self.lanewise(if op == Binary::Min { BinaryOp::Lt } else { BinaryOp::Gt }, ty, x, y);
                return self.choose(keeps, x, y);
            }
            Binary::Add => BinaryOp::Add,
            Binary::Sub => BinaryOp::Sub,
            Binary::Mul => BinaryOp::Mul,
            Binary::Div => BinaryOp::Div,
            Binary::And => BinaryOp::And,
            Binary::Or => BinaryOp::Or,
            Binary::Xor => BinaryOp::Xor,
            Binary::Eq => BinaryOp::Eq,
            Binary::Gt => BinaryOp::Gt,
            Binary::Ge => BinaryOp::Ge,
            Binary::MulHigh | Binary::Shift(_) => unreachable!("{op:?} does not suit"),
        };
        self.lanewise(plain, ty, x, y)
    }
}

fn vector_type(lane: Ty) -> Type {
    machine_type(lane).by(VECTOR_BYTES / lane.bytes()).expect("every number has a 128-bit vector")
}
