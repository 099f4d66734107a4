//! Objects that other ranks name, and the stand-ins for theirs.
//!
//! Their lives are decided by indirect reference counting.
//! A rank counts the copies of a handle that it has sent, and
//! keeps the object or stand-in while any is out. Each copy goes back to the rank that sent it: at once
//! if the receiver knew the handle already, and otherwise when the program can no longer reach its stand-in.
//! No order of messages can then free an object early. A cycle through several ranks is never freed.
//!
//! The key of a `PlaceLocalHandle` is such an object. A rank that has a value under it gives the handle back
//! like any other, but keeps the value, since the handle may come again. It *subscribes* to the key at the
//! key's home, which tells it when the key has died there, and so everywhere.

use rustc_hash::{FxBuildHasher, FxHashMap};
use xten_abi::ClassKind;

use super::link::{SHORT_BYTES, link};
use super::wire::{Handle, Malformed, Message, Notice};
use crate::heap::{self, Marker, Roots};
use crate::object::Object;
use crate::program::program;
use crate::scheduler::Fiber;
use crate::spin::SpinLock;

struct Entry {
    object: Object,
    lent: u64,
    /// The rank to which a stand-in's handle is still owed.
    lender: Option<usize>,
    /// The last collection found no way to the stand-in, and the handle has not come again since.
    is_unreached: bool,
    /// This place has a value under it.
    is_key: bool,
}

struct Table {
    /// An object of this rank keeps its entry, and so its identity, until it dies.
    entries: FxHashMap<u64, Entry>,
    ids: FxHashMap<Object, u64>,
    serial: u64,
    subscribers: FxHashMap<u64, Vec<usize>>,
    /// What to tell which rank, about which handle.
    outbox: Vec<(usize, Notice, u64)>,
    /// The keys whose subscribers have yet to be told.
    dead_keys: Vec<u64>,
    /// For a collection: the keys that the roots do not reach, and whether each one's own value does.
    idle_keys: Vec<(u64, bool)>,
    /// How many handles and keys collections have given up.
    given_up: u64,
}

static TABLE: SpinLock<Table> = SpinLock::new(Table {
    entries: FxHashMap::with_hasher(FxBuildHasher),
    ids: FxHashMap::with_hasher(FxBuildHasher),
    serial: 0,
    subscribers: FxHashMap::with_hasher(FxBuildHasher),
    outbox: Vec::new(),
    dead_keys: Vec::new(),
    idle_keys: Vec::new(),
    given_up: 0,
});

impl Table {
    /// During a collection a stopped thread may hold the lock of `malloc`, so its lists get room beforehand.
    fn make_room(&mut self) {
        self.outbox.reserve(self.entries.len());
        self.idle_keys.reserve(self.entries.len());
        self.dead_keys.reserve(self.subscribers.len());
    }
}

impl Entry {
    fn new(object: Object, lender: Option<usize>) -> Self {
        Self { object, lent: 0, lender, is_unreached: false, is_key: false }
    }

    /// The lender, if the handle is now to go back.
    fn give_up(&mut self) -> Option<usize> {
        self.lender.take_if(|_| self.is_unreached && self.lent == 0)
    }
}

const UNKNOWN: Malformed = Malformed("it names an object that this place does not have");

fn is_own(id: u64) -> bool {
    super::home_of(id) == super::rank()
}

/// A copy of the object's handle, to be sent.
pub fn lend(object: Object) -> Handle {
    let Table { entries, ids, serial, .. } = &mut *TABLE.lock();
    let id = *ids.entry(object).or_insert_with(|| {
        *serial += 1;
        super::identity(*serial)
    });
    entries.entry(id).or_insert(Entry::new(object, None)).lent += 1;
    let class = object.class();
    Handle { id, variable: (class.kind == ClassKind::Variable).then_some(class.index) }
}

