//! Calls, statics and entry points.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use xten_ir::effects::{Ambient, End, Nature, Part};
use xten_ir::{Area, Callee, Intrinsic, Local, Model, Operand, SelectorId, Stmt, Ty};
use xten_omega::Linear;

use super::arithmetic::Function;
use super::objects::{Provenance, Step, StmtId};
use super::statements::Destination;
use super::store::{Cell, Own, REGISTERED};
use super::{Frame, Slot, Tracer};
use crate::base::InstanceId;
use crate::base::footprint::writes;
use crate::semantics::calls;
use crate::semantics::inputs::Input;
use crate::waits::logic::{Guard, Leaf, Object, Precision, Value};

/// A call that costs more steps than this is followed only so often in one situation. Without that,
/// methods that each call the next twice would take exponential time.
const COSTLY: u64 = 3_000;
const MOST_REPEATS: u32 = 6;

const CONCATENATION: &str = "string_concat";

#[derive(Default)]
pub(super) struct Calls {
    /// How often a costly call left its activity's clocks and locks as they were.
    repeats: FxHashMap<Situation, u32>,
}

/// A call, the objects that it is given, and those that its activity holds.
#[derive(PartialEq, Eq, Hash)]
struct Situation(StmtId, InstanceId, Vec<Object>, bool);

impl<'a> Tracer<'a> {
    pub(super) fn run_program(&mut self) {
        self.skip_copying_methods();
        self.initialise_statics();
        for &entry in self.base.entries() {
            self.path = Guard::TRUE;
            self.frame = Frame::new(self.base, entry, None);
            self.within(Step::Start(entry), |tracer| match tracer.program.is_library {
                true => tracer.run_entry_point(),
                false => tracer.run_main(),
            });
        }
    }

    fn run_main(&mut self) {
        let function = self.frame.function;
        if let Some(&param) = function.params.first()
            && let Ty::Ref(class) = function.locals[param].ty
        {
            let arguments = self.allocate(Provenance::Arguments, class, None, 0);
            let size = self.logic.fresh(&[], Precision::Exact);
            let not_negative = self.logic.at_most(0, size);
            self.logic.assume(size, not_negative);
            self.trace.inputs.push((Input::ArgumentCount, size));
            self.store.set(Cell::Heap(arguments.object, Slot::Length), Value::number(size));
            self.assign(param, arguments.into());
        }
        let spot = self.trace.add_spot(function.span, None);
        self.run_to_end(spot, &function.body, None);
    }

    /// The public methods of a library run in parallel. The first argument of each type is the same object
    /// for all, and the caller is registered on each clock that it passes.
    fn run_entry_point(&mut self) {
        let function = self.frame.function;
        if !self.relevance.summaries[self.frame.instance].relevant {
            return self.havoc_writes_of(self.frame.instance);
        }
        for (position, &param) in function.params.iter().enumerate() {
            let expected = self.expected(param);
            let value = if let Ty::Ref(class) | Ty::Remote(class) = expected.ty {
                let earlier =
                    function.params[..position].iter().filter(|&&p| function.locals[p].ty == expected.ty);
                let identity = (i128::from(class.as_u32()) << 8) + 1 + earlier.count() as i128;
                self.unknown(expected.ty, expected.targets, identity.into())
            } else {
                self.anything(expected)
            };
            self.assign(param, value);
        }
        let spot = self.trace.add_spot(function.span, None);
        let parent = self.begin_activity(spot, None);
        self.trace.activities[self.activity].entry = self.activity;
        let is_passed_clock = |source: &&_| {
            let object = self.base.object(**source);
            object.made_at.is_none() && self.program.classes[object.class].model == Some(Model::Clock)
        };
        if let Some(&source) = self.relevance.objects.iter().find(is_passed_clock) {
            let given = self.given(source);
            self.write_all(self.own(Own::Status, given), &Value::number(REGISTERED));
        }
        self.block(&function.body);
        self.exits.clear();
        self.end_activity(parent);
    }

