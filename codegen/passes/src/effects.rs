//! What code may write, and whether it may synchronize.

use xten_ir::effects::{Nature, Part};
use xten_ir::{
    Callee, ClassId, EntityRef, EntitySet, FieldId, FuncId, Function, Inlining, PrimaryMap, SecondaryMap,
    SelectorId, StaticId, Stmt, StmtKind, Value,
};

use crate::{Context, shape};

const WORDS: usize = 8;

/// An upper bound: fields and classes of rails share the bits of a fixed set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Effects {
    written: [u64; WORDS],
    /// It may wait for another activity, or do something that tells one activity from another.
    pub interacts: bool,
    /// It may read a static or spawn, and so reach more than its arguments and what it makes.
    reaches_out: bool,
}

impl Effects {
    pub const NONE: Effects = Effects { written: [0; WORDS], interacts: false, reaches_out: false };
    /// After a synchronization, any location may hold what another activity wrote.
    const WRITES_ALL: Effects = Effects { written: [u64::MAX; WORDS], interacts: false, reaches_out: true };
    const ALL: Effects = Effects { interacts: true, ..Self::WRITES_ALL };
    /// The last word stands for the rails.
    const WRITES_RAILS: Effects = {
        let mut effects = Self::NONE;
        effects.written[WORDS - 1] = u64::MAX;
        effects
    };

    fn field(field: FieldId) -> Self {
        Self::bit(field.index() % (64 * (WORDS - 1)))
    }

    fn rail(class: ClassId) -> Self {
        Self::bit(64 * (WORDS - 1) + class.index() % 64)
    }

    fn bit(bit: usize) -> Self {
        let mut effects = Self::NONE;
        effects.written[bit / 64] = 1 << (bit % 64);
        effects
    }

    fn add(&mut self, other: Effects) {
        self.written.iter_mut().zip(other.written).for_each(|(mine, theirs)| *mine |= theirs);
        self.interacts |= other.interacts;
        self.reaches_out |= other.reaches_out;
    }

    /// Whether the load may give another value afterwards.
    pub fn changes(&self, load: &Value) -> bool {
        let read = match load {
            Value::LoadField { field, .. } => Self::field(*field),
            Value::LoadElement { class, .. } => Self::rail(*class),
            _ => return false,
        };
        self.written.iter().zip(read.written).any(|(written, read)| written & read != 0)
    }

    pub fn of_block(context: &Context, block: &[Stmt]) -> Self {
        let mut effects = Self::NONE;
        shape::walk(block, &mut |stmt| effects.add(Self::of_stmt(context, stmt)));
        effects
    }

    /// The effects of a block's calls and synchronizations.
    pub fn apart_from_stores(context: &Context, block: &[Stmt]) -> Self {
        let mut effects = Self::NONE;
        shape::walk(block, &mut |stmt| {
            if !matches!(stmt.kind, StmtKind::StoreField { .. } | StmtKind::StoreElement { .. }) {
                effects.add(Self::of_stmt(context, stmt));
            }
        });
        effects
    }

    /// The effects that the next iteration of a loop can see. What leads to an exception is left
    /// out, unless the loop may catch it.
    pub fn of_iteration(context: &Context, block: &[Stmt]) -> Self {
        let mut effects = Self::NONE;
        for stmt in block {
            match &stmt.kind {
                StmtKind::If { .. } | StmtKind::Block { .. } | StmtKind::Loop { .. } | StmtKind::For(_) => {
                    for inner in stmt.blocks().into_iter().filter(|inner| !shape::is_cold(inner)) {
                        effects.add(Self::of_iteration(context, inner));
                    }
                }
                _ => effects.add(Self::of_block(context, std::slice::from_ref(stmt))),
            }
        }
        effects
    }

    fn of_stmt(context: &Context, stmt: &Stmt) -> Self {
        match &stmt.kind {
            StmtKind::StoreField { field, .. } if context.program.fields[*field].mutable => {
                Self::field(*field)
            }
            StmtKind::StoreElement { class, .. } => Self::rail(*class),
            StmtKind::Call { callee, .. } => Self::of_call(context, callee),
            StmtKind::Finish(_) | StmtKind::Async(_) => Self::WRITES_ALL,
            StmtKind::At(_) | StmtKind::Atomic { .. } | StmtKind::When { .. } | StmtKind::Barrier(_) => {
                Self::ALL
            }
            _ => Self::NONE,
        }
    }

