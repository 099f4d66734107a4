//! Reports one race in full for each cause, and the other lines of that cause when the program ends.

use std::collections::BTreeSet;
use std::fmt::Write as _;
use std::hash::BuildHasher;
use std::io::Write as _;

use rustc_hash::{FxBuildHasher, FxHashSet};
use xten_abi::{ClassKind, SiteDescriptor, SiteKind};

use super::access::Access;
use super::calls::Origin;
use super::strand::RECORDS;
use crate::explore::{self, Fault, RacingAccess};
use crate::program::text;
use crate::spin::SpinLock;
use crate::trace::{self, Trace};
use crate::{heap, object};

/// A file and a line in it.
type Line = (&'static str, u32);

/// The races of one cause so far.
struct Cause {
    /// The line that heads its report, and that of the other access.
    reported: [Line; 2],
    lines: BTreeSet<Line>,
    settings: FxHashSet<u64>,
    variables: FxHashSet<usize>,
}

struct Reported {
    /// Quicker to test than the lines.
    origins: FxHashSet<(Origin, Origin)>,
    causes: Vec<Cause>,
}

static REPORTED: SpinLock<Reported> =
    SpinLock::new(Reported { origins: FxHashSet::with_hasher(FxBuildHasher), causes: Vec::new() });

/// One of the two accesses of a race.
struct Side {
    access: Access,
    trace: Trace,
    /// None for the main activity.
    spawn: Option<Trace>,
}

/// The innermost frame of the user's, or else of the library's.
fn telling_frame(trace: &Trace) -> Option<&'static SiteDescriptor> {
    trace::user_frame(trace).or_else(|| trace::frames(trace).next())
}

fn line_of(trace: &Trace) -> Line {
    telling_frame(trace).map_or(("", 0), |site| (text(site.file), site.line))
}

impl Side {
    fn of(access: &Access) -> Self {
        let spawn = RECORDS.get(access.strand).origin.map(Origin::trace);
        Self { access: *access, trace: access.origin.trace(), spawn }
    }

    /// Stands for the `async` that spawned its activity, and the method that it is in.
    fn setting(&self) -> u64 {
        let spawn =
            self.spawn.as_ref().and_then(telling_frame).map(|site| (text(site.file), site.line, site.column));
        FxBuildHasher.hash_one((spawn, telling_frame(&self.trace).map(|site| text(site.function))))
    }

    fn for_explore(&self) -> RacingAccess {
        RacingAccess {
            activity: self.access.strand - 1,
            writes: self.access.writes,
            stack: explore::frames(&self.trace),
            spawn: self.spawn.as_deref().map(explore::frames),
        }
    }

    fn describe(&self) -> String {
        let kind = if self.access.writes { "write" } else { "read" };
        let who = if self.spawn.is_some() { "an activity" } else { "the main activity" };
        let mut story = format!("{kind} by {who}{}", users_stack(&self.trace));
        if let Some(spawn) = &self.spawn {
            story += &format!("    that was spawned{}", users_stack(spawn));
        }
        story
    }
}

/// The end of a line, which names the library's method that the user called, and the stack from that call.
fn users_stack(trace: &Trace) -> String {
    let in_library = trace::frames(trace).position(|site| site.kind == SiteKind::User).unwrap_or(0);
    let called =
        trace::frames(trace).take(in_library).last().map(|site| format!(" in {}", text(site.function)));
    format!("{}\n{}", called.unwrap_or_default(), trace::render_from(in_library, trace, "      "))
}

#[cold]
pub fn race(address: usize, earlier: &Access, later: &Access) {
    if !REPORTED.lock().origins.insert((earlier.origin, later.origin)) {
        return;
    }
    let sides = [later, earlier].map(Side::of);
    let setting = sides[0].setting().wrapping_add(sides[1].setting());
    if explore::is_on() {
        let accesses = sides.each_ref().map(Side::for_explore);
        return explore::fault(Fault::Race { variable: describe_variable(address), accesses, setting });
    }
    let lines = sides.each_ref().map(|side| line_of(&side.trace));
    if is_new_cause(lines, setting, address) {
        let ((file, line), variable) = (lines[0], describe_variable(address));
        let [later, earlier] = sides.each_ref().map(Side::describe);
        say(&format!(
            "error: data race on {variable}, at {file}:{line}\n  {later}  unordered with an earlier {earlier}\n"
        ));
    }
}

/// Races have one cause if the same methods make them, in activities of the same `async`s; or if they are on
/// the same lines; or if they share a line and an object's variable.
fn is_new_cause(lines: [Line; 2], setting: u64, address: usize) -> bool {
    let rail = heap::object_around(address).filter(|object| object.class().kind == ClassKind::Rail);
    let variable = rail.map_or(address, |rail| rail.address());
    let causes = &mut REPORTED.lock().causes;
    let known = causes.iter().position(|cause| {
        let shared = lines.iter().filter(|line| cause.lines.contains(line)).count();
        cause.settings.contains(&setting)
            || shared == 2
            || (shared == 1 && cause.variables.contains(&variable))
    });
    let index = known.unwrap_or_else(|| {
        let (settings, variables) = Default::default();
        causes.push(Cause { reported: lines, lines: BTreeSet::new(), settings, variables });
        causes.len() - 1
    });
    causes[index].lines.extend(lines);
    causes[index].settings.insert(setting);
    causes[index].variables.insert(variable);
    known.is_none()
}

/// The program is ending. Names the racing lines that no report has shown, and tells whether there was a race.
pub fn conclude() -> bool {
    let causes = &REPORTED.lock().causes;
    for Cause { reported, lines, .. } in causes {
        let (mut others, mut last_file) = (String::new(), "");
        for &(file, line) in lines.iter().filter(|line| !reported.contains(line)) {
            let is_same_file = std::mem::replace(&mut last_file, file) == file;
            let _ = if is_same_file { write!(others, ", {line}") } else { write!(others, ", {file}:{line}") };
        }
        if let Some(others) = others.strip_prefix(", ") {
            let (file, line) = reported[0];
            say(&format!("note: the race at {file}:{line} also has accesses at {others}\n"));
        }
    }
    !causes.is_empty()
}

fn say(message: &str) {
    // With standard error closed, the exit status still tells.
    let _ = std::io::stderr().write_all(message.as_bytes());
}

fn describe_variable(address: usize) -> String {
    let Some(object) = heap::object_around(address) else { return "a variable".into() };
    let (class, class_name) = (object.class(), object::class_name(object.class()));
    if class.kind == ClassKind::Rail {
        let index = (address - object.element(0) as usize) / class.bytes.max(1) as usize;
        return format!("element {index} of a `{class_name}`");
    }
    let slot = class.slots.iter().find(|slot| object.address() + slot.offset as usize == address);
    let name = slot.map_or("?", |slot| text(slot.name));
    if class.kind == ClassKind::Variable {
        format!("the variable `{name}`")
    } else {
        format!("the field `{name}` of a `{class_name}`")
    }
}
