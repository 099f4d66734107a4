//! Short cuts for rails of numbers, when places are MPI ranks. `x10.xrx.Cluster` says what they do.

use crate::api::in_runtime;
use crate::cluster::{Collective, teams, transfers};
use crate::object::Object;

services! {
    fn cluster_takes(rail: Object) -> bool {
        // In `atomic`, the portable way throws.
        transfers::takes(rail) && in_runtime(|fiber| fiber.activity().atomic_depth.get() == 0)
    }

    fn cluster_copy(local: Object, index: u64, remote: Option<Object>, remote_index: u64, count: u64, outwards: bool) -> bool {
        remote.is_some_and(|remote| {
            in_runtime(|fiber| transfers::copy(fiber, (local, index), (remote, remote_index), count, outwards))
        })
    }

    fn cluster_broadcast(call: u64, rail: Object, root: usize) -> bool {
        in_runtime(|fiber| teams::collective(fiber, call, Collective::Broadcast { root }, rail, rail))
    }

    fn cluster_all_gather(call: u64, from: Object, to: Object) -> bool {
        in_runtime(|fiber| teams::collective(fiber, call, Collective::AllGather, from, to))
    }

    fn cluster_all_to_all(call: u64, from: Object, to: Object) -> bool {
        in_runtime(|fiber| teams::collective(fiber, call, Collective::AllToAll, from, to))
    }

    fn team_compare_calls(place: usize, call: u64, other_place: usize, other_call: u64) {
        in_runtime(|fiber| teams::compare(fiber, (place, call), (other_place, other_call)));
    }
}
