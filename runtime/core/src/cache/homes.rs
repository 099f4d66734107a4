//! How the runtime reads objects that another core may have made, and fills in new ones. On a coherent machine it
//! does both in place.

use std::cell::RefCell;
use std::ops::Range;

use super::counts::Count;
use super::entries::with_session;
use super::memory::{GRANULE, covering};
use crate::heap;
use crate::machine::Transfer;
use crate::object::Object;
use crate::scheduler::Fiber;

/// The most that one transfer brings: for the fields of an object, and for the elements of a rail.
const FIELD_BYTES: usize = 256;
const ELEMENT_BYTES: usize = 16 << 10;

/// Reads homes by transfers that skip the cache. What the activity has written must be home, or on its way.
#[derive(Default)]
pub struct HomeReader(RefCell<Fetched>);

#[derive(Default)]
struct Fetched {
    homes: Range<usize>,
    granules: Vec<u128>,
}

/// Whether the program is for the non-coherent target.
#[inline]
pub fn is_present(fiber: &Fiber) -> bool {
    fiber.with_context(|context| !context.cache.is_null())
}

#[inline]
fn is_in_place(fiber: &Fiber, address: usize) -> bool {
    !is_present(fiber) || !heap::range().contains(&address)
}

/// Writes to a new object, by a transfer that skips the cache.
///
/// # Safety
/// The object has room for the bytes there. They are one variable, or elements with no references in a rail that
/// compiled code has not seen.
#[inline]
pub unsafe fn write_home(fiber: &Fiber, home: *mut u8, bytes: &[u8]) {
    if is_present(fiber) {
        // SAFETY: the caller's promise.
        unsafe { transfer_home(fiber, home.expose_provenance(), bytes) }
    } else {
        // SAFETY: likewise.
        unsafe { home.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) }
    }
}

/// # Safety
/// As for [`write_home`].
#[inline(never)]
unsafe fn transfer_home(fiber: &Fiber, home: usize, bytes: &[u8]) {
    with_session(fiber, |session| match bytes.len() {
        0 => {}
        length @ (1 | 2 | 4 | 8) => {
            let bits = bytes.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte));
            session.core.counts.add(Count::Writebacks, 1);
            session.core.counts.add(Count::BytesWrittenBack, length);
            // SAFETY: a variable is aligned to its size, and so is a rail's first element.
            unsafe { session.core.machine.put_word(session.now, home, bits, length) };
        }
        length => {
            session.touch(&(home..home + length));
            // SAFETY: the copy is this core's, and nothing uses it yet.
            unsafe { session.core.memory.copy(home).copy_from_nonoverlapping(bytes.as_ptr(), length) };
            session.send_new(home..home + length);
        }
    });
}

impl HomeReader {
    /// Forgets what it has fetched. The collector does not see that, and compiled code does not change it.
    #[inline]
    pub fn forget(&self) {
        self.0.borrow_mut().homes = 0..0;
    }

    /// Shows some bytes, and fetches those up to `end` with them if it lacks any.
    #[inline(never)]
    fn fetch<T>(&self, fiber: &Fiber, wanted: Range<usize>, end: usize, look: impl FnOnce(&[u8]) -> T) -> T {
        let Fetched { homes, granules } = &mut *self.0.borrow_mut();
        if wanted.start < homes.start || wanted.end > homes.end {
            *homes = covering(wanted.start..end);
            granules.resize(granules.len().max(homes.len() / GRANULE), 0);
            let transfer =
                Transfer::contiguous(homes.start, granules.as_mut_ptr().expose_provenance(), homes.len());
            with_session(fiber, |session| {
                session.get(transfer);
                session.core.machine.complete_gets(session.now);
            });
        }
        let start = granules.as_ptr().cast::<u8>().wrapping_add(wanted.start - homes.start);
        // SAFETY: the vector holds all of `homes`.
        look(unsafe { std::slice::from_raw_parts(start, wanted.len()) })
    }

    /// Shows the bytes of a variable, in an object that goes on until `end`.
    ///
    /// # Safety
    /// They are part of a live object.
    #[inline]
    pub unsafe fn variable<T>(
        &self,
        fiber: &Fiber,
        bytes: Range<usize>,
        end: usize,
        look: impl FnOnce(&[u8]) -> T,
    ) -> T {
        if is_in_place(fiber, bytes.start) {
            // SAFETY: the caller's promise.
            return look(unsafe { std::slice::from_raw_parts(bytes.start as *const u8, bytes.len()) });
        }
        self.fetch(fiber, bytes.clone(), end.min(bytes.start + FIELD_BYTES), look)
    }

    /// Shows many bytes, piece by piece.
    ///
    /// # Safety
    /// They are part of a live object.
    pub unsafe fn elements(&self, fiber: &Fiber, bytes: Range<usize>, mut look: impl FnMut(&[u8])) {
        if is_in_place(fiber, bytes.start) {
            // SAFETY: the caller's promise.
            return look(unsafe { std::slice::from_raw_parts(bytes.start as *const u8, bytes.len()) });
        }
        for start in bytes.clone().step_by(ELEMENT_BYTES) {
            let end = bytes.end.min(start + ELEMENT_BYTES);
            self.fetch(fiber, start..end, end, &mut look);
        }
    }

    /// Shows an object's class and length, as those of one that has nothing more.
    #[inline]
    pub fn header<T>(&self, fiber: &Fiber, object: Object, look: impl FnOnce(Object) -> T) -> T {
        let start = object.address();
        if is_in_place(fiber, start) {
            return look(object);
        }
        self.fetch(fiber, start..start + GRANULE, start + GRANULE, |header| {
            // SAFETY: the copy is aligned, and starts with a class.
            look(unsafe { Object::at(header.as_ptr().expose_provenance()) }.expect("it is in a vector"))
        })
    }
}
