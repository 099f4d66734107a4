//! Locks, latches, atomic variables, clocks and `atomic`: what each waits for, and what it does then.

use xten_ir::effects::{Nature, Synchronizer as Kind};
use xten_ir::{BinaryOp, SiteId, StaticId, SyncOp, Ty};

use super::heap::{Datum, ObjectId};
use super::machine::{ActivityId, Machine, Step, Stop, truth};
use super::order::Channel;

#[derive(Clone, Copy, Default)]
pub struct Synchronizer {
    pub holder: Option<ActivityId>,
    pub holds: u32,
    pub taken_at: Option<SiteId>,
    notifications: u32,
    pub is_open: bool,
}

/// The lock of a place's `atomic` blocks.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub holder: Option<ActivityId>,
    pub holds: u32,
    /// How many blocks have ended. A `when` tests again after each.
    pub changes: u64,
}

#[derive(Clone, Hash)]
pub struct Clock {
    pub phase: i64,
    registered: u32,
    /// Those that have not resumed this phase.
    pending: u32,
}

#[derive(Clone, Copy, Hash)]
pub struct Registration {
    pub clock: usize,
    phase: i64,
    has_resumed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wait {
    Lock {
        lock: ObjectId,
        holds: u32,
    },
    Notification {
        lock: ObjectId,
        holds: u32,
        seen: u32,
    },
    Latch(ObjectId),
    /// Its time runs out when nothing else can run.
    TimedLatch(ObjectId),
    /// Of one clock, or of all that the activity has.
    Phase(Option<usize>),
    Children(usize),
    /// To enter `atomic`. A `when` that has failed says when.
    Place {
        tested_at: Option<u64>,
    },
    Static(StaticId),
    /// It has called `exit`.
    EndOfProcess,
    /// To do something that never blocks, but whose order among the operations on the object is chosen.
    Turn {
        object: ObjectId,
        writes: bool,
    },
}

impl Machine<'_> {
    pub fn wait(&mut self, wait: Wait) {
        (self.activity().wait, self.may_switch) = (Some(wait), true);
    }

    pub fn synchronizer(&self, object: ObjectId) -> Synchronizer {
        self.objects[object as usize].synchronizer
    }

    pub fn can_run(&self, id: ActivityId) -> bool {
        let activity = &self.activities[id];
        let is_free = |holder: Option<ActivityId>| holder.is_none_or(|holder| holder == id);
        activity.wait.is_none_or(|wait| match wait {
            Wait::Lock { lock, .. } => is_free(self.synchronizer(lock).holder),
            Wait::Notification { lock, seen, .. } => self.synchronizer(lock).notifications != seen,
            Wait::Latch(latch) | Wait::TimedLatch(latch) => self.synchronizer(latch).is_open,
            Wait::Phase(only) => {
                let mut awaited =
                    activity.clocks.iter().filter(|it| only.is_none_or(|only| only == it.clock));
                awaited.all(|it| self.clocks[it.clock].phase > it.phase)
            }
            Wait::Children(finish) => self.finishes[finish].unfinished == 0,
            Wait::Place { tested_at } => {
                let place = self.places[activity.scope.place as usize];
                is_free(place.holder) && tested_at != Some(place.changes)
            }
            Wait::Static(id) => self.statics[&(activity.scope.place, id)].is_some(),
            Wait::Turn { .. } => true,
            Wait::EndOfProcess => false,
        })
    }

