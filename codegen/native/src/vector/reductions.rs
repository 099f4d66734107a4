//! Recognises sums, minima and the like among the variables that one iteration leaves to the next.

use xten_ir::{Const, Local, Ty};

use super::graph::{Binary, Graph, Id, Op, Unary};

/// In each iteration, `variable = variable op operand`; but for `Min` and `Max`, the operand comes first.
#[derive(Clone, Copy, Debug)]
pub struct Reduction {
    pub variable: Local,
    pub op: Binary,
    pub operand: Id,
}

impl Reduction {
    /// `result` is what the variable holds at the end of an iteration.
    pub fn find(graph: &mut Graph, variable: Local, result: Id) -> Option<Self> {
        let mut depends = vec![false; graph.nodes.len()];
        for (id, node) in graph.nodes.iter().enumerate() {
            depends[id] =
                matches!(node.op, Op::Carried(_)) || node.op.inputs().iter().any(|&input| depends[input]);
        }
        let mut search = Search { graph, variable, depends, op: None, budget: 256 };
        let operand = search.operand(result)??;
        Some(Reduction { variable, op: search.op?, operand })
    }

    /// Whether the lanes must be taken one by one, in order.
    pub fn is_ordered(op: Binary, ty: Ty) -> bool {
        ty.is_float() && !matches!(op, Binary::Least | Binary::Greatest)
    }

    /// The operand that changes nothing.
    pub fn identity(op: Binary, ty: Ty) -> Const {
        if ty.is_float() {
            let value = match op {
                Binary::Add => -0.0,
                Binary::Mul => 1.0,
                Binary::Min | Binary::Least => f64::INFINITY,
                Binary::Max | Binary::Greatest => f64::NEG_INFINITY,
                _ => 0.0,
            };
            return if ty == Ty::F32 { Const::f32(value as f32) } else { Const::f64(value) };
        }
        let least = if ty.is_signed() { i64::MIN >> (64 - 8 * ty.bytes()) } else { 0 };
        let value = match op {
            Binary::Mul => 1,
            Binary::And => -1,
            Binary::Min => !least,
            Binary::Max => least,
            _ => 0,
        };
        Const::Int(ty, ty.wrap(value))
    }
}

struct Search<'a> {
    graph: &'a mut Graph,
    variable: Local,
    /// Whether a node needs any carried variable.
    depends: Vec<bool>,
    op: Option<Binary>,
    /// Both sides of a choice can lead to one node, so the paths can be many.
    budget: u32,
}

impl Search<'_> {
    /// What the node has combined with the variable: `Some(None)` if nothing, and `None` if it is no reduction.
    fn operand(&mut self, id: Id) -> Option<Option<Id>> {
        use Binary::*;
        self.budget = self.budget.checked_sub(1)?;
        let ty = self.graph.ty(id);
        match self.graph.op(id) {
            Op::Carried(variable) if variable == self.variable => Some(None),
            Op::Binary(op, a, b) if self.depends[a] != self.depends[b] => {
                let is_first = self.depends[a];
                let (chain, mut operand) = if is_first { (a, b) } else { (b, a) };
                let op = match op {
                    Sub if is_first && ty.is_integer() => {
                        operand = self.graph.unary(Unary::Neg, operand);
                        Add
                    }
                    Sub if is_first => Sub,
                    // Of floats, these keep their second operand if either is NaN.
                    Min | Max if ty.is_integer() || !is_first => op,
                    Add | Mul | And | Or | Xor | Least | Greatest => op,
                    _ => return None,
                };
                if self.op.replace(op).is_some_and(|other| other != op) {
                    return None;
                }
                match self.operand(chain)? {
                    None => Some(Some(operand)),
                    Some(_) if Reduction::is_ordered(op, ty) => None,
                    Some(earlier) => Some(Some(self.graph.binary(op, earlier, operand))),
                }
            }
            Op::Select { mask, then, otherwise } if !self.depends[mask] => {
                let sides = [self.operand(then)?, self.operand(otherwise)?];
                let identity = Reduction::identity(self.op?, ty);
                let [then, otherwise] =
                    sides.map(|side| side.unwrap_or_else(|| self.graph.constant(ty, identity)));
                Some(Some(self.graph.select(mask, then, otherwise)))
            }
            _ => None,
        }
    }
}
