//! Operations on lanes, in the order in which they run.
//!
//! A lane holds a number. A condition is a *mask*: a signed integer that is -1 where it holds, and else 0.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use xten_ir::{BinaryOp, Const, Local, Operand, Ty};

use super::Access;

/// The position of a node.
pub type Id = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub ty: Ty,
    pub op: Op,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// The same in every lane. A `Bool` becomes a mask.
    Splat(Operand),
    /// An integer that grows by a constant in each iteration.
    Ramp(Local, i64),
    /// What an earlier iteration left in the variable. None is live in a finished recipe.
    Carried(Local),
    /// Lanes outside the mask are not read.
    Load {
        access: Access,
        mask: Option<Id>,
    },
    Store {
        access: Access,
        value: Id,
        mask: Option<Id>,
    },
    Unary(Unary, Id),
    /// The node's type is that of the operands, but for a comparison, which gives a mask of their width.
    Binary(Binary, Id, Id),
    Shift(BinaryOp, Id, u32),
    Select {
        mask: Id,
        then: Id,
        otherwise: Id,
    },
    /// A store that has been merged into a later one.
    Merged,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Neg,
    Not,
    Abs,
    Sqrt,
    Floor,
    Ceil,
    Nearest,
    Convert,
    Bitcast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    /// The upper half of the product of two `I32`s.
    MulHigh,
    Div,
    And,
    Or,
    Xor,
    /// By counts that are less than the width.
    Shift(BinaryOp),
    /// `a < b ? a : b`
    Min,
    /// `a > b ? a : b`
    Max,
    /// As the intrinsics of these names.
    Least,
    Greatest,
    Eq,
    Gt,
    /// Of floats only.
    Ge,
}

impl Op {
    pub fn inputs(&self) -> SmallVec<[Id; 3]> {
        match *self {
            Op::Splat(_) | Op::Ramp(..) | Op::Carried(_) | Op::Merged => smallvec![],
            Op::Load { mask, .. } => mask.into_iter().collect(),
            Op::Store { value, mask, .. } => mask.into_iter().chain([value]).collect(),
            Op::Unary(_, a) | Op::Shift(_, a, _) => smallvec![a],
            Op::Binary(_, a, b) => smallvec![a, b],
            Op::Select { mask, then, otherwise } => smallvec![mask, then, otherwise],
        }
    }

    pub fn access(&self) -> Option<Access> {
        if let Op::Load { access, .. } | Op::Store { access, .. } = *self { Some(access) } else { None }
    }

    pub fn is_store(&self) -> bool {
        matches!(self, Op::Store { .. })
    }
}

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    known: FxHashMap<Node, Id>,
}

pub fn mask_type(ty: Ty) -> Ty {
    match ty.bytes() {
        1 => Ty::I8,
        2 => Ty::I16,
        4 => Ty::I32,
        _ => Ty::I64,
    }
}

impl Graph {
    pub fn ty(&self, id: Id) -> Ty {
        self.nodes[id].ty
    }

    pub fn op(&self, id: Id) -> Op {
        self.nodes[id].op
    }

    pub fn add(&mut self, ty: Ty, op: Op) -> Id {
        let (node, next) = (Node { ty, op }, self.nodes.len());
        let id = if op.access().is_some() { next } else { *self.known.entry(node).or_insert(next) };
        if id == next {
            self.nodes.push(node);
        }
        id
    }

    pub fn constant(&mut self, ty: Ty, constant: Const) -> Id {
        self.add(ty, Op::Splat(constant.into()))
    }

    pub fn integer(&mut self, ty: Ty, value: i64) -> Id {
        self.add(ty, Op::Splat(Operand::int(ty, value)))
    }

    fn is_zero(&self, id: Id) -> bool {
        self.ty(id).is_integer() && self.op(id) == Op::Splat(self.ty(id).zero().into())
    }

    pub fn unary(&mut self, op: Unary, a: Id) -> Id {
        match (op, self.op(a)) {
            (Unary::Not, Op::Unary(Unary::Not, inner)) => inner,
            _ => self.add(self.ty(a), Op::Unary(op, a)),
        }
    }

    pub fn binary(&mut self, op: Binary, a: Id, b: Id) -> Id {
        let compares = matches!(op, Binary::Eq | Binary::Gt | Binary::Ge);
        self.add(if compares { mask_type(self.ty(a)) } else { self.ty(a) }, Op::Binary(op, a, b))
    }

    pub fn convert(&mut self, ty: Ty, a: Id) -> Id {
        if self.ty(a) == ty { a } else { self.add(ty, Op::Unary(Unary::Convert, a)) }
    }

