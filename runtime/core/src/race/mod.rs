//! The race sanitizer.

use crate::exit;
use crate::scheduler::Fiber;

#[unsafe(no_mangle)]
pub extern "C" fn xten_read(fiber: &Fiber, address: usize, bytes: usize) {
    xten_write(fiber, address, bytes)
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_write(_fiber: &Fiber, _address: usize, _bytes: usize) {
    exit::fail(format_args!("this runtime has no race sanitizer"))
}
