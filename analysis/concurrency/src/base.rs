//! What every analysis starts from: who calls whom, and what each reference may point to.
//!
//! The unit is an [`InstanceId`]: a user function is analysed once, and a library function once for each
//! call in the user's code that leads to it. So two calls of `Clock.make()` give two objects, two lists
//! keep their elements apart, and a finding inside the library knows the call to report.

mod call_graph;
pub(crate) mod cancellation;
mod changes;
pub(crate) mod footprint;
pub(crate) mod interning;
mod points_to;

use xten_ir::effects::{Nature, Synchronizer};
use xten_ir::{
    Area, Callee, ClassId, Copying, FieldId, FuncId, Function, Hook, Model, Operand, Program, SiteId, Stmt,
    StmtKind,
};
use xten_source::{SourceMap, Span};

use call_graph::CallGraph;
pub use call_graph::Effects;
use points_to::{PointsTo, Slot};

/// Declares indices into the tables of an analysis.
macro_rules! indices {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl xten_ir::EntityRef for $name {
            fn new(index: usize) -> Self {
                Self(index as u32)
            }

            fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}
pub(crate) use indices;

indices! {
    /// A function in a calling context.
    InstanceId;
    /// An [`Object`].
    ObjectId;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Instance {
    pub function: FuncId,
    /// The user's call that led to this library function. Library functions that neither take nor give
    /// an object, and that do not synchronize, are shared and have none.
    pub context: Option<SiteId>,
}

/// Everything that one `new` makes in one instance, and the copies that `at` makes of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Object {
    pub class: ClassId,
    /// `None` for strings, and for what the callers of a library pass in.
    pub made_at: Option<(InstanceId, SiteId)>,
}

pub struct Base<'a> {
    pub program: &'a Program,
    pub sources: &'a SourceMap,
    pub(crate) is_cancelled: cancellation::IsCancelled<'a>,
    points_to: PointsTo,
    graph: CallGraph,
    /// For each instance.
    changes: Vec<changes::Changes>,
}

impl<'a> Base<'a> {
    pub fn new(program: &'a Program, sources: &'a SourceMap) -> Self {
        let points_to = PointsTo::solve(program, sources);
        let changes = points_to.instances.keys().map(|_| Default::default()).collect();
        let mut base = Self {
            program,
            sources,
            is_cancelled: &|| false,
            points_to,
            graph: CallGraph::default(),
            changes,
        };
        base.graph = CallGraph::new(&base);
        base
    }

    /// In the order of [`Program::entries`].
    pub fn entries(&self) -> &[InstanceId] {
        &self.points_to.entries
    }

    pub fn instances(&self) -> impl Iterator<Item = InstanceId> + use<> {
        (0..self.points_to.instances.len() as u32).map(InstanceId)
    }

    pub fn instance(&self, instance: InstanceId) -> Instance {
        self.points_to.instances[instance]
    }

    pub fn function(&self, instance: InstanceId) -> &'a Function {
        &self.program.functions[self.instance(instance).function]
    }

    /// What a call may run: the targets of a direct or virtual call, or a static's initialiser.
    pub fn callees(&self, caller: InstanceId, call: &Stmt) -> Vec<InstanceId> {
        self.points_to.callees(self.program, caller, call)
    }

    /// The instance that runs when `caller` calls `function` at `site`, if it can.
    pub fn callee(&self, caller: InstanceId, site: SiteId, function: FuncId) -> Option<InstanceId> {
        self.points_to.existing_callee(caller, site, function)
    }

    /// The instance of a function that the runtime calls, and no statement does.
    pub fn uncalled(&self, function: FuncId) -> Option<InstanceId> {
        self.points_to.existing(Instance { function, context: None })
    }

    /// The class of the exceptions that a hook makes.
    pub fn class_thrown_by(&self, hook: Hook) -> ClassId {
        let instance = self.program.hooks.get(&hook).and_then(|&function| self.uncalled(function));
        let made = instance.and_then(|instance| self.points_to.of_result(instance).first());
        made.map_or(Program::THROWABLE, |&exception| self.object(exception).class)
    }

    /// The methods that copy an object of the class in place of the default, unless they copy the same.
    pub fn custom_copying(&self, class: ClassId) -> Option<(FuncId, FuncId)> {
        let Copying::Custom { write, read } = self.program.classes[class].copying else { return None };
        let is_default = |method: FuncId| self.program.functions[method].model == Some(Model::Collection);
        (!is_default(write) || !is_default(read)).then_some((write, read))
    }

    /// Sorted. A `Remote` points to the objects that it is a handle on.
    pub fn points_to(&self, instance: InstanceId, operand: Operand) -> &[ObjectId] {
        self.points_to.of_operand(self.program, instance, operand)
    }

    pub fn field(&self, object: ObjectId, field: FieldId) -> &[ObjectId] {
        self.points_to.of_slot(object, Slot::Field(field))
    }

    /// What the elements of a rail may hold in that slot.
    pub fn elements(&self, rail: ObjectId, slot: u32) -> &[ObjectId] {
        self.points_to.of_slot(rail, Slot::Element(slot))
    }

    /// What the places may keep under a key.
    pub fn place_locals(&self, key: ObjectId) -> &[ObjectId] {
        self.points_to.of_slot(key, Slot::PlaceLocal)
    }

    pub fn object(&self, object: ObjectId) -> Object {
        self.points_to.objects[object]
    }

    /// What a `new` makes.
    pub fn made_by(&self, instance: InstanceId, site: SiteId) -> Option<ObjectId> {
        self.points_to.made_by.get(&(instance, site)).copied()
    }

    /// Whether at most one object is made for it in a run, not counting copies.
    pub fn is_single(&self, object: ObjectId) -> bool {
        let made_once =
            |(instance, _)| self.runs_once(instance) && !self.points_to.made_in_loop.contains(&object);
        self.object(object).made_at.is_some_and(made_once)
    }

    /// Whether it is called at most once in a run of an entry point.
    pub fn runs_once(&self, instance: InstanceId) -> bool {
        self.graph.runs_once[instance]
    }

    /// The strongly connected components of the call graph, callees first.
    pub fn bottom_up(&self) -> &[Vec<InstanceId>] {
        &self.graph.components
    }

    pub fn is_recursive(&self, instance: InstanceId) -> bool {
        self.graph.recursive[instance]
    }

    /// What it, or anything that it calls or spawns, may do.
    pub fn effects(&self, instance: InstanceId) -> Effects {
        self.graph.effects[instance]
    }

    pub fn is_library(&self, site: SiteId) -> bool {
        self.sources.is_library(self.program.span(site))
    }

    /// A `throw` in the user's text, and not that of a cast, an assertion, a handler or the library.
    pub fn is_written_throw(&self, stmt: &xten_ir::Stmt) -> bool {
        self.program.written_throws.contains(&stmt.site) && !self.is_library(stmt.site)
    }

    /// Where to report a statement: itself in the user's code, and else the user's call that led to it.
    pub fn user_site(&self, instance: InstanceId, site: SiteId) -> Option<SiteId> {
        if self.is_library(site) { self.instance(instance).context } else { Some(site) }
    }

    /// The span of [`Self::user_site`], or else the statement's own.
    pub fn user_span(&self, instance: InstanceId, site: SiteId) -> Span {
        self.program.span(self.user_site(instance, site).unwrap_or(site))
    }
}

