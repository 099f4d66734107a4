//! The stores that only some iterations of a strip make.
//!
//! Each also sets its bytes in a scratch rail, which a vector loop can do under the same mask. Closing the strip
//! turns those marks into dirty bits.

use std::ops::Range;

use xten_abi::cache::Stream;
use xten_abi::layout::ELEMENTS;

use super::core::{Core, Session};
use super::memory::{self, LINE, covering};
use super::runs::Runs;
use crate::object::Object;

/// The most that the marked streams of a strip may span, besides two lines for each.
pub const MOST_MARKED_BYTES: usize = 16 << 10;
const ROOM: usize = MOST_MARKED_BYTES + (2 * xten_abi::cache::MOST_STREAMS + 1) * LINE;

fn whole_lines(range: &Range<usize>) -> Range<usize> {
    range.start & !(LINE - 1)..range.end.next_multiple_of(LINE)
}

/// A bit for each byte that is not zero.
fn marked_bytes(words: &[u64; LINE / 8]) -> u64 {
    // A mark has its lowest bit set, and the product gathers those of a word.
    let gather = |word: u64| (word & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    words.iter().rfold(0, |bits, &word| bits << 8 | gather(word))
}

impl Core {
    /// Gives a stream marks for these homes, after the `used` bytes that other streams have, and adds them to those.
    pub fn assign_marks(&mut self, number: usize, homes: Range<usize>, used: &mut usize) {
        if homes.is_empty() {
            return;
        }
        self.marks.resize(ROOM, 0);
        let (first, lines) =
            (self.marks.as_mut_ptr().expose_provenance().next_multiple_of(LINE), whole_lines(&homes));
        self.view.streams[number].to_marks = (first + *used).wrapping_sub(lines.start);
        *used += lines.len();
        assert!(*used + LINE <= ROOM, "a strip is measured to fit its marks");
    }
}

impl Session<'_> {
    /// Takes what a stream has marked among these homes, and clears the marks. It goes to the write buffer, or from
    /// the stage straight home.
    pub fn collect_marks(&mut self, stream: &Stream, homes: Range<usize>, is_staged: bool) {
        if homes.is_empty() {
            return;
        }
        let mut runs = Runs::default();
        let lines = whole_lines(&homes);
        // SAFETY: the stream was given aligned marks for these lines.
        let all: &mut [[u64; LINE / 8]] = unsafe {
            std::slice::from_raw_parts_mut(
                lines.start.wrapping_add(stream.to_marks) as *mut _,
                lines.len() / LINE,
            )
        };
        // Often nothing is written, which is quickest to see from all lines at once.
        if all.as_flattened().iter().fold(0, |any, word| any | word) == 0 {
            return;
        }
        for (marks, line) in all.iter_mut().zip(lines.step_by(LINE)) {
            if marks.iter().fold(0, |any, word| any | word) == 0 {
                continue;
            }
            let written = marked_bytes(&std::mem::take(marks));
            if self.verifier.is_some() {
                self.verify_marked(stream, line, written);
            }
            // The granules between are elements that the strip has fetched too.
            let span =
                line + written.trailing_zeros() as usize..line + LINE - written.leading_zeros() as usize;
            if is_staged {
                self.drop_unstaged(span, stream.to_copy);
                runs.add_lines(line, written, 1, &mut |runs| {
                    self.send_staged(runs, stream.to_copy, stream.group)
                });
            } else {
                self.core.buffer(covering(span), stream.group);
                self.core.memory.set_dirty_pattern(line..line + LINE, written);
            }
        }
        runs.finish(&mut |runs| self.send_staged(runs, stream.to_copy, stream.group));
    }

    #[cold]
    fn verify_marked(&mut self, stream: &Stream, line: usize, written: u64) {
        // SAFETY: a stream that has written has a rail, which the loop holds.
        let (Some(rail), Some(verifier)) = (unsafe { Object::at(stream.rail) }, &mut self.verifier) else {
            return;
        };
        let (class, accessor) =
            (rail.class(), super::verify::Accessor { site: stream.site, ..self.accessor });
        for address in memory::runs(written, line, 1).flatten() {
            let offset = (address - stream.rail - ELEMENTS as usize) % class.bytes as usize;
            if let Some(slot) = class.slots.iter().find(|slot| slot.offset as usize == offset) {
                let value = (address.wrapping_add(stream.to_copy) as *mut u8, slot.kind.bytes());
                verifier.write(self.core, accessor, address, Some(value));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_marked_byte_gives_its_bit() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..1000 {
            let bits = random.u64(..) & random.u64(..);
            let mut byte = |at: usize| if bits >> at & 1 == 0 { 0 } else { [1, 255][random.usize(..2)] };
            let words =
                std::array::from_fn(|word| u64::from_le_bytes(std::array::from_fn(|at| byte(8 * word + at))));
            assert_eq!(marked_bytes(&words), bits);
        }
    }
}