/// The object that a handle names, or its stand-in. With no lender, the handle is never given back.
pub fn borrow(fiber: &Fiber, handle: &Handle, lender: Option<usize>) -> Result<Object, Malformed> {
    let mut stand_in = None;
    loop {
        let mut table = TABLE.lock();
        if let Some(entry) = table.entries.get_mut(&handle.id) {
            let object = entry.object;
            entry.is_unreached = false;
            if entry.lender.is_none() && !is_own(handle.id) {
                entry.lender = lender;
            } else {
                table.outbox.extend(lender.map(|lender| (lender, Notice::Release {}, handle.id)));
            }
            table.make_room();
            return Ok(object);
        }
        if is_own(handle.id) {
            return Err(UNKNOWN);
        }
        if let Some(object) = stand_in {
            table.entries.insert(handle.id, Entry::new(object, lender));
            table.ids.insert(object, handle.id);
            table.make_room();
            return Ok(object);
        }
        drop(table);
        stand_in = Some(new_stand_in(fiber, handle)?);
    }
}

/// Only its identity matters, but a variable's must have that class, by which a copy knows to leave it.
fn new_stand_in(fiber: &Fiber, handle: &Handle) -> Result<Object, Malformed> {
    let Some(index) = handle.variable else { return Ok(heap::new_pair(fiber)) };
    // SAFETY: the table holds descriptors.
    let class = program().classes.get(index as usize).and_then(|class| unsafe { class.as_ref() });
    Ok(heap::new_object(fiber, class.filter(|class| class.kind == ClassKind::Variable).ok_or(UNKNOWN)?))
}

pub fn take_notice(source: usize, notice: Notice, ids: &[u64]) -> Result<(), Malformed> {
    let table = &mut *TABLE.lock();
    for &id in ids {
        match (&notice, table.entries.get_mut(&id)) {
            (Notice::Release {}, entry) => {
                let entry = entry.filter(|entry| entry.lent > 0).ok_or(UNKNOWN)?;
                entry.lent -= 1;
                table.outbox.extend(entry.give_up().map(|lender| (lender, Notice::Release {}, id)));
            }
            (Notice::Subscribe {}, Some(_)) => table.subscribers.entry(id).or_default().push(source),
            // The handle has come back by another way, and the key has died, ahead of the subscription.
            (Notice::Subscribe {}, None) => table.outbox.push((source, Notice::Dead {}, id)),
            (Notice::Dead {}, Some(entry)) => entry.is_key = false,
            (Notice::Dead {}, None) => {}
        }
    }
    table.make_room();
    Ok(())
}

/// The identity of what a stand-in stands for.
pub fn foreign_id(object: Object) -> Option<u64> {
    TABLE.lock().ids.get(&object).copied().filter(|&id| !is_own(id))
}

/// An object of this rank that another holds a handle on.
pub fn own_object(id: u64) -> Result<Object, Malformed> {
    let table = TABLE.lock();
    table
        .entries
        .get(&id)
        .filter(|entry| is_own(id) && entry.lent > 0)
        .map(|entry| entry.object)
        .ok_or(UNKNOWN)
}

/// This place has gained, or lost, its value under the key of a `PlaceLocalHandle`.
pub fn note_value(key: Object, has_value: bool) {
    let Some(id) = foreign_id(key) else { return };
    let mut table = TABLE.lock();
    table.entries.entry(id).and_modify(|entry| entry.is_key = has_value);
    if has_value {
        table.outbox.push((super::home_of(id), Notice::Subscribe {}, id));
        table.make_room();
    }
}

/// Whether collections at other ranks could free anything of this one's.
pub fn keeps_for_others() -> bool {
    TABLE.lock().entries.iter().any(|(&id, entry)| entry.is_key || (is_own(id) && entry.lent > 0))
}

pub fn given_up() -> u64 {
    TABLE.lock().given_up
}

