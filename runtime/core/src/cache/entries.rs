//! The [`CacheCall`](xten_abi::cache::CacheCall)s of compiled code.

use xten_abi::Context;
use xten_abi::cache::Mark;
use xten_abi::layout::ELEMENTS;

use super::core::{Core, Session};
use super::network::{self, Count};
use super::verify::Accessor;
use crate::object::Object;

/// Rails are copied and cleared in blocks of this many bytes.
const BLOCK: usize = 2048;

fn session(context: &mut Context) -> Session<'_> {
    let accessor = Accessor { stack: std::ptr::from_mut(context).addr(), site: context.caller.site };
    // SAFETY: the context of running code has the cache of its core, which only this thread uses.
    let core = unsafe { &mut *context.cache.cast::<Core>() };
    Session::new(core, &mut context.cycles, Some(accessor))
}

macro_rules! entries {
    ($(fn $name:ident($($param:ident: $type:ty),*) $body:block)*) => {
        $(
            #[unsafe(no_mangle)]
            extern "C" fn $name($($param: $type),*) $body
        )*

        pub fn symbol(name: &str) -> Option<*const u8> {
            match name {
                $(stringify!($name) => Some($name as *const u8),)*
                _ => None,
            }
        }
    };
}

entries! {
    fn xten_cache_load(context: &mut Context, object: Object, offset: usize, bytes: usize) {
        let mut session = session(context);
        session.core.view.loaded = session.read(object, offset, bytes);
    }

    fn xten_cache_store(context: &mut Context, object: Object, offset: usize, bytes: usize, bits: u64) {
        session(context).write(object, offset, &bits.to_le_bytes()[..bytes]);
    }

    fn xten_cache_writeback(context: &mut Context) {
        let mut session = session(context);
        session.core.port.count(Count::ReleaseBarriers, 1);
        session.writeback();
    }

    fn xten_cache_invalidate(context: &mut Context) {
        let mut session = session(context);
        session.core.port.count(Count::AcquireBarriers, 1);
        session.invalidate();
    }

    fn xten_cache_hand_over(context: &mut Context, object: Object) {
        session(context).hand_over(object);
    }

    fn xten_cache_rail_copy(
        context: &mut Context, from: Object, from_index: usize, to: Object, to_index: usize, count: usize
    ) {
        copy(context, (from, offset_of(from, from_index)), (to, offset_of(to, to_index)), count);
    }

    fn xten_cache_rail_clear(context: &mut Context, rail: Object, index: usize, count: usize) {
        let (start, end) = (offset_of(rail, index), offset_of(rail, index + count));
        context.cycles += (end - start) as u64 / 8;
        let mut session = session(context);
        for offset in (start..end).step_by(BLOCK) {
            session.write(rail, offset, &[0; BLOCK][..BLOCK.min(end - offset)]);
        }
    }

    fn xten_cache_static_initialised(context: &mut Context) {
        let stack = std::ptr::from_mut(context).addr();
        let mut session = session(context);
        network::announce_static();
        if let Some(verifier) = &mut session.verifier {
            verifier.static_initialised(stack);
        }
    }

    fn xten_cache_mark(context: &mut Context, mark: Mark) {
        let stack = std::ptr::from_mut(context).addr();
        if let Some(verifier) = &mut session(context).verifier {
            verifier.mark(stack, mark);
        }
    }
}

fn offset_of(rail: Object, index: usize) -> usize {
    ELEMENTS as usize + index * rail.class().bytes as usize
}

fn copy(context: &mut Context, (from, source): (Object, usize), (to, target): (Object, usize), count: usize) {
    let bytes = count * from.class().bytes as usize;
    context.cycles += bytes as u64 / 4;
    let mut session = session(context);
    // On the stack, and aligned, so that the collector finds the references in it.
    #[repr(align(8))]
    struct Block([u8; BLOCK]);
    let mut block = Block([0; BLOCK]);
    let blocks = bytes.div_ceil(BLOCK);
    for index in 0..blocks {
        let start = BLOCK * if from == to && target > source { blocks - 1 - index } else { index };
        let block = &mut block.0[..BLOCK.min(bytes - start)];
        let mut filled = 0;
        while filled < block.len() {
            let step = session.within_piece(source + start + filled, block.len() - filled);
            let found = session.read(from, source + start + filled, step);
            // SAFETY: `read` gives the address of that many bytes of a copy.
            block[filled..][..step].copy_from_slice(unsafe { std::slice::from_raw_parts(found, step) });
            filled += step;
        }
        session.write(to, target + start, block);
    }
}
