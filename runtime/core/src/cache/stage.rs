//! The stage: where strips keep the rails that stream through the cache.
//!
//! In the mirror, a sweep pays for the tables of every frame that it passes, and touches as much of the core's
//! address space as it reads. So once strips fetch more between two acquires than the cache holds, what they lack comes
//! in *blocks* to a small ring. Blocks and frames share the cache's capacity, and the oldest of either is evicted.
//!
//! A block is never dirty between strips: closing one sends its writes home, and drops every other copy of them. A
//! write to the mirror discards the blocks that it meets, and a block is fetched only after such writes have set out.

use std::ops::Range;

use xten_abi::cache::{Access, MOST_STREAMS, Scope};
use xten_abi::layout::ELEMENTS;

use super::blocks::{Blocks, room};
use super::core::Session;
use super::counts::Count;
use super::memory::{FRAME, LINE, covering, frames, members};
use super::streams::{hull, is_sparse, may_stray, writes};
use crate::machine::{REGION, Transfer, cost};

/// A larger ring would outgrow the caches of a processor that runs this.
const LARGEST_RING: usize = 4 << 20;

/// The streams of a strip that meet or nearly meet, and so need one copy.
#[derive(Clone, Copy, Default)]
struct Cluster {
    rail: usize,
    /// The start and the end of their offsets.
    offsets: [i64; 2],
    /// A bit for each stream.
    streams: u32,
}

/// A bit for each stream of the strip that has a property.
#[derive(Clone, Copy, Default)]
struct Properties {
    can_be_staged: u32,
    moves: u32,
    needs_old_values: u32,
    may_stray: u32,
    writes: u32,
}

#[derive(Default)]
pub struct Stage {
    pub blocks: Blocks,
    /// What strips have fetched since the last acquire, and between the two before with any such fetch.
    swept: [usize; 2],
    /// Whether a transfer from the ring may be in flight.
    is_sending: bool,
    /// Of the strip that is being opened: its clusters, and the homes of the block that each of some is to get.
    clusters: [Cluster; MOST_STREAMS],
    properties: Properties,
    planned: Vec<(usize, Range<usize>)>,
}

impl Stage {
    #[inline]
    pub fn count_fetch(&mut self, bytes: usize) {
        self.swept[0] += bytes;
    }

    #[inline]
    pub fn start_phase(&mut self) {
        if self.swept[0] > 0 {
            self.swept = [0, self.swept[0]];
        }
    }

    #[inline(always)]
    pub fn is_wanted(&self, cache_bytes: usize) -> bool {
        self.swept[0].max(self.swept[1]) > cache_bytes
    }
}

