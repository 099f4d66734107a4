//! Lets a [`Director`] choose the schedule of a sanitized program, and watch it run.
//!
//! An activity runs undisturbed until it ends, blocks, or is about to do an [`Operation`] whose order
//! among others can matter. When all have stopped so, the director picks one to go on. That is enough for
//! a program without races, and the sanitizer finds the first race of any other.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use xten_abi::SiteKind;

use crate::object::{self, Object};
use crate::program::text;
pub use crate::scheduler::{Effect, Subject};
use crate::scheduler::{Engine, Fiber};
use crate::spin::SpinLock;
use crate::trace::{self, Trace};
use crate::{census, sanitizer, services};

/// What a paused activity is about to do.
#[derive(Clone, Copy)]
pub struct Operation {
    /// The main one is 0, and others are numbered as they are spawned.
    pub activity: u32,
    pub subject: Option<Subject>,
    pub effect: Effect,
    /// The same each time that an activity is at one point of the program, by the same calls.
    pub location: u64,
    pub(crate) fiber: &'static Fiber,
}

/// Innermost first.
pub type Stack = Vec<Frame>;

#[derive(Clone)]
pub struct Frame {
    /// [`xten_abi::SiteDescriptor::origin`]
    pub origin: u32,
    pub is_users: bool,
}

pub struct RacingAccess {
    pub activity: u32,
    pub writes: bool,
    pub stack: Stack,
    /// None for the main activity.
    pub spawn: Option<Stack>,
}

pub struct Stuck {
    pub stack: Stack,
    /// Who waits for what.
    pub description: String,
}

pub enum Fault {
    /// The later access comes first.
    Race {
        variable: String,
        accesses: [RacingAccess; 2],
        /// The same for the races that the same methods make, in activities of the same `async`s.
        setting: u64,
    },
    Deadlock(Vec<Stuck>),
    ClockUse {
        activity: u32,
        message: String,
        stack: Stack,
    },
    IllegalInAtomic {
        activity: u32,
        message: String,
        stack: Stack,
    },
    /// `stack` is where the oldest exception in it was made.
    Uncaught {
        class: String,
        stack: Stack,
    },
}

pub enum Event {
    Spawned {
        child: u32,
        stack: Stack,
    },
    /// What the activity has done happens before what follows a later `Acquired` of the channel.
    Released {
        channel: u64,
    },
    Acquired {
        channel: u64,
    },
    Woke {
        other: u32,
    },
    /// Words that follow the activity's name. Only a director that [narrates](Director::narrates) gets them.
    Did {
        what: &'static str,
        stack: Stack,
    },
}

pub trait Director: Send {
    /// The index of the operation to do next. `changes` counts the writes that a polling loop could notice.
    fn choose(&mut self, operations: &[Operation], changes: u64) -> usize;
    fn event(&mut self, activity: u32, event: Event);
    fn fault(&mut self, fault: Fault);
    fn narrates(&self) -> bool;
    /// Whether the taking of a guard is an operation to choose.
    fn orders_guards(&self) -> bool;
    /// A reducer or the like has relied on the order in which activities took a guard.
    fn guard_order_matters(&mut self);
    /// Whether it is to be told of each stack at which a watched access is made.
    fn records_accesses(&self) -> bool;
    fn accessed(&mut self, stack: Stack);
    /// The program has ended with this status, and the process is about to.
    fn end(&mut self, status: i32, message: &str);
}

static DIRECTOR: SpinLock<Option<Box<dyn Director>>> = SpinLock::new(None);
static IS_ON: AtomicBool = AtomicBool::new(false);
static CHANGES: AtomicU64 = AtomicU64::new(0);
/// The traces that exceptions have captured, oldest first.
static CAPTURED: SpinLock<Vec<Trace>> = SpinLock::new(Vec::new());

/// Call it before the program starts.
pub fn direct(director: Box<dyn Director>) {
    *DIRECTOR.lock() = Some(director);
    IS_ON.store(true, Relaxed);
}

#[inline]
pub(crate) fn is_on() -> bool {
    IS_ON.load(Relaxed)
}

fn with_director<T>(action: impl FnOnce(&mut dyn Director) -> T) -> Option<T> {
    DIRECTOR.lock().as_deref_mut().map(|director| action(director as &mut dyn Director))
}

pub(crate) fn choose(operations: &[Operation]) -> usize {
    with_director(|director| director.choose(operations, changes())).unwrap_or(0)
}

#[inline]
pub(crate) fn event(fiber: &Fiber, event: impl FnOnce() -> Event) {
    if fiber.engine == Engine::Explored {
        let (activity, event) = (sanitizer::activity(fiber), event());
        with_director(|director| director.event(activity, event));
    }
}

