//! Calls of C and C++.
//!
//! Foreign code runs on its thread's own stack, which is large and has a guard page. The collector neither
//! signals that thread nor waits for it: its fiber counts as stopped. If the thread blocks while other
//! activities are waiting, a monitor *evicts* it: a spare thread takes over its worker, and when the call
//! returns, the fiber is queued and the old thread becomes a spare.
//!
//! A call must cost a few nanoseconds, which leaves no time for a fence. So where a thread stores a flag
//! and then loads another, the rare party that does the reverse pays for both, with [`heavy_fence`].

mod crash;
#[cfg(target_arch = "x86_64")]
mod quick;

use std::cell::Cell;
use std::ffi::{CStr, c_char};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU64, AtomicUsize, compiler_fence, fence};
use std::sync::{Condvar, Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;

use xten_abi::flags;

use super::{Engine, Fiber, Suspension, Worker, is_work_queued, threads, timers, worker};
use crate::api::Str;
use crate::heap::stop;
use crate::{exit, os, program};

/// The least stack that a thread gets, if it may run foreign code; `ulimit -s` can ask for more.
const STACK_BYTES: usize = 8 << 20;
const UNLIMITED_STACK_BYTES: usize = 256 << 20;
/// A call is evicted when the monitor has seen it twice.
const MONITOR_INTERVAL: Duration = Duration::from_millis(5);

const MEMBARRIER_PRIVATE_EXPEDITED: i32 = 1 << 3;
const MEMBARRIER_REGISTER_PRIVATE_EXPEDITED: i32 = 1 << 4;

type Stub = unsafe extern "C" fn(words: *mut u64, here: usize) -> *const c_char;

/// A thread that has called foreign code.
struct Host {
    id: libc::pid_t,
    /// Counts entries and returns, so it is odd during a call.
    calls: AtomicU64,
    /// The one that has made the latest call.
    fiber: AtomicPtr<Fiber>,
    /// Set while the monitor, holding [`THREADS`], decides; it stays set if the thread is evicted.
    is_evicted: AtomicBool,
}

impl Host {
    fn fiber(&self) -> Option<&'static Fiber> {
        // SAFETY: fibers are never freed.
        unsafe { self.fiber.load(Relaxed).as_ref() }
    }

    fn is_in_call(&self) -> bool {
        self.calls.load(Acquire) % 2 == 1
    }
}

/// The fiber for which this thread is running foreign code.
fn calling_fiber() -> Option<&'static Fiber> {
    HOST.get().filter(|host| host.is_in_call())?.fiber()
}

struct Threads {
    /// Each with its `calls` when the monitor last looked.
    hosts: Vec<(&'static Host, u64)>,
    /// The spare threads that no orphan is meant for.
    spares: usize,
    /// The workers of evicted threads, until a spare takes them.
    orphans: Vec<&'static Worker>,
}

static THREADS: Mutex<Threads> = Mutex::new(Threads { hosts: Vec::new(), spares: 0, orphans: Vec::new() });
static ORPHANED: Condvar = Condvar::new();
/// The activities that have lost their worker, and not yet got another.
static EVICTED: AtomicUsize = AtomicUsize::new(0);
static HAS_MEMBARRIER: AtomicBool = AtomicBool::new(false);

thread_local! {
    static HOST: Cell<Option<&'static Host>> = const { Cell::new(None) };
}

unsafe extern "C" {
    static stdout: *mut libc::FILE;
}

fn threads() -> MutexGuard<'static, Threads> {
    THREADS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether the program has any native code.
pub fn is_used() -> bool {
    // A model has no program.
    !crate::primitives::IS_MODEL && program::has_flag(flags::FOREIGN)
}

pub(super) fn initialise() {
    HAS_MEMBARRIER
        .store(!crate::primitives::IS_MODEL && membarrier(MEMBARRIER_REGISTER_PRIVATE_EXPEDITED), SeqCst);
}

fn membarrier(command: i32) -> bool {
    // SAFETY: the call touches no memory.
    unsafe { libc::syscall(libc::SYS_membarrier, command, 0, 0) == 0 }
}

#[inline]
pub fn light_fence() {
    if HAS_MEMBARRIER.load(Relaxed) { compiler_fence(SeqCst) } else { fence(SeqCst) }
}

/// Makes the [`light_fence`] of every other thread a full one.
pub fn heavy_fence() {
    fence(SeqCst);
    if HAS_MEMBARRIER.load(Relaxed) {
        assert!(membarrier(MEMBARRIER_PRIVATE_EXPEDITED), "the process has registered for `membarrier`");
    }
}

/// The size of a worker's thread, if foreign code may run on it.
pub(super) fn stack_bytes() -> Option<usize> {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: `limit` is writable.
    unsafe { libc::getrlimit(libc::RLIMIT_STACK, &mut limit) };
    let is_unlimited = limit.rlim_cur == libc::RLIM_INFINITY;
    is_used()
        .then(|| if is_unlimited { UNLIMITED_STACK_BYTES } else { STACK_BYTES.max(limit.rlim_cur as usize) })
}

/// Such a call may return at any time, so the program is not deadlocked.
pub(super) fn is_awaited() -> bool {
    EVICTED.load(SeqCst) > 0
}

/// # Safety
/// The stub was compiled for these words.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xten_foreign_call(fiber: &Fiber, stub: Stub, words: *mut u64) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: the caller's promise.
    if unsafe { quick::call(fiber, stub, words) } {
        return;
    }
    // SAFETY: the caller's promise.
    unsafe { portable_call(fiber, stub, words) }
}

