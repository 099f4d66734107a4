//! Andersen's inclusion-based points-to analysis, which finds the call graph as it goes.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use xten_ir::effects::{Ambient, End, Part};
use xten_ir::{
    Callee, ClassId, ClassKind, Const, Copying, FieldId, FuncId, Local, Operand, PrimaryMap, Program,
    SecondaryMap, SiteId, Stmt, StmtKind, Ty, Value,
};
use xten_source::SourceMap;

use super::{Effects, Instance, InstanceId, Object, ObjectId, walk_with_loops};

/// In one method, the calls of a library method beyond this many share a context, unless it synchronizes.
/// A table of `put`s would else take cubic time.
const MOST_CONTEXTS: usize = 32;

/// The exceptions that one statement of the library makes in more contexts than this are one object. Every
/// handler can get every exception, so their number is a factor in the size of all the sets.
const MOST_EXCEPTIONS: usize = 8;

/// The one object that stands for every string.
const STRING: ObjectId = ObjectId(0);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Field(FieldId),
    Element(u32),
    /// What the places keep under the object as a key.
    PlaceLocal,
    /// The value of an atomic variable, which is its first field.
    Atomic,
}

/// Something that holds references.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Holder {
    Local(InstanceId, Local),
    Result(InstanceId, u32),
    Slot(ObjectId, Slot),
    /// Carries one slot of what a built-in operation passes on.
    InTransit(InstanceId, SiteId, u32),
    /// Every object of a class that a library's callers can pass in.
    External(ClassId),
    Strings,
    Thrown,
    Ambient(Ambient),
}

/// What to do with each object that a holder gains.
#[derive(Clone, Copy)]
enum Constraint<'a> {
    Load(Slot, Holder),
    Store(Slot, Holder),
    Dispatch(InstanceId, &'a Stmt),
}

#[derive(Default)]
pub(super) struct PointsTo {
    pub entries: Vec<InstanceId>,
    pub instances: PrimaryMap<InstanceId, Instance>,
    pub objects: PrimaryMap<ObjectId, Object>,
    pub made_in_loop: FxHashSet<ObjectId>,
    pub made_by: FxHashMap<(InstanceId, SiteId), ObjectId>,
    /// The exceptions that several instances make. Their `made_at` names the first.
    pub shared_exceptions: FxHashSet<ObjectId>,
    instance_ids: FxHashMap<Instance, InstanceId>,
    /// Some of those again, to be found faster.
    without_context: SecondaryMap<FuncId, Option<InstanceId>>,
    sets: IndexMap<Holder, Vec<ObjectId>, FxBuildHasher>,
    in_library: SecondaryMap<FuncId, bool>,
    /// The library functions that get an instance for each of the user's calls.
    cloned: SecondaryMap<FuncId, bool>,
    /// Those of them that synchronize, or lead to a call of one that does.
    synchronizing: SecondaryMap<FuncId, bool>,
    /// The calls that use the context of an earlier one.
    shared_contexts: FxHashMap<SiteId, SiteId>,
}

fn is_tracked(ty: Ty) -> bool {
    ty.is_pointer() && ty != Ty::Ref(Program::STRING)
}

/// The library functions that synchronize, or lead to a call of one that does.
fn synchronizing_functions(
    program: &Program,
    in_library: &SecondaryMap<FuncId, bool>,
) -> SecondaryMap<FuncId, bool> {
    let mut callers: SecondaryMap<FuncId, Vec<FuncId>> = SecondaryMap::new();
    let mut pending = Vec::new();
    let library = || program.functions.iter().filter(|&(id, _)| in_library[id]);
    for (id, function) in library() {
        walk_with_loops(&function.body, false, &mut |stmt, _| match stmt.kind {
            StmtKind::Call { callee: Callee::Direct(callee), .. } => callers[callee].push(id),
            _ if Effects::of(program, function, stmt).intersects(Effects::CONCURRENCY) => pending.push(id),
            _ => {}
        });
    }
    let mut synchronizing = SecondaryMap::<FuncId, bool>::new();
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut synchronizing[id], true) {
            pending.extend(&callers[id]);
        }
    }
    synchronizing
}