/// Adds to the story of the schedule.
#[inline]
pub(crate) fn did(fiber: &Fiber, what: &'static str) {
    if fiber.engine == Engine::Explored && narrates() {
        event(fiber, || Event::Did { what, stack: stack(fiber) });
    }
}

pub(crate) fn spawned(fiber: &Fiber, child: u32) {
    event(fiber, || Event::Spawned { child, stack: if narrates() { stack(fiber) } else { Stack::new() } });
}

fn narrates() -> bool {
    with_director(|director| director.narrates()) == Some(true)
}

pub(crate) fn orders_guards() -> bool {
    with_director(|director| director.orders_guards()) == Some(true)
}

pub(crate) fn guard_order_matters() {
    if is_on() {
        with_director(|director| director.guard_order_matters());
    }
}

pub(crate) fn records_accesses() -> bool {
    with_director(|director| director.records_accesses()) == Some(true)
}

pub(crate) fn accessed(trace: &Trace) {
    with_director(|director| director.accessed(frames(trace)));
}

fn stack(fiber: &Fiber) -> Stack {
    frames(&trace::capture(fiber))
}

pub fn stack_of(operation: &Operation) -> Stack {
    stack(operation.fiber)
}

pub fn name_of(activity: u32) -> String {
    if activity == 0 { "the main activity".into() } else { format!("activity {activity}") }
}

/// For a director that ends the process.
pub fn flush_output() {
    services::flush();
}

pub(crate) fn released(fiber: &Fiber, channel: impl FnOnce() -> u64) {
    event(fiber, || Event::Released { channel: channel() });
}

pub(crate) fn acquired(fiber: &Fiber, channel: impl FnOnce() -> u64) {
    event(fiber, || Event::Acquired { channel: channel() });
}

#[inline]
pub(crate) fn changed(fiber: &Fiber) {
    if fiber.engine == Engine::Explored {
        CHANGES.fetch_add(1, Relaxed);
    }
}

pub(crate) fn changes() -> u64 {
    CHANGES.load(Relaxed)
}

pub(crate) fn frames(trace: &[u32]) -> Stack {
    let frame = |site: &xten_abi::SiteDescriptor| Frame {
        origin: site.origin,
        is_users: site.kind == SiteKind::User,
    };
    trace::frames(trace).map(frame).collect()
}

pub(crate) fn fault(fault: Fault) {
    with_director(|director| director.fault(fault));
}

/// A fault at the running activity's present call.
pub(crate) fn fault_here(fiber: &Fiber, make: impl FnOnce(u32, Stack) -> Fault) {
    if is_on() {
        fault(make(sanitizer::activity(fiber), stack(fiber)));
    }
}

pub(crate) fn captured(trace: &Trace) {
    if is_on() {
        CAPTURED.lock().push(trace.clone());
    }
}

pub(crate) fn uncaught(exception: Object) {
    if !is_on() {
        return;
    }
    // An exception's trace is one of its strings. Following its references finds its causes' too.
    let captured = CAPTURED.lock();
    let mut oldest = (captured.len(), exception);
    let (mut objects, mut next) = (vec![exception], 0);
    while let Some(&holder) = objects.get(next).filter(|_| next < 4096) {
        next += 1;
        for inner in object::references(holder) {
            if inner.class().kind == xten_abi::ClassKind::String {
                let unpacked = trace::unpack(inner.text());
                let age = captured[..oldest.0].iter().position(|trace| *trace == unpacked);
                oldest = age.map_or(oldest, |age| (age, holder));
            } else if objects.len() < 4096 && !objects.contains(&inner) {
                objects.push(inner);
            }
        }
    }
    let (class, trace) =
        (object::class_name(oldest.1.class()), captured.get(oldest.0).map_or(&[][..], Vec::as_slice));
    // The trace starts in the exception's own constructors.
    let constructors = trace::frames(trace).map_while(|site| text(site.function).strip_suffix(".this"));
    let own = constructors
        .enumerate()
        .filter(|&(_, owner)| owner == class)
        .last()
        .map_or(0, |(index, _)| index + 1);
    fault(Fault::Uncaught { stack: frames(trace).split_off(own), class });
}

pub(crate) fn deadlocked(all: &[census::Observed], groups: &[Vec<usize>]) {
    if is_on() {
        let stuck = |group: &Vec<usize>| Stuck {
            stack: frames(&all[group[0]].trace),
            description: census::describe(all, group, true),
        };
        fault(Fault::Deadlock(groups.iter().map(stuck).collect()));
    }
}

pub(crate) fn end(status: i32, message: &str) {
    with_director(|director| director.end(status, message));
}
