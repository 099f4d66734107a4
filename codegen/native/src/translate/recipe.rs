//! Whether a counted loop can be [vectorised](super::vector), and how.
//!
//! It can if its body is straight-line arithmetic on elements of one size, each at the loop's index plus
//! an invariant, and nothing but integer sums is carried to the next iteration. The optimiser has already
//! moved its checks out.

use rustc_hash::FxHashMap;
use xten_ir::{
    self as ir, BinaryOp, Callee, ClassId, For, Intrinsic, Local, Operand, Stmt, StmtKind, Ty, UnaryOp,
};

use super::Translator;
use super::locals::Home;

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
    /// This carried local's value, plus lanes. Each lane keeps a sum of its own until the loop ends.
    Sum(Local),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stream {
    pub rail: Operand,
    pub class: ClassId,
    pub index: Operand,
}

#[derive(Default)]
pub struct Recipe<'a> {
    motions: FxHashMap<Local, Motion>,
    /// Those that give an invariant or a stepping value, and run once for the first iteration.
    pub scalar: Vec<&'a Stmt>,
    pub vector: Vec<&'a Stmt>,
    /// With whether each is stored to.
    pub streams: Vec<(Stream, bool)>,
    pub lane_bytes: Option<u32>,
    pub sums: Vec<Local>,
}

impl<'a> Recipe<'a> {
    pub fn new(translator: &Translator, region: &'a For) -> Option<Self> {
        let mut recipe = Self::default();
        recipe.motions.insert(region.index, Motion::Stepping);
        let is_carried = |local: &Local| matches!(translator.locals.get(local), Some(Home::Variable(_)));
        for &local in region.body.iter().flat_map(Stmt::assigned).filter(|local| is_carried(local)) {
            if recipe.motions.insert(local, Motion::Sum(local)).is_none() {
                recipe.sums.push(local);
            }
        }
        for stmt in &region.body {
            let motion = recipe.classify(translator, stmt)?;
            if stmt.assigned().into_iter().any(|local| is_carried(local) && motion != Motion::Sum(*local)) {
                return None;
            }
            recipe.motions.extend(stmt.assigned().into_iter().map(|&local| (local, motion)));
            let is_scalar = matches!(motion, Motion::Invariant | Motion::Stepping);
            if is_scalar { &mut recipe.scalar } else { &mut recipe.vector }.push(stmt);
        }
        (!recipe.streams.is_empty() && recipe.overlaps().count() <= MOST_OVERLAP_TESTS).then_some(recipe)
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
            // An `Int` that wrapped round would not stay within a rail.
            (&StmtKind::Assign(local, ir::Value::Unary(UnaryOp::Convert, x)), [Stepping])
                if (translator.ty(x), translator.ty(local.into())) == (Ty::I32, Ty::I64) =>
            {
                return Some(Stepping);
            }
            (&StmtKind::Assign(local, ir::Value::Use(_)), &[sum @ Sum(_)])
            | (
                &StmtKind::Assign(local, ir::Value::Binary(BinaryOp::Add | BinaryOp::Sub, ..)),
                &[sum @ Sum(_), Invariant | Lanes],
            )
            | (
                &StmtKind::Assign(local, ir::Value::Binary(BinaryOp::Add, ..)),
                &[Invariant | Lanes, sum @ Sum(_)],
            ) if translator.ty(local.into()).is_integer() => (sum, local.into()),
            (&StmtKind::Assign(local, ir::Value::Select { .. }), &[Mask, sum @ Sum(_), other])
                if sum == other && translator.ty(local.into()).is_integer() =>
            {
                (sum, local.into())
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
    pub fn overlaps(&self) -> impl Iterator<Item = (usize, usize)> {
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
