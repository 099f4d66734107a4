//! One step of the running activity: statements, calls, and the ways out of regions.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use xten_ir::{Async, At, Callee, Check, For, Hook, Label, Local, Operand, StaticId, Stmt, StmtKind};

use super::heap::Datum;
use super::machine::{Activity, Finish, Frame, Machine, Results, Scope, Step, Stop};
use super::order::Channel;
use super::synchronizers::Wait;

const MOST_LIVE: usize = 2_000;

/// A region that is under way.
#[derive(Clone)]
pub enum Control<'p> {
    /// The statements that are left.
    Sequence(&'p [Stmt]),
    Block(Label),
    Loop(Label, &'p [Stmt]),
    /// With its last index.
    For(&'p For, i64),
    Try(Local, &'p [Stmt]),
    Finally(&'p [Stmt]),
    /// A cleanup, after which this exit goes on.
    Cleanup(Exit),
    Finish {
        stmt: &'p Stmt,
        clock: Option<Datum>,
        outer: Scope,
    },
    /// The wait at the end of a `finish`, after which this exit goes on.
    Join(usize, Exit),
    At {
        at: &'p At,
        origin: u32,
    },
    Atomic,
    Test {
        test: &'p [Stmt],
        condition: Operand,
        body: &'p [Stmt],
    },
}

impl Control<'_> {
    /// The place that an `at` came from.
    pub fn origin(&self) -> Option<u32> {
        if let Self::At { origin, .. } = self { Some(*origin) } else { None }
    }
}

#[derive(Clone)]
pub enum Exit {
    Normal,
    Break(Label),
    Continue(Label),
    Return(Vec<Datum>),
    Throw(Datum),
}

impl<'p> Machine<'p> {
    pub fn step(&mut self) -> Step {
        self.spend(1)?;
        self.is_unwinding = false;
        let frame = self.frame();
        if let Some(Control::Sequence(rest)) = frame.controls.last_mut()
            && let Some((stmt, later)) = rest.split_first()
        {
            (*rest, frame.site) = (later, Some(stmt.site));
            return self.execute(stmt);
        }
        self.leave(Exit::Normal)
    }

    fn enter(&mut self, region: Control<'p>, body: &'p [Stmt]) {
        self.frame().controls.extend([region, Control::Sequence(body)]);
    }

    fn execute(&mut self, stmt: &'p Stmt) -> Step {
        match &stmt.kind {
            StmtKind::Assign(local, value) => {
                let ty = self.frame().function.locals[*local].ty;
                let value = self.evaluate(value, ty)?;
                self.assign(*local, value);
            }
            &StmtKind::StoreField { object, field, value } => {
                let (object, value) = (self.read(object), self.read(value));
                *self.field(object, field, true)? = value;
            }
            &StmtKind::StoreElement { rail, index, slot, value, .. } => {
                let [rail, index, value] = [rail, index, value].map(|operand| self.read(operand));
                *self.element(rail, index, slot, true)? = value;
            }
            StmtKind::Call { results, callee, args } => {
                let args = self.read_all(args);
                self.invoke(stmt, callee, &args, results)?;
            }
            &StmtKind::Check(check) => self.check(check)?,
            StmtKind::Barrier(_) => {}
            StmtKind::If { condition, then, otherwise } => {
                let branch = if self.read(*condition).is_true()? { then } else { otherwise };
                self.frame().controls.push(Control::Sequence(branch));
            }
            StmtKind::Block { label, body } => self.enter(Control::Block(*label), body),
            StmtKind::Loop { label, body } => self.enter(Control::Loop(*label, body), body),
            StmtKind::For(counted) => {
                let (first, last) = (self.read(counted.first), self.read(counted.last).number()?);
                if first.number()? <= last {
                    self.assign(counted.index, first);
                    self.enter(Control::For(counted, last), &counted.body);
                }
            }
            StmtKind::Break(label) => self.leave(Exit::Break(*label))?,
            StmtKind::Continue(label) => self.leave(Exit::Continue(*label))?,
            StmtKind::Return(values) => {
                let values = self.read_all(values);
                self.leave(Exit::Return(values))?;
            }
            StmtKind::Throw(exception) => {
                let exception = self.read(*exception);
                self.leave(Exit::Throw(exception))?;
            }
            StmtKind::Try { body, exception, handler } => self.enter(Control::Try(*exception, handler), body),
            StmtKind::Finally { body, cleanup } => self.enter(Control::Finally(cleanup), body),
            StmtKind::Finish(finish) => {
                self.forbid_in_atomic()?;
                let [clock, collector] =
                    [finish.clock, finish.collector].map(|it| it.map(|it| self.read(it)));
                let outer = self.activity().scope;
                let collector = match collector {
                    Some(collector) => (Datum::Remote(collector.object()?), outer.place),
                    None => outer.collector,
                };
                let implicit_clock = clock.unwrap_or(outer.implicit_clock);
                self.activity().scope =
                    Scope { finish: self.finishes.len(), implicit_clock, collector, ..outer };
                self.finishes.push(Finish { place: outer.place, ..Finish::default() });
                self.enter(Control::Finish { stmt, clock, outer }, &finish.body);
            }
            StmtKind::Async(spawn) => self.spawn(spawn)?,
            StmtKind::At(at) => self.go_to_place(at)?,
            StmtKind::Atomic { body } => {
                self.enter(Control::Atomic, body);
                self.wait(Wait::Place { tested_at: None });
            }
            StmtKind::When { test, condition, body } => {
                self.forbid_in_atomic()?;
                self.enter(Control::Test { test, condition: *condition, body }, test);
                self.wait(Wait::Place { tested_at: None });
            }
        }
        Ok(())
    }

    fn invoke(&mut self, stmt: &'p Stmt, callee: &Callee, args: &[Datum], results: &'p [Local]) -> Step {
        let result = match callee {
            &Callee::Direct(function) => return self.call(function, args, Results::Assigned(results)),
            Callee::Virtual(selector) => {
                let methods = &self.program.classes[self.class_of(args[0])?].methods;
                let method = *methods.get(selector).ok_or(Stop::Abandoned)?;
                return self.call(method, args, Results::Assigned(results));
            }
            &Callee::Static(id) => return self.read_static(stmt, id, results),
            &Callee::Intrinsic(intrinsic) => self.intrinsic(intrinsic, args)?,
            &Callee::Sync(op) if self.awaits_turn(op, args)? => {
                self.frame().controls.push(Control::Sequence(std::slice::from_ref(stmt)));
                return Ok(());
            }
            &Callee::Sync(op) => self.synchronize(op, args)?,
            Callee::Service { name, pure } => {
                let ty = results.first().map(|&result| self.frame().function.locals[result].ty);
                self.service(name, *pure, args, ty)?
            }
        };
        self.assign_all(results, &[result]);
        Ok(())
    }

    fn read_static(&mut self, stmt: &'p Stmt, id: StaticId, results: &'p [Local]) -> Step {
        let key = (self.here(), id);
        match self.statics.get(&key).cloned() {
            Some(Some(values)) => self.assign_all(results, &values),
            Some(None) => {
                self.frame().controls.push(Control::Sequence(std::slice::from_ref(stmt)));
                self.wait(Wait::Static(id));
            }
            None => {
                self.statics.insert(key, None);
                self.order.iter_mut().for_each(|order| order.initialising.push(id));
                self.call(self.program.statics[id].initialiser, &[], Results::Initialise(id, results))?;
            }
        }
        Ok(())
    }

    fn check(&mut self, check: Check) -> Step {
        match check {
            Check::NotNull(object) => match self.read(object) {
                Datum::NULL => self.throw_by(Hook::NullPointer, &[]),
                Datum::Unknown => Err(Stop::Abandoned),
                _ => Ok(()),
            },
            Check::InBounds { index, length } => {
                let [index, length] = [index, length].map(|operand| self.read(operand));
                let is_within = (0..length.number()?).contains(&index.number()?);
                if is_within { Ok(()) } else { self.throw_by(Hook::OutOfBounds, &[index, length]) }
            }
            Check::NonZero(divisor) => match self.read(divisor).number()? {
                0 => self.throw_by(Hook::DivisionByZero, &[]),
                _ => Ok(()),
            },
        }
    }

    fn throw_by(&mut self, hook: Hook, args: &[Datum]) -> Step {
        self.call(*self.program.hooks.get(&hook).ok_or(Stop::Abandoned)?, args, Results::Thrown)
    }

    fn spawn(&mut self, spawn: &'p Async) -> Step {
        self.forbid_in_atomic()?;
        let has_own_finish = |it: &Activity| {
            it.frames.iter().flat_map(|frame| &frame.controls).any(|it| matches!(it, Control::Finish { .. }))
        };
        // The children of an uncounted activity belong to no `finish` but its own.
        let is_counted =
            spawn.counted && (self.activity().counted_by.is_some() || has_own_finish(self.activity()));
        let Frame { function, site, .. } = *self.frame();
        self.spend(function.locals.len() / 16)?;
        if self.live.len() >= MOST_LIVE {
            return Err(Stop::Abandoned);
        }
        let (locals, controls) = (self.frame().locals.clone(), vec![Control::Sequence(&spawn.body)]);
        let (clocks, mut scope) = (self.read_all(&spawn.clocks), self.activity().scope);
        if !spawn.counted {
            (scope.implicit_clock, scope.collector.0) = (Datum::NULL, Datum::NULL);
        }
        let child = Activity {
            frames: vec![Frame { function, locals, controls, site, results: Results::Assigned(&[]) }],
            scope,
            counted_by: is_counted.then_some(scope.finish),
            clocks: self.register_child(&clocks)?,
            wait: None,
            locks: Vec::new(),
            guards: 0,
            has_turn: false,
            lineage: (FxBuildHasher.hash_one(self.activity().lineage), 0),
            spawned_at: self.user_sites(self.running).next(),
        };
        self.finishes[scope.finish].unfinished += u32::from(is_counted);
        self.activity().lineage.1 += 1;
        self.order_child();
        self.live.push(self.activities.len());
        self.activities.push(child);
        self.may_switch = true;
        Ok(())
    }

    fn go_to_place(&mut self, at: &'p At) -> Step {
        self.forbid_in_initialiser()?;
        self.forbid_in_atomic()?;
        let place = self.read(at.place).index()?;
        self.has_counted_places |= place > 0;
        if place >= self.places.len() {
            return Err(Stop::Abandoned);
        }
        let origin = std::mem::replace(&mut self.activity().scope.place, place as u32);
        self.enter(Control::At { at, origin }, &at.body);
        self.transfer(&at.captures)
    }

    fn transfer(&mut self, transfers: &[xten_ir::Transfer]) -> Step {
        let mut values: Vec<Datum> = transfers.iter().map(|transfer| self.read(transfer.from)).collect();
        let completions = self.copy(&mut values)?;
        transfers.iter().zip(values).for_each(|(transfer, value)| self.assign(transfer.to, value));
        self.complete(completions)
    }

    /// Leaves regions and calls until one of them takes the exit up.
    fn leave(&mut self, mut exit: Exit) -> Step {
        loop {
            self.is_unwinding = matches!(exit, Exit::Throw(_));
            self.has_thrown |= self.is_unwinding;
            let next = match self.frame().controls.pop() {
                Some(region) => self.leave_region(region, exit)?,
                None => self.leave_call(exit)?,
            };
            let Some(next) = next else { return Ok(()) };
            exit = next;
        }
    }

    /// The exit that goes on outwards, if any.
    fn leave_region(&mut self, region: Control<'p>, exit: Exit) -> Step<Option<Exit>> {
        let repeats =
            |label: Label| matches!(exit, Exit::Normal) || matches!(exit, Exit::Continue(to) if to == label);
        match region {
            Control::Block(label) | Control::Loop(label, _) | Control::For(&For { label, .. }, _) if matches!(exit, Exit::Break(to) if to == label) =>
                {}
            Control::Loop(label, body) if repeats(label) => self.enter(region, body),
            Control::For(counted, last) if repeats(counted.label) => {
                let index = self.read(counted.index.into()).number()?;
                if index < last {
                    let ty = self.frame().function.locals[counted.index].ty;
                    self.assign(counted.index, Datum::int(ty, index + 1));
                    self.enter(region, &counted.body);
                }
            }
            Control::Try(local, handler) => {
                let Exit::Throw(exception) = exit else { return Ok(unless_normal(exit)) };
                self.assign(local, exception);
                self.frame().controls.push(Control::Sequence(handler));
            }
            Control::Finally(cleanup) => self.enter(Control::Cleanup(exit), cleanup),
            Control::Cleanup(earlier) => return Ok(unless_normal(exit).or(unless_normal(earlier))),
            Control::Finish { stmt, clock, outer } => {
                if let Some(clock) = clock {
                    self.drop_if_held(clock)?;
                }
                let finish = std::mem::replace(&mut self.activity().scope, outer).finish;
                self.frame().site = Some(stmt.site);
                self.frame().controls.push(Control::Join(finish, exit));
                self.wait(Wait::Children(finish));
            }
            Control::Join(finish, exit) => {
                let mut thrown = std::mem::take(&mut self.finishes[finish].thrown);
                match exit {
                    Exit::Throw(own) => thrown.push(own),
                    _ if thrown.is_empty() => return Ok(unless_normal(exit)),
                    _ => {}
                }
                // Their order depends on the schedule.
                if thrown.len() > 1 {
                    self.forbid_in_proof()?;
                }
                let hook = *self.program.hooks.get(&Hook::MultipleExceptions).ok_or(Stop::Abandoned)?;
                let causes = self.rail_for(hook, thrown)?;
                self.call(hook, &[causes], Results::Thrown)?;
            }
            Control::At { at, origin } => {
                self.activity().scope.place = origin;
                let Exit::Throw(exception) = exit else { return self.transfer(&at.results).map(|()| None) };
                return Ok(Some(Exit::Throw(self.copy_exception(exception)?)));
            }
            Control::Test { test, condition, body } if matches!(exit, Exit::Normal) => {
                if self.read(condition).is_true()? {
                    self.enter(Control::Atomic, body);
                } else {
                    self.forbid_change_by_test()?;
                    self.enter(region, test);
                    self.await_change();
                }
            }
            Control::Atomic | Control::Test { .. } => {
                self.leave_atomic();
                return Ok(unless_normal(exit));
            }
            Control::Sequence(_) | Control::Block(_) | Control::Loop(..) | Control::For(..) => {
                return Ok(unless_normal(exit));
            }
        }
        Ok(None)
    }

    fn leave_call(&mut self, exit: Exit) -> Step<Option<Exit>> {
        let results = self.frame().results;
        self.activity().frames.pop();
        if self.activity().frames.is_empty() {
            self.end_activity(exit)?;
            return Ok(None);
        }
        let values = match (exit, results) {
            (Exit::Throw(_), Results::Initialise(..)) => return Err(Stop::Abandoned),
            (exit @ Exit::Throw(_), _) => return Ok(Some(exit)),
            (Exit::Return(values), _) => values,
            _ => Vec::new(),
        };
        match results {
            Results::Assigned(locals) => self.assign_all(locals, &values),
            Results::Initialise(id, locals) => {
                self.assign_all(locals, &values);
                self.statics.insert((self.here(), id), Some(values));
                self.order.iter_mut().for_each(|order| _ = order.initialising.pop());
            }
            Results::Thrown => return Ok(Some(Exit::Throw(values[0]))),
        }
        Ok(None)
    }

    fn end_activity(&mut self, exit: Exit) -> Step {
        self.drop_all_clocks();
        if let Some(finish) = self.activity().counted_by {
            self.finishes[finish].unfinished -= 1;
            if let Exit::Throw(exception) = exit {
                let is_remote = self.finishes[finish].place != self.here();
                let exception = if is_remote { self.copy_exception(exception)? } else { exception };
                self.finishes[finish].thrown.push(exception);
            }
            self.release(Channel::Finish(finish));
        } else if matches!(exit, Exit::Throw(_)) {
            self.forbid_in_proof()?;
        }
        self.forget_past();
        self.live.retain(|&activity| activity != self.running);
        self.may_switch = true;
        Ok(())
    }

    fn copy_exception(&mut self, exception: Datum) -> Step<Datum> {
        let mut copy = [exception];
        if self.copy(&mut copy)?.is_empty() { Ok(copy[0]) } else { Err(Stop::Abandoned) }
    }
}

fn unless_normal(exit: Exit) -> Option<Exit> {
    (!matches!(exit, Exit::Normal)).then_some(exit)
}
