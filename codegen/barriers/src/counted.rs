//! Recognises the loops that can be cut into strips.

use std::ops::Range;

use rustc_hash::FxHashMap;
use xten_ir::{BinaryOp, For, Label, Local, Operand, SecondaryMap, Stmt, StmtKind, Value};

use crate::uses::{Uses, uses};

pub const STEPS: Range<i64> = 1..1 << 20;

/// A loop whose `index` grows from `first` by `step`, for as long as it passes `test` against `bound`.
pub struct Counted<'a> {
    pub label: Label,
    pub index: Local,
    pub first: Operand,
    /// It does not change. Strips need it to be in [`STEPS`].
    pub step: Operand,
    pub test: BinaryOp,
    pub bound: Operand,
    /// The variable that the body itself keeps the next index in, unless the loop is a `For`.
    pub counter: Option<Local>,
    pub body: &'a [Stmt],
}

impl<'a> Counted<'a> {
    pub fn of(stmt: &'a Stmt, all: &SecondaryMap<Local, Uses>) -> Option<Self> {
        use StmtKind::{Assign, Break, Continue, If, Loop};
        let (label, whole) = match &stmt.kind {
            StmtKind::For(region) => {
                let For { label, index, first, last: bound, ref body } = **region;
                return Some(Self {
                    label,
                    index,
                    first,
                    step: Operand::long(1),
                    test: BinaryOp::Le,
                    bound,
                    counter: None,
                    body,
                });
            }
            Loop { label, body } => (*label, body),
            _ => return None,
        };
        // `for (…; i < n; i += step)`, as the optimiser leaves it.
        let [read, compare, exit, body @ ..] = &whole[..] else { return None };
        let (
            &Assign(index, Value::Use(first @ Operand::Local(counter))),
            &Assign(goes_on, Value::Binary(test @ (BinaryOp::Lt | BinaryOp::Le), tested, bound)),
            If { condition, then, otherwise },
        ) = (&read.kind, &compare.kind, &exit.kind)
        else {
            return None;
        };
        let definition = |wanted: Local| {
            body.iter().find_map(|stmt| match &stmt.kind {
                Assign(local, value) if *local == wanted => Some(value),
                _ => None,
            })
        };
        let &Value::Use(Operand::Local(next)) = definition(counter)? else { return None };
        let &Value::Binary(BinaryOp::Add, left, right) = definition(next)? else { return None };
        let (from, step) = if right == index.into() { (right, left) } else { (left, right) };
        let (mut inside, mut continues) = (FxHashMap::<Local, Uses>::default(), false);
        uses(whole, &mut |local, more| *inside.entry(local).or_default() += more);
        stmt.walk(&mut |stmt| continues |= stmt.kind == Continue(label));
        let is_fixed = |operand: Operand| operand.as_local().is_none_or(|it| inside[&it].assignments == 0);
        let is_plain = (tested, from, *condition) == (index.into(), index.into(), goes_on.into())
            && then.is_empty()
            && matches!(&otherwise[..], [only] if only.kind == Break(label))
            && !continues
            && [all[index].assignments, all[next].assignments, inside[&counter].assignments] == [1; 3]
            && all[goes_on].reads == 1
            && step.as_int().is_none_or(|step| STEPS.contains(&step))
            && is_fixed(step)
            && is_fixed(bound);
        is_plain.then_some(Self { label, index, first, step, test, bound, counter: Some(counter), body })
    }
}