    /// The mask, for lanes of this type.
    pub fn mask_for(&mut self, ty: Ty, mask: Id) -> Id {
        let ty = mask_type(ty);
        match self.op(mask) {
            Op::Splat(condition) => {
                self.add(ty, Op::Splat(condition.as_int().map_or(condition, |bits| Operand::int(ty, bits))))
            }
            _ => self.convert(ty, mask),
        }
    }

    /// Two masks of one width. One that is the same in every lane has any width for nothing.
    pub fn alike(&mut self, a: Id, b: Id) -> [Id; 2] {
        let ty = self.ty(if matches!(self.op(a), Op::Splat(_)) { b } else { a });
        [a, b].map(|mask| self.mask_for(ty, mask))
    }

    pub fn join_masks(&mut self, op: Binary, a: Id, b: Id) -> Id {
        let [a, b] = self.alike(a, b);
        self.binary(op, a, b)
    }

    pub fn compare(&mut self, op: BinaryOp, a: Id, b: Id) -> Id {
        let (op, a, b, negated) = match (op, self.ty(a).is_float()) {
            (BinaryOp::Eq, _) => (Binary::Eq, a, b, false),
            (BinaryOp::Ne, _) => (Binary::Eq, a, b, true),
            (BinaryOp::Gt, _) => (Binary::Gt, a, b, false),
            (BinaryOp::Lt, _) => (Binary::Gt, b, a, false),
            (BinaryOp::Ge, true) => (Binary::Ge, a, b, false),
            (BinaryOp::Ge, false) => (Binary::Gt, b, a, true),
            (_, true) => (Binary::Ge, b, a, false),
            (_, false) => (Binary::Gt, a, b, true),
        };
        let mask = self.binary(op, a, b);
        if negated { self.unary(Unary::Not, mask) } else { mask }
    }

    pub fn select(&mut self, mask: Id, then: Id, otherwise: Id) -> Id {
        let ty = self.ty(then);
        let negates = |a, b| ty.is_signed() && self.op(a) == Op::Unary(Unary::Neg, b);
        match self.op(mask) {
            _ if then == otherwise => then,
            Op::Unary(Unary::Not, inner) => self.select(inner, otherwise, then),
            Op::Binary(Binary::Gt, a, b) if (a, b) == (then, otherwise) => self.binary(Binary::Max, a, b),
            Op::Binary(Binary::Gt, a, b) if (b, a) == (then, otherwise) => self.binary(Binary::Min, b, a),
            Op::Binary(Binary::Gt, zero, a) if self.is_zero(zero) && a == otherwise && negates(then, a) => {
                self.unary(Unary::Abs, a)
            }
            _ => {
                let mask = self.mask_for(ty, mask);
                if self.is_zero(otherwise) {
                    let mask = self.convert(ty, mask);
                    return self.binary(Binary::And, mask, then);
                }
                self.add(ty, Op::Select { mask, then, otherwise })
            }
        }
    }

    /// The quotient of an `I32` by a constant of 2 or more (Granlund and Montgomery, *Division by Invariant
    /// Integers using Multiplication*).
    pub fn divide(&mut self, a: Id, divisor: i64) -> Id {
        let bits = (divisor as u64).next_power_of_two().ilog2();
        let multiplier = self.integer(Ty::I32, (1 << (31 + bits)) / divisor + 1);
        let high = self.binary(Binary::MulHigh, a, multiplier);
        let sum = self.binary(Binary::Add, high, a);
        let floor = self.add(Ty::I32, Op::Shift(BinaryOp::Shr, sum, bits - 1));
        let sign = self.add(Ty::I32, Op::Shift(BinaryOp::Shr, a, 31));
        self.binary(Binary::Sub, floor, sign)
    }

    /// Which nodes the roots need.
    pub fn needed_by(&self, roots: impl IntoIterator<Item = Id>) -> Vec<bool> {
        let mut needed = vec![false; self.nodes.len()];
        roots.into_iter().for_each(|root| needed[root] = true);
        for id in (0..needed.len()).rev() {
            if needed[id] {
                self.op(id).inputs().into_iter().for_each(|input| needed[input] = true);
            }
        }
        needed
    }

    /// The variables whose earlier values the roots need.
    pub fn carried_into(&self, roots: impl IntoIterator<Item = Id>) -> Vec<Local> {
        let needed = self.nodes.iter().zip(self.needed_by(roots));
        let carried = |(node, needed): (&Node, bool)| match node.op {
            Op::Carried(variable) if needed => Some(variable),
            _ => None,
        };
        needed.filter_map(carried).collect()
    }
}
