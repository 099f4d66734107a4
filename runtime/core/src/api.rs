//! What services are written with.

use std::any::Any;
use std::sync::OnceLock;
use std::time::{Duration, SystemTime};

use crate::object::Object;
use crate::scheduler::{self, Engine, Fiber};
use crate::settings::settings;
use crate::text::{self, Chunk, Text};
use crate::{cluster, exit, heap, trace};

/// An X10 string, or null. Only a local variable keeps it alive.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Str(Option<Object>);

impl Str {
    pub const NULL: Str = Str(None);

    pub fn is_null(self) -> bool {
        self.0.is_none()
    }

    /// Null has no units.
    #[inline]
    pub fn text(&self) -> Text<'_> {
        self.0.as_ref().map_or(Text::Narrow(&[]), Object::text)
    }

    /// The bytes, with the zeroes after them, and how many there are; unless it is wide or null.
    #[inline]
    pub fn narrow(&self) -> Option<(&[Chunk], usize)> {
        let string = self.0.as_ref()?;
        matches!(string.text(), Text::Narrow(_)).then(|| (string.chunks(), string.text().len()))
    }

    pub fn to_string_lossy(self) -> String {
        let text = self.text().to_str().into_owned();
        self.0.into_iter().for_each(Object::keep_alive);
        text
    }

    #[inline]
    pub fn joined<const N: usize>(parts: [Text; N]) -> Str {
        in_runtime(|fiber| Str(Some(text::joined(fiber, parts))))
    }

    /// As [`text::short`].
    #[inline]
    pub fn short(length: usize, chunk: Chunk) -> Str {
        in_runtime(|fiber| Str(Some(text::short(fiber, length, chunk))))
    }
}

impl From<&str> for Str {
    fn from(text: &str) -> Str {
        in_runtime(|fiber| Str(Some(text::from_str(fiber, text))))
    }
}

/// Keeps a service's argument alive for the whole call, if it is an object. The caller may not hold it.
pub struct Argument<T: Any>(pub T);

impl<T: Any> Drop for Argument<T> {
    #[inline]
    fn drop(&mut self) {
        let value: &dyn Any = &self.0;
        if let Some(&Str(Some(object))) = value.downcast_ref() {
            object.keep_alive();
        } else if let Some(&Some(object)) = value.downcast_ref::<Option<Object>>() {
            object.keep_alive();
        } else if let Some(object) = value.downcast_ref::<Object>() {
            object.keep_alive();
        }
    }
}

#[inline]
pub fn in_runtime<T>(action: impl FnOnce(&Fiber) -> T) -> T {
    let fiber = scheduler::current_fiber();
    let _entered = fiber.enter();
    action(fiber)
}

/// Makes a call that may wait for the world outside, while other activities run. It must make no [`Str`].
/// The activity may go on in another thread, so hold no `Mutex` across this.
pub fn blocking<T: Send>(call: impl FnOnce() -> T + Send) -> T {
    let (mut call, mut result) = (Some(call), None);
    in_runtime(|fiber| scheduler::wait_outside(fiber, &mut || result = call.take().map(|call| call())));
    result.expect("the call has been made")
}

pub fn sleep(duration: Duration) {
    in_runtime(|fiber| scheduler::sleep(fiber, duration.as_nanos().try_into().unwrap_or(u64::MAX)));
}

pub fn yield_now() {
    in_runtime(scheduler::yield_now);
}

/// Since 1970, so that ranks agree as well as their machines' clocks. The other engines have a time of their own.
pub fn monotonic_nanos() -> i64 {
    static ORIGIN: OnceLock<u64> = OnceLock::new();
    let fiber = scheduler::current_fiber();
    if fiber.engine != Engine::Threads {
        return scheduler::now(fiber) as i64;
    }
    let date = || SystemTime::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_nanos() as u64);
    let origin = ORIGIN.get_or_init(|| date().wrapping_sub(scheduler::now(fiber)));
    origin.wrapping_add(scheduler::now(fiber)) as i64
}

pub fn set_exit_code(code: i32) {
    if cluster::rank() == 0 {
        exit::set_code(code)
    } else {
        in_runtime(|_| cluster::output::set_exit_code(code))
    }
}

pub fn exit(code: i32) -> ! {
    in_runtime(|fiber| exit::quietly(fiber, code))
}

pub fn places() -> i64 {
    settings().places as i64
}

pub fn threads_per_place() -> i64 {
    settings().threads_per_place as i64
}

/// Below [`worker_count`].
pub fn worker_id() -> i64 {
    scheduler::current_fiber().worker().index as i64
}

/// All places share the workers.
pub fn worker_count() -> i64 {
    settings().workers as i64
}

pub fn collect_garbage() {
    in_runtime(heap::collect);
}

pub fn heap_bytes() -> i64 {
    in_runtime(|_| heap::used_bytes() as i64)
}

/// The frames of what `capture_stack` gave, innermost first, as in `Main.run(Main.x10:12)`.
pub fn describe_stack(packed: Str) -> Vec<String> {
    trace::frames(&trace::unpack(packed.text())).map(trace::describe).collect()
}