fn passes_objects(function: &xten_ir::Function) -> bool {
    let params = function.params.iter().map(|&param| function.locals[param].ty);
    params.chain(function.results.iter().copied()).any(is_tracked)
}

fn shared_contexts(function: &xten_ir::Function) -> Vec<(SiteId, SiteId)> {
    let mut calls: FxHashMap<&Callee, Vec<SiteId>> = FxHashMap::default();
    walk_with_loops(&function.body, false, &mut |stmt, _| {
        if let StmtKind::Call { callee: callee @ (Callee::Direct(_) | Callee::Virtual(_)), .. } = &stmt.kind {
            calls.entry(callee).or_default().push(stmt.site);
        }
    });
    let tails = calls.values().filter_map(|sites| sites.get(MOST_CONTEXTS..));
    tails.flat_map(|tail| tail.iter().map(|&site| (site, tail[0]))).collect()
}

impl PointsTo {
    pub fn solve(program: &Program, sources: &SourceMap) -> Self {
        let mut result = Self::default();
        for (id, function) in &program.functions {
            result.in_library[id] = sources.is_library(function.span);
        }
        result.synchronizing = synchronizing_functions(program, &result.in_library);
        for (id, function) in &program.functions {
            if result.in_library[id] {
                result.cloned[id] = result.synchronizing[id] || passes_objects(function);
            } else {
                result.shared_contexts.extend(shared_contexts(function));
            }
        }
        result.objects.push(Object { class: Program::STRING, made_at: None });
        let mut solver = Solver {
            program,
            result,
            nodes: Vec::new(),
            flows: FxHashSet::default(),
            pending: VecDeque::new(),
            unread: Vec::new(),
            externals: FxHashSet::default(),
            external_objects: FxHashMap::default(),
            exceptions: FxHashMap::default(),
        };
        solver.gain(Holder::Strings, STRING);
        solver.start();
        solver.run();
        solver.result
    }

    fn holder(&self, program: &Program, instance: InstanceId, operand: Operand) -> Option<Holder> {
        let ty = program.functions[self.instances[instance].function].type_of(operand);
        match operand {
            Operand::Const(Const::Null) => None,
            _ if ty == Ty::Ref(Program::STRING) => Some(Holder::Strings),
            Operand::Local(local) if ty.is_pointer() => Some(Holder::Local(instance, local)),
            _ => None,
        }
    }

    fn of(&self, holder: Holder) -> &[ObjectId] {
        self.sets.get(&holder).map_or(&[], Vec::as_slice)
    }

    pub fn of_operand(&self, program: &Program, instance: InstanceId, operand: Operand) -> &[ObjectId] {
        self.holder(program, instance, operand).map_or(&[], |holder| self.of(holder))
    }

    pub fn of_slot(&self, object: ObjectId, slot: Slot) -> &[ObjectId] {
        self.of(Holder::Slot(object, slot))
    }

    pub fn of_result(&self, instance: InstanceId) -> &[ObjectId] {
        self.of(Holder::Result(instance, 0))
    }

    pub fn existing(&self, instance: Instance) -> Option<InstanceId> {
        match instance.context {
            None => self.without_context[instance.function],
            Some(_) => self.instance_ids.get(&instance).copied(),
        }
    }

    fn callee(&self, caller: InstanceId, site: SiteId, function: FuncId) -> Instance {
        let caller = self.instances[caller];
        let context = match self.cloned[function] {
            false => None,
            true if self.in_library[caller.function] => caller.context,
            true if self.synchronizing[function] => Some(site),
            true => Some(*self.shared_contexts.get(&site).unwrap_or(&site)),
        };
        Instance { function, context }
    }