    pub(super) fn call(&mut self, stmt: &'a Stmt, callee: &Callee, args: &[Operand], results: &[Local]) {
        let values = match callee {
            Callee::Direct(function) => self.call_function(stmt, *function, args, results),
            Callee::Virtual(selector) => return self.dispatch(stmt, *selector, args, results),
            Callee::Static(_) => self.read_static(stmt, results),
            Callee::Intrinsic(_) | Callee::Service { .. } => {
                self.built_in(stmt, callee, args, results).map(|value| vec![value])
            }
            Callee::Sync(op) => self.synchronize(stmt, *op, args, results).map(|value| vec![value]),
        };
        self.assign_results(results, values);
    }

    /// With no values, the results are unknown.
    fn assign_results(&mut self, results: &[Local], values: Option<Vec<Value>>) {
        let mut values = values.into_iter().flatten();
        for &result in results {
            if self.is_reached() {
                let value = values.next().unwrap_or_else(|| self.anything(self.expected(result)));
                self.assign(result, value);
            }
        }
    }

    fn pure(&mut self, function: Function, args: &[Operand], results: &[Local]) -> Option<Value> {
        let expected = self.expected(*results.first()?);
        let values: Vec<Value> = args.iter().map(|&arg| self.operand(arg)).collect();
        if values.iter().any(|value| value.refs().next().is_some()) {
            return None;
        }
        let numbers: Vec<Linear> = values.iter().map(|value| self.logic.collapse(value)).collect();
        let concatenates = matches!(&function, Function::Service(name) if name == CONCATENATION);
        let identity = self.apply(function, numbers);
        self.heap.concatenations.extend(concatenates.then(|| identity.clone()));
        Some(self.unknown(expected.ty, expected.targets, identity))
    }

    /// The table of effects says what it does to memory. Gives its result, if that is known.
    fn built_in(
        &mut self,
        stmt: &Stmt,
        callee: &Callee,
        args: &[Operand],
        results: &[Local],
    ) -> Option<Value> {
        let (row, place) = (callee.effects()?, self.scope.place.clone());
        let (mut result, mut is_followed) = (None, false);
        if !row.throws.is_empty() {
            self.may_fail_unseen(stmt);
        }
        for &(from, to) in row.flows {
            match (from, to) {
                (End::Arg(given), End::Result) => result = Some(self.operand(args[given])),
                (End::Ambient(Ambient::ImplicitClock), End::Result) => result = self.implicit_clock(stmt),
                (End::Memory(Part::PlaceLocal(key)), End::Result) => {
                    result =
                        Some(self.load_into(*results.first()?, args[key], Slot::PlaceLocal, Some(&place)))
                }
                (End::Arg(stored), End::Memory(Part::PlaceLocal(key))) => {
                    let (key, value) = (self.operand(args[key]), self.operand(args[stored]));
                    self.store_in(stmt, &key, Slot::PlaceLocal, Some(&place), &value);
                    is_followed = true;
                }
                (End::Memory(from), End::Memory(to)) => {
                    if let (
                        (from, Area::Elements { start: offset, .. }),
                        (to, Area::Elements { start, count }),
                    ) = (from.at(args), to.at(args))
                    {
                        self.fill(stmt, (to, start), count, Some((from, offset)));
                        is_followed = true;
                    }
                }
                _ => {}
            }
        }
        if let (Callee::Intrinsic(Intrinsic::RailClear), &[rail, start, count]) = (callee, args) {
            self.fill(stmt, (rail, start), count, None);
        } else if !is_followed {
            self.knowledge.written_unseen.extend(writes(self.base, self.frame.instance, stmt));
        }
        match (callee, row.nature) {
            _ if result.is_some() => result,
            (_, Nature::ShortCut) => Some(Value::default()),
            (Callee::Service { name, .. }, _) if row.is_pure() => {
                self.pure(Function::Service(name.clone()), args, results)
            }
            (Callee::Intrinsic(intrinsic), _) => self.result_of_intrinsic(*intrinsic, args, results),
            _ => None,
        }
    }

