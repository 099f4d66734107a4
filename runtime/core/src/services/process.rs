//! The process: its time, environment, workers and heap.

use std::ffi::CStr;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::optional;
use crate::api::{self, Str};
use crate::object::Object;
use crate::places;

pub(super) fn millis_since_epoch(time: SystemTime) -> i64 {
    time.duration_since(UNIX_EPOCH).map_or(0, |since| since.as_millis() as i64)
}

fn c_text(buffer: &[u8]) -> String {
    CStr::from_bytes_until_nul(buffer).unwrap_or_default().to_string_lossy().into_owned()
}

/// How many of the innermost frames only make the exception: its constructors, and the hook that called them.
fn making_frames(frames: &[String], class: &str) -> usize {
    let own = format!("{}.this(", class.split('[').next().unwrap_or(class));
    let constructors = frames.iter().take_while(|frame| frame.contains(".this(")).count();
    let inherited = frames[..constructors].iter().position(|frame| frame.starts_with(&own)).unwrap_or(0);
    let makers = [&own, "x10.xrx.Hooks.", "x10.lang.CheckedThrowable."];
    let makes = |frame: &&String| makers.iter().any(|maker| frame.starts_with(maker));
    inherited + frames[inherited..].iter().take_while(makes).count()
}

services! {
    fn place_count() -> i64 { api::places() }
    fn threads_per_place() -> i32 { api::threads_per_place() as i32 }
    fn worker_count() -> i32 { api::worker_count() as i32 }
    fn worker_id() -> i32 { api::worker_id() as i32 }
    fn yield_now() { api::yield_now() }
    fn sleep(millis: i64) { api::sleep(Duration::from_millis(millis.max(0) as u64)) }
    fn nano_time() -> i64 { api::monotonic_nanos() }
    fn current_millis() -> i64 { millis_since_epoch(SystemTime::now()) }
    fn set_exit_code(code: i32) { api::set_exit_code(code) }
    fn exit(status: i32) { api::exit(status) }
    fn activity_id() -> i64 { api::in_runtime(|fiber| fiber.activity().id() as i64) }
    fn queued_activities() -> i32 { api::in_runtime(|fiber| fiber.worker().queued_activities() as i32) }
    fn forget_serialized(serializer: Object) { api::in_runtime(|_| places::streams::forget_written(serializer)) }
    fn copy_postpone(deserializer: Object, task: Object) -> bool {
        api::in_runtime(|fiber| places::streams::postpone(fiber, deserializer, task))
    }
    fn heap_size() -> i64 { api::heap_bytes() }
    fn collect_garbage() { api::collect_garbage() }

    fn stack_frames(packed: Str, class: Str, prefix: Str) -> Str {
        let (frames, prefix) = (api::describe_stack(packed), prefix.to_string_lossy());
        let shown = &frames[making_frames(&frames, &class.to_string_lossy())..];
        let lines = shown.iter().map(|frame| prefix.clone() + frame + "\n");
        Str::from(&*lines.collect::<String>())
    }

    fn env_variable(name: Str) -> Str {
        optional(std::env::var_os(name.to_string_lossy()).as_ref().map(|value| value.to_string_lossy()))
    }

    fn env_names() -> Str {
        let names = std::env::vars_os().map(|(name, _)| name.to_string_lossy().into_owned() + "=");
        Str::from(&*names.collect::<String>())
    }

    fn process_name() -> Str {
        let mut host = [0u8; 256];
        // SAFETY: the buffer is longer than the length given.
        unsafe { libc::gethostname(host.as_mut_ptr().cast(), host.len() - 1) };
        Str::from(&*format!("{}@{}", std::process::id(), c_text(&host)))
    }

    fn describe_date(millis: i64) -> Str {
        let mut text = [0u8; 128];
        // SAFETY: a `tm` may be all zeros, each pointer is to a local, and the buffer is longer than the
        // length given.
        unsafe {
            let mut time: libc::tm = std::mem::zeroed();
            libc::localtime_r(&millis.div_euclid(1000), &mut time);
            libc::strftime(text.as_mut_ptr().cast(), text.len() - 1, c"%a %b %d %T %Z %Y".as_ptr(), &time);
        }
        Str::from(&*c_text(&text))
    }
}
