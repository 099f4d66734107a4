//! The usual foreign call on x86-64, in a quarter of the instructions of the portable one.

use std::arch::{asm, naked_asm};
use std::cell::Cell;
use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::compiler_fence;

use super::{Fiber, Host, Stub, fail, leave_worker, return_to_worker};

thread_local! {
    /// The thread's host, and where the free part of its stack starts while it runs a fiber.
    static PREPARED: Cell<Option<(&'static Host, usize)>> = const { Cell::new(None) };
}

/// Lets this thread make quick calls. The kernel must have `membarrier`, and the thread must resume every
/// fiber from the same depth of its stack, as a worker's loop does.
pub fn prepare(fiber: &Fiber, host: &'static Host) {
    let free = fiber.on_thread_stack(|| {
        let pointer: usize;
        // SAFETY: it only reads the stack pointer.
        unsafe { asm!("mov {}, rsp", out(reg) pointer, options(nomem, nostack, preserves_flags)) };
        pointer
    });
    PREPARED.set(Some((host, free & !15)));
}

/// False, with nothing done, if the thread is not prepared.
///
/// # Safety
/// The stub was compiled for these words.
#[inline(always)]
pub unsafe fn call(fiber: &Fiber, stub: Stub, words: *mut u64) -> bool {
    let Some((host, free_stack)) = PREPARED.get() else { return false };
    let mut registers = MaybeUninit::<[usize; 6]>::uninit();
    let stack_pointer: usize;
    // SAFETY: it writes only to `registers`. Each register that a callee preserves is then there, or has
    // been pushed by this function, where the collector finds it.
    unsafe {
        asm!(
            "mov [rax], rbx", "mov [rax + 8], rbp", "mov [rax + 16], r12", "mov [rax + 24], r13",
            "mov [rax + 32], r14", "mov [rax + 40], r15", "mov rax, rsp",
            inout("rax") registers.as_mut_ptr() => stack_pointer,
        );
    }
    fiber.save_stack_pointer(stack_pointer);
    let (worker, here, fence) = (fiber.worker(), fiber.here(), || compiler_fence(SeqCst));
    leave_worker(fiber, host, worker, fence);
    // SAFETY: the caller's promise, and that of `prepare`. A stub returns null or a C string.
    unsafe {
        let failure = on_stack(words, here, stub, free_stack);
        if !failure.is_null() {
            fail(fiber, host, worker, CStr::from_ptr(failure));
        }
    }
    return_to_worker(fiber, host, worker, fence);
    // SAFETY: it does nothing, but keeps `registers` from being reused until here.
    unsafe { asm!("/* {} */", in(reg) registers.as_ptr(), options(nostack, readonly, preserves_flags)) };
    true
}

/// Calls `stub(words, here)` below `stack`, which is free and aligned.
// SAFETY: it follows the C convention, and restores the stack pointer.
#[unsafe(naked)]
unsafe extern "C" fn on_stack(words: *mut u64, here: usize, stub: Stub, stack: usize) -> *const c_char {
    naked_asm!(
        ".cfi_startproc",
        "push rbp",
        "mov rbp, rsp",
        ".cfi_def_cfa rbp, 16",
        ".cfi_offset rbp, -16",
        "mov rsp, rcx",
        "call rdx",
        "leave",
        ".cfi_def_cfa rsp, 8",
        "ret",
        ".cfi_endproc",
    )
}
