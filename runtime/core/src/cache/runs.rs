//! Turns dirty bits into few transfers: neighbouring bytes make a run, and evenly spaced runs of one
//! length make a strided transfer.

use std::ops::Range;

use super::memory::{self, LINE};
use crate::machine::Transfer;

/// It takes dirty bits in order of address. The transfers that it gives have no local address yet.
#[derive(Default)]
pub struct Runs {
    /// The latest run, which may still grow.
    open: Range<usize>,
    /// The runs before it that have not been given out.
    pattern: Transfer,
    /// The end of the latest line, and its bits.
    last: (usize, u64),
}

impl Runs {
    /// Takes `count` neighbouring lines that have the same bits.
    #[inline]
    pub fn add_lines(&mut self, start: usize, bits: u64, count: usize, give: &mut impl FnMut(Transfer)) {
        if bits == u64::MAX {
            return self.add_run(start..start + count * LINE, give);
        }
        for done in 0..count {
            let line = start + done * LINE;
            if self.repeat(line, bits, count - done) {
                return;
            }
            memory::runs(bits, line, 1).for_each(|run| self.add_run(run, give));
            self.last = (line + LINE, bits);
        }
    }

    /// Takes lines in one step, if they are like the one before them and the pattern has filled that one.
    #[inline]
    fn repeat(&mut self, start: usize, bits: u64, lines: usize) -> bool {
        let Transfer { home, stride, .. } = self.pattern;
        let repeats = self.last == (start, bits)
            && bits != 0
            && self.pattern.count > 1
            && stride.is_power_of_two()
            && stride <= LINE
            && home <= start - LINE
            && self.continues(&self.open)
            && self.open.start + stride >= start
            && bits & bits >> 63 == 0;
        if repeats {
            self.pattern.count += (lines * LINE) >> stride.trailing_zeros();
            self.open = self.open.start + lines * LINE..self.open.end + lines * LINE;
            self.last.0 += lines * LINE;
        }
        repeats
    }

    #[inline]
    fn continues(&self, run: &Range<usize>) -> bool {
        let Transfer { home, bytes, stride, count, .. } = self.pattern;
        run.len() == bytes && run.start == home + count * stride
    }

    #[inline]
    fn add_run(&mut self, run: Range<usize>, give: &mut impl FnMut(Transfer)) {
        if run.start == self.open.end {
            self.open.end = run.end;
        } else {
            self.close(give);
            self.open = run;
        }
    }

    fn close(&mut self, give: &mut impl FnMut(Transfer)) {
        if self.open.is_empty() {
            return;
        }
        if self.pattern.count == 1 {
            self.pattern.stride = self.open.start - self.pattern.home;
        }
        if self.continues(&self.open) {
            self.pattern.count += 1;
            return;
        }
        let done =
            std::mem::replace(&mut self.pattern, Transfer::contiguous(self.open.start, 0, self.open.len()));
        if done.count > 0 {
            give(done);
        }
    }

    pub fn finish(mut self, give: &mut impl FnMut(Transfer)) {
        self.close(give);
        if self.pattern.count > 0 {
            give(self.pattern);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::memory::FRAME;
    use super::*;

    const START: usize = 1 << 20;

    fn transfers(dirty: &[bool]) -> Vec<Transfer> {
        let (mut runs, mut all) = (Runs::default(), Vec::new());
        let bits = |line: &[bool]| (0..LINE).map(|bit| u64::from(line[bit]) << bit).sum();
        let (lines, mut start): (Vec<u64>, usize) = (dirty.chunks(LINE).map(bits).collect(), START);
        for same in lines.chunk_by(|a, b| a == b) {
            runs.add_lines(start, same[0], same.len(), &mut |it| all.push(it));
            start += same.len() * LINE;
        }
        runs.finish(&mut |it| all.push(it));
        all
    }

    #[test]
    fn every_other_word_is_one_transfer() {
        let dirty: Vec<bool> = (0..8 * FRAME).map(|byte| byte > 20 && byte / 8 % 2 == 1).collect();
        assert_eq!(
            transfers(&dirty),
            [Transfer { home: START + 24, local: 0, bytes: 8, stride: 16, count: 511 }]
        );
    }

    #[test]
    fn transfers_cover_exactly_the_dirty_bytes() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let mut dirty = vec![false; 4 * FRAME];
            for _ in 0..random.usize(1..4) {
                let stride = if random.bool() { 1 << random.u32(0..8) } else { random.usize(1..100) };
                let (start, bytes) = (random.usize(..dirty.len()), random.usize(1..=stride));
                (start..random.usize(start..=dirty.len()))
                    .for_each(|at| dirty[at] |= (at - start) % stride < bytes);
            }
            let mut covered = vec![false; dirty.len()];
            for Transfer { home, bytes, stride, count, .. } in transfers(&dirty) {
                (0..count).for_each(|run| covered[home - START + run * stride..][..bytes].fill(true));
            }
            assert!(covered == dirty);
        }
    }
}