    pub fn existing_callee(&self, caller: InstanceId, site: SiteId, function: FuncId) -> Option<InstanceId> {
        self.existing(self.callee(caller, site, function)).or(self.without_context[function])
    }

    pub fn callees(&self, program: &Program, caller: InstanceId, call: &Stmt) -> Vec<InstanceId> {
        let StmtKind::Call { callee, args, .. } = &call.kind else { return Vec::new() };
        let selector = match *callee {
            Callee::Direct(function) => {
                return Vec::from_iter(self.existing_callee(caller, call.site, function));
            }
            Callee::Static(id) => {
                return Vec::from_iter(self.existing_callee(
                    caller,
                    call.site,
                    program.statics[id].initialiser,
                ));
            }
            Callee::Virtual(selector) => selector,
            _ => return Vec::new(),
        };
        let receivers = self.of_operand(program, caller, args[0]).iter();
        let mut classes: Vec<_> = receivers.map(|&object| self.objects[object].class).collect();
        classes.dedup();
        let methods = classes.into_iter().filter_map(|class| program.classes[class].methods.get(&selector));
        let mut functions: Vec<_> = methods.copied().collect();
        functions.sort_unstable();
        functions.dedup();
        functions
            .into_iter()
            .filter_map(|function| self.existing_callee(caller, call.site, function))
            .collect()
    }
}

/// What the solver keeps for a holder, at the holder's position among the sets.
#[derive(Default)]
struct Node<'a> {
    /// Objects on their way in, which it may have already. They are passed on together.
    arriving: Vec<ObjectId>,
    /// The positions of the holders that get all that it has.
    flows: Vec<usize>,
    uses: Vec<Constraint<'a>>,
}

struct Solver<'a> {
    program: &'a Program,
    result: PointsTo,
    nodes: Vec<Node<'a>>,
    flows: FxHashSet<(u32, u32)>,
    /// The nodes at which objects are arriving.
    pending: VecDeque<usize>,
    /// Instances whose statements are still to be read.
    unread: Vec<InstanceId>,
    externals: FxHashSet<ClassId>,
    external_objects: FxHashMap<ClassId, ObjectId>,
    /// What each statement of the library has made, if those are exceptions.
    exceptions: FxHashMap<SiteId, Vec<ObjectId>>,
}

impl<'a> Solver<'a> {
    fn start(&mut self) {
        let program = self.program;
        for &function in &program.entries {
            let entry = self.instantiate(Instance { function, context: None });
            self.result.entries.push(entry);
            let function = &program.functions[function];
            for &param in &function.params {
                self.pass_in(function.locals[param].ty, Holder::Local(entry, param));
            }
        }
        for &function in program.hooks.values() {
            let hook = self.instantiate(Instance { function, context: None });
            self.flow(Holder::Result(hook, 0), Holder::Thrown);
            let function = &program.functions[function];
            for &param in &function.params {
                self.pass_in(function.locals[param].ty, Holder::Local(hook, param));
            }
        }
    }

    fn run(&mut self) {
        loop {
            if let Some(instance) = self.unread.pop() {
                let function = &self.program.functions[self.result.instances[instance].function];
                walk_with_loops(&function.body, false, &mut |stmt, in_loop| {
                    self.read(instance, stmt, in_loop)
                });
                if function.opaque.is_some() {
                    for (index, &ty) in (0..).zip(&function.results) {
                        self.pass_in(ty, Holder::Result(instance, index));
                    }
                }
            } else if let Some(node) = self.pending.pop_front() {
                self.propagate(node);
            } else {
                return;
            }
        }
    }

    fn node(&mut self, holder: Holder) -> usize {
        let entry = self.result.sets.entry(holder);
        let node = entry.index();
        entry.or_insert_with(|| {
            self.nodes.push(Node::default());
            Vec::new()
        });
        node
    }

