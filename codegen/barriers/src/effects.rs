//! The shared groups that a statement can read and write, in the cache of the activity that runs it.

use rustc_hash::FxHashSet;
use xten_ir::{
    Block, Callee, FuncId, Operand, Program, Scope, SecondaryMap, SelectorId, Stmt, StmtKind, Value,
};

use crate::groups::accessed;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Effect {
    pub loads: u32,
    pub stores: u32,
}

impl Effect {
    pub fn or(self, other: Self) -> Self {
        Self { loads: self.loads | other.loads, stores: self.stores | other.stores }
    }
}

/// Library code that a failed check or the runtime calls has no effect here, since it has barriers of
/// its own at both ends.
pub struct Effects<'a> {
    program: &'a Program,
    pub shared: Scope,
    functions: SecondaryMap<FuncId, Effect>,
    selectors: SecondaryMap<SelectorId, Effect>,
    /// The functions and selectors that have a barrier, or can call one that has.
    synchronizing: FxHashSet<Callee>,
}

impl<'a> Effects<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut effects = Self {
            program,
            shared: program.groups.shared(),
            functions: SecondaryMap::new(),
            selectors: SecondaryMap::new(),
            synchronizing: FxHashSet::default(),
        };
        while effects.grow() {}
        effects
    }

    fn grow(&mut self) -> bool {
        let mut grew = false;
        // Callees tend to be numbered after their callers.
        for (id, function) in self.program.functions.iter().rev() {
            let effect = self.of_block(&function.body);
            grew |= std::mem::replace(&mut self.functions[id], effect) != effect;
            if !self.reaches_barrier(id) && self.has_barrier(&function.body) {
                grew |= self.synchronizing.insert(Callee::Direct(id));
            }
        }
        for (&selector, &target) in self.program.classes.values().flat_map(|class| &class.methods) {
            let effect = self.selectors[selector].or(self.functions[target]);
            grew |= std::mem::replace(&mut self.selectors[selector], effect) != effect;
            grew |= self.reaches_barrier(target) && self.synchronizing.insert(Callee::Virtual(selector));
        }
        grew
    }

    pub fn reaches_barrier(&self, function: FuncId) -> bool {
        self.synchronizing.contains(&Callee::Direct(function))
    }

    fn has_barrier(&self, block: &Block) -> bool {
        block.iter().any(|stmt| match &stmt.kind {
            StmtKind::Barrier(_) => true,
            StmtKind::Call { callee, .. } => self.synchronizing.contains(callee),
            _ => stmt.blocks().into_iter().any(|inner| self.has_barrier(inner)),
        })
    }

    fn of_block(&self, block: &Block) -> Effect {
        block.iter().fold(Effect::default(), |effect, stmt| match stmt.kind {
            // These bodies have barriers of their own at both ends.
            StmtKind::Async(_) | StmtKind::At(_) => effect,
            _ => stmt.blocks().into_iter().fold(effect.or(self.of(stmt)), |sum, b| sum.or(self.of_block(b))),
        })
    }

    /// Of the statement itself, apart from its regions.
    pub fn of(&self, stmt: &Stmt) -> Effect {
        match stmt.kind {
            StmtKind::Call { callee: Callee::Direct(function), .. } => self.functions[function],
            StmtKind::Call { callee: Callee::Virtual(selector), .. } => self.selectors[selector],
            // An initialiser ends in a writeback.
            StmtKind::Call { callee: Callee::Static(id), .. } => {
                Effect { stores: 0, ..self.functions[self.program.statics[id].initialiser] }
            }
            // A new object is zero at home too.
            StmtKind::Assign(_, Value::New(_) | Value::NewRail { .. }) => Effect::default(),
            _ => {
                let ((read, written), groups) = (accessed(stmt), self.program.groups.at(stmt.site));
                let bit =
                    |object: Option<Operand>, group: u8| object.map_or(0, |_| 1 << group) & self.shared.0;
                Effect { loads: bit(read, groups.0), stores: bit(written, groups.1) }
            }
        }
    }
}