    /// Ends the wait of the running activity, if it has one. That may begin another.
    pub fn wake(&mut self) {
        let (id, here) = (self.running, self.here() as usize);
        match self.activity().wait.take() {
            Some(Wait::Lock { lock, holds }) => self.take(lock, holds),
            Some(Wait::Notification { lock, holds, .. }) => {
                self.acquire(Channel::Notification(lock));
                self.wait(Wait::Lock { lock, holds });
            }
            Some(Wait::Phase(only)) => {
                for position in 0..self.activity().clocks.len() {
                    let held = &mut self.activity().clocks[position];
                    if only.is_none_or(|only| only == held.clock) {
                        let passed = Channel::Phase(held.clock, held.phase);
                        (held.phase, held.has_resumed) = (held.phase + 1, false);
                        self.acquire(passed);
                    }
                }
            }
            Some(Wait::Place { .. }) => {
                self.places[here].holder = Some(id);
                self.places[here].holds += 1;
                if self.places[here].holds == 1 {
                    self.note_block_start();
                }
                self.acquire(Channel::Place(here as u32));
            }
            Some(Wait::Latch(latch) | Wait::TimedLatch(latch)) => self.acquire(Channel::Object(latch)),
            Some(Wait::Children(finish)) => self.acquire(Channel::Finish(finish)),
            Some(Wait::Turn { .. }) => self.activity().has_turn = true,
            Some(Wait::Static(_) | Wait::EndOfProcess) | None => {}
        }
    }

    /// Starts a wait, if the order of this operation is chosen and it has not been given its turn.
    pub fn awaits_turn(&mut self, op: SyncOp, args: &[Datum]) -> Step<bool> {
        use SyncOp::*;
        let Some(order) = &self.order else { return Ok(false) };
        let writes = match op {
            LatchIsOpen | AtomicGet => false,
            TryLock | LatchOpen | AtomicSet | AtomicSwap | AtomicAdd | AtomicCompareAndSet => true,
            Unlock | MonitorAwait if order.has_attempts => true,
            HoldCount => return args[0].object().map(|_| false),
            // These wait anyway, or give one result in any order.
            Lock | Unlock | MonitorAwait | MonitorNotify | LatchAwait | LatchAwaitFor | GuardEnter
            | GuardExit | ClockMake | ClockResume | ClockAdvance | ClockDrop | ClockResumeAll
            | ClockAdvanceAll | ClockRegistered | ClockPhase => return Ok(false),
        };
        let has_turn = std::mem::take(&mut self.activity().has_turn);
        if !has_turn {
            self.wait(Wait::Turn { object: args[0].object()?, writes });
        }
        Ok(!has_turn)
    }

