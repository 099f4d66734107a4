//! From the process's `main` to the program's.

use std::ffi::{CStr, c_char};

use xten_abi::{ProgramDescriptor, flags, status};

use crate::activity::Activity;
use crate::finish::Finish;
use crate::program::{self, program};
use crate::sanitizer::Strand;
use crate::scheduler::{self, Fiber, NO_CALLER};
use crate::{cache, cluster, exit, heap, os, places, sanitizer, settings};

static ARGUMENTS: std::sync::OnceLock<Vec<String>> = std::sync::OnceLock::new();

/// Runs a program, and exits with its status.
///
/// # Safety
/// The descriptor and the code that it names follow the ABI, and `argv` holds `argc` C strings, of which
/// the first is the program's name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xten_main(
    descriptor: *const ProgramDescriptor,
    argc: i32,
    argv: *const *const c_char,
) -> ! {
    // SAFETY: the caller's promise; the process ends before the descriptor can go away.
    program::install(unsafe { &*descriptor });
    let arguments = (1..argc.max(0) as usize).map(|index| {
        // SAFETY: the caller's promise.
        unsafe { CStr::from_ptr(*argv.add(index)) }.to_string_lossy().into_owned()
    });
    ARGUMENTS.get_or_init(|| arguments.collect());
    require_extensions();
    os::limits::fit_malloc_to_address_space();
    cluster::start();
    heap::initialise();
    if program::has_flag(flags::NONCOHERENT) {
        cache::initialise().unwrap_or_else(|message| settings::reject(&message));
    }
    cache::seal_if_asked().unwrap_or_else(|message| settings::reject(&message));
    if program::has_flag(flags::SANITIZED) {
        sanitizer::initialise();
    }
    places::initialise();
    scheduler::run()
}

/// Otherwise the program would die of an illegal instruction, perhaps hours later.
fn require_extensions() {
    let missing = xten_abi::extensions::missing(program().flags);
    if !missing.is_empty() {
        settings::reject(&format!(
            "this program was built for a processor with {}, which this one lacks\nhelp: build it on this \
             machine, or with `--target {}` for a program that runs on nearly all",
            missing.join(", "),
            std::env::consts::ARCH
        ));
    }
}

/// The first activity: `main`, under a `finish`.
pub fn main_activity(fiber: &Fiber) -> ! {
    places::move_to(fiber, 0);
    let activity = Activity::main();
    fiber.set_activity(&activity);
    if fiber.is_sanitized {
        sanitizer::switch(fiber, Some(Strand::main(fiber)));
    }
    let finish = Finish::new(fiber);
    activity.finish.set(&finish);

    let texts = ARGUMENTS.get().map_or(&[][..], Vec::as_slice);
    // SAFETY: the descriptor names this class.
    let arguments = heap::new_rail(fiber, unsafe { &*program().string_rail_class }, texts.len());
    for (index, text) in texts.iter().enumerate() {
        arguments.set(index, Some(heap::string_from(fiber, text)));
    }
    if let Err(thrown) = fiber.call(program().main, Some(arguments), &mut None) {
        finish.record(fiber, thrown);
    }
    fiber.set_caller(NO_CALLER);
    activity.drop_clocks(fiber);
    finish.wait(fiber);

    let uncaught = finish.exceptions(fiber);
    activity.finish.set(std::ptr::null());
    exit::uncaught::report(fiber, (0..uncaught.len()).map(|index| uncaught.get(index)));
    exit::quietly(fiber, if uncaught.is_empty() { exit::code() } else { status::FAILURE })
}
