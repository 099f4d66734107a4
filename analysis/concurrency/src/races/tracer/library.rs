//! The calls whose bodies are not traced: the library's models, and code that can touch nothing shared.

use xten_ir::{ClassKind, Function, FunctionKind, Local, Model, Program, Stmt, StmtKind, Ty};

use super::{Tracer, sort_of};
use crate::base::footprint::{self, effects};
use crate::base::{Effects, InstanceId};
use crate::ledger::{Assumption, RaceGap};
use crate::races::term::{Location, Op, Slot, Sort, Term, TermId, Terms};
use crate::races::trace::{Known, NodeId, Relation, Unknown, UnknownKind};
use crate::semantics::extent::Extent;
use crate::semantics::inputs::Input;

/// What can bear on a race, in code whose results are not needed.
const VISIBLE: Effects = Effects::SHARED_STATE.and(Effects::CONCURRENCY).and(Effects::OPAQUE);

/// A method of a library collection that is under way.
#[derive(Clone, Copy)]
pub struct Owner {
    pub collection: TermId,
    /// What was known at the user's call.
    pub entry: Known,
}

impl Tracer<'_> {
    /// The results that are known, if the model stands for the callee's body.
    pub(super) fn modelled_call(
        &mut self,
        callee: InstanceId,
        model: Model,
        args: &[TermId],
        results: &[Local],
    ) -> Option<Vec<TermId>> {
        match model {
            // Every collective reads its source, meets the other members here, and writes its destination.
            Model::Meeting => return Some(self.meet(callee, args, results)),
            Model::CountedBarrier if self.is_met_by_all(args[0]) => self.team_barrier(args[0], false),
            // Its callers count towards the barrier of any others.
            Model::CountedBarrier => {
                self.trace.mixed_teams.push(self.now);
                return None;
            }
            Model::Parse => {
                return Some(vec![self.parse(args, self.activation.function.locals[*results.first()?].ty)]);
            }
            Model::Block => return Some(self.block_of(args)),
            Model::Fits => {
                self.assume_here(Assumption::NoOverflow);
                return Some(vec![Terms::ONE]);
            }
            Model::OneToOne => {
                let relation = self.relation(args[0], args[1], &args[2..]);
                self.trace.one_to_one.push(relation);
            }
            Model::Once => {
                let relation = self.relation(args[0], Terms::ZERO, &args[1..]);
                self.trace.once.push(relation);
            }
            Model::OnceInNest => self.once_in_nest(args),
            Model::WorkerSlot => {
                self.gap(RaceGap::WorkerSlot);
                return None;
            }
            Model::Gives => {
                self.note_given(&args[1..]);
                return None;
            }
            Model::Collection
            | Model::Takes
            | Model::Growable
            | Model::Room
            | Model::Generator
            | Model::Printer
            | Model::Clock
            | Model::Relay
            | Model::Sizes
            | Model::Team => return None,
        }
        Some(Vec::new())
    }

    fn block_of(&mut self, args: &[TermId]) -> Vec<TermId> {
        self.assume_here(Assumption::NoOverflow);
        let (&[min, max, index, parts], terms) = (args, &mut self.trace.terms) else { return Vec::new() };
        let before = terms.binary(Op::Sub, min, Terms::ONE);
        let (is_empty, size) = (terms.binary(Op::Less, max, min), terms.binary(Op::Sub, max, before));
        let size = terms.select(is_empty, Terms::ZERO, size);
        let (split, next) = (terms.binary(Op::Pair, size, parts), terms.binary(Op::Add, index, Terms::ONE));
        let ends = [(min, index), (before, next)].map(|(origin, index)| {
            let start = terms.binary(Op::BlockStart, split, index);
            terms.binary(Op::Add, origin, start)
        });
        ends.into()
    }

    fn relation(&mut self, owner: TermId, result: TermId, numbers: &[TermId]) -> Relation {
        let numbers = std::array::from_fn(|position| numbers[position]);
        Relation { at: self.point(), owner, result, numbers, nest: NodeId::ROOT }
    }

    fn once_in_nest(&mut self, numbers: &[TermId]) {
        let Some(nest) = self.trace.scopes_around(self.context.node).nth(2) else { return };
        let relation = Relation { nest, ..self.relation(Terms::NULL, Terms::ZERO, numbers) };
        self.trace.once.push(relation);
    }

    /// A number in one of `main`'s arguments is an input, and the same one each time. Any other is unknown.
    fn parse(&mut self, args: &[TermId], ty: Ty) -> TermId {
        self.note_fallible();
        let argument = self.argument_index(args[0]).zip(self.trace.terms.as_int(args[1]));
        let value = match argument {
            None => self.unknown_of(ty),
            Some(key) => *self.inputs.entry(key).or_insert_with(|| {
                let id = self.trace.unknowns.push(Unknown {
                    scope: NodeId::ROOT,
                    kind: UnknownKind::Input,
                    name: None,
                });
                self.trace.terms.leaf(Term::Unknown(id), Sort::Number, 0, &[])
            }),
        };
        if let Some((index, 10)) = argument {
            self.trace.inputs.insert(value, Input::Argument(index));
        }
        let (least, greatest) = if ty.is_signed() { (args[2], args[3]) } else { (Terms::ZERO, args[2]) };
        // No size is near the limits of a `Long`, and such bounds only slow the solver.
        for (low, high, limit) in [(least, value, least), (value, greatest, greatest)] {
            if self.trace.terms.as_int(limit).is_none_or(|limit| limit.abs() < i128::from(i64::MAX)) {
                let is_within = self.trace.terms.at_most(low, high);
                self.assume(is_within);
            }
        }
        value
    }

    fn argument_index(&self, mut text: TermId) -> Option<i128> {
        let terms = &self.trace.terms;
        let Term::Load(load) = terms.get(text) else { return None };
        let location = self.trace.loads[load].location;
        text = location.object;
        while let Term::Copy(original, _) = terms.get(text) {
            text = original;
        }
        terms.as_int(location.index).filter(|_| Some(text) == self.arguments)
    }

    /// `main`'s rail of arguments, unless the program stores into it.
    pub(super) fn note_arguments(&mut self, entry: InstanceId, args: &[TermId]) {
        let (base, function) = (self.base, self.base.function(entry));
        let ([param], [rail], false) = (&function.params[..], args, base.program.is_library) else { return };
        let given = base.points_to(entry, (*param).into());
        let mut is_written = false;
        for instance in base.instances().filter(|&it| base.effects(it).intersects(Effects::WRITES)) {
            let mut visit = |stmt: &Stmt| {
                let mut accesses =
                    stmt.accesses(base.function(instance)).into_iter().filter(|access| access.writes);
                is_written |= accesses.any(|write| {
                    footprint::locations(base, instance, write).iter().any(|it| given.contains(&it.0))
                });
            };
            base.function(instance).body.iter().for_each(|stmt| stmt.walk(&mut visit));
        }
        self.arguments = (!is_written).then_some(*rail);
    }

    /// The results that are known, if the callee can touch nothing that activities share.
    pub(super) fn closed_call(
        &mut self,
        callee: InstanceId,
        args: &[TermId],
        results: &[Local],
    ) -> Option<Vec<TermId>> {
        let (function, effects) = (self.base.function(callee), self.base.effects(callee));
        if !self.base.sources.is_library(function.span) {
            let is_pure = !effects
                .intersects(Effects::READS | Effects::WRITES | Effects::CONCURRENCY | Effects::OPAQUE);
            let gives_floats =
                !function.results.is_empty() && function.results.iter().all(|ty| ty.is_float());
            let is_closed = is_pure && gives_floats && !self.context.in_static;
            if is_closed && effects.intersects(Effects::THROWS) {
                self.may_fail();
            }
            return is_closed.then(Vec::new);
        }
        let is_integer = |ty: Ty| matches!(sort_of(ty), Sort::Number | Sort::Truth);
        // As in a number's `equals`.
        let is_number = |(&param, &arg): (&Local, &TermId)| {
            let class = self.exact_class(arg).map(|it| &self.base.program.classes[it]);
            is_integer(function.locals[param].ty) || class.is_some_and(|it| it.kind == ClassKind::Boxed)
        };
        let takes_numbers = function.params.iter().zip(args).all(is_number);
        let is_arithmetic = function.results.iter().all(|&ty| is_integer(ty))
            && (effects.intersects(Effects::PARSES)
                || takes_numbers && !self.layout(self.base.instance(callee).function).has_loop);
        let is_plain = |ty: &Ty| !ty.is_pointer() || *ty == Ty::Ref(Program::STRING);
        // A struct is no object, and can still lead the library to the user's methods.
        let is_closed = function.results.iter().all(is_plain)
            && !effects.intersects(Effects::USERS_CODE)
            && (self.is_console(args) || !effects.intersects(Effects::CONCURRENCY))
            && args
                .iter()
                .zip(&function.params)
                .all(|(&arg, &param)| is_plain(&function.locals[param].ty) || self.is_inert(arg));
        if !is_closed || is_arithmetic {
            return None;
        }
        self.tally.unpredictable += u32::from(effects.intersects(Effects::EXTERNAL));
        if effects.intersects(Effects::THROWS) && !self.is_console(args) {
            self.may_fail();
        }
        let mut result = |&result: &Local| {
            let value = self.any_value_of(result);
            let ty = self.activation.function.locals[result].ty;
            // Its arguments may be wide, or it may hash them.
            if ty.is_integer() && args.iter().any(|&arg| self.trace.terms[arg].extent.is_wide(Ty::I64)) {
                self.trace.terms.set_extent(value, Extent::whole(ty));
            }
            value
        };
        Some(results.iter().map(&mut result).collect())
    }

    /// Whether the library's function never returns, and touches nothing shared on its way to the `throw`.
    pub(super) fn only_throws(&mut self, callee: InstanceId) -> bool {
        self.layout(self.base.instance(callee).function).always_throws
            && !self.base.effects(callee).intersects(VISIBLE)
    }

    /// Likewise for a block. This spares the work of building the library's exceptions.
    pub(super) fn block_only_throws(&self, block: &[Stmt]) -> bool {
        let is_invisible = |stmt: &Stmt| {
            let own = Effects::of(self.base.program, self.activation.function, stmt);
            stmt.blocks().is_empty()
                && !own.intersects(Effects::READS | Effects::WRITES)
                && !effects(self.base, self.activation.instance, stmt).intersects(VISIBLE)
                && self.base.unknown_callee(self.activation.instance, stmt).is_none()
        };
        matches!(block.last(), Some(Stmt { kind: StmtKind::Throw(_), site }) if self.base.is_library(*site))
            && block.iter().all(is_invisible)
    }

    /// Whether a counted barrier counts as many activities as the loop around this one starts.
    fn is_met_by_all(&mut self, barrier: TermId) -> bool {
        let (program, nodes) = (self.base.program, &self.trace.nodes);
        let activity = nodes[self.context.node].activity;
        let (spawner, terms) = (nodes[activity].parent, &mut self.trace.terms);
        let (Term::New(id), Some((first, last))) =
            (terms.get(barrier), self.trace.scopes.get(&spawner).and_then(|scope| scope.bounds))
        else {
            return false;
        };
        let made = self.trace.allocations[id];
        let field = program.classes[made.class].fields.first();
        let Some(&(count, _)) =
            field.and_then(|&field| self.trace.fixed.get(&Location::part(barrier, Slot::Field(field))))
        else {
            return false;
        };
        let before_first = terms.binary(Op::Sub, first, Terms::ONE);
        let counts_all =
            [terms.binary(Op::Add, count, before_first), terms.binary(Op::Sub, count, Terms::ONE)];
        let is_alone = self.team.is_none() || nodes[activity].in_team;
        is_alone
            && nodes[made.node].scope == nodes[nodes[spawner].parent].scope
            && (last == counts_all[0] || (first == Terms::ZERO && last == counts_all[1]))
    }

    fn is_console(&self, args: &[TermId]) -> bool {
        args.first()
            .and_then(|&this| self.exact_class(this))
            .is_some_and(|class| self.base.program.classes[class].model == Some(Model::Printer))
    }

    /// Whether nothing that the program can race on is reached through the object.
    fn is_inert(&self, object: TermId) -> bool {
        let (program, sources) = (self.base.program, self.base.sources);
        let allocation = match self.trace.terms.get(object) {
            Term::Null | Term::Text => return true,
            Term::New(id) => self.trace.allocations[id],
            _ => return false,
        };
        let class = &program.classes[allocation.class];
        let is_value = class.kind == ClassKind::Boxed
            && class.fields.iter().all(|&field| !program.fields[field].ty.is_pointer());
        let is_console = allocation.in_static && class.model == Some(Model::Printer) && {
            let entry = &self.trace.nodes[self.trace.entry_of(allocation.node)];
            let frames =
                std::iter::successors(Some(allocation.origin), |origin| self.trace.frames[origin.frame].call);
            frames
                .take_while(|&origin| origin != entry.origin)
                .all(|origin| self.base.is_library(origin.site))
        };
        sources.is_library(class.span) && (is_value || is_console)
    }

    /// Each activity is taken to get a new object from its worker's slot. That is a gap.
    pub(super) fn in_worker_slot(&self) -> bool {
        let call = self.trace.frames[self.activation.frame].call;
        let caller = call.map(|call| &self.base.program.functions[self.trace.frames[call.frame].function]);
        let is_rails = self
            .activation
            .function
            .params
            .first()
            .is_some_and(|&this| !self.slots_of(this.into()).is_empty());
        is_rails && caller.is_some_and(|caller| caller.model == Some(Model::WorkerSlot))
    }

    /// The collection that all the insides which a library function reaches belong to.
    pub(super) fn owner_in(&self, function: &Function, args: &[TermId]) -> Option<Owner> {
        if !self.base.sources.is_library(function.span) {
            return None;
        }
        let is_collection =
            function.kind == FunctionKind::Method && function.model.is_some_and(Model::is_collection);
        let entry = self.activation.owner.map_or(self.state.known, |outer| outer.entry);
        if is_collection { Some(Owner { collection: args[0], entry }) } else { self.activation.owner }
    }
}
