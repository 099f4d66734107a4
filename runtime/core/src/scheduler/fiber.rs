//! A coroutine that runs activities, one after another.

use std::cell::{Cell, RefCell, UnsafeCell};
use std::ops::Range;
use std::ptr;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, compiler_fence};

use corosensei::{Coroutine, CoroutineResult, Yielder};
use xten_abi::{Callback, Caller, Context, Ref, flags};

use super::stacks::FiberStack;
use super::{Engine, Wait, Worker};
use crate::activity::{self, Activity, Callout};
use crate::heap::{LocalHeap, stop};
use crate::object::{Object, Outcome};
use crate::places::LocalCache;
use crate::primitives::AtomicU8;
use crate::sanitizer::{Strand, Watch};
use crate::{os, program, start};

/// Below the limit there is room for the runtime, services, leaf functions and a signal's frame.
const STACK_RESERVE: usize = 64 << 10;
/// How many operations a fiber may do before it lets others run.
const TICKS: u32 = 1024;

const RUNNING: u8 = 0;
const PARKED: u8 = 1;
/// Woken while running: its next attempt to park fails.
const NOTIFIED: u8 = 2;

pub const NO_CALLER: Caller = Caller { frame: ptr::null(), site: 0 };

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Suspension {
    /// Its activity has ended.
    Done,
    /// It waits to be woken.
    Parked,
    /// It can go on, on any worker.
    Yielded,
    /// It keeps its simulated core, but other cores are behind it.
    Paused,
}

/// It sits at the top of its own stack, and is never freed. Compiled code knows it as its [`Context`].
#[repr(C)]
pub struct Fiber {
    context: UnsafeCell<Context>,
    /// While set, the collector's signal does not stop it.
    in_runtime: AtomicBool,
    pub engine: Engine,
    pub is_sanitized: bool,
    /// Whether its synchronizers are served by [managers](crate::sync::managers).
    pub is_managed: bool,
    state: AtomicU8,
    worker: Cell<*const Worker>,
    activity: Cell<*const Activity>,
    stack: Range<usize>,
    /// The live end of its stack when it last stopped, or 0 if it has no activity.
    stack_pointer: Cell<usize>,
    assigned: Cell<Option<Object>>,
    /// In a sanitized program: the running activity's, and its thread's.
    pub strand: RefCell<Option<Box<Strand>>>,
    pub watch: Cell<*const Watch>,
    pub waiting_for: Cell<Option<Wait>>,
    pub place_locals: LocalCache,
    yielder: Cell<*const Yielder<(), Suspension>>,
    coroutine: UnsafeCell<Option<Coroutine<(), Suspension, (), FiberStack>>>,
}

// SAFETY: other threads use only its atomics, unless it is suspended or stopped.
unsafe impl Sync for Fiber {}

/// The time in which a fiber is in the runtime.
pub struct Entered<'a>(&'a Fiber);

impl Drop for Entered<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.leave();
    }
}