    /// The result, if the operation has one.
    pub fn synchronize(&mut self, op: SyncOp, args: &[Datum]) -> Step<Datum> {
        self.may_switch = true;
        if op.semantics().illegal_in_atomic {
            self.forbid_in_atomic()?;
        }
        let subject = args.first().copied().unwrap_or(Datum::NULL);
        let state = subject.object().map(|object| self.synchronizer(object)).unwrap_or_default();
        let holds = if state.holder == Some(self.running) { state.holds } else { 0 };
        if matches!(op.effects().nature, Nature::Synchronizes(Kind::Latch | Kind::AtomicVariable)) {
            self.acquire(Channel::Object(subject.object()?));
        }
        match op {
            SyncOp::LatchOpen
            | SyncOp::AtomicSet
            | SyncOp::AtomicSwap
            | SyncOp::AtomicAdd
            | SyncOp::AtomicCompareAndSet => {
                // An `at` that copies the object reads it plainly.
                self.access(subject.object()?, 0..1, true)?;
                self.release(Channel::Object(subject.object()?));
            }
            SyncOp::GuardEnter => self.forbid_while_settling().map(|()| self.enter_guard())?,
            SyncOp::TryLock => self.forbid_while_settling()?,
            _ => {}
        }
        match op {
            SyncOp::Lock | SyncOp::GuardEnter => {
                self.wait(Wait::Lock { lock: subject.object()?, holds: 1 });
                self.activity().guards += u32::from(op == SyncOp::GuardEnter);
                if self.activity().guards == 0 {
                    self.note_nesting(subject.object()?);
                }
            }
            SyncOp::TryLock => {
                let is_free = holds > 0 || state.holder.is_none();
                if is_free {
                    self.take(subject.object()?, 1);
                }
                return Ok(truth(is_free));
            }
            SyncOp::HoldCount => return Ok(Datum::int(Ty::I32, holds.into())),
            SyncOp::Unlock | SyncOp::GuardExit | SyncOp::MonitorAwait | SyncOp::MonitorNotify
                if holds == 0 =>
            {
                return Err(Stop::Abandoned);
            }
            SyncOp::Unlock => self.give_up(subject, 1)?,
            SyncOp::GuardExit => {
                self.give_up(subject, 1)?;
                self.leave_guard();
                self.activity().guards -= 1;
            }
            SyncOp::MonitorAwait => {
                self.give_up(subject, holds)?;
                self.wait(Wait::Notification { lock: subject.object()?, holds, seen: state.notifications });
            }
            SyncOp::MonitorNotify => {
                self.object(subject)?.synchronizer.notifications += 1;
                self.release(Channel::Notification(subject.object()?));
            }
            SyncOp::LatchOpen => self.object(subject)?.synchronizer.is_open = true,
            SyncOp::LatchAwait => self.wait(Wait::Latch(subject.object()?)),
            SyncOp::LatchAwaitFor => {
                self.nanoseconds =
                    self.nanoseconds.saturating_add(args[1].number().unwrap_or(0).clamp(0, 1 << 50));
                self.wait(Wait::TimedLatch(subject.object()?));
            }
            SyncOp::LatchIsOpen => return Ok(truth(state.is_open)),
            SyncOp::AtomicGet => return Ok(*self.first_field(subject)?),
            SyncOp::AtomicSet | SyncOp::AtomicSwap => {
                return Ok(std::mem::replace(self.first_field(subject)?, args[1]));
            }
            SyncOp::AtomicAdd => {
                let value = self.first_field(subject)?;
                let sum = match (*value, args[1]) {
                    (Datum::Scalar(a), Datum::Scalar(b)) => BinaryOp::Add.fold(a, b),
                    _ => None,
                };
                return Ok(std::mem::replace(value, sum.map_or(Datum::Unknown, Datum::Scalar)));
            }
            SyncOp::AtomicCompareAndSet => {
                let held = *self.first_field(subject)?;
                let is_unsure = self.class_of(args[1]) == Ok(xten_ir::Program::STRING)
                    || self.may_be_one_object(held, args[1]);
                let value = self.first_field(subject)?;
                if is_unsure || [*value, args[1]].contains(&Datum::Unknown) {
                    return Err(Stop::Abandoned);
                }
                let is_expected = *value == args[1];
                if is_expected {
                    *value = args[2];
                }
                return Ok(truth(is_expected));
            }
            SyncOp::ClockMake => {
                let clock = self.clocks.len();
                *self.first_field(subject)? = Datum::long(clock as i64);
                self.clocks.push(Clock { phase: 1, registered: 1, pending: 1 });
                self.activity().clocks.push(Registration { clock, phase: 1, has_resumed: false });
            }
            SyncOp::ClockResume | SyncOp::ClockAdvance => {
                let held = self.registration(subject)?.ok_or(Stop::Faulty)?;
                self.resume(held);
                if op == SyncOp::ClockAdvance {
                    let clock = self.activity().clocks[held].clock;
                    self.wait(Wait::Phase(Some(clock)));
                }
            }
            SyncOp::ClockResumeAll | SyncOp::ClockAdvanceAll => {
                (0..self.activity().clocks.len()).for_each(|held| self.resume(held));
                if op == SyncOp::ClockAdvanceAll {
                    self.wait(Wait::Phase(None));
                }
            }
            SyncOp::ClockDrop => {
                let held = self.registration(subject)?.ok_or(Stop::Faulty)?;
                self.deregister(held);
            }
            SyncOp::ClockRegistered => return Ok(truth(self.registration(subject)?.is_some())),
            SyncOp::ClockPhase => {
                let held = self.registration(subject)?.ok_or(Stop::Faulty)?;
                return Ok(Datum::int(Ty::I32, self.activity().clocks[held].phase));
            }
        }
        Ok(Datum::Unknown)
    }

    fn first_field(&mut self, object: Datum) -> Step<&mut Datum> {
        self.object(object)?.slots.first_mut().ok_or(Stop::Abandoned)
    }