/// Visits each statement of a function, and says whether it is inside a loop.
fn walk_with_loops<'a>(block: &'a [Stmt], in_loop: bool, visit: &mut impl FnMut(&'a Stmt, bool)) {
    for stmt in block {
        visit(stmt, in_loop);
        let repeats = matches!(stmt.kind, StmtKind::Loop { .. } | StmtKind::For(_) | StmtKind::When { .. });
        for inner in stmt.blocks() {
            walk_with_loops(inner, in_loop || repeats, visit);
        }
    }
}

impl Effects {
    /// What the statement itself does, apart from its regions and the functions that it calls.
    pub fn of(program: &Program, function: &Function, stmt: &Stmt) -> Self {
        let own = match &stmt.kind {
            StmtKind::Async(region) => {
                Self::SPAWNS | Self::ILLEGAL_IN_ATOMIC | Self::CLOCKS.when(!region.clocks.is_empty())
            }
            StmtKind::Finish(region) => {
                Self::FINISHES | Self::ILLEGAL_IN_ATOMIC | Self::CLOCKS.when(region.clock.is_some())
            }
            // What it copies is no load of the program's.
            StmtKind::At(_) => return Self::MOVES | Self::ILLEGAL_IN_ATOMIC,
            StmtKind::Atomic { .. } => Self::ATOMIC,
            StmtKind::When { .. } => Self::WHEN | Self::ILLEGAL_IN_ATOMIC,
            StmtKind::Throw(_) | StmtKind::Check(_) => Self::THROWS,
            StmtKind::Call { callee, .. } => Self::of_built_in(callee),
            StmtKind::Assign(..)
            | StmtKind::StoreField { .. }
            | StmtKind::StoreElement { .. }
            | StmtKind::Barrier(_)
            | StmtKind::If { .. }
            | StmtKind::Block { .. }
            | StmtKind::Loop { .. }
            | StmtKind::For(_)
            | StmtKind::Break(_)
            | StmtKind::Continue(_)
            | StmtKind::Return(_)
            | StmtKind::Try { .. }
            | StmtKind::Finally { .. } => Self::NONE,
        };
        stmt.accesses(function).into_iter().fold(own, |sum, access| match access.area {
            Area::AtomicValue => sum,
            _ if access.writes => sum | Self::WRITES,
            Area::Field(field) if !program.fields[field].mutable => sum,
            _ => sum | Self::READS,
        })
    }

    fn of_built_in(callee: &Callee) -> Self {
        let Some(row) = callee.effects() else { return Self::NONE };
        let is_illegal = matches!(callee, Callee::Sync(op) if op.semantics().illegal_in_atomic);
        let nature = match row.nature {
            Nature::Pure | Nature::MachineSize | Nature::ShortCut | Nature::Ordinary | Nature::Scoped => {
                Self::THROWS.when(!row.throws.is_empty())
            }
            Nature::External => Self::EXTERNAL,
            Nature::Synchronizes(Synchronizer::Lock) => Self::LOCKS,
            Nature::Synchronizes(Synchronizer::Latch) => Self::LATCHES,
            Nature::Synchronizes(Synchronizer::AtomicVariable) => Self::ATOMIC_VARIABLES,
            Nature::Synchronizes(Synchronizer::Clock) => Self::CLOCKS,
            Nature::Synchronizes(Synchronizer::Guard) => Self::GUARDS,
        };
        nature | Self::ILLEGAL_IN_ATOMIC.when(is_illegal)
    }
}