impl Fiber {
    /// # Safety
    /// The range is writable, aligned to pages, and used for nothing else.
    pub(super) unsafe fn create(stack: Range<usize>, colour: usize) -> &'static Fiber {
        // Stacks that start at different offsets do not compete for the same cache sets.
        let address = (stack.end - size_of::<Fiber>() - colour % 16 * 64) & !63;
        let context = Context {
            stack_limit: stack.start + STACK_RESERVE,
            allocator: ptr::null_mut(),
            statics: ptr::null_mut(),
            here: 0,
            caller: NO_CALLER,
            cache: ptr::null_mut(),
            mirror: Default::default(),
            cycles: 0,
            watched: false,
            watched_frame: ptr::null(),
            ticks: TICKS,
            // The other engines choose when each operation comes.
            runtime_ticks: if super::engine() == Engine::Threads { 1 } else { TICKS },
        };
        let value = Fiber {
            context: UnsafeCell::new(context),
            in_runtime: AtomicBool::new(true),
            engine: super::engine(),
            is_sanitized: program::has_flag(flags::SANITIZED),
            is_managed: program::has_flag(flags::NONCOHERENT),
            state: AtomicU8::new(RUNNING),
            worker: Cell::new(ptr::null()),
            activity: Cell::new(ptr::null()),
            stack: stack.clone(),
            stack_pointer: Cell::new(0),
            assigned: Cell::new(None),
            strand: RefCell::new(None),
            watch: Cell::new(ptr::null()),
            waiting_for: Cell::new(None),
            place_locals: LocalCache::default(),
            yielder: Cell::new(ptr::null()),
            coroutine: UnsafeCell::new(None),
        };
        // SAFETY: the caller's promise; nothing else has seen the fiber yet.
        unsafe {
            (address as *mut Fiber).write(value);
            let fiber: &'static Fiber = &*(address as *const Fiber);
            let body = move |yielder: &Yielder<(), Suspension>, ()| fiber.serve(yielder);
            *fiber.coroutine.get() = Some(Coroutine::with_stack(FiberStack(stack.start..address), body));
            fiber
        }
    }

    fn serve(&self, yielder: &Yielder<(), Suspension>) {
        self.yielder.set(yielder);
        loop {
            match self.assigned.take() {
                Some(record) => activity::run(self, record),
                None => start::main_activity(self),
            }
            self.place_locals.clear();
            self.stack_pointer.set(0);
            yielder.suspend(Suspension::Done);
        }
    }

    pub(super) fn assign(&self, record: Object) {
        self.assigned.set(Some(record));
        self.worker.set(ptr::null());
    }

    /// The worker that its activity last ran on.
    pub(super) fn last_worker(&self) -> Option<&'static Worker> {
        // SAFETY: workers are never freed.
        unsafe { self.worker.get().as_ref() }
    }

    pub(super) fn resume(&self, worker: &'static Worker) -> Suspension {
        self.worker.set(worker);
        self.with_context(|context| context.allocator = ptr::from_ref(worker.heap()).cast_mut().cast());
        // SAFETY: a fiber is in the hands of one worker at a time.
        match unsafe { &mut *self.coroutine.get() }.as_mut().map(|coroutine| coroutine.resume(())) {
            Some(CoroutineResult::Yield(suspension)) => suspension,
            _ => unreachable!("a fiber never returns"),
        }
    }

    pub fn suspend(&self, suspension: Suspension) {
        os::with_registers_on_stack(|stack_pointer| {
            self.save_stack_pointer(stack_pointer);
            // SAFETY: the yielder lives at the base of this stack.
            unsafe { &*self.yielder.get() }.suspend(suspension);
        });
    }

    /// Runs something on the stack of the fiber's thread.
    #[inline]
    pub(super) fn on_thread_stack<T>(&self, action: impl FnOnce() -> T + Send) -> T {
        // SAFETY: the yielder lives at the base of this stack.
        unsafe { &*self.yielder.get() }.on_parent_stack(action)
    }

    /// Suspends until [`Fiber::wake`], or less long.
    pub(super) fn park(&self) {
        if self.state.swap(RUNNING, Acquire) != NOTIFIED {
            self.suspend(Suspension::Parked);
            self.state.swap(RUNNING, Acquire);
        }
    }

    /// Called once the fiber is off its worker.
    pub(super) fn finish_parking(&'static self) {
        if self.state.compare_exchange(RUNNING, PARKED, AcqRel, Acquire).is_err() {
            super::make_ready(self);
        }
    }

    /// Harmless if it is not waiting, or has gone on to another activity.
    pub fn wake(&self) {
        if self.state.swap(NOTIFIED, AcqRel) == PARKED {
            super::make_ready(self.forever());
        }
    }

    pub fn is_parked(&self) -> bool {
        self.state.load(Relaxed) == PARKED
    }

    #[inline]
    pub fn forever(&self) -> &'static Fiber {
        // SAFETY: fibers are never freed.
        unsafe { &*ptr::from_ref(self) }
    }

    /// An entry point calls this before it takes a lock of the runtime, allocates or suspends.
    #[inline]
    pub fn enter(&self) -> Entered<'_> {
        self.set_in_runtime(true);
        Entered(self)
    }

    /// The same, where it may have entered already.
    #[inline]
    pub fn ensure_entered(&self) -> Option<Entered<'_>> {
        (!self.is_in_runtime()).then(|| self.enter())
    }

    #[inline]
    fn set_in_runtime(&self, inside: bool) {
        // The only other reader is a signal handler on this thread.
        compiler_fence(SeqCst);
        self.in_runtime.store(inside, Relaxed);
        compiler_fence(SeqCst);
    }

    #[inline]
    fn leave(&self) {
        self.set_in_runtime(false);
        if stop::requested() {
            self.stop_for_collector();
        }
    }

    #[cold]
    fn stop_for_collector(&self) {
        while stop::requested() {
            self.set_in_runtime(true);
            stop::stop_here(self.worker());
            self.set_in_runtime(false);
        }
    }

    #[inline]
    pub fn is_in_runtime(&self) -> bool {
        self.in_runtime.load(Relaxed)
    }

    /// Runs something from the runtime that the collector may stop anywhere.
    #[inline]
    pub(super) fn interruptibly<T>(&self, action: impl FnOnce() -> T) -> T {
        self.leave();
        let result = action();
        self.set_in_runtime(true);
        result
    }

    /// Calls the body of a new activity, whose stack trace ends there.
    #[inline]
    pub fn call_body(
        &self,
        callback: Callback,
        argument: Option<Object>,
        extra: *mut Option<Object>,
    ) -> Outcome {
        let argument = argument.map_or(0, Object::address) as Ref;
        // SAFETY: the compiler made the callback for these arguments, and it returns an exception or null.
        let thrown = self.interruptibly(|| unsafe {
            Object::at(callback(self.context.get(), argument, extra.cast()) as usize)
        });
        thrown.map_or(Ok(()), Err)
    }

    /// Calls compiled code for the running activity.
    pub fn call(&self, callback: Callback, argument: Option<Object>, extra: *mut Option<Object>) -> Outcome {
        let callouts = &self.activity().callouts;
        let callout = Callout { caller: self.caller(), outer: callouts.get() };
        callouts.set(&callout);
        let outcome = self.call_body(callback, argument, extra);
        callouts.set(callout.outer);
        self.set_caller(callout.caller);
        outcome
    }

    #[inline]
    pub fn with_context<T>(&self, action: impl FnOnce(&mut Context) -> T) -> T {
        // SAFETY: compiled code is not running on this fiber, and no action comes back here.
        action(unsafe { &mut *self.context.get() })
    }

    #[inline]
    pub fn caller(&self) -> Caller {
        self.with_context(|context| context.caller)
    }

    #[inline]
    pub fn set_caller(&self, caller: Caller) {
        self.with_context(|context| context.caller = caller);
    }

    #[inline]
    pub fn here(&self) -> usize {
        self.with_context(|context| context.here as usize)
    }

    /// Whether the sanitizer must see what the activity does.
    #[inline]
    pub fn is_watched(&self) -> bool {
        self.with_context(|context| context.watched)
    }

    pub fn set_watched(&self, watched: bool) {
        self.with_context(|context| context.watched = watched);
    }

    #[inline]
    pub fn local_heap(&self) -> &LocalHeap {
        // SAFETY: `resume` set it to the worker's.
        unsafe { &*self.with_context(|context| context.allocator).cast() }
    }

    /// It may differ after anything that suspends.
    #[inline]
    pub fn worker(&self) -> &'static Worker {
        // SAFETY: a running fiber has a worker, and workers are never freed.
        unsafe { &*self.worker.get() }
    }

    #[inline]
    pub fn activity(&self) -> &Activity {
        // SAFETY: a fiber that runs X10 code has an activity, further up its stack.
        unsafe { &*self.activity.get() }
    }

    pub fn has_activity(&self) -> bool {
        !self.activity.get().is_null()
    }

    /// Gives the one that it replaces, or null.
    #[inline]
    pub fn set_activity(&self, activity: *const Activity) -> *const Activity {
        self.activity.replace(activity)
    }

    /// Tells whether it is time to yield.
    #[inline]
    pub(super) fn spend_tick(&self) -> bool {
        self.with_context(|context| {
            let left = context.ticks - 1;
            context.ticks = if left == 0 { TICKS } else { left };
            left == 0
        })
    }

    #[inline]
    pub fn stack(&self) -> Range<usize> {
        self.stack.clone()
    }

    pub fn save_stack_pointer(&self, stack_pointer: usize) {
        self.stack_pointer.set(stack_pointer);
    }

    /// The part of its stack in use, which includes the fiber itself. It is stopped or suspended.
    pub fn live_stack(&self) -> Range<usize> {
        match self.stack_pointer.get() {
            0 => 0..0,
            low => low..ptr::from_ref(self) as usize + size_of::<Fiber>(),
        }
    }
}
