//! The [`CacheCall`](xten_abi::cache::CacheCall)s of compiled code.

use std::ops::Range;
use std::sync::atomic::Ordering::Release;
use std::sync::atomic::fence;

use xten_abi::cache::{Mark, READ_WORD_SYMBOL, Scope, Shape};
use xten_abi::layout::{ELEMENTS, STATIC_LEAVES};
use xten_abi::{ClassDescriptor, ClassKind, Context, string};

use super::core::{Core, EVERYTHING, Session};
use super::counts::Count;
use super::memory::{covering, frames};
use super::verify::{self, Accessor};
use crate::heap;
use crate::machine::{self, Transfer, cost};
use crate::object::{self, Object};
use crate::program::program;
use crate::scheduler::Fiber;

/// The collector works on the caches too, so it must wait until the action is over.
#[inline(always)]
fn with_core<T>(fiber: &Fiber, action: impl FnOnce(&mut Core, &mut Context) -> T) -> T {
    let _entered = fiber.ensure_entered();
    // SAFETY: the context of running code has the cache of its core, which only this thread uses.
    fiber.with_context(|context| action(unsafe { &mut *context.cache.cast::<Core>() }, context))
}

#[inline(always)]
pub fn with_session<T>(fiber: &Fiber, action: impl FnOnce(&mut Session) -> T) -> T {
    with_core(fiber, |core, context| {
        let accessor = Accessor { stack: std::ptr::from_ref(fiber).addr(), site: context.caller.site };
        action(&mut Session::new(core, &mut context.cycles, accessor))
    })
}

#[inline(never)]
fn load(fiber: &Fiber, object: Object, home: usize, shape: Shape) {
    with_session(fiber, |session| session.core.view.loaded = session.load(object, home, shape));
}

macro_rules! entries {
    ($(fn $name:ident($($param:ident: $type:ty),*) $(-> $result:ty)? $body:block)*) => {
        $(
            #[unsafe(no_mangle)]
            extern "C" fn $name($($param: $type),*) $(-> $result)? $body
        )*

        pub fn symbol(name: &str) -> Option<*const u8> {
            match name {
                $(stringify!($name) => Some($name as *const u8),)*
                READ_WORD_SYMBOL => Some(machine::xten_machine_read_word as *const u8),
                _ => None,
            }
        }
    };
}

