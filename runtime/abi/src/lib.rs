//! The layouts and symbols that compiled code and the runtime agree on. Targets are 64-bit and
//! little-endian; every structure is `repr(C)`, so the compiler finds its fields with `offset_of!`.
//!
//! - **Calls.** Compiled code calls an [`Entry`], and the runtime calls a [`Callback`], by the C
//!   convention with the [`Context`] first. How compiled functions call each other is the compiler's affair.
//! - **Exceptions** are returned: a call that can throw gives the exception, or null. Nothing unwinds.
//! - **Services** are C functions named [`SERVICE_PREFIX`] + name, with exactly their X10 signature and
//!   no context. One that is not pure is [located](Entry::is_located).
//! - **The collector** moves nothing, and stops a thread by a signal at any instruction, so there are no
//!   polls, barriers or stack maps. It reads stacks, registers and statics conservatively: while an object
//!   is in use, one of them must hold an address inside it, or just past a rail's end. Objects outside the
//!   heap (literals, or objects on a stack) are ignored, so a static one must not point into the heap.
//! - **Stacks.** Every compiled function keeps a frame pointer. See [`Context::stack_limit`] and [`Caller`].
//! - **`Remote`** is a traced pointer like any other: `export` and `import` are moves, and `==` compares bits.

pub mod cache;
mod context;
mod descriptors;
mod entries;
pub mod extensions;
pub mod layout;
pub mod string;

pub use context::*;
pub use descriptors::*;
pub use entries::*;

/// The start of every object.
#[repr(C)]
pub struct Header {
    pub class: *const ClassDescriptor,
}

/// An object, or null.
pub type Ref = *mut Header;

/// Compiled code that the runtime calls. It returns what it threw, or null. Each field of this type says
/// what `argument` and `extra` are; where it says nothing, they are to be ignored.
pub type Callback = unsafe extern "C" fn(context: *mut Context, argument: Ref, extra: *mut Ref) -> Ref;

/// `fn(*const ProgramDescriptor, argc: i32, argv: *const *const c_char) -> !` runs a program and exits.
pub const MAIN_SYMBOL: &str = "xten_main";

pub const SERVICE_PREFIX: &str = "xten_service_";

/// The exit statuses that the runtime gives a program.
pub mod status {
    /// An uncaught exception, or no stack or memory left.
    pub const FAILURE: i32 = 1;
    pub const BAD_SETTING: i32 = 2;
    pub const RACE: i32 = 66;
    pub const MEMORY_MODEL_VIOLATION: i32 = 67;
    pub const DEADLOCK: i32 = 70;
}
