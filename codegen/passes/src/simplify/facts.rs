//! What is known about values. A fact holds wherever the point that found it is on every path, so
//! facts form a stack: the walk takes them back when it leaves a branch.

use rustc_hash::FxHashMap;
use xten_ir::{Callee, Check, Local, Operands, SecondaryMap, Value};

use super::range::Range;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Expression {
    Value(Value),
    Call(Callee, Operands),
    Check(Check),
}

#[derive(Clone, Copy, Default)]
pub struct Known {
    pub truth: Option<bool>,
    pub non_null: bool,
    pub range: Option<Range>,
    /// The value is at most this other value plus a constant, with no wrapping.
    pub at_most: Option<(Local, i64)>,
}

enum Undo {
    Expression(Expression, Option<(Operands, usize)>),
    Known(Local, Known),
}

#[derive(Default)]
pub struct Facts {
    /// The results of each expression that has been computed, and its height on the stack.
    expressions: FxHashMap<Expression, (Operands, usize)>,
    known: SecondaryMap<Local, Known>,
    stack: Vec<Undo>,
    /// Expressions below this height were computed at another place.
    pub floor: usize,
}

impl Facts {
    pub fn height(&self) -> usize {
        self.stack.len()
    }

    pub fn take_back(&mut self, height: usize) {
        for undo in self.stack.drain(height.min(self.stack.len())..).rev() {
            match undo {
                Undo::Expression(expression, Some(earlier)) => {
                    _ = self.expressions.insert(expression, earlier)
                }
                Undo::Expression(expression, None) => _ = self.expressions.remove(&expression),
                Undo::Known(local, earlier) => self.known[local] = earlier,
            }
        }
    }

    pub fn results(&self, expression: &Expression) -> Option<&Operands> {
        self.expressions
            .get(expression)
            .filter(|(_, height)| *height >= self.floor)
            .map(|(results, _)| results)
    }

    pub fn record(&mut self, expression: Expression, results: Operands) {
        let earlier = self.expressions.insert(expression.clone(), (results, self.stack.len()));
        self.stack.push(Undo::Expression(expression, earlier));
    }

    pub fn known(&self, local: Local) -> Known {
        self.known[local]
    }

    /// What holds of a new value wherever it can be used.
    pub fn define(&mut self, local: Local, known: Known) {
        self.known[local] = known;
    }

    /// What holds of a value from here on.
    pub fn refine(&mut self, local: Local, change: impl FnOnce(&mut Known)) {
        self.stack.push(Undo::Known(local, self.known[local]));
        change(&mut self.known[local]);
    }
}
