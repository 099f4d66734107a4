//! Spawning and running activities.

use std::cell::{Cell, RefCell};
use std::ptr;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use xten_abi::{Callback, Caller, Hook, Table, layout};

use crate::explore::Fault;
use crate::finish::Finish;
use crate::object::{Object, Outcome};
use crate::sanitizer::{self, Strand};
use crate::scheduler::{self, Fiber, NO_CALLER};
use crate::sync::clock::{self, Registration};
use crate::{cluster, exit, explore, places, program};

/// A running or blocked activity. It lives on its fiber's stack.
pub struct Activity {
    /// The innermost `finish` that it is in. Null under `@Uncounted`.
    pub finish: Cell<*const Finish>,
    pub clocks: RefCell<Vec<Registration>>,
    pub atomic_depth: Cell<u32>,
    /// 0 until it is first needed.
    id: Cell<u64>,
    pub callouts: Cell<*const Callout>,
    /// The activity on the same fiber whose `finish` is running this one as a call, and where it does so.
    pub host: Cell<*const Activity>,
    pub host_caller: Caller,
    /// None for the main activity.
    body: Option<Callback>,
}

/// A call from the runtime into compiled code, and where compiled code had called the runtime.
pub struct Callout {
    pub caller: Caller,
    pub outer: *const Callout,
}

pub const MAIN_ID: u64 = 1;

impl Activity {
    #[inline]
    fn new(
        finish: *const Finish,
        clocks: Vec<Registration>,
        host_caller: Caller,
        body: Option<Callback>,
    ) -> Self {
        Self {
            finish: Cell::new(finish),
            clocks: RefCell::new(clocks),
            atomic_depth: Cell::new(0),
            id: Cell::new(0),
            callouts: Cell::new(ptr::null()),
            host: Cell::new(ptr::null()),
            host_caller,
            body,
        }
    }

    pub fn main() -> Self {
        Self { id: Cell::new(MAIN_ID), ..Self::new(ptr::null(), Vec::new(), NO_CALLER, None) }
    }

    /// The site of its `async`, or [`xten_abi::NO_SITE`].
    pub fn spawn_site(&self) -> u32 {
        crate::trace::spawn_site(self.body)
    }

    #[inline]
    pub fn id(&self) -> u64 {
        static NEXT: AtomicU64 = AtomicU64::new(MAIN_ID + 1);
        if self.id.get() == 0 {
            self.id.set(cluster::identity(NEXT.fetch_add(1, Relaxed)));
        }
        self.id.get()
    }

    /// Takes the identity of an activity that is visiting from another rank, or with 0 gives it up.
    pub fn impersonate(&self, id: u64) {
        self.id.set(id);
    }

    #[inline]
    pub fn enclosing_finish(&self) -> Option<&Finish> {
        // SAFETY: a `finish` outlives the activities under it.
        unsafe { self.finish.get().as_ref() }
    }

    pub fn drop_clocks(&self, fiber: &Fiber) {
        self.clocks.take().into_iter().for_each(|registration| registration.leave(fiber));
    }
}

/// Throws inside `atomic` or `when`.
#[inline]
pub fn forbid_in_atomic(fiber: &Fiber, operation: &str) -> Outcome {
    if fiber.activity().atomic_depth.get() == 0 { Ok(()) } else { Err(illegal_in_atomic(fiber, operation)) }
}

#[cold]
fn illegal_in_atomic(fiber: &Fiber, operation: &str) -> Object {
    let message = format!("{operation} is not allowed inside atomic or when");
    explore::fault_here(fiber, |activity, stack| Fault::IllegalInAtomic {
        activity,
        message: message.clone(),
        stack,
    });
    program::exception(fiber, Hook::IllegalOperation, &message)
}

/// What a spawned activity inherits. For most, the runtime's word in the record is simply their `finish`.
/// For the rest it points to one of these, and has its lowest bit set.
struct Spawn {
    finish: *const Finish,
    place: usize,
    clocks: Vec<Registration>,
    strand: Option<Box<Strand>>,
}

#[inline]
fn link(record: Object) -> *mut usize {
    record.field(layout::HEADER_BYTES as usize)
}

