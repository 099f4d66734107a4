//! X10 stack traces.

use std::fmt::Write;
use std::ops::Range;
use std::sync::OnceLock;

use xten_abi::{Callback, Caller, CodeDescriptor, NO_SITE, SiteDescriptor, SiteKind};

use crate::activity::Callout;
use crate::explore;
use crate::object::Object;
use crate::program::{program, text};
use crate::scheduler::Fiber;
use crate::text::{self, Text};

const MAX_CALLS: usize = 256;
/// Marks the last site of an exception's trace as that of its activity's `async`, and so as no frame.
const SPAWN: u32 = 1 << 31;

/// The sites of an activity's calls, innermost first.
pub type Trace = Vec<u32>;

/// The running activity's, from the located call that it is in.
pub fn capture(fiber: &Fiber) -> Trace {
    walk(fiber.caller(), fiber.activity().callouts.get())
}

/// Follows compiled code's frame pointers, and steps over the runtime's frames by the callouts.
pub fn walk(caller: Caller, callouts: *const Callout) -> Trace {
    walk_within(0..usize::MAX, caller, callouts)
}

/// Reads no frame outside `stack`, so `caller` may be out of date.
pub fn walk_within(stack: Range<usize>, mut caller: Caller, mut callouts: *const Callout) -> Trace {
    let mut sites = Vec::new();
    loop {
        let mut frame = caller.frame;
        let mut site = (!frame.is_null()).then_some(caller.site);
        while let Some(found) = site.filter(|_| sites.len() < MAX_CALLS) {
            sites.push(found);
            if !stack.contains(&frame.addr()) || !frame.is_aligned() {
                break;
            }
            // SAFETY: `frame` is on the stack. A compiled function's holds its caller's frame and return address.
            unsafe {
                site = site_of_return(*frame.add(1));
                frame = *frame as *const usize;
            }
        }
        // SAFETY: callouts are on the stack being walked.
        let Some(callout) = (unsafe { callouts.as_ref() }) else { return sites };
        (caller, callouts) = (callout.caller, callout.outer);
    }
}

/// The compiled function that holds an address, and the offset in it.
fn code_at(address: usize) -> Option<(&'static CodeDescriptor, u32)> {
    static BY_ADDRESS: OnceLock<Vec<u32>> = OnceLock::new();
    let code = |index: u32| -> &'static CodeDescriptor { &program().code[index as usize] };
    let sorted = BY_ADDRESS.get_or_init(|| {
        let mut indices: Vec<u32> = (0..program().code.len() as u32).collect();
        indices.sort_unstable_by_key(|&index| code(index).start);
        indices
    });
    let after = sorted.partition_point(|&index| (code(index).start as usize) <= address);
    let function = code(sorted[after.checked_sub(1)?]);
    let offset = u32::try_from(address - function.start as usize).ok()?;
    (offset < function.bytes).then_some((function, offset))
}

fn site_of_return(address: usize) -> Option<u32> {
    let (function, last_byte) = code_at(address.wrapping_sub(1))?;
    let offset = last_byte + 1;
    let calls = &program().calls[function.first_call as usize..][..function.call_count as usize];
    calls.binary_search_by_key(&offset, |call| call.return_offset).ok().map(|index| calls[index].site)
}

/// The innermost loop around an instruction, or [`NO_SITE`], and the name of its function. None outside
/// compiled code, and at the start of a function, where the frame pointer is still the caller's.
pub fn running_at(address: usize) -> Option<(u32, &'static str)> {
    let (function, offset) = code_at(address)?;
    let loops = &program().loops[function.first_loop as usize..][..function.loop_count as usize];
    let index = loops.partition_point(|stretch| stretch.offset <= offset).checked_sub(1)?;
    Some((loops[index].site, text(function.name)))
}

/// The site of the `async` that has this body, or [`NO_SITE`].
pub fn spawn_site(body: Option<Callback>) -> u32 {
    body.and_then(|body| code_at(body as usize)).map_or(NO_SITE, |(function, _)| function.spawned_at)
}

/// The words for the end of a stack trace.
pub fn describe_spawn(site: u32) -> Option<String> {
    Some(format!("spawned at {}", describe(frames(&[site]).next()?)))
}

/// The same, for what [`xten_capture_stack`] made.
pub fn describe_packed_spawn(packed: Text) -> Option<String> {
    describe_spawn(unpack(packed).last().filter(|&&site| site & SPAWN != 0)? & !SPAWN)
}

/// The source frames of a trace, with the inlined ones and without the generated ones.
pub fn frames(trace: &[u32]) -> impl Iterator<Item = &'static SiteDescriptor> {
    let site = |index: u32| program().sites.get(index as usize).filter(|_| index != NO_SITE);
    trace
        .iter()
        .flat_map(move |&index| std::iter::successors(site(index), move |inner| site(inner.inlined_at)))
        .filter(|site| site.kind != SiteKind::Generated)
}

/// The innermost frame in the user's code.
pub fn user_frame(trace: &[u32]) -> Option<&'static SiteDescriptor> {
    frames(trace).find(|site| site.kind == SiteKind::User)
}

pub fn position(site: &SiteDescriptor) -> String {
    format!("{}:{}", text(site.file), site.line)
}

pub fn describe(site: &SiteDescriptor) -> String {
    format!("{}({})", text(site.function), position(site))
}

/// One line for each frame, with the repeats of a recursion counted.
pub fn render(trace: &[u32], indent: &str) -> String {
    render_from(0, trace, indent)
}

/// The same, without this many of the innermost frames.
pub fn render_from(skipped: usize, trace: &[u32], indent: &str) -> String {
    const MAX_LINES: usize = 24;
    let lines: Vec<String> = frames(trace).skip(skipped).map(describe).collect();
    let mut rendered = String::new();
    for (index, run) in lines.chunk_by(|a, b| a == b).enumerate() {
        if index == MAX_LINES {
            let _ = writeln!(rendered, "{indent}...");
            break;
        }
        let _ = writeln!(rendered, "{indent}at {}", run[0]);
        if run.len() > 1 {
            let at_least = if trace.len() == MAX_CALLS { "at least " } else { "" };
            let _ = writeln!(rendered, "{indent}... and {at_least}{} more of the same", run.len() - 1);
        }
    }
    rendered
}

/// The trace in a string that [`xten_capture_stack`] made.
pub fn unpack(packed: Text) -> Trace {
    let site = |index| u32::from(packed.unit(2 * index)) | u32::from(packed.unit(2 * index + 1)) << 16;
    (0..packed.len() / 2).map(site).collect()
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_capture_stack(fiber: &Fiber) -> Object {
    let _entered = fiber.enter();
    let mut trace = capture(fiber);
    trace.push(SPAWN | fiber.activity().spawn_site());
    explore::captured(&trace);
    let halves = trace.iter().flat_map(|&site| [site as u16, (site >> 16) as u16]);
    // The place follows the sites, for the report of a deadlock.
    text::joined(fiber, [Text::Wide(&Vec::from_iter(halves.chain([fiber.here() as u16])))])
}
