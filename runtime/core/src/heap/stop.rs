//! Stopping every thread, for the collector or for a look at the activities.
//!
//! A thread in compiled code or a service is stopped where it is, by a signal, whose frame puts its
//! registers on its stack. One in the runtime ignores the signal, and stops as it leaves or polls.

use std::ffi::c_void;
use std::sync::Once;
use std::sync::atomic::Ordering::{Acquire, Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};
use std::time::{Duration, Instant};

use super::mark;
use super::mark_stack::MarkStack;
use crate::scheduler::{self, Engine, Worker};
use crate::spin::{Backoff, Padded, SpinLock};
use crate::{os, trace};

/// Ignored by default, and debuggers pass it on without a word.
const SIGNAL: i32 = libc::SIGURG;

/// Odd while the world is to be stopped.
static EPOCH: Padded<AtomicU32> = Padded(AtomicU32::new(0));
static COLLECTIONS: AtomicUsize = AtomicUsize::new(0);
/// Set while a thread is in [`between_collections`].
static HELD_OFF: AtomicBool = AtomicBool::new(false);
/// While set, the signal stops a thread only in compiled code.
static SPARES_SERVICES: AtomicBool = AtomicBool::new(false);
/// The thread that runs every core of the simulated machine.
static FIRST_THREAD: AtomicUsize = AtomicUsize::new(0);

/// A thread as the collector sees it.
#[derive(Default)]
pub struct Mutator {
    thread: AtomicUsize,
    /// False while the thread sleeps, runs foreign code or has not started. Its objects are then on a fiber.
    awake: AtomicBool,
    stopped_for: AtomicU32,
    /// For helping to mark.
    stack: SpinLock<MarkStack>,
    /// While the signal has it stopped: the `ucontext_t` with its registers.
    context: AtomicUsize,
}

/// Where a thread was when the signal stopped it.
pub struct Interrupted {
    pub instruction: usize,
    pub frame: usize,
}

impl Interrupted {
    fn of(context: &libc::ucontext_t) -> Self {
        let machine = &context.uc_mcontext;
        #[cfg(target_arch = "x86_64")]
        let (instruction, frame) =
            (machine.gregs[libc::REG_RIP as usize], machine.gregs[libc::REG_RBP as usize]);
        #[cfg(target_arch = "aarch64")]
        let (instruction, frame) = (machine.pc, machine.regs[29]);
        Self { instruction: instruction as usize, frame: frame as usize }
    }
}

impl Mutator {
    /// Called by the worker's thread as it starts, and after each sleep.
    pub fn wake(&self, worker: &Worker) {
        // SAFETY: `pthread_self` has no preconditions.
        self.thread.store(unsafe { libc::pthread_self() } as usize, Relaxed);
        self.awake.store(true, SeqCst);
        stop_here(worker);
    }

    /// Around foreign code, which has fences of its own.
    #[inline]
    pub fn set_awake(&self, is_awake: bool) {
        // A simulated core has no thread of its own for the collector to stop.
        let has_thread = self.thread.load(Relaxed) != 0;
        self.awake.store(is_awake && has_thread, std::sync::atomic::Ordering::Release);
    }

    pub fn sleep(&self) {
        self.awake.store(false, SeqCst);
    }

    /// None if it stopped by itself. The world is stopped.
    pub fn interrupted(&self) -> Option<Interrupted> {
        // SAFETY: the context is in the frame of the handler, which the thread has not left.
        unsafe { (self.context.load(SeqCst) as *const libc::ucontext_t).as_ref() }.map(Interrupted::of)
    }
}

#[inline]
pub fn requested() -> bool {
    EPOCH.load(Relaxed) & 1 == 1
}

/// Stops if asked to. The thread holds no lock of the runtime, and no object but on a fiber's stack.
#[inline]
pub fn poll(worker: &Worker) {
    if requested() {
        stop_here(worker);
    }
}

#[cold]
pub fn stop_here(worker: &Worker) {
    os::with_registers_on_stack(|stack_pointer| {
        if let Some(fiber) = worker.running() {
            fiber.save_stack_pointer(stack_pointer);
        }
        loop {
            let epoch = EPOCH.load(SeqCst);
            if epoch & 1 == 0 {
                return;
            }
            worker.mutator.stopped_for.store(epoch, SeqCst);
            // Most collections are over sooner than a thread could fall asleep and wake.
            let mut backoff = Backoff::default();
            while EPOCH.load(Relaxed) == epoch
                && (mark::help(&mut worker.mutator.stack.lock()) || backoff.yields() < 200)
            {
                backoff.pause();
            }
            os::wait_while(&EPOCH, epoch);
        }
    });
}

/// Lets one thread that is no worker allocate under a lock that the collector takes. During a collection it
/// could be waiting there for a stopped thread to leave `malloc`.
pub fn between_collections<T>(action: impl FnOnce() -> T) -> T {
    loop {
        HELD_OFF.store(true, SeqCst);
        let epoch = EPOCH.load(SeqCst);
        if epoch & 1 == 0 {
            break;
        }
        HELD_OFF.store(false, SeqCst);
        os::wait_while(&EPOCH, epoch);
    }
    let result = action();
    HELD_OFF.store(false, SeqCst);
    result
}

extern "C" fn on_signal(_: i32, _: *mut libc::siginfo_t, context: *mut c_void) {
    let Some(worker) = scheduler::current_worker() else { return };
    if requested() && worker.running().is_some_and(|fiber| !fiber.is_in_runtime()) {
        // SAFETY: the kernel passes a `ucontext_t`. `errno` is this thread's, and the interrupted code must
        // find it unchanged.
        unsafe {
            if SPARES_SERVICES.load(SeqCst)
                && trace::running_at(Interrupted::of(&*context.cast()).instruction).is_none()
            {
                return;
            }
            let errno = *libc::__errno_location();
            worker.mutator.context.store(context.addr(), SeqCst);
            stop_here(worker);
            worker.mutator.context.store(0, SeqCst);
            *libc::__errno_location() = errno;
        }
    }
}

