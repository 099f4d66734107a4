//! Whether running each access for all lanes before the next keeps the order of what touches one address.

use std::collections::BTreeMap;

use super::{Access, Recipe};

/// Each takes a comparison before the loop.
const MOST_HAZARDS: usize = 160;

/// Two streams that forbid the vector loop if they are of one rail, and conflict.
pub struct Hazard {
    pub streams: [usize; 2],
    pub conflict: Conflict,
}

pub enum Conflict {
    /// They move alike, and the second starts from `least` to `most` bytes after the first.
    Distance { least: i64, most: i64, but_for_zero: bool },
    /// Over the whole loop they meet. Each reaches from the first to the second of these offsets.
    Overlap([[i64; 2]; 2]),
    /// They are one stream, whose stride turns out to be 0.
    Stationary,
}

#[derive(Clone, Copy)]
struct Touch {
    access: Access,
    stores: bool,
}

impl Recipe {
    /// What to test before the loop. `None` if this many lanes are sure to be wrong, or too dear to test.
    pub fn hazards(&self, lanes: u32) -> Option<Vec<Hazard>> {
        let in_lanes = self.live().filter_map(|(_, node)| Some((node.op.access()?, node.op.is_store())));
        let touches: Vec<Touch> = in_lanes
            .chain(self.stationary.iter().copied())
            .map(|(access, stores)| Touch { access, stores })
            .collect();
        let mut pairs: BTreeMap<[usize; 2], Vec<[Access; 2]>> = BTreeMap::new();
        for (position, later) in touches.iter().enumerate() {
            for earlier in touches[..position].iter().filter(|earlier| earlier.stores || later.stores) {
                let (a, b) = (earlier.access.stream, later.access.stream);
                if self.streams[a].class == self.streams[b].class {
                    pairs.entry([a.min(b), a.max(b)]).or_default().push([earlier.access, later.access]);
                }
            }
        }

        let mut hazards = Vec::new();
        for (streams @ [a, b], pairs) in pairs {
            let element_bytes = self.streams[a].element_bytes;
            let conflict = match [self.streams[a].stride, self.streams[b].stride] {
                [None, _] if a == b => {
                    let element = |access: Access| i64::from(access.offset).div_euclid(element_bytes);
                    pairs.iter().all(|&[x, y]| element(x) == element(y)).then_some(Conflict::Stationary)?
                }
                [Some(0), _] if a == b => {
                    pairs.iter().all(|[x, y]| x.offset != y.offset).then_some(())?;
                    continue;
                }
                [Some(stride), Some(other)] if stride == other && stride != 0 => {
                    let mut distances = harmful_distances(&pairs, b, stride, lanes);
                    distances.retain(|distance| distance % element_bytes == 0);
                    let but_for_zero = !distances.contains(&0);
                    if a == b {
                        but_for_zero.then_some(())?;
                        continue;
                    }
                    let (Some(&least), Some(&most)) = (distances.iter().min(), distances.iter().max()) else {
                        continue;
                    };
                    Conflict::Distance { least, most, but_for_zero }
                }
                _ => Conflict::Overlap(streams.map(|stream| {
                    let own = pairs.iter().flatten().filter(|access| access.stream == stream);
                    own.fold([i64::MAX, i64::MIN], |[low, high], access| {
                        [low.min(access.offset.into()), high.max(access.offset.into())]
                    })
                })),
            };
            hazards.push(Hazard { streams, conflict });
        }
        (hazards.len() <= MOST_HAZARDS).then_some(hazards)
    }
}

/// The distances of the stream `second` from the other at which the later access of a pair touches what the
/// earlier one touches in a later lane.
fn harmful_distances(pairs: &[[Access; 2]], second: usize, stride: i64, lanes: u32) -> Vec<i64> {
    let of_pair = |&[earlier, later]: &[Access; 2]| {
        let sign = if later.stream == second { 1 } else { -1 };
        (1..i64::from(lanes))
            .map(move |ahead| sign * (ahead * stride + i64::from(earlier.offset - later.offset)))
    };
    pairs.iter().flat_map(of_pair).collect()
}