/// Sends what is waiting to be told, in short messages, so that it arrives before any later message.
pub fn send_notices() {
    const MOST_IDS: usize = SHORT_BYTES / 10 - 1;
    let mut link = link();
    let mut table = TABLE.lock();
    let mut notices: Vec<_> = table.outbox.drain(..).collect();
    while let Some(id) = table.dead_keys.pop() {
        let subscribers = table.subscribers.remove(&id).unwrap_or_default();
        notices.extend(subscribers.into_iter().map(|rank| (rank, Notice::Dead {}, id)));
    }
    drop(table);
    notices.sort_unstable_by_key(|(rank, notice, _)| {
        (*rank, *notice == Notice::Release {}, *notice == Notice::Dead {})
    });
    for batch in notices.chunk_by(|a, b| (a.0, &a.1) == (b.0, &b.1)).flat_map(|batch| batch.chunks(MOST_IDS))
    {
        let (rank, notice, _) = batch[0].clone();
        link.send(rank, &Message::Handles { notice, ids: batch.iter().map(|&(.., id)| id).collect() });
    }
}

pub fn visit_roots(roots: &mut Roots) {
    let table = TABLE.lock();
    let lent = table.entries.iter().filter(|&(&id, entry)| entry.lent > 0 && is_own(id));
    lent.for_each(|(_, entry)| roots.word(entry.object.address()));
}

/// Which marking of one collection this is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Marking {
    First,
    Repeated,
}

/// Once the roots are marked, marks the values under idle keys, and finds the stand-ins that nothing reaches.
/// `keep_attached` marks what is attached to marked objects, and tells whether there was any.
///
/// A value often holds its own handle, which must not keep it alive. So a key is unreached if it is still
/// unmarked when its value's turn comes, and no later value reaches it. Where its own value has marked it,
/// that hides the later ones. The result is then false: the marking must be repeated, in the opposite order.
pub fn mark_idle_values(
    marker: &mut Marker,
    marking: Marking,
    value_of: impl Fn(Object) -> Option<Object>,
    keep_attached: impl FnOnce(&mut Marker) -> bool,
) -> bool {
    let Table { entries, idle_keys, .. } = &mut *TABLE.lock();
    if marking == Marking::First {
        for (&id, entry) in entries.iter_mut().filter(|(id, _)| !is_own(**id)) {
            entry.is_unreached = !marker.is_live(entry.object);
            idle_keys.extend((entry.is_unreached && entry.is_key).then_some((id, false)));
        }
    }
    idle_keys.reverse();
    for (id, holds_itself) in idle_keys.iter_mut() {
        let key = entries[id].object;
        let was_unmarked = !marker.is_live(key);
        value_of(key).into_iter().for_each(|value| _ = marker.keep(value));
        *holds_itself = was_unmarked && marker.is_live(key) && entries[id].is_unreached;
    }
    // What this marks has had no turn, and may reach any key.
    let has_marked_more = keep_attached(marker);
    entries.values_mut().for_each(|entry| entry.is_unreached &= !marker.is_live(entry.object));
    let mut is_decided = true;
    for (id, _) in idle_keys.iter().filter(|&&(_, holds_itself)| holds_itself && !has_marked_more) {
        let entry = entries.get_mut(id).expect("an idle key has an entry");
        entry.is_unreached = true;
        is_decided &= marking == Marking::Repeated || entry.lender.is_none();
    }
    if is_decided {
        idle_keys.clear();
    }
    is_decided
}

/// Gives back the handles of unreached stand-ins, keeps those that are still needed, and forgets dead objects.
pub fn sweep(marker: &mut Marker) {
    let Table { entries, ids, subscribers, outbox, dead_keys, given_up, .. } = &mut *TABLE.lock();
    let before = outbox.len() + dead_keys.len();
    entries.retain(|&id, entry| {
        outbox.extend(entry.give_up().map(|lender| (lender, Notice::Release {}, id)));
        if entry.lent > 0 || entry.is_key {
            marker.keep(entry.object);
        }
        let is_live = marker.is_live(entry.object);
        if !is_live {
            ids.remove(&entry.object);
            dead_keys.extend(subscribers.contains_key(&id).then_some(id));
        }
        is_live
    });
    *given_up += (outbox.len() + dead_keys.len() - before) as u64;
}
