//! Short cuts for rails of numbers, by MPI or within one process. `x10.xrx.Cluster` says what they do.

use crate::api::in_runtime;
use crate::cluster::{self, Collective, teams, transfers};
use crate::object::Object;
use crate::{intrinsics, places};

fn collective(call: u64, kind: Collective, from: Object, to: Object) -> bool {
    let operation = if cluster::is_active() { teams::collective } else { places::teams::collective };
    in_runtime(|fiber| operation(fiber, call, kind, from, to))
}

services! {
    fn cluster_takes(rail: Object) -> bool {
        // In `atomic`, the portable way throws.
        transfers::takes(rail) && in_runtime(|fiber| {
            fiber.activity().atomic_depth.get() == 0 && (cluster::is_active() || places::teams::are_in_this_process(fiber))
        })
    }

    fn cluster_copy(local: Object, index: u64, remote: Option<Object>, remote_index: u64, count: u64, outwards: bool) -> bool {
        remote.is_some_and(|remote| in_runtime(|fiber| {
            if cluster::is_active() {
                return transfers::copy(fiber, (local, index), (remote, remote_index), count, outwards);
            }
            // Within a process, a handle is its object.
            let ends = [(local, index as usize), (remote, remote_index as usize)];
            let [(from, from_index), (to, to_index)] = if outwards { ends } else { [ends[1], ends[0]] };
            intrinsics::xten_rail_copy(fiber, from, from_index, to, to_index, count as usize);
            true
        }))
    }

    fn cluster_broadcast(call: u64, rail: Object, root: usize) -> bool {
        collective(call, Collective::Broadcast { root }, rail, rail)
    }

    fn cluster_all_gather(call: u64, from: Object, to: Object) -> bool {
        collective(call, Collective::AllGather, from, to)
    }

    fn cluster_all_to_all(call: u64, from: Object, to: Object) -> bool {
        collective(call, Collective::AllToAll, from, to)
    }

    fn team_compare_calls(place: usize, call: u64, other_place: usize, other_call: u64) {
        in_runtime(|fiber| teams::compare(fiber, (place, call), (other_place, other_call)));
    }
}