    fn gain(&mut self, holder: Holder, object: ObjectId) {
        let node = self.node(holder);
        self.deliver(node, &[object]);
    }

    /// The objects are sorted.
    fn deliver(&mut self, node: usize, objects: &[ObjectId]) {
        let (mut held, arriving) = (&self.result.sets[node][..], &mut self.nodes[node].arriving);
        let was_idle = arriving.is_empty();
        let is_dense = objects.len() * 8 > held.len();
        arriving.extend(objects.iter().filter(|&object| {
            let passed = match is_dense {
                true => held.iter().take_while(|&other| other < object).count(),
                false => held.partition_point(|other| other < object),
            };
            held = &held[passed..];
            held.first() != Some(object)
        }));
        if was_idle && !arriving.is_empty() {
            self.pending.push_back(node);
        }
    }

    fn propagate(&mut self, node: usize) {
        // The stable sort merges sorted runs, which is what these are.
        let mut gained = std::mem::take(&mut self.nodes[node].arriving);
        gained.sort();
        gained.dedup();
        let set = &mut self.result.sets[node];
        set.extend(&gained);
        set.sort();
        for index in 0..self.nodes[node].flows.len() {
            self.deliver(self.nodes[node].flows[index], &gained);
        }
        for index in 0..self.nodes[node].uses.len() {
            let action = self.nodes[node].uses[index];
            gained.iter().for_each(|&object| self.apply(action, object));
        }
    }

    fn instantiate(&mut self, instance: Instance) -> InstanceId {
        *self.result.instance_ids.entry(instance).or_insert_with(|| {
            let id = self.result.instances.push(instance);
            if instance.context.is_none() {
                self.result.without_context[instance.function] = Some(id);
            }
            self.unread.push(id);
            id
        })
    }

    /// Lets `to` hold any object of type `ty` that was made where the analysis cannot see.
    fn pass_in(&mut self, ty: Ty, to: Holder) {
        let (Ty::Ref(declared) | Ty::Remote(declared)) = ty else { return };
        if declared == Program::ANY {
            self.flow(Holder::External(declared), to);
        }
        if declared == Program::STRING || declared == Program::ANY {
            return self.flow(Holder::Strings, to);
        }
        if declared == Program::THROWABLE {
            // The runtime hands the exceptions of activities and initialisers to the hooks that wrap them.
            self.flow(Holder::Thrown, to);
        }
        self.flow(Holder::External(declared), to);
        if !self.externals.insert(declared) {
            return;
        }
        let program = self.program;
        for (id, class) in &program.classes {
            if id != declared && !(class.instantiated && program.is_subclass(id, declared)) {
                continue;
            }
            let object = match self.external_objects.get(&id) {
                Some(&object) => object,
                None => self.external_object(id),
            };
            self.gain(Holder::External(declared), object);
        }
    }

    fn external_object(&mut self, id: ClassId) -> ObjectId {
        let program = self.program;
        let object = self.result.objects.push(Object { class: id, made_at: None });
        self.external_objects.insert(id, object);
        for &field in &program.classes[id].fields {
            self.pass_in(program.fields[field].ty, Holder::Slot(object, Slot::Field(field)));
        }
        if let ClassKind::Rail(slots) = &program.classes[id].kind {
            for (slot, &ty) in (0..).zip(slots) {
                self.pass_in(ty, Holder::Slot(object, Slot::Element(slot)));
            }
        }
        object
    }

    fn add_use(&mut self, holder: Holder, new: Constraint<'a>) {
        let node = self.node(holder);
        self.nodes[node].uses.push(new);
        for index in 0..self.result.sets[node].len() {
            self.apply(new, self.result.sets[node][index]);
        }
    }

    fn flow(&mut self, from: Holder, to: Holder) {
        let (from, to) = (self.node(from), self.node(to));
        if from != to && self.flows.insert((from as u32, to as u32)) {
            self.nodes[from].flows.push(to);
            let objects = std::mem::take(&mut self.result.sets[from]);
            self.deliver(to, &objects);
            self.result.sets[from] = objects;
        }
    }

