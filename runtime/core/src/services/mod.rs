//! What the standard library declares `@Service("name")`: functions on numbers and strings.
//!
//! A service never throws. It reports a failure in its result, and the library makes the exception.
//! Bytes travel *packed*, as a string with one byte in each unit.

/// Exports each function as `xten_service_NAME`, and defines the module's `symbol`.
macro_rules! services {
    ($($(#[$doc:meta])* fn $name:ident($($param:ident: $ty:ty),*) $(-> $result:ty)? $body:block)*) => {
        $(
            $(#[$doc])*
            #[unsafe(export_name = concat!("xten_service_", stringify!($name)))]
            extern "C" fn $name($($param: $ty),*) $(-> $result)? {
                $(let _argument = crate::api::Argument($param);)*
                $body
            }
        )*

        pub(super) fn symbol(name: &str) -> Option<*const u8> {
            match name {
                $(stringify!($name) => Some($name as *const u8),)*
                _ => None,
            }
        }
    };
}

mod chunks;
mod cluster;
mod console;
mod decimal;
mod files;
mod format;
mod lines;
mod math;
mod numbers;
mod process;
mod streams;
mod strings;
mod subprocess;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use console::{relay_output, write_error};

use crate::api::Str;
use crate::text::Text;

/// The address of the service with this linker name.
pub fn symbol(name: &str) -> Option<*const u8> {
    let name = name.strip_prefix("xten_service_")?;
    let modules = [
        cluster::symbol,
        console::symbol,
        files::symbol,
        format::symbol,
        math::symbol,
        numbers::symbol,
        process::symbol,
        streams::symbol,
        strings::symbol,
        subprocess::symbol,
    ];
    modules.iter().find_map(|symbol| symbol(name))
}

/// Writes out all buffered output.
pub fn flush() {
    console::flush();
    streams::flush_all();
}

fn pack(bytes: &[u8]) -> Str {
    Str::joined([Text::Narrow(bytes)])
}

fn unpack(packed: Str) -> Vec<u8> {
    match packed.text() {
        Text::Narrow(bytes) => bytes.to_vec(),
        Text::Wide(units) => units.iter().map(|&unit| unit as u8).collect(),
    }
}

/// Null for `None`.
fn optional(text: Option<impl AsRef<str>>) -> Str {
    text.map_or(Str::NULL, |text| Str::from(text.as_ref()))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
