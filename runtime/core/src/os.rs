//! What the runtime asks of Linux.

pub mod descriptors;
pub mod limits;

use std::sync::atomic::AtomicU32;

/// Linux on aarch64 has pages of 4, 16 or 64 KiB.
pub const LARGEST_PAGE: usize = 64 << 10;

/// Zeroed memory that costs nothing until it is touched.
pub fn reserve(bytes: usize) -> Option<usize> {
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
    // SAFETY: a new anonymous mapping overlaps nothing.
    let start =
        unsafe { libc::mmap(std::ptr::null_mut(), bytes, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0) };
    (start != libc::MAP_FAILED).then_some(start as usize)
}

/// Resizes a reservation, which may move.
///
/// # Safety
/// The range is a whole reservation, and nothing else points into it.
pub unsafe fn resize(start: usize, bytes: usize, new_bytes: usize) -> Option<usize> {
    // SAFETY: the caller's promise.
    let moved = unsafe { libc::mremap(start as *mut _, bytes, new_bytes, libc::MREMAP_MAYMOVE) };
    (moved != libc::MAP_FAILED).then_some(moved as usize)
}

/// Gives pages back. If it succeeds they read as zero.
///
/// # Safety
/// The range is whole pages of a reservation, and holds nothing of value.
pub unsafe fn discard(start: usize, bytes: usize) -> bool {
    // SAFETY: the caller's promise.
    unsafe { libc::madvise(start as *mut _, bytes, libc::MADV_DONTNEED) == 0 }
}

pub fn use_huge_pages(start: usize, bytes: usize, wanted: bool) {
    let advice = if wanted { libc::MADV_HUGEPAGE } else { libc::MADV_NOHUGEPAGE };
    // SAFETY: the advice changes no contents, and a kernel that lacks it only refuses.
    unsafe { libc::madvise(start as *mut _, bytes, advice) };
}

/// Sleeps while the word has this value, or less long. Unlike a `Condvar`, it may be used in a signal handler.
pub fn wait_while(word: &AtomicU32, value: u32) {
    let operation = libc::FUTEX_WAIT | libc::FUTEX_PRIVATE_FLAG;
    // SAFETY: the word outlives the call.
    unsafe {
        libc::syscall(libc::SYS_futex, word.as_ptr(), operation, value, std::ptr::null::<libc::timespec>())
    };
}

pub fn wake_all(word: &AtomicU32) {
    let operation = libc::FUTEX_WAKE | libc::FUTEX_PRIVATE_FLAG;
    // SAFETY: the word outlives the call.
    unsafe { libc::syscall(libc::SYS_futex, word.as_ptr(), operation, i32::MAX) };
}

/// Calls `then` with a stack address above which lie all the values that the callers hold.
#[inline(never)]
pub fn with_registers_on_stack(then: impl FnOnce(usize)) {
    let mut registers = [0usize; 20];
    let stack_pointer: usize;
    // SAFETY: it writes only to `registers`, which has room for those that a callee must preserve.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        std::arch::asm!(
            "mov [rax], rbx", "mov [rax + 8], rbp", "mov [rax + 16], r12", "mov [rax + 24], r13",
            "mov [rax + 32], r14", "mov [rax + 40], r15", "mov rax, rsp",
            inout("rax") registers.as_mut_ptr() => stack_pointer,
        );
        #[cfg(target_arch = "aarch64")]
        std::arch::asm!(
            "stp x19, x20, [x0]", "stp x21, x22, [x0, 16]", "stp x23, x24, [x0, 32]", "stp x25, x26, [x0, 48]",
            "stp x27, x28, [x0, 64]", "stp d8, d9, [x0, 80]", "stp d10, d11, [x0, 96]",
            "stp d12, d13, [x0, 112]", "stp d14, d15, [x0, 128]", "str x29, [x0, 144]", "mov x0, sp",
            inout("x0") registers.as_mut_ptr() => stack_pointer,
        );
    }
    then(stack_pointer);
    std::hint::black_box(&registers);
}

/// Those of the whole machine, whichever this process is bound to.
pub fn online_processors() -> usize {
    // SAFETY: `sysconf` has no preconditions.
    unsafe { libc::sysconf(libc::_SC_NPROCESSORS_ONLN) }.max(1) as usize
}
