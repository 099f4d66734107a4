//! Shows the verifier the accesses that strips and the runtime make to many elements at once.

use std::ops::Range;

use xten_abi::cache::{Access, Stream};
use xten_abi::layout::ELEMENTS;

use super::Accessor;
use crate::cache::core::Session;
use crate::cache::streams::{addresses, hull, may_stray, writes};
use crate::object::Object;

impl Session<'_> {
    #[cold]
    pub fn verify_opening(&mut self, streams: usize, iterations: usize) {
        for wanted in [Elements::Read, Elements::BeingWritten] {
            for index in 0..streams {
                let stream = self.core.view.streams[index];
                if stream.access != Access::MayWrite && writes(&stream) == (wanted == Elements::BeingWritten)
                {
                    self.verify_stream(&stream, iterations, wanted);
                }
            }
        }
    }

    pub fn verify_stream(&mut self, stream: &Stream, iterations: usize, kind: Elements) {
        // SAFETY: a stream's rail is null, or an object that the loop holds.
        let Some(rail) = (unsafe { Object::at(stream.rail) }) else { return };
        self.accessor = Accessor { site: stream.site, ..self.accessor };
        let end = i64::from(ELEMENTS) + (rail.length() * rail.class().bytes as usize) as i64;
        let is_dense = stream.stride.unsigned_abs() <= stream.bytes.into();
        let (count, step) = if is_dense { (1, iterations) } else { (iterations, 1) };
        for first in 0..count {
            let offsets = hull(stream, first..first + step);
            let inside = offsets.start.max(ELEMENTS.into())..offsets.end.min(end);
            assert!(may_stray(stream) || inside == offsets, "a stream leaves its rail");
            if !inside.is_empty() {
                self.verify_elements(rail, addresses(stream, inside), kind, stream.to_copy);
            }
        }
    }

    /// `to_copy` is the distance from their homes to the copies that compiled code uses.
    pub fn verify_elements(&mut self, rail: Object, range: Range<usize>, kind: Elements, to_copy: usize) {
        let Some(verifier) = &mut self.verifier else { return };
        let class = rail.class();
        for element in range.step_by(class.bytes as usize) {
            for slot in class.slots.iter() {
                let (address, bytes) = (element + slot.offset as usize, slot.kind.bytes());
                let copy = address.wrapping_add(to_copy) as *mut u8;
                match kind {
                    Elements::Read => verifier.read(self.core, self.accessor, (rail, address), copy, bytes),
                    Elements::BeingWritten => verifier.write(self.core, self.accessor, address, None),
                    Elements::Written => {
                        verifier.write(self.core, self.accessor, address, Some((copy, bytes)))
                    }
                }
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Elements {
    Read,
    /// Their values are not known until the strip ends.
    BeingWritten,
    Written,
}
