//! `SIGQUIT`: prints what every activity is doing, and lets the program go on.
//!
//! The handler only wakes a thread of its own, since every worker may be asleep or in a loop that calls
//! nothing. That thread pauses the workers as the collector does, and takes a [`census`].

use std::collections::BTreeMap;
use std::ffi::c_void;
use std::fmt::Write as _;
use std::io::Write as _;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use xten_abi::NO_SITE;

use crate::census::{self, State};
use crate::heap::stop;
use crate::scheduler::{self, Fiber, NO_CALLER};
use crate::trace::{self, Trace};
use crate::{cluster, os};

const MAX_GROUPS: usize = 256;
const STACK_BYTES: usize = 256 << 10;
/// If every rank of a job gets the signal, each also hears of it from the others within this time.
const ECHO: Duration = Duration::from_millis(200);

/// The bits of [`REQUESTS`].
const SIGNALLED: u32 = 1;
const FORWARDED: u32 = 2;

static REQUESTS: AtomicU32 = AtomicU32::new(0);

/// If no thread can be started, the signal keeps its usual meaning.
pub fn listen() {
    extern "C" fn on_signal(_: i32) {
        request(SIGNALLED);
    }
    // SAFETY: each structure is initialised before it is read, and the handler only uses an atomic and a
    // system call. A thread of Rust's would allocate as it starts, and so reserve an arena of `malloc`.
    unsafe {
        let (mut thread, mut attributes) = std::mem::zeroed();
        libc::pthread_attr_init(&mut attributes);
        libc::pthread_attr_setstacksize(&mut attributes, STACK_BYTES);
        let failure = libc::pthread_create(&mut thread, &attributes, serve, std::ptr::null_mut());
        libc::pthread_attr_destroy(&mut attributes);
        if failure == 0 {
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = on_signal as extern "C" fn(i32) as usize;
            action.sa_flags = libc::SA_RESTART;
            libc::sigaction(libc::SIGQUIT, &action, std::ptr::null_mut());
        }
    }
}

/// Another rank has had the signal.
pub fn forwarded() {
    request(FORWARDED);
}

fn request(kind: u32) {
    REQUESTS.fetch_or(kind, SeqCst);
    os::wake_all(&REQUESTS);
}

extern "C" fn serve(_: *mut c_void) -> *mut c_void {
    // The process may have inherited a mask that blocks the signal in every other thread.
    stop::unblock(libc::SIGQUIT);
    loop {
        os::wait_while(&REQUESTS, 0);
        let requests = REQUESTS.swap(0, SeqCst);
        if requests == 0 {
            continue;
        }
        if requests & SIGNALLED != 0 && cluster::is_active() {
            cluster::forward_dump();
        }
        let of_rank =
            if cluster::is_active() { format!(" at place {}", cluster::rank()) } else { String::new() };
        let activities = stop::while_paused(describe_activities)
            .unwrap_or_else(|| "\nnone can be shown: a thread has not left the runtime for seconds\n".into());
        let _ = std::io::stderr()
            .write_all(format!("SIGQUIT: the activities{of_rank}\n{activities}\n").as_bytes());
        if cluster::is_active() {
            std::thread::sleep(ECHO);
            REQUESTS.store(0, SeqCst);
        }
    }
}

/// The world is paused.
fn describe_activities() -> String {
    let all = census::take(observe);
    let (groups, unlisted) = census::most_telling(&all, MAX_GROUPS);
    let mut text = String::new();
    for group in &groups {
        let first = &all[group[0]];
        let _ = writeln!(text, "\n{}", census::describe(&all, group, false));
        if let State::Runs { inside: Some(method) } = first.state {
            let _ = writeln!(text, "    at {method}");
        }
        text += &trace::render(&first.trace, "    ");
        text += &spawn_line(first.activity.spawn_site());
    }
    if unlisted > 0 {
        let _ = writeln!(text, "\nand {unlisted} more activities");
    }
    let mut unstarted = BTreeMap::<u32, usize>::new();
    scheduler::for_each_unstarted(|record| {
        *unstarted.entry(trace::spawn_site(record.class().run_or_write)).or_default() += 1;
    });
    for (site, count) in unstarted.into_iter().filter(|&(site, _)| site != NO_SITE) {
        let subject =
            if count == 1 { "1 activity has".to_owned() } else { format!("{count} activities have") };
        let _ = write!(text, "\n{subject} not started\n{}", spawn_line(site));
    }
    text
}

fn spawn_line(site: u32) -> String {
    trace::describe_spawn(site).map(|spawn| format!("    {spawn}\n")).unwrap_or_default()
}

fn observe(fiber: &'static Fiber) -> Option<(State, Trace)> {
    if !fiber.has_activity() {
        return None;
    }
    if let Some(wait) = fiber.waiting_for.get() {
        return Some((State::Waits(wait), trace::capture(fiber)));
    }
    let runs_it = |worker: &&scheduler::Worker| worker.running().is_some_and(|it| std::ptr::eq(it, fiber));
    let Some(worker) = scheduler::workers().iter().find(runs_it) else {
        return Some((State::Ready, trace::capture(fiber)));
    };
    // A running activity's last located call may have returned, so only frames within its stack are read.
    let stack = fiber.live_stack().start..std::ptr::from_ref(fiber.activity()).addr();
    let (mut caller, mut inside) = (fiber.caller(), None);
    if let Some(interrupted) = worker.mutator.interrupted()
        && let Some((site, method)) = trace::running_at(interrupted.instruction)
    {
        caller = xten_abi::Caller { frame: interrupted.frame as *const usize, site };
        inside = (site == NO_SITE).then_some(method);
    }
    let caller = if stack.contains(&caller.frame.addr()) { caller } else { NO_CALLER };
    Some((State::Runs { inside }, trace::walk_within(stack, caller, fiber.activity().callouts.get())))
}
