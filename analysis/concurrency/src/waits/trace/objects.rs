//! The names of objects, and what one pass learns for the next.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use xten_ir::{ClassId, Program, Stmt, Ty};
use xten_omega::Linear;

use super::arithmetic::Function;
use super::{Slot, Tracer};
use crate::base::{InstanceId, ObjectId};
use crate::waits::logic::{Guard, Leaf, Object, Ref, Value};

/// The calls and iterations that lead to a statement. It is the same in every pass.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ContextId(usize);

impl ContextId {
    pub const ROOT: Self = Self(usize::MAX);
}

/// A statement, told from the others by its address.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct StmtId(usize);

impl From<&Stmt> for StmtId {
    fn from(stmt: &Stmt) -> Self {
        Self(std::ptr::from_ref(stmt).addr())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Step {
    Start(InstanceId),
    Call(StmtId, InstanceId),
    Iteration(StmtId, i128),
    EveryIteration(StmtId),
    EveryInvocation,
    Departure(StmtId),
    Return(StmtId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Provenance {
    Made(StmtId),
    Copy(Object),
    /// It comes from a library's caller or from an opaque method. Its one index is its identity.
    Given(ObjectId),
    /// An exception of which only the class matters.
    Thrown(ClassId),
    Arguments,
    AtomicLock,
}

#[derive(Clone, Copy)]
pub(super) struct Info {
    pub origin: Provenance,
    pub class: ClassId,
    /// What the points-to analysis calls it.
    pub source: Option<ObjectId>,
    pub dimensions: usize,
    /// Which of its indices counts the invocations of a recursive method.
    pub invocation: Option<usize>,
}

#[derive(Default)]
pub(super) struct Learnt {
    contexts: IndexSet<(ContextId, Step), FxBuildHasher>,
    objects: IndexMap<(ContextId, Provenance), Info, FxBuildHasher>,
    by_source: FxHashMap<ObjectId, Vec<Object>>,
    made_before: FxHashSet<Object>,
    /// Locations that parallel activities share.
    pub shared: FxHashSet<(Object, Slot)>,
    /// Locations that code writes which is not followed.
    pub written_unseen: FxHashSet<(ObjectId, Slot)>,
    /// The functions whose writes are in that set.
    pub skipped: FxHashSet<InstanceId>,
    /// A pass has run out of steps.
    pub is_coarse: bool,
}

impl Learnt {
    pub fn coarse() -> Self {
        Self { is_coarse: true, ..Self::default() }
    }

    /// Each object, and what the points-to analysis calls it.
    pub fn objects_with_sources(&self) -> impl Iterator<Item = (Object, Option<ObjectId>)> {
        (0..).map(Object).zip(self.objects.values().map(|info| info.source))
    }
}

impl Tracer<'_> {
    pub(super) fn info(&self, object: Object) -> Info {
        self.knowledge.objects[object.0 as usize]
    }

    /// Extends the context for the length of `action`.
    pub(super) fn within<T>(&mut self, step: Step, action: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.context;
        self.context = ContextId(self.knowledge.contexts.insert_full((outer, step)).0);
        let result = action(self);
        self.context = outer;
        result
    }

    fn name(&mut self, context: ContextId, info: Info) -> Object {
        let (index, old) = self.knowledge.objects.insert_full((context, info.origin), info);
        let object = Object(index as u32);
        if let (None, Some(source)) = (old, info.source) {
            self.knowledge.by_source.entry(source).or_default().push(object);
        }
        object
    }

    /// A new object, or family of `extra` more dimensions than there are loops.
    pub(super) fn allocate(
        &mut self,
        origin: Provenance,
        class: ClassId,
        source: Option<ObjectId>,
        extra: usize,
    ) -> Ref {
        let dimensions = self.loops.len() + extra;
        let info = Info { origin, class, source, dimensions, invocation: self.recursion.innermost };
        let object = self.name(self.context, info);
        self.heap.made.insert(object);
        Ref { object, index: self.loops.iter().map(|&counter| counter.into()).collect() }
    }

    pub(super) fn given(&mut self, source: ObjectId) -> Object {
        let (origin, class) = (Provenance::Given(source), self.base.object(source).class);
        let info = Info { origin, class, source: Some(source), dimensions: 1, invocation: None };
        let object = self.name(ContextId::ROOT, info);
        self.trace.given.insert(object);
        self.trace.exposed.insert(object);
        object
    }

    pub(super) fn atomic_lock(&mut self) -> Ref {
        let info = Info {
            origin: Provenance::AtomicLock,
            class: Program::ANY,
            source: None,
            dimensions: 1,
            invocation: None,
        };
        let object = self.name(ContextId::ROOT, info);
        self.trace.atomic_lock = Some(object);
        Ref { object, index: vec![self.scope.place.clone()] }
    }

    /// A value of which only the type is known, and what it may point to. Equal identities give equal values.
    pub(super) fn unknown(&mut self, ty: Ty, targets: &[ObjectId], identity: Linear) -> Value {
        if ty == Ty::Bool {
            let truth = self.logic.less(0, identity);
            return self.logic.boolean(truth);
        }
        if ty == Ty::Ref(xten_ir::Program::STRING) && identity.as_constant().is_none() {
            self.heap.strings.insert(identity.clone());
        }
        let mut leaves = Vec::new();
        let mut others = false;
        for &source in targets {
            if !self.relevance.objects.contains(&source) {
                others = true;
            } else if self.base.object(source).made_at.is_none() {
                leaves.push(Leaf::Ref(Ref { object: self.given(source), index: vec![identity.clone()] }));
            } else {
                for object in self.candidates(source) {
                    let dimensions = 0..self.info(object).dimensions;
                    let coordinate =
                        |position| self.apply(Function::Coordinate(position), [identity.clone()]);
                    let index = dimensions.map(coordinate).collect();
                    leaves.push(Leaf::Ref(Ref { object, index }));
                }
            }
        }
        if others || leaves.is_empty() {
            leaves.push(Leaf::Number(identity.clone()));
        }
        let named =
            leaves.iter().filter_map(|leaf| if let Leaf::Ref(it) = leaf { Some(it.object) } else { None });
        let selector = self.apply(Function::Selector(named.collect()), [identity.clone()]);
        let object = self.one_of(&selector, leaves);
        let is_null = self.logic.equal(identity, 0);
        if object.refs().next().is_none() {
            object
        } else {
            self.logic.choose(is_null, &Value::default(), &object)
        }
    }

    /// Whether the reference with this identity is a string, if it is not null. A literal's is negative.
    pub(super) fn is_string(&self, identity: &Linear) -> bool {
        identity.as_constant().map_or_else(|| self.heap.strings.contains(identity), |number| number < 0)
    }

    /// Guards that split all paths into `count` parts, by the value of the selector.
    pub(super) fn parts(&mut self, selector: &Linear, count: usize) -> Vec<Guard> {
        let mut rest = Guard::TRUE;
        let mut part = |position: usize| {
            let picked = if position + 1 == count {
                Guard::TRUE
            } else {
                self.logic.at_most(selector, position as i128)
            };
            let part = self.logic.and(rest, picked);
            rest = self.logic.unless(rest, picked);
            part
        };
        (0..count).map(&mut part).collect()
    }

    pub(super) fn one_of(&mut self, selector: &Linear, leaves: Vec<Leaf>) -> Value {
        let parts = self.parts(selector, leaves.len());
        self.logic.value(parts.into_iter().zip(leaves))
    }

    /// The objects that the points-to analysis lumps together as `source`. In a search, a copy that
    /// `at` made counts only once the program has stored it somewhere.
    fn candidates(&mut self, source: ObjectId) -> Vec<Object> {
        let known = self.knowledge.by_source.get(&source).into_iter().flatten().copied();
        let made = known
            .filter(|object| self.heap.made.contains(object) || self.knowledge.made_before.contains(object));
        let mut candidates: Vec<Object> = made.collect();
        if candidates.iter().any(|&object| self.is_stray_copy(object)) && !self.is_proving() {
            candidates.retain(|&object| !self.is_stray_copy(object));
        }
        self.heap.offered.entry(source).or_insert_with(|| candidates.clone());
        candidates
    }

    fn is_stray_copy(&self, object: Object) -> bool {
        matches!(self.info(object).origin, Provenance::Copy(_)) && !self.heap.stored_copies.contains(&object)
    }

    /// Whether the pass made no assumption that it then found to be wrong.
    pub(super) fn end_pass(&mut self) -> bool {
        let stale = self.heap.read_sharply.iter().any(|&(object, slot)| self.is_havocked(object, slot));
        let is_missed = |object: &&Object| {
            let (object, source) = (**object, self.info(**object).source);
            let offered = source.and_then(|source| self.heap.offered.get(&source));
            offered.is_some_and(|offered| !offered.contains(&object))
        };
        let missed: Vec<_> =
            self.heap.made.iter().filter(is_missed).map(|&it| self.info(it).origin).collect();
        let missed = missed.iter().any(|it| matches!(it, Provenance::Made(_)))
            || (missed.iter().any(|it| matches!(it, Provenance::Copy(_))) && self.is_proving());
        self.knowledge.made_before = self.heap.made.iter().copied().collect();
        for &object in &self.heap.made {
            let Some(source) = self.info(object).source else { continue };
            self.trace.exposed.extend(self.relevance.exposed.contains(&source).then_some(object));
            let unseen = |slot: &Slot| self.knowledge.written_unseen.contains(&(source, *slot));
            let slots = crate::base::footprint::slots(self.base, source).filter(unseen);
            self.trace.written_unseen.extend(slots.map(|slot| (object, slot)));
        }
        !stale && !missed
    }
}
