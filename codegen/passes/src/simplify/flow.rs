//! What variables and mutable memory hold at one point. Unlike a fact, it can stop being true.

use xten_ir::{Local, Operand, Stmt, Value};

use crate::effects::Effects;
use crate::shape;

/// Each branch copies the state, so the oldest entries are forgotten beyond these numbers.
const MOST_VARIABLES: usize = 256;
const MOST_LOADS: usize = 32;

#[derive(Clone, Default)]
pub struct Flow {
    variables: Vec<(Local, Operand)>,
    loads: Vec<(Value, Operand)>,
}

impl Flow {
    pub fn variable(&self, old: Local) -> Option<Operand> {
        self.variables.iter().rev().find(|(local, _)| *local == old).map(|&(_, value)| value)
    }

    pub fn set_variable(&mut self, old: Local, value: Option<Operand>) {
        if let Some(index) = self.variables.iter().rposition(|(local, _)| *local == old) {
            self.variables.remove(index);
        } else if self.variables.len() == MOST_VARIABLES {
            self.variables.remove(0);
        }
        self.variables.extend(value.map(|value| (old, value)));
    }

    pub fn forget_assigned(&mut self, block: &[Stmt]) {
        if !self.variables.is_empty() {
            shape::walk(block, &mut |stmt| {
                stmt.assigned()
                    .into_iter()
                    .for_each(|&old| self.variables.retain(|(local, _)| *local != old));
            });
        }
    }

    pub fn load(&self, load: &Value) -> Option<Operand> {
        self.loads.iter().find(|(known, _)| known == load).map(|&(_, value)| value)
    }

    pub fn add_load(&mut self, load: Value, value: Operand) {
        if self.loads.len() == MOST_LOADS {
            self.loads.remove(0);
        }
        self.loads.push((load, value));
    }

    pub fn forget_loads(&mut self, stale: impl Fn(&Value) -> bool) {
        self.loads.retain(|(load, _)| !stale(load));
    }

    /// `effects` is asked only if there is something to forget.
    pub fn apply(&mut self, effects: impl FnOnce() -> Effects) {
        if !self.loads.is_empty() {
            let effects = effects();
            self.forget_loads(|load| effects.changes(load));
        }
    }

    pub fn forget_memory(&mut self) {
        self.loads.clear();
    }

    /// Keeps what also holds on another path to the same point.
    pub fn join(&mut self, other: &Flow) {
        self.variables.retain(|entry| other.variables.contains(entry));
        self.loads.retain(|entry| other.loads.contains(entry));
    }
}