/// The `finish` of an activity that the caller has taken from a deque.
#[inline]
pub fn finish_of(record: Object) -> *const Finish {
    // SAFETY: the word was set when the activity was spawned.
    unsafe {
        match *link(record) {
            plain if plain & 1 == 0 => plain as *const Finish,
            tagged => (*((tagged - 1) as *const Spawn)).finish,
        }
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_async(fiber: &Fiber, record: Object) -> Outcome {
    let _entered = fiber.enter();
    forbid_in_atomic(fiber, "async")?;
    match fiber.activity().enclosing_finish() {
        Some(finish) if finish.place == fiber.here() && !fiber.is_sanitized => {
            finish.count_spawn(fiber);
            // SAFETY: the record is new, and this word of it is the runtime's.
            unsafe { *link(record) = ptr::from_ref(finish) as usize };
            scheduler::spawn(fiber, record);
        }
        finish => spawn(fiber, record, finish, Vec::new()),
    }
    Ok(())
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_async_with(
    fiber: &Fiber,
    record: Object,
    clock_ids: *const u64,
    clock_count: usize,
    counted: u64,
) -> Outcome {
    let _entered = fiber.enter();
    forbid_in_atomic(fiber, "async")?;
    let clocks = clock::register_child(fiber, &Table { start: clock_ids, length: clock_count })?;
    spawn(fiber, record, fiber.activity().enclosing_finish().filter(|_| counted != 0), clocks);
    Ok(())
}

/// Prepares the record of an activity that nothing spawned, and no `finish` waits for.
pub fn detach(record: Object, place: usize) {
    let spawn = Box::new(Spawn { finish: ptr::null(), place, clocks: Vec::new(), strand: None });
    // SAFETY: the record is new, and this word of it is the runtime's.
    unsafe { *link(record) = Box::into_raw(spawn) as usize + 1 };
}

#[inline(never)]
pub fn spawn(fiber: &Fiber, record: Object, finish: Option<&Finish>, clocks: Vec<Registration>) {
    finish.inspect(|finish| finish.count_spawn(fiber));
    let strand = fiber.is_sanitized.then(|| sanitizer::spawn(fiber, finish.map(|finish| &finish.ends)));
    let finish = finish.map_or(ptr::null(), ptr::from_ref);
    let spawn = Box::new(Spawn { finish, place: fiber.here(), clocks, strand });
    // SAFETY: the record is new, and this word of it is the runtime's.
    unsafe { *link(record) = Box::into_raw(spawn) as usize + 1 };
    scheduler::spawn(fiber, record);
}

/// Runs a spawned activity to its end, on top of whatever the fiber is running.
#[inline]
pub fn run(fiber: &Fiber, record: Object) {
    // SAFETY: the word was set when the activity was spawned, and it runs once.
    unsafe {
        match *link(record) {
            plain if plain & 1 == 0 => {
                let finish = plain as *const Finish;
                start(
                    fiber,
                    record,
                    Spawn { finish, place: (*finish).place, clocks: Vec::new(), strand: None },
                );
            }
            tagged => start_boxed(fiber, record, Box::from_raw((tagged - 1) as *mut Spawn)),
        }
    }
}

#[inline(never)]
#[expect(clippy::boxed_local, reason = "freeing it here keeps that out of the usual path")]
fn start_boxed(fiber: &Fiber, record: Object, spawn: Box<Spawn>) {
    start(fiber, record, *spawn);
}

/// Inlined, so that the usual activity pays nothing for the clocks and the strand that it lacks.
#[inline(always)]
fn start(fiber: &Fiber, record: Object, Spawn { finish, place, clocks, strand }: Spawn) {
    let activity = Activity::new(finish, clocks, fiber.caller(), record.class().run_or_write);
    let host = fiber.set_activity(&activity);
    activity.host.set(host);
    let host_place = fiber.here();
    if place != host_place || host.is_null() {
        places::move_to(fiber, place);
    }
    let host_strand = strand.map(|strand| sanitizer::switch(fiber, Some(strand)));

    let body = activity.body.expect("the record of an async has a body");
    let outcome = fiber.call_body(body, Some(record), ptr::null_mut());
    if outcome.is_err() || !activity.clocks.borrow().is_empty() {
        end_slowly(fiber, &activity, outcome);
    }

    if host_strand.is_some() {
        sanitizer::end(fiber, activity.enclosing_finish().map(|finish| &finish.ends));
    }
    if fiber.here() != host_place {
        places::move_to(fiber, host_place);
    }
    fiber.set_caller(activity.host_caller);
    if let Some(finish) = activity.enclosing_finish() {
        finish.count_end(fiber);
    }
    if let Some(host_strand) = host_strand {
        sanitizer::switch(fiber, host_strand);
    }
    fiber.set_activity(host);
}

#[cold]
fn end_slowly(fiber: &Fiber, activity: &Activity, outcome: Outcome) {
    fiber.set_caller(NO_CALLER);
    activity.drop_clocks(fiber);
    if let Err(thrown) = outcome {
        pass_to_finish(fiber, thrown);
    }
}

/// It may leave the fiber at the place of the `finish`.
pub fn pass_to_finish(fiber: &Fiber, thrown: Object) {
    match fiber.activity().enclosing_finish() {
        Some(finish) if finish.place == fiber.here() => finish.record(fiber, thrown),
        Some(finish) => finish.record(fiber, places::carry_exception(fiber, thrown, finish.place)),
        None => exit::uncaught::report(fiber, [thrown]),
    }
}