    pub fn of_call(context: &Context, callee: &Callee) -> Self {
        let summaries = context.summaries;
        match callee {
            Callee::Direct(function) => summaries.functions[*function],
            Callee::Static(id) if context.is_self_contained(*id) => Self::NONE,
            Callee::Static(id) => summaries.functions[context.program.statics[*id].initialiser],
            Callee::Virtual(selector) => summaries.selectors[*selector],
            Callee::Intrinsic(_) | Callee::Sync(_) | Callee::Service { .. } => {
                callee.effects().map_or(Self::ALL, Self::of_built_in)
            }
        }
    }

    fn of_built_in(row: xten_ir::effects::Effects) -> Self {
        let mut effects = match row.nature {
            Nature::Pure | Nature::MachineSize | Nature::ShortCut | Nature::Ordinary => Self::NONE,
            Nature::Scoped | Nature::External | Nature::Synchronizes(_) => Self::ALL,
        };
        for part in row.writes {
            effects.add(match part {
                Part::Elements { .. } => Self::WRITES_RAILS,
                Part::AtomicValue(_) | Part::PlaceLocal(_) | Part::Graph(_) | Part::Stream(_) => Self::ALL,
            });
        }
        effects
    }
}

impl Default for Effects {
    fn default() -> Self {
        Self::ALL
    }
}

/// The effects of each function with all that it calls. By default, a call may do anything.
#[derive(Default)]
pub struct Summaries {
    functions: SecondaryMap<FuncId, Effects>,
    selectors: SecondaryMap<SelectorId, Effects>,
    never_inlined: EntitySet<FuncId>,
}

impl Context<'_> {
    /// Whether the static's initialiser touches only what it makes itself, so that it cannot matter when it runs.
    pub fn is_self_contained(&self, id: StaticId) -> bool {
        !self.summaries.functions[self.program.statics[id].initialiser].reaches_out
    }
}

impl Summaries {
    pub fn is_never_inlined(&self, id: FuncId) -> bool {
        self.never_inlined.contains(id)
    }

    pub fn new(
        context: &Context,
        functions: &PrimaryMap<FuncId, Function>,
        reached: &EntitySet<FuncId>,
    ) -> Self {
        let mut summaries = Summaries::default();
        let mut callers: SecondaryMap<FuncId, Vec<FuncId>> = SecondaryMap::new();
        let mut work: Vec<FuncId> = reached.iter().collect();
        for &id in &work {
            let mut own = if functions[id].opaque.is_some() { Effects::ALL } else { Effects::NONE };
            shape::walk(&functions[id].body, &mut |stmt| match &stmt.kind {
                StmtKind::Call {
                    callee: callee @ (Callee::Direct(_) | Callee::Static(_) | Callee::Virtual(_)),
                    ..
                } => {
                    own.reaches_out |= matches!(callee, Callee::Static(_));
                    targets(context, callee).into_iter().for_each(|target| callers[target].push(id));
                }
                _ => own.add(Effects::of_stmt(context, stmt)),
            });
            summaries.functions[id] = own;
            if functions[id].inlining == Inlining::Never {
                summaries.never_inlined.insert(id);
            }
        }
        while let Some(callee) = work.pop() {
            let effects = summaries.functions[callee];
            for &caller in &callers[callee] {
                let before = summaries.functions[caller];
                summaries.functions[caller].add(effects);
                if summaries.functions[caller] != before {
                    work.push(caller);
                }
            }
        }
        for selector in context.program.selectors.keys() {
            let mut effects = Effects::NONE;
            context.dispatch.targets(selector).for_each(|target| effects.add(summaries.functions[target]));
            summaries.selectors[selector] = effects;
        }
        summaries
    }
}

/// The functions of the program that a call can run directly.
pub fn targets(context: &Context, callee: &Callee) -> Vec<FuncId> {
    match callee {
        Callee::Direct(function) => vec![*function],
        Callee::Static(id) => vec![context.program.statics[*id].initialiser],
        Callee::Virtual(selector) => context.dispatch.targets(*selector).collect(),
        _ => Vec::new(),
    }
}
