//! `at`, and the copies that it makes.

use rustc_hash::FxHashSet;
use xten_ir::{At, ClassId, ClassKind, Copying, FuncId, Stmt, Transfer, Ty};

use super::Tracer;
use crate::base::ObjectId;
use crate::base::footprint::reachable;
use crate::ledger::RaceGap;
use crate::races::term::{ClassTest, Location, Slot, Sort, Term, TermId, Terms};
use crate::races::trace::{Agent, NodeId, NodeKind, UnknownKind};

/// How many objects of a copied graph are followed one by one, and how deep.
const FOLLOWED_OBJECTS: u32 = 48;
const FOLLOWED_DEPTH: u32 = 4;

/// The walk over a graph that is being copied.
#[derive(Default)]
struct Copier {
    followed: u32,
    /// What lies beyond the objects that were followed.
    beyond: Vec<ObjectId>,
    /// Where the walk stopped.
    frontier: Vec<TermId>,
    /// The originals whose copies have a function run on them.
    hooks: Vec<(TermId, ClassId, FuncId)>,
}

impl<'a> Tracer<'a> {
    pub(super) fn at(&mut self, region: &'a At) -> bool {
        let (place, site, home) = (self.operand(region.place), self.site, self.context.place);
        let hooks = self.read_originals(&region.captures);
        let node = self.open(NodeKind::At);
        // Each place has its own objects of a static.
        self.section_loads.clear();
        self.context.place = place;
        self.receive_copies(&region.captures, hooks, node);
        let completes = self.block(&region.body);
        self.site = site;
        let hooks = if completes { self.read_originals(&region.results) } else { Vec::new() };
        self.close(node);
        self.context.place = home;
        self.section_loads.clear();
        if completes && !region.results.is_empty() {
            let way_back = self.open(NodeKind::Plain);
            self.close(way_back);
            self.receive_copies(&region.results, hooks, way_back);
        }
        completes
    }

    fn receive_copies(
        &mut self,
        transfers: &[Transfer],
        hooks: Vec<(TermId, ClassId, FuncId)>,
        node: NodeId,
    ) {
        for transfer in transfers {
            let original = self.operand(transfer.from);
            let copy = self.copy_of(original, self.activation.function.type_of(transfer.from), node);
            self.set(transfer.to, copy);
        }
        for (original, class, hook) in hooks.into_iter().rev() {
            let copy = self.copy_of(original, Ty::Ref(class), node);
            self.run_hook(hook, copy, class);
        }
    }

    /// Runs a method that copies an object, if the object has that class. Its other argument is a new stream.
    fn run_hook(&mut self, hook: FuncId, object: TermId, class: ClassId) {
        let Some(instance) = self.base.uncalled(hook) else { return };
        let (function, before, tally) = (self.base.function(instance), self.state.clone(), self.tally);
        let mut args = vec![object];
        for &param in &function.params[1..] {
            let Ty::Ref(stream) = function.locals[param].ty else { return };
            args.push(self.allocate(stream));
        }
        if function.opaque.is_some() {
            return;
        }
        let has_class = match self.exact_class(object) {
            Some(_) => Terms::ONE,
            None => {
                self.trace.terms.compound(Term::Is(object, ClassTest::Below(class)), Sort::Truth, &[object])
            }
        };
        self.take_branch(has_class);
        let ran = self.invoke(instance, &args, Some(self.origin())).map(|_| self.state.clone());
        self.state = before.clone();
        let lacks_class = self.trace.terms.not(has_class);
        self.take_branch(lacks_class);
        let passed_by = (has_class != Terms::ONE).then(|| self.state.clone());
        if !self.resume_from(ran.into_iter().chain(passed_by).collect()) {
            self.state = before.clone();
        }
        self.settle(before.known.branches, tally);
    }

    /// What the method writes is read as it runs. If it leads to its own class again, one more run, on any
    /// object of the class, stands for all deeper ones.
    fn serialize(&mut self, mut object: TermId, class: ClassId, write: FuncId) {
        match (
            self.serializing.iter().filter(|&&running| running == class).count(),
            self.base.uncalled(write),
        ) {
            (0, _) => {}
            (1, Some(instance)) => {
                let all = self.base.points_to(instance, self.base.function(instance).params[0].into());
                object = self.unknown(Sort::Reference, UnknownKind::Among(all.to_vec()));
            }
            _ => return,
        }
        self.serializing.push(class);
        self.run_hook(write, object, class);
        self.serializing.pop();
    }

    /// The objects that a `Deserializer` gives are taken for their originals, and the user's code is not run on them.
    pub(super) fn note_deserialization(&mut self, stmt: &Stmt) {
        let (base, instance) = (self.base, self.activation.instance);
        let given = stmt.assigned().into_iter().flat_map(|&result| base.points_to(instance, result.into()));
        let is_unfollowed = |&object: &ObjectId| {
            let class = &base.program.classes[base.object(object).class];
            let can_change = matches!(class.kind, ClassKind::Rail(_))
                || class.synchronizer
                || class.fields.iter().any(|&field| base.program.fields[field].mutable);
            can_change
                || (!base.sources.is_library(class.span)
                    && !matches!(class.copying, Copying::Fields { after: None } | Copying::Refused))
        };
        if reachable(base, given.copied().collect()).iter().any(is_unfollowed) {
            self.gap(RaceGap::Deserialization);
        }
    }