/// # Safety
/// The stub was compiled for these words.
#[inline(never)]
unsafe fn portable_call(fiber: &Fiber, stub: Stub, words: *mut u64) {
    let host = HOST.get().unwrap_or_else(|| register(fiber));
    let (words, here) = (words.expose_provenance(), fiber.here());
    // A collection may read the registers from here at any time, so all else happens further down the stack.
    os::with_registers_on_stack(|stack_pointer| {
        fiber.save_stack_pointer(stack_pointer);
        let worker = fiber.worker();
        leave_worker(fiber, host, worker, light_fence);
        // SAFETY: the caller's promise. A stub returns null or a C string.
        let failure = fiber.on_thread_stack(move || unsafe {
            let failure = stub(std::ptr::with_exposed_provenance_mut(words), here);
            (!failure.is_null()).then(|| CStr::from_ptr(failure))
        });
        if let Some(failure) = failure {
            fail(fiber, host, worker, failure);
        }
        return_to_worker(fiber, host, worker, light_fence);
    });
}

#[cold]
fn fail(fiber: &Fiber, host: &Host, worker: &'static Worker, message: &CStr) -> ! {
    let message = message.to_string_lossy().into_owned();
    return_to_worker(fiber, host, worker, light_fence);
    let _entered = fiber.enter();
    let help = "native code must catch its own exceptions, and can assign only a `var`, or a struct in its constructor";
    exit::fail_at(fiber, format_args!("{message}"), help)
}

/// Like compiled code, this and [`return_to_worker`] can be stopped by the collector's signal, as long as the
/// thread has a worker. Only their rare paths enter the runtime.
#[inline(always)]
fn leave_worker(fiber: &Fiber, host: &Host, worker: &Worker, light_fence: impl Fn()) {
    worker.mutator.set_awake(false);
    light_fence();
    // Otherwise the collector's signal may be on its way, to interrupt a system call.
    if stop::requested() {
        sleep_after_collection(fiber, worker);
    }
    worker::set_current(None);
    compiler_fence(SeqCst);
    host.fiber.store(std::ptr::from_ref(fiber).cast_mut(), Relaxed);
    host.calls.store(host.calls.load(Relaxed) + 1, Release);
}

#[cold]
fn sleep_after_collection(fiber: &Fiber, worker: &Worker) {
    while stop::requested() {
        let entered = fiber.enter();
        worker.mutator.wake(worker);
        drop(entered);
        worker.mutator.set_awake(false);
        fence(SeqCst);
    }
}

#[inline(always)]
fn return_to_worker(fiber: &Fiber, host: &Host, worker: &'static Worker, light_fence: impl Fn()) {
    host.calls.store(host.calls.load(Relaxed) + 1, Release);
    light_fence();
    if host.is_evicted.load(Relaxed) && wait_for_other_worker(fiber, host) {
        return;
    }
    compiler_fence(SeqCst);
    worker::set_current(Some(worker));
    worker.mutator.set_awake(true);
    light_fence();
    if stop::requested() {
        // Leaving the runtime stops for the collector.
        drop(fiber.enter());
    }
    fence(Acquire);
}

/// False if the monitor has decided against the eviction.
#[cold]
fn wait_for_other_worker(fiber: &Fiber, host: &Host) -> bool {
    let is_evicted = {
        let _decided = threads();
        host.is_evicted.swap(false, Relaxed)
    };
    if is_evicted {
        let _entered = fiber.enter();
        fiber.suspend(Suspension::Yielded);
        EVICTED.fetch_sub(1, SeqCst);
    }
    is_evicted
}