    fn slot(&self, object: ObjectId, slot: Slot) -> Holder {
        let first_field = || self.program.classes[self.result.objects[object].class].fields.first();
        match slot {
            Slot::Atomic => Holder::Slot(object, first_field().map_or(slot, |&field| Slot::Field(field))),
            _ => Holder::Slot(object, slot),
        }
    }

    fn apply(&mut self, action: Constraint<'a>, object: ObjectId) {
        match action {
            Constraint::Load(slot, to) => {
                // A caller's `PlaceLocalHandle` has a value already, and only the load knows its type.
                if let (Slot::PlaceLocal, Holder::Local(instance, local)) = (slot, to)
                    && self.result.objects[object].made_at.is_none()
                {
                    let function = self.result.instances[instance].function;
                    let ty = self.program.functions[function].locals[local].ty;
                    self.pass_in(ty, Holder::Slot(object, slot));
                }
                self.flow(self.slot(object, slot), to)
            }
            Constraint::Store(slot, from) => self.flow(from, self.slot(object, slot)),
            Constraint::Dispatch(caller, stmt) => {
                let StmtKind::Call { callee: Callee::Virtual(selector), args, results } = &stmt.kind else {
                    return;
                };
                let class = &self.program.classes[self.result.objects[object].class];
                let Some(&function) = class.methods.get(selector) else {
                    // The method of an object from outside can give anything.
                    let locals = &self.program.functions[self.result.instances[caller].function].locals;
                    for &result in results.iter().filter(|_| !class.instantiated) {
                        self.pass_in(locals[result].ty, Holder::Local(caller, result));
                    }
                    return;
                };
                let callee = self.instantiate(self.result.callee(caller, stmt.site, function));
                let params = &self.program.functions[function].params;
                self.gain(Holder::Local(callee, params[0]), object);
                self.bind(caller, callee, &args[1..], &params[1..], results);
            }
        }
    }

    fn bind(
        &mut self,
        caller: InstanceId,
        callee: InstanceId,
        args: &[Operand],
        params: &[Local],
        results: &[Local],
    ) {
        for (&arg, &param) in args.iter().zip(params) {
            self.send(caller, arg, Holder::Local(callee, param));
        }
        for (index, &result) in (0..).zip(results) {
            self.receive(caller, Holder::Result(callee, index), result);
        }
    }

    fn holder(&self, instance: InstanceId, operand: Operand) -> Option<Holder> {
        self.result.holder(self.program, instance, operand)
    }

    /// The holder of a local that is assigned, unless its type says all.
    fn target(&self, instance: InstanceId, local: Local) -> Option<Holder> {
        self.holder(instance, local.into()).filter(|&holder| holder != Holder::Strings)
    }

    fn send(&mut self, instance: InstanceId, from: Operand, to: Holder) {
        if let Some(from) = self.holder(instance, from) {
            self.flow(from, to);
        }
    }

    fn receive(&mut self, instance: InstanceId, from: Holder, to: Local) {
        if let Some(to) = self.target(instance, to) {
            self.flow(from, to);
        }
    }

    fn assign(&mut self, instance: InstanceId, from: Operand, to: Local) {
        if let Some(from) = self.holder(instance, from) {
            self.receive(instance, from, to);
        }
    }

    fn load(&mut self, instance: InstanceId, object: Operand, slot: Slot, to: Local) {
        if let (Some(object), Some(to)) = (self.holder(instance, object), self.target(instance, to)) {
            self.add_use(object, Constraint::Load(slot, to));
        }
    }

    fn store(&mut self, instance: InstanceId, object: Operand, slot: Slot, value: Operand) {
        if let (Some(object), Some(value)) = (self.holder(instance, object), self.holder(instance, value)) {
            self.add_use(object, Constraint::Store(slot, value));
        }
    }