entries! {
    fn xten_cache_load(fiber: &Fiber, object: Object, home: usize, shape: Shape) {
        // This is all that most scattered reads need, and there may be very many.
        let is_done = with_core(fiber, |core, context| {
            let (rail, now) = (object.address(), &mut context.cycles);
            let found = if core.config.verify { None } else { core.read_uncached(now, rail, home, shape) };
            found.map(|found| core.view.loaded = found).is_some()
        });
        if !is_done {
            load(fiber, object, home, shape);
        }
    }

    fn xten_cache_store(fiber: &Fiber, object: Object, home: usize, shape: Shape, bits: u64) {
        with_session(fiber, |session| session.store(object, home, shape, bits));
    }

    fn xten_cache_new(fiber: &Fiber, class: &'static ClassDescriptor, group: u64) -> Object {
        let _entered = fiber.enter();
        adopt(fiber, heap::new_object(fiber, class), (class, 0), class.bytes as usize, group)
    }

    fn xten_cache_new_rail(fiber: &Fiber, class: &'static ClassDescriptor, length: usize, group: u64) -> Object {
        let _entered = fiber.enter();
        let rail = heap::new_rail(fiber, class, length);
        adopt(fiber, rail, (class, length), ELEMENTS as usize + length * class.bytes as usize, group)
    }

    fn xten_cache_writeback(fiber: &Fiber, scope: u64) {
        with_session(fiber, |session| {
            session.core.counts.add(Count::ReleaseBarriers, 1);
            session.writeback(scope as Scope);
            session.trim();
        });
    }

    fn xten_cache_invalidate(fiber: &Fiber, scope: u64) {
        with_session(fiber, |session| {
            session.core.counts.add(Count::AcquireBarriers, 1);
            session.invalidate(scope as Scope);
        });
    }

    fn xten_cache_hand_over(fiber: &Fiber, object: Option<Object>) {
        let Some(start) = object.map(Object::address) else { return };
        with_session(fiber, |session| {
            if session.core.memory.heap.contains(&start) {
                let bytes = session.header(start).1;
                session.send_range(covering(start..start + bytes));
                session.await_transfers();
            }
        });
    }

    fn xten_cache_homes_changed(fiber: &Fiber) {
        with_session(fiber, |session| {
            session.announce(session.core.memory.heap.clone());
            session.verifier.iter_mut().for_each(|verifier| verifier.forget_values());
        });
    }

    fn xten_cache_send_record(fiber: &Fiber, record: Object) {
        with_session(fiber, |session| session.send_record(record.address()));
    }

    fn xten_cache_same_value(fiber: &Fiber, left: Option<Object>, right: Option<Object>) -> u64 {
        let is_box = |session: &mut Session, object: Option<Object>| {
            let address = object.map_or(0, Object::address);
            session.core.memory.heap.contains(&address) && session.header(address).0.kind == ClassKind::Boxed
        };
        let are_boxes = with_session(fiber, |session| {
            let are_boxes = is_box(session, left) && is_box(session, right);
            if are_boxes {
                // The runtime compares them at home, with whatever boxes they hold.
                session.send_home(EVERYTHING);
                session.await_transfers();
            }
            are_boxes
        });
        if are_boxes { object::same_value(left, right) } else { left == right }.into()
    }

    fn xten_cache_rail_copy(
        fiber: &Fiber, from: Object, from_index: usize, to: Object, to_index: usize, count: usize, group: u64
    ) {
        with_session(fiber, |session| session.fill(Some((from, from_index)), (to, to_index), count, 1 << group));
    }

    fn xten_cache_rail_clear(fiber: &Fiber, rail: Object, index: usize, count: usize, group: u64) {
        with_session(fiber, |session| session.fill(None, (rail, index), count, 1 << group));
    }

    fn xten_cache_open_strip(fiber: &Fiber, streams: usize, iterations: usize) -> usize {
        with_session(fiber, |session| session.open_strip(streams, iterations))
    }

    fn xten_cache_gather(fiber: &Fiber, buffer: usize, streams: usize, iterations: usize) -> usize {
        with_session(fiber, |session| session.gather(buffer, streams, iterations))
    }

    fn xten_cache_close_strip(fiber: &Fiber) {
        with_session(fiber, |session| session.close_strip());
    }

    fn xten_cache_fetch_string(fiber: &Fiber, string: usize, from: usize, to: usize) -> usize {
        with_session(fiber, |session| session.fetch_string(string, from..to))
    }

    fn xten_cache_fetch_static(fiber: &Fiber, offset: usize, bytes: usize) {
        let (place, home) = (fiber.here(), fiber.with_context(|context| context.statics as usize) + offset);
        with_session(fiber, |session| {
            let local = session.core.view.statics + place * program().static_bytes as usize + offset;
            // The state comes first, so that if it says "ready" the leaves are.
            let state = STATIC_LEAVES as usize;
            session.get(Transfer::contiguous(home, local, state));
            session.get(Transfer::contiguous(home + state, local + state, bytes - state));
            session.core.machine.complete_gets(session.now);
            session.core.view.has_new_statics = true;
        });
    }

    fn xten_cache_mark(fiber: &Fiber, mark: Mark, subject: u64) {
        let _entered = fiber.enter();
        verify::lock().order.mark(fiber, mark, subject);
    }
}

fn adopt(
    fiber: &Fiber,
    object: Object,
    header: (&ClassDescriptor, usize),
    bytes: usize,
    group: u64,
) -> Object {
    // A core that gets the object through a race must still find its header.
    fence(Release);
    let header = [std::ptr::from_ref(header.0).addr(), header.1];
    with_session(fiber, |session| session.adopt(object, header, bytes, 1 << group));
    object
}

impl Session<'_> {
    /// A string never changes, so its copy stays right for the service even if another argument evicts it.
    #[inline(always)]
    fn fetch_string(&mut self, string: usize, units: Range<usize>) -> usize {
        if !self.core.memory.heap.contains(&string) {
            return string;
        }
        let (bytes, copy) = (self.header(string).1 - ELEMENTS as usize, self.core.memory.copy(string));
        // SAFETY: the header is valid.
        let is_wide = unsafe { *copy.add(string::SIZE as usize).cast::<u32>() } & string::WIDE != 0;
        let [from, to] = [units.start, units.end].map(|index| (index << u32::from(is_wide)).min(bytes));
        // A service may read a chunk past the last unit that it wants.
        let (first, end) =
            (string + ELEMENTS as usize, (to + string::CHUNK as usize).min(string::padded(bytes)));
        let wanted = covering(first + from.min(to)..first + end);
        if wanted.len() > self.core.config.cache_bytes / 4 {
            return string;
        }
        if frames(wanted.clone()).any(|(frame, granules)| granules & !*self.core.memory.valid(frame) != 0) {
            self.fetch(wanted);
        }
        copy.expose_provenance()
    }

    /// No other core can hold a new record, so it needs no notice. It travels with the message that starts
    /// its activity, so the sender pays for its bytes and does not wait for it.
    fn send_record(&mut self, record: usize) {
        let bytes = self.header(record).1;
        let notices = std::mem::take(&mut self.core.notices);
        self.send_range(covering(record..record + bytes));
        self.core.notices = notices;
        self.land_transfers();
        *self.now += bytes as u64 / cost::BYTES_PER_CYCLE;
    }
}
