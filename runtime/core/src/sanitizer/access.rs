//! The check of each read and write.
//!
//! A shadow word holds two indices of the [`HISTORY`]: the last write, and the newest of a list of reads.
//! Between two synchronizations a check depends only on that word and on where the access is, so a thread
//! remembers its outcomes, and a loop over a rail pays for one.

use std::cell::{Cell, RefCell};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Release};

use rustc_hash::{FxHashMap, FxHashSet};

use super::arena::{Arena, Supply};
use super::calls::{self, Origin};
use super::{Channel, Strand, guard, report, shadow, with_strand};
use crate::object::Object;
use crate::scheduler::{self, Fiber};
use crate::settings::settings;
use crate::{explore, heap};

/// After this many reads an activity lets others run, in case it is spinning on a plain variable.
const READS_PER_TURN: u32 = 1 << 16;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Access {
    pub strand: u32,
    time: u32,
    pub origin: Origin,
    /// The next older read.
    rest: u32,
    /// How many more reads the list may take before those that no longer matter are dropped.
    room: u32,
    /// Two accesses of transactions do not race, though they may be unordered.
    in_transaction: bool,
    pub writes: bool,
}

pub static HISTORY: Arena<Access> = Arena::new();

fn reads(newest: u32) -> impl Iterator<Item = &'static Access> {
    let entry = |index: u32| (index != 0).then(|| HISTORY.get(index));
    std::iter::successors(entry(newest), move |read| entry(read.rest))
}

/// A check that has been made.
#[derive(Clone, Copy, Default)]
struct Outcome {
    before: u64,
    after: u64,
    stamp: u64,
    origin: Origin,
}

/// A thread's state. A *run* is the time between two synchronizations of the activity on it.
pub struct Watch {
    /// The accesses from here to the supply's next are of this run.
    first_of_run: Cell<u32>,
    accesses: Supply,
    reads_left: Cell<u32>,
    /// Numbers the runs. Its lowest bit is clear, to leave room for whether an access writes.
    stamp: Cell<u64>,
    is_only_thread: bool,
    /// The chain of calls of [`xten_abi::Context::watched_frame`].
    pub(super) chain: Cell<u32>,
    pub(super) chains: RefCell<FxHashMap<u64, u32>>,
    pub(super) strands: Supply,
    outcomes: [Cell<Outcome>; 256],
    /// Entries of the history that this thread has lately made.
    recent: [Cell<u32>; 64],
    /// The channels of statics that have been read, and in which run.
    statics: [Cell<(usize, u64)>; 16],
    /// Where accesses have been made, if `explore` wants to know.
    reached: Option<RefCell<FxHashSet<Origin>>>,
}

impl Default for Watch {
    fn default() -> Self {
        Self {
            first_of_run: Cell::new(0),
            accesses: Supply::default(),
            reads_left: Cell::new(READS_PER_TURN),
            stamp: Cell::new(2),
            is_only_thread: settings().workers == 1 || settings().simulated,
            chain: Cell::new(0),
            chains: RefCell::default(),
            strands: Supply::default(),
            outcomes: std::array::from_fn(|_| Cell::default()),
            recent: std::array::from_fn(|_| Cell::default()),
            statics: Default::default(),
            reached: explore::records_accesses().then(RefCell::default),
        }
    }
}

