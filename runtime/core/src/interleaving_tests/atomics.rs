//! Atomics with the layout of the real ones, at each use of which a model may switch threads.

use std::ops::Deref;
use std::sync::atomic as real;

/// Set only in the process of a model.
pub static IS_MODELLING: real::AtomicBool = real::AtomicBool::new(false);

pub fn spin_loop() {
    if IS_MODELLING.load(real::Ordering::Relaxed) {
        shuttle::thread::yield_now();
    }
}

macro_rules! atomics {
    ($($name:ident $(<$target:ident>)?: $value:ty),*) => {$(
        #[repr(transparent)]
        pub struct $name$(<$target>)?(real::$name$(<$target>)?);

        impl$(<$target>)? $name$(<$target>)? {
            #[allow(dead_code, reason = "some are only made by `default`")]
            pub const fn new(value: $value) -> Self {
                Self(real::$name::new(value))
            }
        }

        impl$(<$target>)? Default for $name$(<$target>)? {
            fn default() -> Self {
                Self(Default::default())
            }
        }

        impl$(<$target>)? Deref for $name$(<$target>)? {
            type Target = real::$name$(<$target>)?;

            fn deref(&self) -> &Self::Target {
                if IS_MODELLING.load(real::Ordering::Relaxed) {
                    // In shuttle this is a point at which any thread may run next.
                    shuttle::thread::sleep(std::time::Duration::ZERO);
                }
                &self.0
            }
        }
    )*};
}

atomics!(
    AtomicBool: bool, AtomicU8: u8, AtomicU32: u32, AtomicU64: u64, AtomicUsize: usize, AtomicIsize: isize,
    AtomicPtr<T>: *mut T
);