    fn result_of_intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        args: &[Operand],
        results: &[Local],
    ) -> Option<Value> {
        match intrinsic {
            Intrinsic::Here => return Some(Value::number(self.scope.place.clone())),
            Intrinsic::SameValue => {
                args.iter().for_each(|&arg| self.forget_exception(arg));
                let (a, b) = (self.operand(args[0]), self.operand(args[1]));
                let is_plain = |leaf: &Leaf| match leaf {
                    Leaf::Ref(to) => {
                        self.program.classes[self.info(to.object).class].kind != xten_ir::ClassKind::Boxed
                    }
                    Leaf::Number(_) => leaf.as_constant() == Some(0),
                };
                if [&a, &b].iter().any(|value| value.cases().iter().all(|case| is_plain(&case.1)))
                    && !self.base.may_share_identity(self.frame.instance, [args[0], args[1]])
                {
                    return Some(self.binary(
                        xten_ir::BinaryOp::Eq,
                        self.frame.function.type_of(args[0]),
                        &a,
                        &b,
                    ));
                }
            }
            _ if intrinsic.is_pure() => {
                let ty = args.first().map_or(Ty::Bool, |&arg| self.frame.function.type_of(arg));
                return self.pure(Function::Intrinsic(intrinsic, ty), args, results);
            }
            _ => {}
        }
        None
    }

    fn dispatch(&mut self, stmt: &'a Stmt, selector: SelectorId, args: &[Operand], results: &[Local]) {
        let mut targets: IndexMap<xten_ir::FuncId, Guard, FxBuildHasher> = IndexMap::default();
        let outside = self.base.resolve_outside(self.frame.instance, selector, args[0]);
        self.forget_exception(args[0]);
        for (guard, leaf) in self.operand(args[0]).cases() {
            let options = match leaf {
                Leaf::Ref(receiver) => {
                    let method =
                        self.program.classes[self.info(receiver.object).class].methods.get(&selector);
                    // The points-to analysis has an instance for each call that can happen.
                    let can_run =
                        |&&method: &&_| self.base.callee(self.frame.instance, stmt.site, method).is_some();
                    method.filter(can_run).map(|&target| (target, Guard::TRUE)).into_iter().collect()
                }
                Leaf::Number(_) if leaf.as_constant() == Some(0) => Vec::new(),
                Leaf::Number(identity) => {
                    let possible = self.targets_of_unknown(stmt, selector, args[0]);
                    let choice =
                        self.apply(Function::Class(stmt.into(), self.frame.instance), [identity.clone()]);
                    let parts = self.parts(&choice, possible.len() + usize::from(outside.is_some()));
                    possible.into_iter().zip(parts).collect::<Vec<_>>()
                }
            };
            for (target, part) in options {
                let (chosen, before) = (self.logic.and(*guard, part), targets.get(&target).copied());
                targets.insert(target, self.logic.or(before.unwrap_or(Guard::FALSE), chosen));
            }
        }
        let (before, dispatched) = (self.path, self.logic.any(targets.values().copied()));
        self.path = self.logic.unless(before, dispatched);
        // On these paths the receiver is null, or from outside the program.
        if let Some(unknown) = outside.filter(|_| self.is_reached()) {
            self.call_unknown(stmt, unknown);
        }
        self.assign_results(results, None);
        let mut after = self.path;
        for (target, guard) in targets {
            self.path = self.logic.and(before, guard);
            if self.is_reached() {
                let values = self.call_function(stmt, target, args, results);
                self.assign_results(results, values);
                after = self.logic.or(after, self.path);
            }
        }
        self.path = after;
    }

    /// Relevant objects all have names, so an unknown receiver is one of the others.
    fn targets_of_unknown(
        &self,
        stmt: &Stmt,
        selector: SelectorId,
        receiver: Operand,
    ) -> Vec<xten_ir::FuncId> {
        let instance = self.frame.instance;
        let sources = self.base.points_to(instance, receiver).iter();
        let unnamed =
            sources.filter(|source| self.heap.watching.is_some() || !self.relevance.objects.contains(source));
        let methods =
            unnamed.filter_map(|&o| self.program.classes[self.base.object(o).class].methods.get(&selector));
        let mut targets: Vec<_> = methods
            .copied()
            .filter(|&method| self.base.callee(instance, stmt.site, method).is_some())
            .collect();
        targets.sort_unstable();
        targets.dedup();
        targets
    }

    fn call_function(
        &mut self,
        stmt: &'a Stmt,
        function: xten_ir::FuncId,
        args: &[Operand],
        results: &[Local],
    ) -> Option<Vec<Value>> {
        let args: Vec<Value> = args.iter().map(|&arg| self.operand(arg)).collect();
        let callee = match self.base.resolve(self.frame.instance, stmt.site, function) {
            calls::Target::Unknown(unknown) => {
                self.call_unknown(stmt, unknown);
                return None;
            }
            calls::Target::Modelled(callee, model)
                if let Some(values) = self.call_modelled(stmt, callee, model, &args) =>
            {
                return Some(values);
            }
            calls::Target::Body(callee) | calls::Target::Modelled(callee, _) => callee,
        };
        let gives_relevant = |&result: &Local| {
            self.relevance.points_to_relevant(self.base, self.frame.instance, result.into())
        };
        if !self.relevance.summaries[callee].is_worth_following() && !results.iter().any(gives_relevant) {
            self.skip_call(stmt, callee);
            return None;
        }
        if self.base.is_recursive(callee) {
            return self.call_recursive(stmt, callee, args);
        }
        if !self.relevance.summaries[callee].is_heavy() {
            return Some(self.invoke(stmt, callee, args));
        }
        let situation = self.situation(stmt, callee, &args);
        if self.calls.repeats.get(&situation).is_some_and(|&repeats| repeats >= MOST_REPEATS) {
            self.skip_repeated_call(stmt, callee);
            return None;
        }
        let (steps, held) = (self.logic.steps_left(), self.held_state());
        let values = self.invoke(stmt, callee, args);
        if steps - self.logic.steps_left() > COSTLY && held == self.held_state() {
            *self.calls.repeats.entry(situation).or_default() += 1;
        }
        Some(values)
    }

    fn situation(&self, stmt: &Stmt, callee: InstanceId, args: &[Value]) -> Situation {
        let mut objects: Vec<Object> = args.iter().flat_map(Value::refs).map(|(_, arg)| arg.object).collect();
        objects.extend(
            [Own::Status, Own::Holds].into_iter().flat_map(|own| self.store.held(self.activity, own)),
        );
        Situation(stmt.into(), callee, objects, self.scope.atomic.is_some())
    }

    pub(super) fn held_state(&self) -> Vec<Value> {
        let of =
            |own| self.store.held(self.activity, own).into_iter().map(move |object| self.own(own, object));
        of(Own::Status).chain(of(Own::Holds)).map(|cell| self.store.get(cell)).collect()
    }

    /// Follows the callee's body.
    pub(super) fn invoke(&mut self, stmt: &'a Stmt, callee: InstanceId, args: Vec<Value>) -> Vec<Value> {
        self.base.stop_if_cancelled();
        let mut frame = Frame::new(self.base, callee, Some(self.spot(stmt)));
        frame.in_relay |= self.frame.in_relay;
        let function = frame.function;
        frame.locals.extend(function.params.iter().copied().zip(args));
        let (caller, first) = (std::mem::replace(&mut self.frame, frame), self.exits.len());
        self.within(Step::Call(stmt.into(), callee), |tracer| tracer.block(&function.body));
        (self.frame, self.site) = (caller, Some(stmt.site));
        let values = self.arrive(first, Destination::Return);
        values.iter().map(|value| self.logic.restrict(value, self.path)).collect()
    }
}