impl Watch {
    #[inline]
    pub fn of(fiber: &Fiber) -> &'static Watch {
        // SAFETY: a worker of a sanitized program sets it before it resumes the fiber, and never frees it.
        unsafe { &*fiber.watch.get() }
    }

    /// Starts a new run.
    pub fn renew(fiber: &Fiber) {
        let watch = Watch::of(fiber);
        watch.first_of_run.set(watch.accesses.next.get());
        watch.stamp.set(watch.stamp.get() + 2);
        fiber.with_context(|context| context.watched_frame = std::ptr::null());
    }

    fn static_entry(&self, channel: &Channel) -> (&Cell<(usize, u64)>, (usize, u64)) {
        let address = std::ptr::from_ref(channel) as usize;
        (&self.statics[address.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 60], (address, self.stamp.get()))
    }

    pub fn has_seen(&self, channel: &Channel) -> bool {
        let (entry, key) = self.static_entry(channel);
        entry.get() == key
    }

    pub fn see(&self, channel: &Channel) {
        let (entry, key) = self.static_entry(channel);
        entry.set(key);
    }

    /// Whether this run has already made an access that stands for this one.
    #[inline]
    fn is_repeat(&self, word: u64, writes: bool) -> bool {
        let (first, next) = (self.first_of_run.get(), self.accesses.next.get());
        let is_of_run = |index: u32| index.wrapping_sub(first) < next - first;
        is_of_run(word as u32) || (!writes && is_of_run((word >> 32) as u32))
    }

    #[inline]
    fn outcome(&self, word: u64, site: u32) -> &Cell<Outcome> {
        &self.outcomes[((word ^ u64::from(site) << 20).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as usize]
    }

    /// False if another thread has changed the word.
    #[inline]
    fn replace(&self, word: &AtomicU64, before: u64, after: u64) -> bool {
        if self.is_only_thread {
            word.store(after, Release);
            return true;
        }
        word.compare_exchange(before, after, AcqRel, Acquire).is_ok()
    }

    fn add(&self, access: Access) -> u32 {
        let key = access.origin.site ^ access.rest.rotate_left(8) ^ access.origin.chain.rotate_left(16);
        let recent = &self.recent[(key.wrapping_mul(0x9e37_79b9) >> 26) as usize];
        if recent.get() == 0 || *HISTORY.get(recent.get()) != access {
            let starts_chunk = self.accesses.is_empty();
            recent.set(HISTORY.add(&self.accesses, access));
            if starts_chunk {
                self.first_of_run.set(recent.get());
            }
        }
        recent.get()
    }

    /// Checks an access against a shadow word, and gives the word that records it.
    fn judge(&self, strand: &Strand, word: u64, mut access: Access, mut race: impl FnMut(&Access)) -> u64 {
        let (write, mut newest) = (word as u32, (word >> 32) as u32);
        let is_ordered = |earlier: &Access| strand.follows(earlier.strand, earlier.time);
        let in_transaction = access.in_transaction;
        // Tells whether only their being in transactions keeps the two from racing.
        let mut is_excused = |earlier: &Access| {
            if is_ordered(earlier) {
                return false;
            }
            if strand.follows_by_guard(earlier.strand, earlier.time) {
                // The program may race if the guard's holders come in another order.
                explore::guard_order_matters();
                return false;
            }
            let is_excused = in_transaction && earlier.in_transaction;
            if !is_excused {
                race(earlier);
            }
            is_excused
        };
        if write != 0 {
            is_excused(HISTORY.get(write));
        }
        if access.writes {
            // An excused read may yet race with a write outside any transaction.
            let kept = if reads(newest).filter(|read| is_excused(read)).count() > 0 { newest } else { 0 };
            return u64::from(kept) << 32 | u64::from(self.add(access));
        }
        // Each of the other threads may have put a read above this run's.
        let is_same = |read: &Access| {
            (read.strand, read.time, read.in_transaction) == (strand.id, strand.time, in_transaction)
        };
        if reads(newest).take(2 * settings().workers).any(is_same) {
            return word;
        }
        let is_covered = |read: &Access| (read.in_transaction || !in_transaction) && is_ordered(read);
        newest = reads(newest).take_while(|read| is_covered(read)).last().map_or(newest, |read| read.rest);
        (access.rest, access.room) = match reads(newest).next() {
            None => (0, 4),
            Some(read) if read.room > 0 => (newest, read.room - 1),
            Some(_) => {
                let kept: Vec<Access> = reads(newest).filter(|read| !is_covered(read)).copied().collect();
                let room = kept.len() as u32 + 4;
                (kept.iter().rev().fold(0, |rest, &read| self.add(Access { rest, room, ..read })), room)
            }
        };
        u64::from(self.add(access)) << 32 | u64::from(write)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variable {
    pub address: usize,
    pub bytes: usize,
}

/// Checks and records an access, with no shortcut. Gives the shadow word before and after, unless the
/// access needs no check, or has been put off to the end of a transaction.
pub fn check(fiber: &Fiber, variable: Variable, writes: bool, origin: Origin) -> Option<(u64, u64)> {
    let _entered = fiber.ensure_entered();
    let (watch, offset) = (Watch::of(fiber), heap::offset_of(variable.address)?);
    let word = shadow::accesses(offset, variable.bytes);
    if writes {
        explore::changed(fiber);
    }
    let mut races = Vec::new();
    let (access, words) = with_strand(fiber, |strand| {
        strand.has_accessed = true;
        let Strand { id, time, is_committing: in_transaction, .. } = *strand;
        let access = Access { strand: id, time, origin, rest: 0, room: 0, in_transaction, writes };
        if guard::protects(strand, variable.address) {
            return (access, None);
        }
        if let Some(transaction) = strand.transaction.as_mut().filter(|_| strand.guards.is_empty()) {
            transaction.log(id, variable, writes, origin);
            return (access, None);
        }
        shadow::touch(offset, variable.bytes);
        loop {
            let before = word.load(Acquire);
            let after = watch.judge(strand, before, access, |earlier| races.push(*earlier));
            if after == before || watch.replace(word, before, after) {
                return (access, Some((before, after)));
            }
        }
    });
    races.iter().for_each(|earlier| report::race(variable.address, earlier, &access));
    words
}

/// Handles an access that is not a plain repeat. Gives what it did to the word, if that can be done again.
#[inline(never)]
fn update(
    fiber: &Fiber,
    variable: Variable,
    offset: usize,
    word: &AtomicU64,
    writes: bool,
) -> Option<(u64, u64)> {
    let (watch, before) = (Watch::of(fiber), word.load(Acquire));
    if let Some(reached) = &watch.reached {
        return check_and_record(fiber, variable, writes, reached);
    }
    let (entry, stamp) = (watch.outcome(before, fiber.caller().site), watch.stamp.get() | u64::from(writes));
    let known = entry.get();
    let matches = (known.before, known.stamp) == (before, stamp);
    if matches && known.after == before {
        return Some((before, before));
    }
    let origin = calls::of_access(fiber);
    if matches && known.origin == origin && watch.replace(word, before, known.after) {
        if before == 0 {
            shadow::touch(offset, variable.bytes);
        }
        return Some((before, known.after));
    }
    let (before, after) = check(fiber, variable, writes, origin)?;
    watch.outcome(before, origin.site).set(Outcome { before, after, stamp, origin });
    Some((before, after))
}

/// Lets no access pass as the repeat of another, so that each one's place is recorded.
#[cold]
fn check_and_record(
    fiber: &Fiber,
    variable: Variable,
    writes: bool,
    reached: &RefCell<FxHashSet<Origin>>,
) -> Option<(u64, u64)> {
    let _entered = fiber.ensure_entered();
    let (watch, origin) = (Watch::of(fiber), calls::of_access(fiber));
    if reached.borrow_mut().insert(origin) {
        explore::accessed(&origin.trace());
    }
    let words = check(fiber, variable, writes, origin);
    watch.first_of_run.set(watch.accesses.next.get());
    words
}

#[inline(always)]
fn access(fiber: &Fiber, address: usize, bytes: usize, writes: bool) {
    let Some(offset) = heap::offset_of(address) else { return };
    let word = shadow::accesses(offset, bytes);
    if !Watch::of(fiber).is_repeat(word.load(Acquire), writes) {
        update(fiber, Variable { address, bytes }, offset, word, writes);
    }
}

/// `count` variables, `stride` bytes apart.
#[inline(always)]
fn range(fiber: &Fiber, address: usize, bytes: usize, stride: isize, count: usize, writes: bool) {
    let Some(mut offset) = heap::offset_of(address).filter(|_| count > 0) else { return };
    let (watch, count) = (Watch::of(fiber), if stride == 0 { 1 } else { count });
    let mut word = std::ptr::from_ref(shadow::accesses(offset, bytes));
    let (step, mut left) = (stride >> bytes.trailing_zeros(), count);
    while left > 0 {
        // SAFETY: the variables are in one object, so their words are in the plane.
        let (first, value) = unsafe { (&*word, (*word).load(Acquire)) };
        let variable =
            Variable { address: address.wrapping_add_signed(stride * (count - left) as isize), bytes };
        let done = if watch.is_repeat(value, writes) {
            Some((value, value))
        } else {
            update(fiber, variable, offset, first, writes)
        };
        // SAFETY: as above.
        let nth = |index: usize| unsafe { &*word.offset(step * index as isize) };
        // The neighbours mostly have the same word, and so the same outcome.
        let alike = match done {
            None => 1,
            Some((before, after)) if before == after => {
                let mut index = 1;
                while index + 4 <= left
                    && (index..index + 4).fold(0, |bits, at| bits | (nth(at).load(Acquire) ^ before)) == 0
                {
                    index += 4;
                }
                (index..left).find(|&at| nth(at).load(Acquire) != before).unwrap_or(left)
            }
            Some((before, after)) => {
                let replaces =
                    |at: usize| nth(at).load(Acquire) == before && watch.replace(nth(at), before, after);
                let alike = (1..left).find(|&at| !replaces(at)).unwrap_or(left);
                if before == 0 {
                    (1..alike).for_each(|at| {
                        shadow::touch(offset.wrapping_add_signed(stride * at as isize), bytes)
                    });
                }
                alike
            }
        };
        word = word.wrapping_offset(step * alike as isize);
        (offset, left) = (offset.wrapping_add_signed(stride * alike as isize), left - alike);
    }
}

/// The runtime reads or writes elements of a rail for the program.
#[inline]
pub fn elements(fiber: &Fiber, rail: Object, index: usize, count: usize, writes: bool) {
    if fiber.is_watched() {
        slots(fiber, rail.element(index) as usize, rail, count, writes);
    }
}

/// The runtime copies an object.
#[inline]
pub fn copy_reads(fiber: &Fiber, object: Object) {
    if fiber.is_watched() {
        match object.class().kind {
            xten_abi::ClassKind::Rail => elements(fiber, object, 0, object.length(), false),
            xten_abi::ClassKind::Object => slots(fiber, object.address(), object, 1, false),
            _ => {}
        }
    }
}

#[inline(never)]
fn slots(fiber: &Fiber, start: usize, object: Object, count: usize, writes: bool) {
    // The calling function has no checks of its own to have cleared this.
    fiber.with_context(|context| context.watched_frame = std::ptr::null());
    let class = object.class();
    for slot in class.slots.iter().filter(|slot| !slot.transient || class.kind == xten_abi::ClassKind::Rail) {
        range(fiber, start + slot.offset as usize, slot.kind.bytes(), class.bytes as isize, count, writes);
    }
    fiber.with_context(|context| context.watched_frame = std::ptr::null());
}

#[cold]
#[inline(never)]
fn end_turn(fiber: &Fiber) {
    let _entered = fiber.enter();
    Watch::of(fiber).reads_left.set(READS_PER_TURN);
    scheduler::yield_now(fiber);
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_read(fiber: &Fiber, address: usize, bytes: usize) {
    let left = &Watch::of(fiber).reads_left;
    left.set(left.get() - 1);
    if left.get() == 0 {
        end_turn(fiber);
    }
    access(fiber, address, bytes, false);
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_write(fiber: &Fiber, address: usize, bytes: usize) {
    access(fiber, address, bytes, true);
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_read_range(fiber: &Fiber, address: usize, bytes: usize, stride: isize, count: usize) {
    range(fiber, address, bytes, stride, count, false);
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_write_range(fiber: &Fiber, address: usize, bytes: usize, stride: isize, count: usize) {
    range(fiber, address, bytes, stride, count, true);
}
