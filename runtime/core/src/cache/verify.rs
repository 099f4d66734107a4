//! Checks a run against the well-formedness rules of the Java Distributed Memory Model, as §2 of
//! *DiSquawk* numbers them.
//!
//! For each variable that some core holds, it follows which write is in each copy and at home. A read
//! is wrong if it sees a write that the latest one comes after, although the latest comes before the read.
//!
//! "Comes before" is: in the same activity, or released before the other activity's last acquire. That
//! includes happens-before, whatever was released and acquired, so no stale read is missed. And a barrier
//! serves the whole cache, so with every barrier in place it holds even in a racy program.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard};

use rustc_hash::FxHashMap;
use xten_abi::cache::Mark;
use xten_abi::layout::ELEMENTS;
use xten_abi::status;

use crate::object::{Object, class_name, has_elements};
use crate::{exit, program, trace};

pub fn lock() -> MutexGuard<'static, Verifier> {
    static VERIFIER: LazyLock<Mutex<Verifier>> = LazyLock::new(Mutex::default);
    VERIFIER.lock().expect("a panic ends the program")
}

/// The code that is running.
#[derive(Clone, Copy)]
pub struct Accessor {
    /// The address of its context.
    pub stack: usize,
    pub site: u32,
}

pub struct Access {
    pub accessor: Accessor,
    pub core: usize,
    pub key: usize,
    /// Within the piece.
    pub bytes: Range<usize>,
}

/// An activity from one of its synchronization actions to the next.
struct Interval {
    activity: u64,
    /// The time of the activity's last acquire.
    acquired: u64,
    /// That of its next release, which all the intervals before it share.
    released: Arc<AtomicU64>,
}

impl Interval {
    fn comes_before(&self, later: &Interval) -> bool {
        self.activity == later.activity || self.released.load(Relaxed) < later.acquired
    }
}

struct Write {
    interval: Arc<Interval>,
    time: u64,
    core: usize,
    site: u32,
}

/// None is the value that the variable had when a core last took its piece up, which every write follows.
type Version = Option<Arc<Write>>;

fn precedes(earlier: &Version, later: &Write) -> bool {
    earlier
        .as_ref()
        .is_none_or(|write| write.time < later.time && write.interval.comes_before(&later.interval))
}

/// `home` and `latest` have an entry for every `unit` bytes, or are empty while nothing has been written.
struct Piece {
    /// The copies keep it alive.
    object: Object,
    unit: usize,
    units: usize,
    home: Vec<Version>,
    latest: Vec<Version>,
    copies: FxHashMap<usize, Copy>,
}

#[derive(Default)]
struct Copy {
    versions: FxHashMap<usize, Arc<Write>>,
    dirty: Vec<usize>,
}

#[derive(Default)]
pub struct Verifier {
    time: u64,
    /// An activity that is run inline shares the stack of the one that waits for it.
    stacks: FxHashMap<usize, Vec<Arc<Interval>>>,
    last_static: u64,
    pieces: FxHashMap<usize, Piece>,
}

impl Verifier {
    fn tick(&mut self) -> u64 {
        self.time += 1;
        self.time
    }

    fn start(&mut self, stack: usize, acquired: u64) {
        let interval = Interval { activity: self.tick(), acquired, released: Arc::new(u64::MAX.into()) };
        self.stacks.entry(stack).or_default().push(Arc::new(interval));
    }

    fn current(&mut self, stack: usize) -> &mut Arc<Interval> {
        if !self.stacks.contains_key(&stack) {
            self.start(stack, 0);
        }
        self.stacks
            .get_mut(&stack)
            .and_then(|activities| activities.last_mut())
            .expect("no stack is left empty")
    }

    pub fn mark(&mut self, stack: usize, mark: Mark) {
        let (now, last_static) = (self.tick(), self.last_static);
        if mark == Mark::Start {
            return self.start(stack, now);
        }
        let interval = self.current(stack);
        let (mut acquired, mut released) = (interval.acquired, interval.released.clone());
        match mark {
            Mark::Acquire => acquired = now,
            Mark::StaticRead => acquired = acquired.max(last_static),
            _ => std::mem::replace(&mut released, Arc::new(u64::MAX.into())).store(now, Relaxed),
        }
        *interval = Arc::new(Interval { activity: interval.activity, acquired, released });
        if mark == Mark::End {
            let activities = self.stacks.get_mut(&stack).expect("it has a current activity");
            activities.pop();
            if activities.is_empty() {
                self.stacks.remove(&stack);
            }
        }
    }

    pub fn static_initialised(&mut self, stack: usize) {
        self.mark(stack, Mark::Release);
        self.last_static = self.tick();
    }

    pub fn hold(&mut self, core: usize, key: usize, object: Object, bytes: usize) {
        let piece = self.pieces.entry(key).or_insert_with(|| {
            let unit = object.class().slots.iter().map(|slot| slot.kind.bytes()).min().unwrap_or(8);
            Piece {
                object,
                unit,
                units: bytes / unit,
                home: Vec::new(),
                latest: Vec::new(),
                copies: FxHashMap::default(),
            }
        });
        piece.copies.insert(core, Copy::default());
    }

    /// With no copy left, home has the latest of everything, and the object may be collected.
    pub fn discard(&mut self, core: usize, key: usize) {
        let piece = self.piece(key);
        piece.copies.remove(&core);
        if piece.copies.is_empty() {
            self.pieces.remove(&key);
        }
    }