    fn take(&mut self, lock: ObjectId, holds: u32) {
        let site = self.user_sites(self.running).next();
        let state = &mut self.objects[lock as usize].synchronizer;
        if state.holder.replace(self.running).is_none() {
            state.taken_at = site;
        }
        state.holds += holds;
        if state.holds == holds {
            self.activity().locks.push(lock);
        }
        self.note_write(lock);
        self.acquire(Channel::Object(lock));
    }

    fn give_up(&mut self, lock: Datum, holds: u32) -> Step {
        let state = &mut self.object(lock)?.synchronizer;
        state.holds -= holds;
        state.holder = state.holder.filter(|_| state.holds > 0);
        if state.holds == 0 {
            self.activity().locks.retain(|&held| lock.object() != Ok(held));
        }
        self.note_write(lock.object()?);
        self.release(Channel::Object(lock.object()?));
        Ok(())
    }

    pub fn is_in_atomic(&self, id: ActivityId) -> bool {
        self.places[self.activities[id].scope.place as usize].holder == Some(id)
    }

    pub fn forbid_in_atomic(&self) -> Step {
        if self.is_in_atomic(self.running) { Err(Stop::Faulty) } else { Ok(()) }
    }

    pub fn leave_atomic(&mut self) {
        let here = self.here() as usize;
        let Place { holder, holds, changes } = self.places[here];
        self.places[here] =
            Place { holder: holder.filter(|_| holds > 1), holds: holds - 1, changes: changes + 1 };
        self.release(Channel::Place(here as u32));
        self.may_switch = true;
    }

    /// The condition of a `when` is false.
    pub fn await_change(&mut self) {
        let here = self.here() as usize;
        let changes = self.places[here].changes;
        self.places[here] = Place { changes, ..Place::default() };
        self.release(Channel::Place(here as u32));
        self.wait(Wait::Place { tested_at: Some(changes) });
    }

    /// The clock's position among those of the running activity.
    fn registration(&mut self, clock: Datum) -> Step<Option<usize>> {
        let clock = self.first_field(clock)?.index()?;
        Ok(self.activity().clocks.iter().position(|held| held.clock == clock))
    }

    pub fn holds_back(&self, held: Registration) -> bool {
        !held.has_resumed || held.phase < self.clocks[held.clock].phase
    }

    fn resume(&mut self, held: usize) {
        let held = &mut self.activity().clocks[held];
        if let (clock, phase, false) =
            (held.clock, held.phase, std::mem::replace(&mut held.has_resumed, true))
        {
            self.release(Channel::Phase(clock, phase));
            self.arrive(clock);
        }
    }

    fn arrive(&mut self, clock: usize) {
        let clock = &mut self.clocks[clock];
        clock.pending -= 1;
        if clock.pending == 0 {
            (clock.phase, clock.pending) = (clock.phase + 1, clock.registered);
        }
    }

    fn deregister(&mut self, held: usize) {
        let held = self.activity().clocks.remove(held);
        self.clocks[held.clock].registered -= 1;
        self.release(Channel::Phase(held.clock, held.phase + i64::from(held.has_resumed)));
        if self.holds_back(held) {
            self.arrive(held.clock);
        }
    }

    pub fn drop_if_held(&mut self, clock: Datum) -> Step {
        self.registration(clock)?.into_iter().for_each(|held| self.deregister(held));
        Ok(())
    }

    pub fn drop_all_clocks(&mut self) {
        (0..self.activity().clocks.len()).rev().for_each(|held| self.deregister(held));
    }

    pub fn register_child(&mut self, clocks: &[Datum]) -> Step<Vec<Registration>> {
        let mut inherited: Vec<Registration> = Vec::new();
        for &clock in clocks {
            let held = self.registration(clock)?.ok_or(Stop::Faulty)?;
            let held = self.activity().clocks[held];
            if inherited.iter().all(|other| other.clock != held.clock) {
                self.clocks[held.clock].registered += 1;
                self.clocks[held.clock].pending += u32::from(self.holds_back(held));
                inherited.push(held);
            }
        }
        Ok(inherited)
    }
}