    fn object_for(&mut self, instance: InstanceId, site: SiteId, class: ClassId) -> ObjectId {
        let (result, object) = (&mut self.result, Object { class, made_at: Some((instance, site)) });
        if !result.in_library[result.instances[instance].function]
            || !self.program.is_subclass(class, Program::THROWABLE)
        {
            return result.objects.push(object);
        }
        let made = self.exceptions.entry(site).or_default();
        if let Some(&shared) = made.get(MOST_EXCEPTIONS).filter(|&&it| result.objects[it].class == class) {
            result.shared_exceptions.insert(shared);
            result.made_in_loop.insert(shared);
            return shared;
        }
        made.push(result.objects.push(object));
        made[made.len() - 1]
    }

    fn allocate(&mut self, instance: InstanceId, site: SiteId, class: ClassId, to: Local) -> ObjectId {
        let object = self.object_for(instance, site, class);
        self.result.made_by.insert((instance, site), object);
        self.gain(Holder::Local(instance, to), object);
        let hooks = match self.program.classes[class].copying {
            Copying::Fields { after } => [after, None],
            Copying::Custom { write, read } => [Some(write), Some(read)],
            Copying::Refused => [None, None],
        };
        for function in hooks.into_iter().flatten() {
            let hook = self.instantiate(Instance { function, context: None });
            let function = &self.program.functions[function];
            self.gain(Holder::Local(hook, function.params[0]), object);
            for &param in &function.params[1..] {
                self.pass_in(function.locals[param].ty, Holder::Local(hook, param));
            }
        }
        object
    }

    fn read(&mut self, instance: InstanceId, stmt: &'a Stmt, in_loop: bool) {
        match stmt.kind {
            StmtKind::Assign(to, ref value) => match *value {
                Value::Use(from) => self.assign(instance, from, to),
                Value::Select { then, otherwise, .. } => {
                    self.assign(instance, then, to);
                    self.assign(instance, otherwise, to);
                }
                Value::New(class) | Value::NewRail { class, .. } => {
                    let object = self.allocate(instance, stmt.site, class, to);
                    if in_loop {
                        self.result.made_in_loop.insert(object);
                    }
                }
                // What a caller passes as `Any` can be of every class that the user's code tests for.
                Value::InstanceOf { object, class } if self.program.is_library => {
                    let function = self.result.instances[instance].function;
                    let is_any = self.program.functions[function].type_of(object) == Ty::Ref(Program::ANY);
                    if is_any && !self.result.in_library[function] {
                        self.pass_in(Ty::Ref(class), Holder::External(Program::ANY));
                    }
                }
                Value::LoadField { object, field } => self.load(instance, object, Slot::Field(field), to),
                Value::LoadElement { rail, slot, .. } => self.load(instance, rail, Slot::Element(slot), to),
                _ => {}
            },
            StmtKind::StoreField { object, field, value } => {
                self.store(instance, object, Slot::Field(field), value)
            }
            StmtKind::StoreElement { rail, slot, value, .. } => {
                self.store(instance, rail, Slot::Element(slot), value)
            }
            StmtKind::Call { ref results, ref callee, ref args } => {
                self.read_call(instance, stmt, callee, args, results)
            }
            StmtKind::Return(ref values) => {
                for (index, &value) in (0..).zip(values) {
                    self.send(instance, value, Holder::Result(instance, index));
                }
            }
            StmtKind::Throw(value) => self.send(instance, value, Holder::Thrown),
            StmtKind::Try { exception, .. } => self.receive(instance, Holder::Thrown, exception),
            StmtKind::Finish(ref region) => {
                region
                    .clock
                    .into_iter()
                    .for_each(|clock| self.send(instance, clock, Holder::Ambient(Ambient::ImplicitClock)));
                region
                    .collector
                    .into_iter()
                    .for_each(|sum| self.send(instance, sum, Holder::Ambient(Ambient::Collector)));
            }
            StmtKind::At(ref region) => {
                for transfer in region.captures.iter().chain(&region.results) {
                    self.assign(instance, transfer.from, transfer.to);
                }
            }
            _ => {}
        }
    }

