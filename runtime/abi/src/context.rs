//! What compiled code holds while it runs.

use crate::layout::INLINE_CLASSES;

/// One for each coroutine stack, so its address is the same for as long as a function runs.
#[repr(C)]
pub struct Context {
    /// A function that calls compiled code, that the runtime calls, or that is large, first compares its stack
    /// pointer with this, and calls [`Entry::StackOverflow`](crate::Entry::StackOverflow) if that is lower.
    /// There is room below it for the runtime, services and leaf functions.
    pub stack_limit: usize,
    /// The running thread's. Any call may change it.
    pub allocator: *mut Allocator,
    /// The place's statics; see [`StaticDescriptor::offset`](crate::StaticDescriptor::offset). It is the
    /// same for as long as a function runs.
    pub statics: *mut u8,
    /// The `here` intrinsic. It is the same for as long as a function runs.
    pub here: i64,
    pub caller: Caller,
    /// The running core's software cache, on the non-coherent target. Any call may change it.
    pub cache: *mut u8,
    /// Where that core keeps its copies.
    pub mirror: crate::cache::Mirror,
    /// The running core's time on the simulated machine. Non-coherent code adds the cost of its work.
    pub cycles: u64,
    /// In a sanitized program, whether accesses must be reported. Any call that synchronizes may change it.
    pub watched: bool,
    /// The frame whose callers the sanitizer has looked up. A function that reports accesses clears it first.
    pub watched_frame: *const usize,
    /// How many more synchronizing operations the activity may do before it lets others run.
    pub ticks: u32,
    /// While `ticks` is above this, compiled code may work on an atomic variable itself, and take 1 from `ticks`.
    pub runtime_ticks: u32,
}

/// Compiled code stores this before each [located](crate::Entry::is_located) call. A stack trace starts
/// here and follows the frame pointers, looking return addresses up in the
/// [`CodeDescriptor`](crate::CodeDescriptor)s.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Caller {
    /// The calling function's frame pointer.
    pub frame: *const usize,
    /// An index of [`ProgramDescriptor::sites`](crate::ProgramDescriptor::sites).
    pub site: u32,
}

/// Inline allocation, with `(index, step)` from [`inline_class`](crate::layout::inline_class):
///
/// ```text
/// run = context.allocator.runs[index]
/// object = run.cursor
/// if object == run.limit { object = Allocate(context, class) }
/// else { run.cursor = object + step; object.class = class }
/// ```
///
/// The memory is already zero. A rail stores its length after its class, and falls back on `AllocateRail`.
#[repr(C)]
pub struct Allocator {
    pub runs: [Run; INLINE_CLASSES],
}

/// Free cells of one size.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Run {
    pub cursor: usize,
    pub limit: usize,
}
