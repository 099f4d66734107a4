//! Divides the heap into the groups that a barrier's [`Scope`] is made of.
//!
//! Allocation sites fall into one class if any variable can hold objects of both (Steensgaard, *Points-to
//! Analysis in Almost Linear Time*), with each field followed by itself. A class is
//!
//! - the runtime's, if it passes through the runtime, which may copy it or hand it back anywhere;
//! - shared, if an `async` or a static can reach it; each such class is a group, as far as the bits go;
//! - and otherwise private to the activity that made it. No barrier has to serve those.

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::effects::{Nature, Part};
use xten_ir::{
    Callee, ClassId, EntitySet, FieldId, FuncId, Intrinsic, Local, Operand, Program, Scope, SelectorId, Stmt,
    StmtKind, Ty, Value,
};

use crate::insert::callbacks;

type Node = usize;

const RUNTIME: Node = 0;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Variable {
    Local(FuncId, Local),
    Result(FuncId, usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Member {
    Field(FieldId),
    Slot(u32),
}

struct Graph<'a> {
    program: &'a Program,
    parents: Vec<Node>,
    members: Vec<FxHashMap<Member, Node>>,
    variables: FxHashMap<Variable, Node>,
    /// What another activity can get at directly.
    published: Vec<Node>,
    /// In the order in which they were reached.
    functions: Vec<FuncId>,
    reached: EntitySet<FuncId>,
    targets: FxHashMap<SelectorId, Vec<FuncId>>,
}

/// The operand whose object a statement makes, reads or writes, of each kind: `(reads, writes)`.
pub fn accessed(stmt: &Stmt) -> (Option<Operand>, Option<Operand>) {
    match &stmt.kind {
        &StmtKind::Assign(local, Value::New(_) | Value::NewRail { .. }) => (None, Some(local.into())),
        &StmtKind::Assign(_, Value::LoadField { object, .. } | Value::LoadElement { rail: object, .. }) => {
            (Some(object), None)
        }
        &StmtKind::StoreField { object, .. } | &StmtKind::StoreElement { rail: object, .. } => {
            (None, Some(object))
        }
        StmtKind::Call { callee, args, .. } => {
            // Only the elements of a range pass through the cache.
            let rail = |parts: &[Part]| {
                parts.iter().find_map(|part| {
                    if let Part::Elements { rail, .. } = part { Some(args[*rail]) } else { None }
                })
            };
            callee.effects().map_or((None, None), |row| (rail(row.reads), rail(row.writes)))
        }
        _ => (None, None),
    }
}

/// Gives each access a site of its own group, and fills in [`Program::groups`]. Gives the functions that can run.
pub fn assign(program: &mut Program) -> Vec<FuncId> {
    let mut graph = Graph::new(program);
    let shared = graph.shared();
    let (mut numbers, mut names) = (FxHashMap::default(), vec![Vec::new(); Scope::PRIVATE_GROUP.into()]);
    let mut namesakes = FxHashMap::<String, u32>::default();
    for (id, function) in graph.functions.clone().into_iter().map(|id| (id, &program.functions[id])) {
        let mut allocations = Vec::new();
        function.body.iter().for_each(|stmt| stmt.walk(&mut |stmt| allocations.extend(allocation(stmt))));
        for (local, class) in allocations {
            let Some(node) = graph.node(id, local.into()).filter(|node| shared.contains(node)) else {
                continue;
            };
            let next = 1 + (numbers.len() % (usize::from(Scope::PRIVATE_GROUP) - 1)) as u8;
            numbers.entry(node).or_insert_with(|| {
                let name =
                    function.locals[local].name.as_ref().map_or(String::new(), |name| format!(" %{name}"));
                let class = program.display_type(Ty::Ref(class));
                let name = format!("{class}{name} of {}.{}", function.owner, function.name);
                let count = namesakes.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
                names[usize::from(next)].push(if *count == 1 { name } else { format!("{name} #{count}") });
                next
            });
        }
    }
    let mut groups = FxHashMap::default();
    for (variable, node) in std::mem::take(&mut graph.variables) {
        let node = graph.find(node);
        let is_private = node != RUNTIME && !shared.contains(&node);
        groups.insert(
            variable,
            if is_private { Scope::PRIVATE_GROUP } else { numbers.get(&node).copied().unwrap_or(0) },
        );
    }

    let functions = graph.functions;
    names[0].push("the runtime's".into());
    program.groups.names =
        names.into_iter().filter(|names| !names.is_empty()).map(|it| it.join(" + ")).collect();
    let mut sites = FxHashMap::default();
    for &id in &functions {
        let group_of = |object: Option<Operand>| {
            object
                .and_then(|object| groups.get(&Variable::Local(id, object.as_local()?)).copied())
                .unwrap_or(0)
        };
        for stmt in &mut program.functions[id].body {
            stmt.walk_mut(&mut |stmt| {
                let (read, written) = accessed(stmt);
                let pair = (group_of(read), group_of(written));
                if pair != (0, 0) {
                    stmt.site = *sites.entry((stmt.site, pair)).or_insert_with(|| {
                        let site = program.sites.push(program.sites[stmt.site]);
                        program.groups.of_sites.insert(site, pair);
                        site
                    });
                }
            });
        }
    }
    functions
}

fn allocation(stmt: &Stmt) -> Option<(Local, ClassId)> {
    match stmt.kind {
        StmtKind::Assign(local, Value::New(class) | Value::NewRail { class, .. }) => Some((local, class)),
        _ => None,
    }
}

impl<'a> Graph<'a> {
    fn new(program: &'a Program) -> Self {
        let mut targets = FxHashMap::<_, Vec<_>>::default();
        for (&selector, &target) in program.classes.values().flat_map(|class| &class.methods) {
            targets.entry(selector).or_default().push(target);
        }
        let mut graph = Graph {
            program,
            parents: vec![RUNTIME],
            members: vec![FxHashMap::default()],
            variables: FxHashMap::default(),
            published: Vec::new(),
            functions: Vec::new(),
            reached: EntitySet::new(),
            targets,
        };
        let callbacks = callbacks(program);
        let callbacks = program.functions.keys().filter(|&id| callbacks.contains(id));
        for id in program.entries.iter().copied().chain(callbacks) {
            graph.reach(id);
            graph.open_to_runtime(id);
        }
        let mut next = 0;
        while let Some(&id) = graph.functions.get(next) {
            program.functions[id]
                .body
                .iter()
                .for_each(|stmt| stmt.walk(&mut |stmt| graph.statement(id, stmt)));
            next += 1;
        }
        graph
    }

    fn reach(&mut self, function: FuncId) {
        if self.reached.insert(function) {
            self.functions.push(function);
            if self.program.functions[function].opaque.is_some() {
                self.open_to_runtime(function);
            }
        }
    }

    /// For a function that the runtime calls, or that is not in X10.
    fn open_to_runtime(&mut self, id: FuncId) {
        let function = &self.program.functions[id];
        function.params.iter().for_each(|&param| self.give_to_runtime(id, param.into()));
        for index in 0..function.results.len() {
            let result = self.result(id, index);
            self.unify(result, Some(RUNTIME));
        }
    }

    fn fresh(&mut self) -> Node {
        self.parents.push(self.parents.len());
        self.members.push(FxHashMap::default());
        self.parents.len() - 1
    }

    fn find(&mut self, mut node: Node) -> Node {
        while self.parents[node] != node {
            self.parents[node] = self.parents[self.parents[node]];
            node = self.parents[node];
        }
        node
    }

    /// None for a number, and for a string, which no barrier concerns.
    fn variable(&mut self, variable: Variable, ty: Ty) -> Option<Node> {
        if !ty.is_pointer() || ty == Ty::Ref(Program::STRING) {
            return None;
        }
        let node = self.variables.get(&variable).copied().unwrap_or_else(|| self.fresh());
        self.variables.insert(variable, node);
        Some(self.find(node))
    }

    fn node(&mut self, function: FuncId, operand: Operand) -> Option<Node> {
        let local = operand.as_local()?;
        self.variable(Variable::Local(function, local), self.program.functions[function].locals[local].ty)
    }

    fn result(&mut self, function: FuncId, index: usize) -> Option<Node> {
        self.variable(Variable::Result(function, index), self.program.functions[function].results[index])
    }

    fn member(&mut self, object: Option<Node>, member: Member) -> Option<Node> {
        let object = self.find(object?);
        if object == RUNTIME {
            return Some(RUNTIME);
        }
        let node = self.members[object].get(&member).copied().unwrap_or_else(|| self.fresh());
        self.members[object].insert(member, node);
        Some(node)
    }

    fn unify(&mut self, a: Option<Node>, b: Option<Node>) {
        let mut pending = Vec::from_iter(a.zip(b));
        while let Some((a, b)) = pending.pop() {
            let (mut kept, mut merged) = (self.find(a), self.find(b));
            if kept == merged {
                continue;
            }
            if merged == RUNTIME || (kept != RUNTIME && self.members[kept].len() < self.members[merged].len())
            {
                std::mem::swap(&mut kept, &mut merged);
            }
            self.parents[merged] = kept;
            for (member, node) in std::mem::take(&mut self.members[merged]) {
                let known =
                    if kept == RUNTIME { RUNTIME } else { *self.members[kept].entry(member).or_insert(node) };
                pending.push((known, node));
            }
        }
    }

    fn give_to_runtime(&mut self, function: FuncId, operand: Operand) {
        let node = self.node(function, operand);
        self.unify(node, Some(RUNTIME));
    }

    fn copy(&mut self, function: FuncId, a: Operand, b: Operand) {
        let (a, b) = (self.node(function, a), self.node(function, b));
        self.unify(a, b);
    }

    fn access(&mut self, function: FuncId, object: Operand, member: Member, value: Operand) {
        let (object, value) = (self.node(function, object), self.node(function, value));
        if value.is_some() {
            let member = self.member(object, member);
            self.unify(member, value);
        }
    }

    fn statement(&mut self, function: FuncId, stmt: &Stmt) {
        match &stmt.kind {
            &StmtKind::Assign(local, ref value) => match *value {
                Value::Use(from) | Value::Unary(_, from) => self.copy(function, local.into(), from),
                Value::Select { then, otherwise, .. } => {
                    [then, otherwise].into_iter().for_each(|from| self.copy(function, local.into(), from));
                }
                Value::LoadField { object, field } => {
                    self.access(function, object, Member::Field(field), local.into())
                }
                Value::LoadElement { rail, slot, .. } => {
                    self.access(function, rail, Member::Slot(slot), local.into())
                }
                Value::New(_) | Value::NewRail { .. } => _ = self.node(function, local.into()),
                Value::Binary(..) | Value::Length(_) | Value::InstanceOf { .. } => {}
            },
            &StmtKind::StoreField { object, field, value } => {
                self.access(function, object, Member::Field(field), value)
            }
            &StmtKind::StoreElement { rail, slot, value, .. } => {
                self.access(function, rail, Member::Slot(slot), value)
            }
            StmtKind::Call { results, callee, args } => self.call(function, results, callee, args),
            StmtKind::Return(values) => {
                for (index, &value) in values.iter().enumerate() {
                    let (result, value) = (self.result(function, index), self.node(function, value));
                    self.unify(result, value);
                }
            }
            StmtKind::Async(region) => {
                region.clocks.iter().for_each(|&clock| self.give_to_runtime(function, clock));
                let (mut read, mut assigned) = (Vec::new(), FxHashSet::default());
                stmt.walk(&mut |stmt| {
                    read.extend(stmt.operands().into_iter().filter_map(|operand| operand.as_local()));
                    assigned.extend(stmt.assigned().into_iter().copied());
                });
                for local in read.into_iter().filter(|local| !assigned.contains(local)) {
                    let captured = self.node(function, local.into());
                    self.published.extend(captured);
                }
            }
            StmtKind::Throw { .. } | StmtKind::Try { .. } | StmtKind::At(_) | StmtKind::Finish(_) => {
                let assigned = stmt.assigned().into_iter().map(|&local| Operand::from(local));
                for operand in stmt.operands().into_iter().copied().chain(assigned) {
                    self.give_to_runtime(function, operand);
                }
            }
            StmtKind::Check(_)
            | StmtKind::Barrier(_)
            | StmtKind::If { .. }
            | StmtKind::Block { .. }
            | StmtKind::Loop { .. }
            | StmtKind::For(_)
            | StmtKind::Break(_)
            | StmtKind::Continue(_)
            | StmtKind::Finally { .. }
            | StmtKind::Atomic { .. }
            | StmtKind::When { .. } => {}
        }
    }

    fn call(&mut self, function: FuncId, results: &[Local], callee: &Callee, args: &[Operand]) {
        let targets = match *callee {
            Callee::Direct(target) => vec![target],
            Callee::Virtual(selector) => self.targets.get(&selector).cloned().unwrap_or_default(),
            Callee::Static(id) => {
                let values: Vec<_> =
                    results.iter().filter_map(|&it| self.node(function, it.into())).collect();
                self.published.extend(values);
                vec![self.program.statics[id].initialiser]
            }
            Callee::Intrinsic(Intrinsic::RailCopy) => return self.copy(function, args[0], args[2]),
            _ => {
                let only_looks = callee.effects().is_some_and(|row| {
                    let is_plain =
                        row.signature.is_some() && matches!(row.nature, Nature::Pure | Nature::Ordinary);
                    let mut parts = row.reads.iter().chain(row.writes);
                    is_plain
                        && row.flows.is_empty()
                        && parts.all(|part| matches!(part, Part::Elements { .. }))
                });
                let given = args.iter().copied().filter(|_| !only_looks);
                for operand in given.chain(results.iter().map(|&result| result.into())) {
                    self.give_to_runtime(function, operand);
                }
                return;
            }
        };
        for target in targets {
            self.reach(target);
            for (&param, &arg) in self.program.functions[target].params.iter().zip(args) {
                let (param, arg) = (self.node(target, param.into()), self.node(function, arg));
                self.unify(param, arg);
            }
            for (index, &local) in results.iter().enumerate() {
                let (result, local) = (self.result(target, index), self.node(function, local.into()));
                self.unify(result, local);
            }
        }
    }

    /// The classes that the published ones lead to, apart from the runtime's.
    fn shared(&mut self) -> FxHashSet<Node> {
        let (mut shared, mut pending) = (FxHashSet::default(), std::mem::take(&mut self.published));
        while let Some(node) = pending.pop() {
            let node = self.find(node);
            if node != RUNTIME && shared.insert(node) {
                pending.extend(self.members[node].values());
            }
        }
        shared
    }
}