    fn read_originals(&mut self, transfers: &[Transfer]) -> Vec<(TermId, ClassId, FuncId)> {
        let mut copier = Copier::default();
        for transfer in transfers {
            if let Ty::Ref(_) = self.activation.function.type_of(transfer.from) {
                let root = self.operand(transfer.from);
                self.read_graph(
                    root,
                    self.base.points_to(self.activation.instance, transfer.from),
                    0,
                    &mut copier,
                );
            }
        }
        self.read_rest(&mut copier);
        copier.hooks
    }

    /// Reads all that the object leads to, as serializing it does.
    pub(super) fn read_whole(&mut self, object: TermId, objects: &[ObjectId]) {
        self.trace.sent.push(object);
        let mut copier = Copier::default();
        self.read_graph(object, objects, 0, &mut copier);
        self.read_rest(&mut copier);
    }

    fn read_rest(&mut self, copier: &mut Copier) {
        let (mut seen, frontier) = (FxHashSet::default(), std::rc::Rc::<[_]>::from(&copier.frontier[..]));
        copier.followed = FOLLOWED_OBJECTS;
        while let Some(object) = copier.beyond.pop() {
            if seen.insert(object) {
                let any = self.unknown(Sort::Reference, UnknownKind::Reached(object, frontier.clone()));
                self.read_object(any, self.base.object(object).class, &[object], 0, copier);
            }
        }
    }

    fn read_graph(&mut self, object: TermId, objects: &[ObjectId], depth: u32, copier: &mut Copier) {
        if object == Terms::NULL {
            return;
        }
        let exact = self.exact_class(object);
        let mut by_class: Vec<_> = objects.iter().map(|&id| (self.base.object(id).class, id)).collect();
        by_class.retain(|&(class, _)| {
            let is_copied =
                !matches!(self.base.program.classes[class].kind, ClassKind::Variable | ClassKind::String);
            is_copied && exact.is_none_or(|exact| exact == class)
        });
        by_class.sort_unstable();
        for group in by_class.chunk_by(|a, b| a.0 == b.0) {
            let objects: Vec<_> = group.iter().map(|&(_, id)| id).collect();
            if depth >= FOLLOWED_DEPTH || copier.followed >= FOLLOWED_OBJECTS {
                copier.beyond.extend(objects);
                copier.frontier.push(object);
            } else {
                copier.followed += 1;
                self.read_object(object, group[0].0, &objects, depth, copier);
            }
        }
    }

    fn read_object(
        &mut self,
        object: TermId,
        id: ClassId,
        objects: &[ObjectId],
        depth: u32,
        copier: &mut Copier,
    ) {
        let (base, known) = (self.base, self.state.known);
        let class = &base.program.classes[id];
        if let Some((write, read)) = base.custom_copying(id) {
            copier.hooks.push((object, id, read));
            return self.serialize(object, id, write);
        }
        match class.copying {
            Copying::Refused => return,
            Copying::Fields { after: Some(hook) } => copier.hooks.push((object, id, hook)),
            _ => {}
        }
        let fields = class.fields.iter().filter(|&&field| !base.program.fields[field].transient);
        let mut parts: Vec<_> = fields
            .map(|&field| (Location::part(object, Slot::Field(field)), base.program.fields[field].ty))
            .collect();
        if let ClassKind::Rail(slots) = &class.kind {
            let index = self.unknown(Sort::Number, UnknownKind::Input);
            let length = self.read(Location::part(object, Slot::Length), Ty::I64);
            let in_bounds = self.in_bounds(index, length);
            self.take_branch(in_bounds);
            parts.extend(
                (0..)
                    .zip(slots)
                    .map(|(slot, &ty)| (Location { object, slot: Slot::Element(slot), index }, ty)),
            );
        }
        for (location, ty) in parts {
            if !location.slot.is_fixed(base.program) && !class.synchronizer {
                self.last_copy = self.now;
                self.record_access(location, false, Agent::Copy);
            }
            let inner = objects.iter().flat_map(|&holder| match location.slot {
                Slot::Field(field) => base.field(holder, field),
                Slot::Element(slot) => base.elements(holder, slot),
                _ => &[],
            });
            let mut inner: Vec<_> = inner.copied().collect();
            inner.sort_unstable();
            inner.dedup();
            if matches!(ty, Ty::Ref(_)) && !inner.is_empty() {
                let value = self.read(location, ty);
                self.read_graph(value, &inner, depth + 1, copier);
            }
        }
        self.state.known = known;
    }
}
