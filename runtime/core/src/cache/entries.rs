//! The [`CacheCall`](xten_abi::cache::CacheCall)s of compiled code.

use xten_abi::cache::{Mark, READ_WORD_SYMBOL, Scope, Shape, WRITE_WORD_SYMBOL};
use xten_abi::layout::STATIC_LEAVES;
use xten_abi::{ClassDescriptor, Context};

use super::core::{Core, Session};
use super::counts::Count;
use super::memory::covering;
use super::pools::adopt;
use super::strings::{Search, string_from_rail};
use super::verify::{self, Accessor};
use crate::heap;
use crate::machine::{self, Transfer, cost};
use crate::object::Object;
use crate::program::program;
use crate::scheduler::Fiber;
use crate::text::Text;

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
                WRITE_WORD_SYMBOL => Some(machine::xten_machine_write_word as *const u8),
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

    fn xten_cache_new(fiber: &Fiber, class: &'static ClassDescriptor, group: u64, pool: usize) -> Object {
        let _entered = fiber.enter();
        let object = heap::new_object(fiber, class);
        adopt(fiber, object, (class, 0), group as u8, pool);
        object
    }

    fn xten_cache_new_rail(
        fiber: &Fiber, class: &'static ClassDescriptor, length: usize, group: u64, pool: usize
    ) -> Object {
        let _entered = fiber.enter();
        let rail = heap::new_rail(fiber, class, length);
        adopt(fiber, rail, (class, length), group as u8, pool);
        rail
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
        with_session(fiber, |session| session.same_value([left, right].map(|it| it.map_or(0, Object::address)))).into()
    }

    fn xten_cache_rail_copy(
        fiber: &Fiber, from: Object, from_index: usize, to: Object, to_index: usize, count: usize, group: u64
    ) {
        with_session(fiber, |session| session.fill(Some((from, from_index)), (to, to_index), count, 1 << group));
    }

    fn xten_cache_rail_clear(fiber: &Fiber, rail: Object, index: usize, count: usize, group: u64) {
        with_session(fiber, |session| session.fill(None, (rail, index), count, 1 << group));
    }

    fn xten_cache_open_strip(fiber: &Fiber, streams: usize, iterations: usize, movable: u64) -> usize {
        with_session(fiber, |session| session.open_strip(streams, iterations, movable as u32))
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

    fn xten_cache_fetch_until_found(
        fiber: &Fiber, string: usize, part: Option<Object>, unit: u64, from: usize, is_backwards: u64
    ) -> usize {
        let (byte, wide) = ([unit as u8], [unit as u16]);
        let unit = if wide[0] < 256 { Text::Narrow(&byte) } else { Text::Wide(&wide) };
        let search = Search { part: part.as_ref().map_or(unit, Object::text), from, is_backwards: is_backwards != 0 };
        with_session(fiber, |session| session.fetch_until_found(string, search))
    }

    fn xten_cache_string_from_rail(fiber: &Fiber, rail: Object, index: usize, count: usize) -> Object {
        string_from_rail(fiber, rail, index, count)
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

impl Session<'_> {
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