fn install_handler() {
    static HANDLER: Once = Once::new();
    // SAFETY: zeroes are a valid `sigaction`, and the handler only uses atomics and system calls.
    HANDLER.call_once(|| unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = on_signal as extern "C" fn(i32, *mut libc::siginfo_t, *mut c_void) as usize;
        action.sa_flags = libc::SA_RESTART | libc::SA_SIGINFO;
        libc::sigaction(SIGNAL, &action, std::ptr::null_mut());
    });
}

/// Undoes a signal mask that the process may have inherited. New threads inherit this one.
pub fn accept_signal() {
    // SAFETY: `pthread_self` has no preconditions.
    FIRST_THREAD.store(unsafe { libc::pthread_self() } as usize, SeqCst);
    unblock(SIGNAL);
}

pub fn unblock(signal: i32) {
    // SAFETY: the set is initialised before it is read.
    unsafe {
        let mut set: libc::sigset_t = std::mem::zeroed();
        libc::sigemptyset(&mut set);
        libc::sigaddset(&mut set, signal);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &set, std::ptr::null_mut());
    }
}

/// Runs `collect` with the other threads stopped, unless one of them collects first.
pub(super) fn with_world_stopped(worker: &Worker, cancelled: impl Fn() -> bool, collect: impl FnOnce()) {
    install_handler();
    let collections = COLLECTIONS.load(SeqCst);
    // A thread in the runtime may be waiting for a lock, such as `malloc`'s, that a stopped one holds.
    // So an attempt that takes too long lets them all go on, and the next is more patient.
    let mut patience = Duration::from_millis(10);
    while COLLECTIONS.load(SeqCst) == collections && !cancelled() {
        let epoch = EPOCH.load(SeqCst);
        if epoch & 1 == 1 || EPOCH.compare_exchange(epoch, epoch.wrapping_add(1), SeqCst, SeqCst).is_err() {
            stop_here(worker);
            continue;
        }
        if stop_others(worker, epoch.wrapping_add(1), patience) {
            collect();
            COLLECTIONS.fetch_add(1, SeqCst);
            return resume();
        }
        resume();
        std::thread::sleep(Duration::from_micros(100));
        patience = (2 * patience).min(Duration::from_secs(1));
    }
}

fn stop_others(me: &Worker, epoch: u32, patience: Duration) -> bool {
    let others =
        || scheduler::workers().iter().filter(|other| other.index != me.index).map(|other| &other.mutator);
    scheduler::foreign::heavy_fence();
    for other in others().filter(|other| other.awake.load(SeqCst)) {
        // SAFETY: a worker's thread never ends.
        unsafe { libc::pthread_kill(other.thread.load(Relaxed) as libc::pthread_t, SIGNAL) };
    }
    let (start, mut backoff) = (Instant::now(), Backoff::default());
    let is_running = |other: &Mutator| other.awake.load(SeqCst) && other.stopped_for.load(Acquire) != epoch;
    while HELD_OFF.load(SeqCst) || others().any(is_running) {
        if start.elapsed() > patience {
            return false;
        }
        backoff.pause();
    }
    true
}

/// Runs `look` with every worker stopped, from a thread that is none. It gives up after a few seconds.
pub fn while_paused<T>(look: impl FnOnce() -> T) -> Option<T> {
    install_handler();
    // The handler must find the table of code made.
    trace::running_at(0);
    for _ in 0..10 {
        let mut epoch = EPOCH.load(SeqCst);
        while epoch & 1 == 1 || EPOCH.compare_exchange(epoch, epoch.wrapping_add(1), SeqCst, SeqCst).is_err()
        {
            os::wait_while(&EPOCH, epoch | 1);
            epoch = EPOCH.load(SeqCst);
        }
        if pause_workers(epoch.wrapping_add(1)) {
            let seen = look();
            resume();
            return Some(seen);
        }
        resume();
        std::thread::sleep(Duration::from_millis(10));
    }
    None
}

/// A thread in a service has no known position, and may hold `malloc`'s lock. So it is signalled again and
/// again until it is caught in compiled code. One that never is must be in a long call, such as a read.
fn pause_workers(epoch: u32) -> bool {
    const ROUNDS: u32 = 2000;
    scheduler::foreign::heavy_fence();
    let mutators = || scheduler::workers().iter().map(|worker| &worker.mutator);
    let has_stopped = |mutator: &Mutator| mutator.stopped_for.load(SeqCst) == epoch;
    let paused = (0..ROUNDS).any(|round| {
        SPARES_SERVICES.store(round < ROUNDS / 2, SeqCst);
        let first = (scheduler::engine() == Engine::Simulated && !mutators().any(has_stopped))
            .then_some(&FIRST_THREAD);
        let awake = mutators().filter(|mutator| mutator.awake.load(SeqCst) && !has_stopped(mutator));
        let mut any_runs = HELD_OFF.load(SeqCst);
        for thread in awake.map(|mutator| &mutator.thread).chain(first) {
            // SAFETY: a worker's thread never ends.
            unsafe { libc::pthread_kill(thread.load(SeqCst) as libc::pthread_t, SIGNAL) };
            any_runs = true;
        }
        if any_runs {
            std::thread::sleep(Duration::from_micros(100));
        }
        !any_runs
    });
    SPARES_SERVICES.store(false, SeqCst);
    paused
}

fn resume() {
    EPOCH.fetch_add(1, SeqCst);
    os::wake_all(&EPOCH);
}
