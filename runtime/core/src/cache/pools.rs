//! Caches the objects that a core has just made. Their contents are known, so nothing is fetched.
//!
//! Small ones are made a batch at a time, and compiled code takes them from a [`Pool`].

use std::sync::atomic::Ordering::Release;
use std::sync::atomic::fence;

use xten_abi::cache::{Pool, Scope};
use xten_abi::layout::{self, ELEMENTS, LENGTH};
use xten_abi::{Allocator, ClassDescriptor};

use super::config::Policy;
use super::core::Session;
use super::entries::with_session;
use super::memory::{FRAME, GRANULE, covering, frames};
use crate::object::{Object, has_elements};
use crate::scheduler::Fiber;

/// Takes up to `most` cells from the run that a cell has just come from, if they follow it.
fn take_following(
    allocator: *mut Allocator,
    first: usize,
    (size_class, step): (usize, usize),
    most: usize,
) -> usize {
    // SAFETY: the allocator is the running thread's.
    let run = unsafe { &mut (*allocator).runs[size_class] };
    let count = if run.cursor == first + step { most.min((run.limit - run.cursor) / step) } else { 0 };
    run.cursor += count * step;
    count
}

/// Caches a new object, and fills a pool with more like it if `pool` is the number of one.
#[inline(always)]
pub fn adopt(
    fiber: &Fiber,
    object: Object,
    (class, length): (&ClassDescriptor, usize),
    group: u8,
    pool: usize,
) {
    let (start, header) = (object.address(), [std::ptr::from_ref(class).addr(), length]);
    let is_rail = has_elements(class);
    let bytes =
        if is_rail { ELEMENTS as usize + length * class.bytes as usize } else { class.bytes as usize };
    let allocator = fiber.with_context(|context| context.allocator);
    with_session(fiber, |session| {
        let config = &session.core.config;
        let (mut count, mut step) = (1, bytes);
        let room = config.piece_bytes.min(config.buffer_bytes / 8).min(FRAME);
        // A rail's cell has a spare byte.
        if let Some(pool) = session.core.view.pools.get_mut(pool)
            && let Some((size_class, cell)) = layout::inline_class((bytes + usize::from(is_rail)) as u32)
            && 2 * cell as usize <= room
        {
            let kind = header[0] + Pool::tag(group, length);
            step = cell as usize;
            // Kinds that take turns at one pool get no more than they ask for.
            let batch = if pool.kind == kind { (2 * pool.batch).min(room / step) } else { 1 };
            count += take_following(allocator, start, (size_class, step), batch - 1);
            *pool = Pool { cursor: start + step, limit: start + count * step, kind, batch };
        }
        for cell in (1..count).map(|number| start + number * step) {
            // SAFETY: the cell is new, and the header makes it an object. Any other's second word is zero already.
            unsafe { (*(cell as *mut usize), *((cell + LENGTH as usize) as *mut usize)) = header.into() };
        }
        // A core that gets an object through a race must still find its header.
        fence(Release);
        session.adopt(start, header, (count, step), 1 << group);
    });
}

impl Session<'_> {
    /// Takes up `count` objects of `step` bytes that lie side by side.
    #[inline(always)]
    fn adopt(&mut self, start: usize, header: [usize; 2], (count, step): (usize, usize), group: Scope) {
        let config = self.core.config;
        let is_small = count * step <= config.piece_bytes;
        let range = covering(start..start + if is_small { count * step } else { GRANULE });
        self.admit_new(range.clone());
        // SAFETY: the copies are this core's, and each has at least a granule.
        unsafe {
            self.core.memory.copy(start).write_bytes(0, range.len());
            (0..count)
                .for_each(|at| self.core.memory.copy(start + at * step).cast::<[usize; 2]>().write(header));
        }
        if is_small && config.policy != Policy::Through && range.len() <= config.buffer_bytes {
            self.make_buffer_room(range.clone());
            self.core.buffer(range, group);
        }
    }

    /// Counts the granules of new objects as valid. The caller fills in their copies.
    #[inline(always)]
    pub fn admit_new(&mut self, range: std::ops::Range<usize>) {
        self.core.make_room(range.len());
        for (frame, granules) in frames(range) {
            debug_assert_eq!(*self.core.memory.valid(frame) & granules, 0, "the collector drops dead copies");
            self.core.admit(frame, granules);
        }
    }
}
