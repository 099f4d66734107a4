//! Tells a sweep over an object from scattered accesses, by the lines next to recent misses.

use std::ops::Range;

use super::memory::{FRAME, LINE};

const SLOTS: usize = 256;
const STRAYS: usize = 8;

#[derive(Clone, Copy, Default)]
struct Expected {
    line: usize,
    /// What a miss there should take up: from the line on, or if negative, up to its end.
    bytes: isize,
}

/// The latest miss in a frame that was no part of a long sweep.
#[derive(Clone, Copy, Default)]
struct Stray {
    line: usize,
    /// From the one before it, if that was in the same frame.
    step: isize,
}

pub struct Sweeps {
    expected: [Expected; SLOTS],
    strays: [Stray; STRAYS],
}

impl Default for Sweeps {
    fn default() -> Self {
        Self { expected: [Expected::default(); SLOTS], strays: Default::default() }
    }
}

impl Sweeps {
    #[inline(always)]
    fn slot(&mut self, line: usize) -> &mut Expected {
        // Relative to a huge page, so that it is the same in every run.
        &mut self.expected[((line / LINE % (1 << 15)) as u32).wrapping_mul(0x9e37_79b1) as usize >> 24]
    }

    /// Whether a recent miss makes one at this address look like part of a pattern. If not, this one does so
    /// for the next in the same line.
    #[inline(always)]
    pub fn expects(&mut self, address: usize) -> bool {
        let line = address & !(LINE - 1);
        let slot = self.slot(line);
        if slot.line == line {
            return true;
        }
        *slot = Expected { line, bytes: LINE as isize };
        false
    }

    /// Whether the latest misses go to and fro in the frame of this one.
    #[inline]
    fn turns_back(&mut self, line: usize) -> bool {
        let stray = &mut self.strays[line / FRAME % STRAYS];
        let step =
            if stray.line / FRAME == line / FRAME { line.wrapping_sub(stray.line) as isize } else { 0 };
        std::mem::replace(stray, Stray { line, step }).step * step < 0
    }

    /// What to take up for a miss: its line, and twice as much each time that a sweep goes on, up to `most`. Misses
    /// that go to and fro in a frame take all of it.
    #[inline]
    pub fn around(&mut self, address: usize, most: usize) -> Range<usize> {
        let line = address & !(LINE - 1);
        let expected = *self.slot(line);
        let wanted = if expected.line == line { expected.bytes } else { LINE as isize };
        if most >= FRAME && wanted.unsigned_abs() < FRAME && self.turns_back(line) {
            return line / FRAME * FRAME..(line / FRAME + 1) * FRAME;
        }
        let bytes = wanted.unsigned_abs().min(most & !(LINE - 1));
        let range = if wanted > 0 { line..line + bytes } else { line + LINE - bytes..line + LINE };
        // A sweep keeps its direction, or two neighbours that take turns to miss would look like one.
        let is_new = wanted == LINE as isize;
        if wanted > 0 {
            *self.slot(range.end) = Expected { line: range.end, bytes: 2 * bytes as isize };
        }
        if wanted < 0 || is_new {
            *self.slot(range.start - LINE) =
                Expected { line: range.start - LINE, bytes: -2 * bytes as isize };
        }
        range
    }
}