impl Session<'_> {
    /// Gives their number.
    fn find_clusters(&mut self, streams: usize, iterations: usize, movable: u32) -> usize {
        let (clusters, mut count, mut all) = (&mut self.core.stage.clusters, 0, Properties::default());
        for (number, stream) in self.core.view.streams[..streams].iter().enumerate() {
            let bit = |holds: bool| u32::from(holds) << number;
            all.can_be_staged |= movable & bit(stream.rail != 0 && !is_sparse(stream));
            all.moves |= bit(stream.stride != 0);
            all.needs_old_values |= bit(stream.access != Access::Overwrite);
            all.may_stray |= bit(may_stray(stream));
            all.writes |= bit(writes(stream));
            let (Range { mut start, mut end }, mut set, mut position) =
                (hull(stream, 0..iterations), bit(true), 0);
            while position < count {
                let Cluster { rail, offsets, streams } = clusters[position];
                position += 1;
                if rail == stream.rail && start <= offsets[1] + LINE as i64 && offsets[0] <= end + LINE as i64
                {
                    (start, end, set) = (start.min(offsets[0]), end.max(offsets[1]), set | streams);
                    (count, position) = (count - 1, position - 1);
                    clusters[position] = clusters[count];
                }
            }
            clusters[count] = Cluster { rail: stream.rail, offsets: [start, end], streams: set };
            count += 1;
        }
        self.core.stage.properties = all;
        count
    }

    /// Covers the homes that a cluster may write.
    fn written_by(&self, cluster: Cluster, iterations: usize) -> Option<Range<usize>> {
        let writers = members(cluster.streams & self.core.stage.properties.writes);
        let hulls = writers.map(|number| hull(&self.core.view.streams[number % MOST_STREAMS], 0..iterations));
        let all = hulls.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))?;
        Some(cluster.rail + all.start.max(0) as usize..cluster.rail + all.end.max(0) as usize)
    }

    /// The homes of the block that a cluster is to get, unless the mirror suits it better.
    fn choose_block(&mut self, cluster: Cluster, range: Range<usize>, reach: usize) -> Option<Range<usize>> {
        let (all, memory) = (self.core.stage.properties, &mut self.core.memory);
        // Whatever brought that much to the mirror is likely to come back.
        let is_in_use = memory.is_valid(range.start + range.len() / 2)
            && memory.is_valid(range.start + range.len() / 8 * 7);
        if cluster.streams & all.moves == 0 || is_in_use {
            return None;
        }
        let (piece_bytes, first) = (self.core.config.piece_bytes, cluster.rail + ELEMENTS as usize);
        if cluster.streams & all.needs_old_values == 0 {
            return (range.len() >= piece_bytes / 4).then(|| covering(range));
        }
        let behind = range.start - range.len().min(FRAME)..range.start + 1;
        let before = self.core.stage.blocks.find(&behind, |block| block.rail == cluster.rail);
        let before = before.map(|block| block.homes().len()).or_else(|| {
            (range.start > first + LINE && self.core.memory.is_valid(range.start - LINE))
                .then_some(piece_bytes)
        });
        if before.is_none() && range.len() < piece_bytes {
            return None;
        }
        // A sweep that goes on gets twice as much each time. The next row's range may be a little wider.
        let ahead =
            before.map_or(0, |bytes| (2 * bytes).min((4 * piece_bytes).max(2 * range.len())).min(reach));
        let end = cluster.rail + self.size_of_rail(cluster.rail);
        Some(covering(first.max(range.start - LINE)..end.min(range.end + LINE + ahead)))
    }

    /// Gives the streams that have a block their copies, and plans blocks for others. Gives the bits of both.
    fn plan_blocks(&mut self, clusters: usize, iterations: usize) -> u32 {
        let (number, all) = (self.core.strip.number, self.core.stage.properties);
        let (reach, mut staged) = ((self.core.config.cache_bytes / 4) as u32 / clusters as u32, 0);
        self.core.stage.planned.clear();
        for index in 0..clusters {
            let cluster = self.core.stage.clusters[index];
            if cluster.streams & !all.can_be_staged != 0 {
                continue;
            }
            let [mut start, mut end] = cluster.offsets;
            if cluster.streams & all.may_stray != 0 {
                (start, end) = (start.max(ELEMENTS.into()), end.min(self.size_of_rail(cluster.rail) as i64));
            }
            if start >= end {
                continue;
            }
            let (range, written) = (
                cluster.rail + start as usize..cluster.rail + end as usize,
                self.written_by(cluster, iterations),
            );
            if let Some(block) = self.core.stage.blocks.find(&range, |block| block.has(&range)) {
                if !block.lend(number, written) {
                    continue;
                }
                members(cluster.streams)
                    .for_each(|stream| self.core.view.streams[stream].to_copy = block.to_copy);
            } else if let Some(homes) = self.choose_block(cluster, range, reach as usize) {
                self.core.stage.planned.push((index, homes));
            } else {
                continue;
            }
            staged |= cluster.streams;
        }
        staged
    }

    /// Chooses the streams of a strip that use the stage. Gives their bits, and where in the ring new blocks go.
    #[inline(never)]
    pub fn plan_stage(&mut self, streams: usize, iterations: usize, movable: u32) -> (u32, usize) {
        let clusters = self.find_clusters(streams, iterations, movable);
        // The mirror always keeps some of the capacity.
        let capacity = (self.core.config.cache_bytes / 8 * 7).min(LARGEST_RING);
        loop {
            let (staged, stage) = (self.plan_blocks(clusters, iterations), &mut self.core.stage);
            let bytes: usize = stage.planned.iter().map(|(_, homes)| room(homes)).sum();
            if bytes == 0 {
                return (staged, 0);
            }
            if bytes > capacity {
                let unplanned = stage.planned.drain(..).map(|(index, _)| stage.clusters[index].streams);
                return (unplanned.fold(staged, |rest, streams| rest & !streams), 0);
            }
            let mut evicted = 0;
            let start = stage.blocks.free(
                (bytes, stage.planned.len()),
                capacity,
                self.core.strip.number,
                &mut evicted,
            );
            self.core.counts.add(Count::Evictions, evicted);
            if let Some(start) = start {
                return (staged, start);
            }
        }
    }

    /// Fetches the planned blocks, to the ring from an offset on.
    #[inline]
    pub fn fill_stage(&mut self, mut offset: usize, iterations: usize) {
        if self.core.stage.planned.is_empty() {
            return;
        }
        let mut planned = std::mem::take(&mut self.core.stage.planned);
        self.core.make_room(planned.iter().map(|(_, homes)| room(homes)).sum());
        if std::mem::take(&mut self.core.stage.is_sending) {
            self.core.machine.complete(self.now);
        }
        for (index, homes) in planned.drain(..) {
            let (cluster, to_copy) =
                (self.core.stage.clusters[index], self.core.stage.blocks.distance_to_copy(&homes, offset));
            members(cluster.streams).for_each(|stream| self.core.view.streams[stream].to_copy = to_copy);
            self.send_before_bypass(homes.clone());
            self.core.stage.count_fetch(homes.len());
            // What is only overwritten is not fetched, and so has gaps.
            let is_whole = cluster.streams & self.core.stage.properties.needs_old_values != 0;
            if is_whole {
                self.fetch_block(homes.clone(), to_copy);
            }
            let (written, next) = (self.written_by(cluster, iterations), offset + room(&homes));
            let block =
                self.core.stage.blocks.add((cluster.rail, homes), offset, self.core.arrivals, is_whole);
            block.lend(self.core.strip.number, written);
            offset = next;
        }
        self.core.stage.planned = planned;
        self.core.machine.complete_gets(self.now);
    }

    /// What the sweep's last block has of the start is copied from there.
    fn fetch_block(&mut self, homes: Range<usize>, to_copy: usize) {
        (homes.start / REGION..homes.end.div_ceil(REGION))
            .for_each(|region| self.core.subscribe(region * REGION / FRAME));
        self.core.revoke_permits(homes.clone());
        let mut start = homes.start;
        if let Some(last) = self.core.stage.blocks.find(&(start..start + 1), |_| true) {
            let bytes = last.homes().end.min(homes.end) - start;
            let [from, to] = [last.to_copy, to_copy].map(|distance| start.wrapping_add(distance) as *mut u8);
            // The last block may be of this strip, and still on its way.
            self.core.machine.complete_gets(self.now);
            // SAFETY: both are parts of the ring, and the new block's was free.
            unsafe { to.copy_from_nonoverlapping(from, bytes) };
            *self.now += bytes as u64 / cost::BYTES_PER_CYCLE;
            start += bytes;
        }
        if start < homes.end {
            self.get(Transfer::contiguous(start, start.wrapping_add(to_copy), homes.end - start));
        }
    }

    /// A strip has written among these homes in the block that is `to_copy` from them. Drops every other copy.
    #[inline(always)]
    pub fn drop_unstaged(&mut self, homes: Range<usize>, to_copy: usize) {
        let all = covering(homes);
        self.core.stage.blocks.cut_others(&all, to_copy);
        frames(all).for_each(|(frame, granules)| _ = self.core.forget(frame, granules));
    }

    /// Starts runs of that block on their way home.
    #[inline(always)]
    pub fn send_staged(&mut self, runs: Transfer, to_copy: usize, group: Scope) {
        self.note_runs(runs, group);
        self.put_from(Transfer { local: runs.home.wrapping_add(to_copy), ..runs });
        self.core.stage.is_sending = true;
    }
}