/// Whether the thread that a fiber has just come back to has lost its worker.
#[inline]
pub(super) fn was_evicted(suspension: Suspension) -> bool {
    suspension == Suspension::Yielded && worker::current_worker().is_none()
}

/// An evicted thread passes its fiber on, and waits for another worker to serve.
pub(super) fn become_spare(fiber: &'static Fiber) -> &'static Worker {
    threads().spares += 1;
    super::make_ready(fiber);
    adopt_orphan()
}

fn adopt_orphan() -> &'static Worker {
    let waiting = ORPHANED.wait_while(threads(), |threads| threads.orphans.is_empty());
    let worker = waiting.unwrap_or_else(PoisonError::into_inner).orphans.pop().expect("the wait has ended");
    worker.abandon_fiber();
    worker.mutator.wake(worker);
    worker
}

#[cold]
fn register(fiber: &Fiber) -> &'static Host {
    static MONITOR: Once = Once::new();
    let _entered = fiber.enter();
    // SAFETY: `gettid` has no preconditions.
    let id = unsafe { libc::gettid() };
    let (calls, is_evicted) = Default::default();
    let host = Box::leak(Box::new(Host { id, calls, fiber: AtomicPtr::default(), is_evicted }));
    threads().hosts.push((host, 0));
    HOST.set(Some(host));
    // The other engines have one thread, and their own uses for a fault.
    if fiber.engine == Engine::Threads {
        crash::watch();
        #[cfg(target_arch = "x86_64")]
        if HAS_MEMBARRIER.load(Relaxed) {
            quick::prepare(fiber, host);
        }
        // Without a monitor, a call that blocks keeps its worker.
        MONITOR.call_once(|| drop(std::thread::Builder::new().spawn(monitor)));
    }
    host
}

fn monitor() {
    loop {
        std::thread::sleep(MONITOR_INTERVAL);
        let is_wanted =
            is_work_queued() || timers::next_deadline().is_some_and(|due| due <= timers::real_time());
        let mut threads = threads();
        for index in 0..threads.hosts.len() {
            let host = threads.hosts[index].0;
            let calls = host.calls.load(Acquire);
            let is_long = std::mem::replace(&mut threads.hosts[index].1, calls) == calls && calls % 2 == 1;
            if is_wanted && is_long && !host.is_evicted.load(Relaxed) && is_blocked(host) {
                evict(&mut threads, host, calls);
            }
        }
    }
}

/// A call that computes keeps its worker, so that no more threads run than the user asked for.
fn is_blocked(host: &Host) -> bool {
    let status = std::fs::read_to_string(format!("/proc/self/task/{}/stat", host.id)).unwrap_or_default();
    !status.rsplit_once(") ").is_some_and(|(_, fields)| fields.starts_with('R'))
}

fn evict(threads: &mut Threads, host: &Host, calls: u64) {
    if threads.spares == 0 {
        let spare = std::thread::Builder::new().stack_size(stack_bytes().unwrap_or(STACK_BYTES));
        if spare.spawn(|| threads::take_over(adopt_orphan())).is_err() {
            return;
        }
        threads.spares += 1;
    }
    host.is_evicted.store(true, Relaxed);
    heavy_fence();
    if host.calls.load(Acquire) != calls {
        return host.is_evicted.store(false, Relaxed);
    }
    EVICTED.fetch_add(1, SeqCst);
    threads.spares -= 1;
    threads.orphans.extend(host.fiber().map(Fiber::worker));
    ORPHANED.notify_one();
}

/// # Safety
/// The text is null, or a C string from `malloc` that nothing else uses.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xten_foreign_string(_fiber: &Fiber, text: *mut c_char) -> Str {
    if text.is_null() {
        return Str::NULL;
    }
    // SAFETY: the caller's promise.
    unsafe {
        let string = Str::from(&*CStr::from_ptr(text).to_string_lossy());
        libc::free(text.cast());
        string
    }
}

/// Writes out what C has printed, so that it comes before what X10 prints next.
pub fn flush_output() {
    if is_used() {
        // SAFETY: the C library locks the stream.
        unsafe { libc::fflush(stdout) };
    }
}

/// Ends the process as C does, with its exit handlers and the buffers of its files, unless they could pull
/// something away from under a call that is still running.
pub fn exit_through_c(status: i32) {
    if is_used() && threads().hosts.iter().all(|(host, _)| !host.is_in_call()) {
        // SAFETY: only one thread ends the program, and the runtime has no exit handlers.
        unsafe { libc::exit(status) }
    }
    flush_output();
}
