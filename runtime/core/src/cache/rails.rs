//! The copying and clearing of rails.

use xten_abi::cache::Scope;
use xten_abi::layout::ELEMENTS;

use super::core::Session;
use super::extents::Extent;
use super::memory::{FRAME, GRANULE, covering};
use super::verify::Elements;
use crate::machine::Transfer;
use crate::object::Object;

impl Session<'_> {
    /// Copies elements from a source, which may overlap them; or clears them, if there is none.
    pub fn fill(
        &mut self,
        source: Option<(Object, usize)>,
        (rail, index): (Object, usize),
        count: usize,
        group: Scope,
    ) {
        let element = self.header(rail.address()).0.bytes as usize;
        if element == 0 {
            return;
        }
        *self.now += (count * element / if source.is_some() { 4 } else { 8 }) as u64;
        let address = |rail: Object, index: usize| rail.address() + ELEMENTS as usize + index * element;
        let config = self.core.config;
        let step = ((config.cache_bytes / 8).min(config.buffer_bytes) / element).max(1);
        let (steps, is_backwards) =
            (count.div_ceil(step), source.is_some_and(|it| it.0 == rail && it.1 < index));
        for number in 0..steps {
            let done = step * if is_backwards { steps - 1 - number } else { number };
            let bytes = step.min(count - done) * element;
            let target = address(rail, index + done)..address(rail, index + done) + bytes;
            let from = source.map(|(source, index)| (source, address(source, index + done)));
            self.make_buffer_room(covering(target.clone()));
            self.core.make_room(2 * (bytes + 2 * GRANULE));
            from.into_iter().for_each(|(_, from)| self.start_fetch(covering(from..from + bytes)));
            self.claim(target.clone());
            self.core.machine.complete_gets(self.now);
            let copy = self.core.memory.copy(target.start);
            match from {
                Some((source, from)) => {
                    self.verify_elements(source, from..from + bytes, Elements::Read, self.core.memory.delta);
                    // SAFETY: both ranges are copies of this core's.
                    unsafe { copy.copy_from(self.core.memory.copy(from), bytes) }
                }
                // SAFETY: the range is a copy of this core's.
                None => unsafe { copy.write_bytes(0, bytes) },
            }
            if bytes < FRAME {
                self.core.buffer(covering(target.clone()), group);
                self.core.memory.set_dirty(target.clone());
            } else {
                self.core.unpin();
                self.core.memory.pin(&target, self.core.strip.number);
                let runs = Transfer::contiguous(target.start, 0, bytes);
                self.core.add_extent(Extent { rail: rail.address(), runs, group });
            }
            self.verify_elements(rail, target, Elements::Written, self.core.memory.delta);
            self.write_through();
        }
    }
}