    fn read_call(
        &mut self,
        instance: InstanceId,
        stmt: &'a Stmt,
        callee: &Callee,
        args: &[Operand],
        results: &[Local],
    ) {
        let program = self.program;
        match *callee {
            Callee::Direct(function) => {
                let callee = self.instantiate(self.result.callee(instance, stmt.site, function));
                self.bind(instance, callee, args, &program.functions[function].params, results);
            }
            Callee::Static(id) => {
                let callee =
                    self.instantiate(Instance { function: program.statics[id].initialiser, context: None });
                self.bind(instance, callee, &[], &[], results);
            }
            Callee::Virtual(_) => {
                if let Some(receiver) = self.holder(instance, args[0]) {
                    self.add_use(receiver, Constraint::Dispatch(instance, stmt));
                }
            }
            Callee::Intrinsic(_) | Callee::Sync(_) | Callee::Service { .. } => {
                for &(from, to) in callee.effects().map_or(&[][..], |row| row.flows) {
                    self.pass_on(instance, stmt.site, [from, to], args, results);
                }
            }
        }
    }

    /// One flow of the table of effects, for each slot that can hold a reference.
    fn pass_on(
        &mut self,
        instance: InstanceId,
        site: SiteId,
        ends: [End; 2],
        args: &[Operand],
        results: &[Local],
    ) {
        let slots = ends.iter().find_map(|end| match *end {
            End::Memory(Part::Elements { rail, .. }) => Some(self.pointer_slots(instance, args[rail])),
            _ => None,
        });
        for slot in slots.unwrap_or_else(|| vec![0]) {
            let carried = match ends[1] {
                End::Result => results.first().and_then(|&result| self.target(instance, result)),
                _ => Some(Holder::InTransit(instance, site, slot)),
            };
            let Some(carried) = carried else { return };
            for (end, is_source) in ends.into_iter().zip([true, false]) {
                let holder = match end {
                    End::Result => None,
                    End::Arg(position) => self.holder(instance, args[position]),
                    End::Ambient(ambient) => Some(Holder::Ambient(ambient)),
                    End::Memory(part) => self.holder(instance, part.at(args).0),
                };
                let inside = match end {
                    End::Memory(Part::Elements { .. }) => Some(Slot::Element(slot)),
                    End::Memory(Part::AtomicValue(_)) => Some(Slot::Atomic),
                    End::Memory(Part::PlaceLocal(_)) => Some(Slot::PlaceLocal),
                    End::Memory(Part::Graph(_) | Part::Stream(_))
                    | End::Arg(_)
                    | End::Result
                    | End::Ambient(_) => None,
                };
                match (holder, inside, is_source) {
                    (None, ..) => {}
                    (Some(holder), Some(slot), true) => self.add_use(holder, Constraint::Load(slot, carried)),
                    (Some(holder), Some(slot), false) => {
                        self.add_use(holder, Constraint::Store(slot, carried))
                    }
                    (Some(holder), None, true) => self.flow(holder, carried),
                    (Some(holder), None, false) => self.flow(carried, holder),
                }
            }
        }
    }

    fn pointer_slots(&self, instance: InstanceId, rail: Operand) -> Vec<u32> {
        let function = &self.program.functions[self.result.instances[instance].function];
        let Ty::Ref(class) = function.type_of(rail) else { return Vec::new() };
        let ClassKind::Rail(slots) = &self.program.classes[class].kind else { return Vec::new() };
        (0..).zip(slots).filter(|(_, ty)| ty.is_pointer()).map(|(slot, _)| slot).collect()
    }
}
