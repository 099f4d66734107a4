//! Reports each race once for each pair of source positions.

use std::fmt::Write as _;
use std::io::Write as _;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::{FxBuildHasher, FxHashSet};
use xten_abi::ClassKind;

use super::access::Access;
use super::calls::Origin;
use super::strand::RECORDS;
use crate::explore::{self, Fault, RacingAccess};
use crate::program::text;
use crate::spin::SpinLock;
use crate::trace::{self, Trace};
use crate::{heap, object};

type Position = Option<(u32, u32, u32)>;

struct Reported {
    /// Quicker to test than the positions.
    origins: FxHashSet<(Origin, Origin)>,
    positions: FxHashSet<(Position, Position)>,
}

static REPORTED: SpinLock<Reported> = SpinLock::new(Reported {
    origins: FxHashSet::with_hasher(FxBuildHasher),
    positions: FxHashSet::with_hasher(FxBuildHasher),
});
static FOUND: AtomicBool = AtomicBool::new(false);

/// The program is ending. Tells whether it had a race.
pub fn conclude() -> bool {
    FOUND.load(Relaxed)
}

fn position(trace: &Trace) -> Position {
    let site = trace::user_frame(trace).or_else(|| trace::frames(trace).next())?;
    Some((site.file, site.line, site.column))
}

#[cold]
pub fn race(address: usize, earlier: &Access, later: &Access) {
    if !REPORTED.lock().origins.insert((earlier.origin, later.origin)) {
        return;
    }
    let traces = [later, earlier].map(|access| access.origin.trace());
    let [a, b] = [position(&traces[0]), position(&traces[1])];
    if !REPORTED.lock().positions.insert((a.min(b), a.max(b))) {
        return;
    }
    let spawns = [later, earlier].map(|access| RECORDS.get(access.strand).origin.map(Origin::trace));
    let variable = describe_variable(address);
    if explore::is_on() {
        let accesses = [(0, later), (1, earlier)].map(|(index, access)| RacingAccess {
            activity: access.strand - 1,
            writes: access.writes,
            stack: explore::frames(&traces[index]),
            spawn: spawns[index].as_deref().map(explore::frames),
        });
        return explore::fault(Fault::Race { variable, accesses });
    }
    FOUND.store(true, Relaxed);
    let mut message = format!("error: data race on {variable}\n");
    for (index, (access, when)) in
        [(later, ""), (earlier, "unordered with an earlier ")].into_iter().enumerate()
    {
        let kind = if access.writes { "write" } else { "read" };
        let who = if spawns[index].is_some() { "an activity" } else { "the main activity" };
        let _ = write!(message, "  {when}{kind} by {who}\n{}", trace::render(&traces[index], "      "));
        if let Some(spawn) = &spawns[index] {
            let _ = write!(message, "    that was spawned\n{}", trace::render(spawn, "      "));
        }
    }
    // With standard error closed, the exit status still tells.
    let _ = std::io::stderr().write_all((message + "\n").as_bytes());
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