    fn piece(&mut self, key: usize) -> &mut Piece {
        self.pieces.get_mut(&key).expect("a core holds the piece")
    }

    pub fn fetch(&mut self, core: usize, key: usize) {
        let Piece { home, copies, .. } = self.piece(key);
        let copy = copies.get_mut(&core).expect("the core holds the piece");
        let dirty: Vec<_> = copy.dirty.iter().map(|unit| (*unit, copy.versions[unit].clone())).collect();
        copy.versions
            .extend(home.iter().enumerate().filter_map(|(unit, write)| Some((unit, write.clone()?))));
        copy.versions.extend(dirty);
    }

    pub fn write(&mut self, access: Access) {
        let (interval, time) = (self.current(access.accessor.stack).clone(), self.tick());
        let write = Arc::new(Write { interval, time, core: access.core, site: access.accessor.site });
        let piece = self.piece(access.key);
        piece.home.resize(piece.units, None);
        piece.latest.resize(piece.units, None);
        let copy = piece.copies.get_mut(&access.core).expect("the core holds the piece");
        for unit in access.bytes.start / piece.unit..access.bytes.end / piece.unit {
            piece.latest[unit] = Some(write.clone());
            copy.versions.insert(unit, write.clone());
            copy.dirty.push(unit);
        }
        if copy.dirty.len() > 2 * piece.units {
            copy.dirty.sort_unstable();
            copy.dirty.dedup();
        }
    }

    pub fn write_back(&mut self, core: usize, key: usize) {
        let Piece { home, copies, unit: bytes, object, .. } = self.piece(key);
        let copy = copies.get_mut(&core).expect("the core holds the piece");
        for unit in copy.dirty.drain(..) {
            let write = Some(copy.versions[&unit].clone());
            if let Some(newer) = home[unit].as_ref().filter(|newer| precedes(&write, newer)) {
                let variable = variable(*object, key + unit * *bytes);
                let older = describe(&write);
                violation(
                    "WF-20 (writes go home in their happens-before order)",
                    &variable,
                    &format!(
                        "  {older}\n  is written back over the later {}\n",
                        describe(&Some(newer.clone()))
                    ),
                    "the earlier write was not written back at its release",
                );
            }
            home[unit] = write;
        }
    }

    pub fn read(&mut self, access: Access) {
        let reader = self.current(access.accessor.stack).clone();
        let piece = self.piece(access.key);
        for unit in access.bytes.start / piece.unit..access.bytes.end / piece.unit {
            let Some(Some(latest)) = piece.latest.get(unit) else { continue };
            let seen = piece.copies[&access.core].versions.get(&unit).cloned();
            if !latest.interval.comes_before(&reader) || !precedes(&seen, latest) {
                continue;
            }
            let is_home = piece.home[unit].as_ref().is_some_and(|home| Arc::ptr_eq(home, latest));
            let (rule, cause) = match (latest.interval.activity == reader.activity, is_home) {
                _ if latest.core == access.core => {
                    ("WF-11 (a cached value lasts until it is read)", "the core lost it")
                }
                (true, true) => {
                    ("WFE-1 (a read after a migration fetches)", "the new core did not invalidate")
                }
                (true, false) => ("WFE-2 (a migration writes back)", "the old core did not write back"),
                (false, true) => (
                    "WF-8 (happens-before consistency)",
                    "the write is home, but the reader's copy is older: an invalidate is missing after the acquire",
                ),
                (false, false) => (
                    "WF-16 (another core's write is written back, and then fetched)",
                    "the write is still in its core's buffer: a writeback is missing before the release",
                ),
            };
            let details = format!(
                "  the read at {} on core {}\n  sees {}\n  and not the later {}\n",
                position(access.accessor.site),
                access.core,
                describe(&seen),
                describe(&Some(latest.clone())),
            );
            violation(rule, &variable(piece.object, access.key + unit * piece.unit), &details, cause);
        }
    }
}

fn violation(rule: &str, variable: &str, details: &str, cause: &str) -> ! {
    let message = format!("error: memory model violation of {rule} on {variable}\n{details}note: {cause}\n");
    exit::report(status::MEMORY_MODEL_VIOLATION, &message)
}

fn describe(version: &Version) -> String {
    match version {
        Some(write) => format!("write at {} on core {}", position(write.site), write.core),
        None => "an earlier value".to_owned(),
    }
}

/// In the user's code, if the access was inlined there.
fn position(site: u32) -> String {
    let frame = trace::user_frame(&[site]).or_else(|| trace::frames(&[site]).next());
    frame.map_or_else(|| "generated code".to_owned(), trace::position)
}

fn variable(object: Object, address: usize) -> String {
    let (class, offset) = (object.class(), address - object.address());
    if has_elements(class) {
        let index = (offset - ELEMENTS as usize) / class.bytes as usize;
        return format!("element {index} of a {}", class_name(class));
    }
    let holds = |slot: &&xten_abi::Slot| {
        (slot.offset as usize..slot.offset as usize + slot.kind.bytes()).contains(&offset)
    };
    let field = class.slots.iter().find(holds).map_or("", |slot| program::text(slot.name));
    format!("`{field}` of a {}", class_name(class))
}
