//! Where the elements of a loop's [`Stream`] lie.

use std::ops::Range;

use xten_abi::cache::{Access, Stream};

use super::extents::Extent;
use super::memory::LINE;
use crate::machine::Transfer;

pub fn writes(stream: &Stream) -> bool {
    matches!(stream.access, Access::MayWrite | Access::Write | Access::Overwrite)
}

/// Whether its rail may be null, and its elements out of bounds.
pub fn may_stray(stream: &Stream) -> bool {
    matches!(stream.access, Access::MayRead | Access::MayWrite)
}

/// Whether its iterations lie so far apart that each is fetched by itself.
#[inline(always)]
pub fn is_sparse(stream: &Stream) -> bool {
    stream.stride.unsigned_abs() as usize > stream.bytes as usize + LINE
}

/// The offsets that some iterations access, first to last.
#[inline(always)]
pub fn hull(stream: &Stream, iterations: Range<usize>) -> Range<i64> {
    let [first, last] = [iterations.start, iterations.end - 1]
        .map(|at| stream.offset.wrapping_add((at as i64).wrapping_mul(stream.stride)));
    first.min(last)..first.max(last).wrapping_add(stream.bytes.into())
}

#[inline(always)]
pub fn addresses(stream: &Stream, offsets: Range<i64>) -> Range<usize> {
    stream.rail + offsets.start as usize..stream.rail + offsets.end as usize
}

/// Visits the ranges that cover what a stream accesses within the offsets `bounds`.
#[inline(always)]
pub fn pieces(stream: &Stream, iterations: usize, bounds: Range<i64>, mut visit: impl FnMut(Range<usize>)) {
    let (count, step) = if is_sparse(stream) { (iterations, 1) } else { (1, iterations) };
    for first in 0..count {
        let offsets = hull(stream, first..first + step);
        let offsets = offsets.start.max(bounds.start)..offsets.end.min(bounds.end);
        if !offsets.is_empty() {
            visit(addresses(stream, offsets));
        }
    }
}

pub const ANY_OFFSET: Range<i64> = 0..i64::MAX;

/// What a stream writes.
#[inline(always)]
pub fn extent(stream: &Stream, iterations: usize) -> Extent {
    let all = addresses(stream, hull(stream, 0..iterations));
    let (stride, bytes) = (stream.stride.unsigned_abs() as usize, stream.bytes as usize);
    let runs = if stride <= bytes || iterations == 1 {
        Transfer::contiguous(all.start, 0, all.len())
    } else {
        Transfer { home: all.start, local: 0, bytes, stride, count: iterations }
    };
    Extent { rail: stream.rail, runs, group: stream.group }
}
