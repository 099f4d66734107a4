//! Ends the command with a message when memory or stack runs out, where Rust would abort it or the kernel
//! would kill it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use xten_runtime::{is_running, limits};

use crate::CANNOT_START;

/// A thread compares the memory in use with the limit each time it has allocated this much.
const CHECK_INTERVAL: usize = 16 << 20;

const NO_MEMORY: &str = "error: out of memory: xten needs more for this input than it may use\n  = help: \
    raise the limit (`ulimit -v`, `ulimit -d`, or that of the container or job), or give it fewer files at a time\n";
const NO_MEMORY_FOR_PROGRAM: &str =
    "error: out of memory: the system refuses the program more memory outside its heap\n";
const NO_STACK: &str = "error: out of memory: the source is nested too deeply for the stacks that fit in \
    the limit on memory\n  = help: raise `ulimit -v` or `ulimit -d`, or split the longest expression\n";

/// It allocates nothing and takes no lock, so an allocator or a signal handler may call it.
fn end(message: &str, status: u8) -> ! {
    static ENDING: AtomicBool = AtomicBool::new(false);
    // SAFETY: the message has that length, and the other calls have no preconditions.
    unsafe {
        while ENDING.swap(true, Relaxed) {
            libc::pause();
        }
        libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
        libc::_exit(status.into())
    }
}

#[cold]
fn out_of_memory() -> ! {
    if is_running() { end(NO_MEMORY_FOR_PROGRAM, 1) } else { end(NO_MEMORY, CANNOT_START) }
}

/// The limit of a cgroup makes no allocation fail: the kernel kills the process when it is passed.
#[cold]
fn check_resident_memory(growth: usize) {
    static LIMIT: AtomicUsize = AtomicUsize::new(0);
    // The heap of `xten run` has a limit of its own.
    if is_running() {
        return;
    }
    if LIMIT.load(Relaxed) == 0 {
        LIMIT.store(limits::physical_memory().bytes, Relaxed);
    }
    if limits::usage().resident.saturating_add(growth) > LIMIT.load(Relaxed) / 10 * 9 {
        out_of_memory();
    }
}

#[inline]
fn allocate(growth: usize, ask_system: impl FnOnce() -> *mut u8) -> *mut u8 {
    thread_local!(static UNCHECKED_BYTES: Cell<usize> = const { Cell::new(0) });
    let unchecked = UNCHECKED_BYTES.get() + growth;
    if unchecked < CHECK_INTERVAL {
        UNCHECKED_BYTES.set(unchecked);
    } else {
        // Reset first, since the check allocates a little itself.
        UNCHECKED_BYTES.set(0);
        check_resident_memory(growth);
    }
    let block = ask_system();
    if block.is_null() { out_of_memory() } else { block }
}

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: every call goes to the system's allocator unchanged, and none unwinds.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        allocate(layout.size(), || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        allocate(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        allocate(size.saturating_sub(layout.size()), || unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Call it before any thread starts.
pub fn prepare() {
    // Left alone, glibc grows a thread's heap a page at a time, which takes a sixth of a small check.
    #[cfg(target_env = "gnu")]
    // Setting one of these stops it from raising the other two, so they start where they would end.
    for (setting, mebibytes) in
        [(libc::M_TOP_PAD, 1), (libc::M_MMAP_THRESHOLD, 32), (libc::M_TRIM_THRESHOLD, 64)]
    {
        // SAFETY: no other thread has started, and the settings only change when the system is asked.
        unsafe { libc::mallopt(setting, mebibytes << 20) };
    }
    limits::fit_malloc_to_address_space();
    if xten_driver::has_small_stacks() {
        // SAFETY: zeroes are a valid `sigaction`, and Rust has given each thread a stack for signals.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = on_fault as *const () as libc::sighandler_t;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK | libc::SA_RESETHAND;
            libc::sigaction(libc::SIGSEGV, &action, std::ptr::null_mut());
        }
    }
}

/// Any fault but an overflow happens again when this returns, and then has its default action.
extern "C" fn on_fault(_: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    // SAFETY: the kernel passes both to a handler that has `SA_SIGINFO`.
    let (address, machine) =
        unsafe { ((*info).si_addr(), &(*context.cast::<libc::ucontext_t>()).uc_mcontext) };
    #[cfg(target_arch = "x86_64")]
    let stack_pointer = machine.gregs[libc::REG_RSP as usize];
    #[cfg(target_arch = "aarch64")]
    let stack_pointer = machine.sp;
    if (address as usize).abs_diff(stack_pointer as usize) < 64 << 10 && !is_running() {
        end(NO_STACK, CANNOT_START);
    }
}
