//! Whether a statement can read or write the cache of the activity that runs it.

use xten_ir::effects::Part;
use xten_ir::{Block, Callee, FuncId, Program, SecondaryMap, SelectorId, Stmt, StmtKind, Value};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Effect {
    pub loads: bool,
    pub stores: bool,
}

impl Effect {
    pub const BOTH: Self = Self { loads: true, stores: true };

    fn or(self, other: Self) -> Self {
        Self { loads: self.loads || other.loads, stores: self.stores || other.stores }
    }
}

/// Library code that a failed check or the runtime calls has no effect here, since it has barriers of
/// its own at both ends.
pub struct Effects<'a> {
    program: &'a Program,
    functions: SecondaryMap<FuncId, Effect>,
    selectors: SecondaryMap<SelectorId, Effect>,
}

impl<'a> Effects<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut effects = Self { program, functions: SecondaryMap::new(), selectors: SecondaryMap::new() };
        while effects.grow() {}
        effects
    }

    fn grow(&mut self) -> bool {
        let mut grew = false;
        // Callees tend to be numbered after their callers.
        for (id, function) in self.program.functions.iter().rev() {
            if self.functions[id] != Effect::BOTH {
                let effect = self.of_block(&function.body);
                grew |= std::mem::replace(&mut self.functions[id], effect) != effect;
            }
        }
        for (&selector, &target) in self.program.classes.values().flat_map(|class| &class.methods) {
            let effect = self.selectors[selector].or(self.functions[target]);
            grew |= std::mem::replace(&mut self.selectors[selector], effect) != effect;
        }
        grew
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
        let (loads, stores) = match &stmt.kind {
            StmtKind::Assign(_, Value::LoadField { .. } | Value::LoadElement { .. }) => (true, false),
            StmtKind::StoreField { .. } | StmtKind::StoreElement { .. } => (false, true),
            StmtKind::Call { callee, .. } => match *callee {
                Callee::Direct(function) => return self.functions[function],
                Callee::Virtual(selector) => return self.selectors[selector],
                // An initialiser ends in a writeback.
                Callee::Static(id) => (self.functions[self.program.statics[id].initialiser].loads, false),
                Callee::Intrinsic(_) | Callee::Sync(_) | Callee::Service { .. } => {
                    // Only the elements of a range pass through the cache.
                    let is_cached =
                        |parts: &[Part]| parts.iter().any(|part| matches!(part, Part::Elements { .. }));
                    callee.effects().map_or((true, true), |row| (is_cached(row.reads), is_cached(row.writes)))
                }
            },
            _ => (false, false),
        };
        Effect { loads, stores }
    }
}
