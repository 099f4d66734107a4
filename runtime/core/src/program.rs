//! The tables of the running program, and its hooks.

use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::Relaxed;

use xten_abi::{Callback, Hook, ProgramDescriptor, Text};

use crate::object::{Object, Outcome};
use crate::scheduler::Fiber;
use crate::{exit, heap};

static PROGRAM: AtomicPtr<ProgramDescriptor> = AtomicPtr::new(std::ptr::null_mut());

pub fn install(program: &'static ProgramDescriptor) {
    PROGRAM.store(std::ptr::from_ref(program).cast_mut(), Relaxed);
}

/// Whether this process has started a program.
pub fn is_running() -> bool {
    !PROGRAM.load(Relaxed).is_null()
}

#[inline]
pub fn program() -> &'static ProgramDescriptor {
    // SAFETY: it is installed before anything else runs.
    unsafe { &*PROGRAM.load(Relaxed) }
}

/// Tests one of [`xten_abi::flags`].
#[inline]
pub fn has_flag(flag: u64) -> bool {
    program().flags & flag != 0
}

pub fn text(offset: Text) -> &'static str {
    let bytes = &program().text[offset as usize..];
    std::ffi::CStr::from_bytes_until_nul(bytes).ok().and_then(|text| text.to_str().ok()).unwrap_or("?")
}

/// Gives the hook's result, or what it threw.
pub fn call_hook(fiber: &Fiber, hook: Hook, argument: Option<Object>) -> Result<Option<Object>, Object> {
    let Some(callback) = program().hooks[hook as usize] else {
        exit::fail(format_args!("internal error: the program was compiled without the hook {hook:?}"))
    };
    let mut result = None;
    fiber.call(callback, argument, &mut result).map(|()| result)
}

/// The object that a hook makes.
pub fn make(fiber: &Fiber, hook: Hook, argument: Option<Object>) -> Result<Object, Object> {
    let made = call_hook(fiber, hook, argument)?;
    Ok(made.unwrap_or_else(|| exit::fail(format_args!("internal error: the hook {hook:?} gave null"))))
}

/// The exception that a hook makes of its argument.
#[cold]
pub fn exception_of(fiber: &Fiber, hook: Hook, argument: Object) -> Object {
    make(fiber, hook, Some(argument)).unwrap_or_else(|thrown| thrown)
}

#[cold]
pub fn exception(fiber: &Fiber, hook: Hook, message: &str) -> Object {
    exception_of(fiber, hook, heap::string_from(fiber, message))
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_call_hook(fiber: &Fiber, callback: Callback, extra: *mut Option<Object>) -> Outcome {
    let _entered = fiber.enter();
    fiber.call(callback, None, extra)
}
