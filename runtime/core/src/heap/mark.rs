//! Marking, which the stopped threads share. Nothing here may call `malloc`.
//!
//! Two threads may both find an object unmarked, and both scan it. That is cheaper than an atomic exchange.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8};

use super::mark_stack::MarkStack;
use super::sizes::GRANULE;
use super::space;
use crate::object::{self, Object};
use crate::settings::settings;
use crate::spin::{Backoff, Padded, SpinLock};

/// The objects that a thread scans between two offers to share.
const BATCH: usize = 512;

struct Pool {
    offered: MarkStack,
    /// The threads that have taken objects, and are not done with them.
    busy: usize,
}

static POOL: SpinLock<Pool> = SpinLock::new(Pool { offered: MarkStack::EMPTY, busy: 0 });
static HAS_OFFER: Padded<AtomicBool> = Padded(AtomicBool::new(false));
static WANTS_HELP: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy)]
struct Marks {
    heap: usize,
    bytes: usize,
    table: *const AtomicU8,
}

impl Marks {
    fn new() -> Self {
        Self { heap: space::start(), bytes: space::bytes(), table: space::mark_of(0).cast() }
    }

    /// Objects outside the heap have none.
    #[inline]
    fn of(self, address: usize) -> Option<&'static AtomicU8> {
        let offset = address.wrapping_sub(self.heap);
        // SAFETY: the table has a mark for each granule.
        (offset < self.bytes).then(|| unsafe { &*self.table.add(offset / GRANULE) })
    }

    /// Tells whether the object is newly marked.
    #[inline]
    fn set(self, address: usize) -> bool {
        self.of(address).filter(|mark| mark.load(Relaxed) == 0).map(|mark| mark.store(1, Relaxed)).is_some()
    }

    /// Scans up to a batch of objects.
    fn scan(self, waiting: &mut MarkStack) {
        // In a local, the stack's fields stay in registers.
        let mut stack = std::mem::take(waiting);
        for _ in 0..BATCH {
            let Some(address) = stack.pop() else { break };
            // SAFETY: only objects are pushed.
            let object = unsafe { Object::at(address).unwrap_unchecked() };
            let class = object.class();
            let slots = object::pointer_slots(class);
            let mut visit = |base: usize| {
                for slot in slots {
                    // SAFETY: the class says that a pointer is there.
                    let target = unsafe { *((base + slot.offset as usize) as *const usize) };
                    if self.set(target) {
                        stack.push(target);
                    }
                }
            };
            if !object::has_elements(class) {
                visit(address);
            } else if !slots.is_empty() {
                (0..object.length()).for_each(|index| visit(object.element(index) as usize));
            }
        }
        *waiting = stack;
    }

    fn drain(self, stack: &mut MarkStack) {
        while stack.len() > 0 {
            self.scan(stack);
            if stack.len() > 1 && WANTS_HELP.load(Relaxed) && !HAS_OFFER.load(Relaxed) {
                let mut pool = POOL.lock();
                stack.share_with(&mut pool.offered);
                HAS_OFFER.store(true, Relaxed);
            }
        }
    }
}

/// Marks from what another thread has offered, if anything. Tells whether more may be offered.
pub fn help(stack: &mut MarkStack) -> bool {
    if HAS_OFFER.load(Relaxed) {
        let mut pool = POOL.lock();
        std::mem::swap(stack, &mut pool.offered);
        HAS_OFFER.store(false, Relaxed);
        pool.busy += 1;
        drop(pool);
        Marks::new().drain(stack);
        POOL.lock().busy -= 1;
    }
    WANTS_HELP.load(Relaxed)
}

pub struct Marker<'a> {
    marks: Marks,
    stack: &'a mut MarkStack,
}

impl<'a> Marker<'a> {
    pub(super) fn from_roots(stack: &'a mut MarkStack) -> Self {
        let marks = Marks::new();
        stack.retain(|root| marks.set(root));
        // With more threads than processors, a helper could hold its share for a whole time slice.
        WANTS_HELP.store((2..=settings().processors).contains(&settings().workers), Relaxed);
        marks.drain(stack);
        let is_over = || {
            let pool = POOL.lock();
            pool.busy == 0 && pool.offered.len() == 0
        };
        let mut backoff = Backoff::default();
        while help(stack) && !is_over() {
            backoff.pause();
        }
        WANTS_HELP.store(false, Relaxed);
        Self { marks, stack }
    }

    /// Objects outside the heap never die.
    pub fn is_live(&self, object: Object) -> bool {
        self.marks.of(object.address()).is_none_or(|mark| mark.load(Relaxed) != 0)
    }

    /// Marks all that the object reaches, and tells whether that was news.
    pub fn keep(&mut self, object: Object) -> bool {
        let is_new = self.marks.set(object.address());
        if is_new {
            self.stack.push(object.address());
            self.marks.drain(self.stack);
        }
        is_new
    }
}
