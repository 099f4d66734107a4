//! The collectives of `Team.WORLD` as those of MPI, and the test that a team's members make the same call.
//!
//! MPI leaves different calls undefined, and in practice mixes up their bytes. So every operation starts
//! with the same one: the ranks gather each other's calls. That also makes each wait for all, and a single
//! number travels with the call, so a barrier or a reduction of one value needs nothing more.

use super::link::link;
use super::mpi::{Collective, MOST_BYTES};
use super::output;
use crate::exit;
use crate::object::Object;
use crate::scheduler::{Fiber, Wait};

/// By the low byte of a call, as `Team` numbers them. The higher bytes are a hash of the arguments.
const OPERATIONS: [&str; 9] = [
    "barrier or agree",
    "bcast",
    "scatter",
    "gather",
    "alltoall",
    "reduce",
    "allreduce",
    "indexOfMax or indexOfMin",
    "split",
];

/// Ends the program if two members, each given with its call, differ.
pub fn compare(fiber: &Fiber, one: (usize, u64), other: (usize, u64)) {
    if one.1 == other.1 {
        return;
    }
    let name = |call: u64| OPERATIONS.get(usize::from(call as u8)).unwrap_or(&"?");
    let [(first, first_call), (second, second_call)] =
        [one.min(other), one.max(other)].map(|(place, call)| (place, name(call)));
    let difference = match first_call == second_call {
        true => format!(
            "places {first} and {second} call {first_call} with different roots, counts, types or operations"
        ),
        false => format!("place {first} calls {first_call}, and place {second} calls {second_call}"),
    };
    exit::fail_at(
        fiber,
        format_args!("the members of a team make different calls: {difference}"),
        "every member must make the same calls in the same order",
    )
}

/// The call, made to differ too if the class or the size of what is sent does.
pub fn with_shape(call: u64, from: Object) -> u64 {
    let sent = from.length() as u64 * u64::from(from.class().bytes);
    call ^ ((sent ^ from.class().index << 36).wrapping_mul(0x9e37_79b9_7f4a_7c15) & !0xff)
}

/// The bytes that one member sends to one other, if the rails' sizes suit the operation.
pub fn bytes_of_each(kind: Collective, from: Object, to: Object, members: usize) -> Option<usize> {
    let [sent, received] = [from, to].map(|rail| rail.length() * rail.class().bytes as usize);
    match kind {
        Collective::Broadcast { root } => (root < members).then_some(received),
        Collective::AllGather => (received == sent * members).then_some(sent),
        Collective::AllToAll => (received == sent).then_some(sent / members),
    }
}

#[derive(Clone, Copy, Default)]
#[repr(C)]
struct Announcement {
    call: u64,
    /// The rank's bytes, if they fit.
    value: [u8; 8],
}

/// Does an operation with all other ranks, from the whole of one rail to the whole of another. False,
/// at every rank alike, if they are too large for one call.
pub fn collective(fiber: &Fiber, call: u64, kind: Collective, from: Object, to: Object) -> bool {
    let (rank, ranks) = super::job().map_or((0, 1), |job| (job.rank, job.ranks));
    let [sent, received] = [from, to].map(|rail| rail.length() * rail.class().bytes as usize);
    let each = bytes_of_each(kind, from, to, ranks).filter(|_| received <= MOST_BYTES);
    let mut own = Announcement { call: with_shape(call, from), value: [0; 8] };
    let is_small = sent <= own.value.len();
    if is_small {
        // SAFETY: the rail has that many bytes, and they fit.
        unsafe { from.element(0).copy_to_nonoverlapping(own.value.as_mut_ptr(), sent) };
    }
    output::flush(fiber);
    let mut all = vec![Announcement::default(); ranks];
    let (mine, theirs) = ((&raw const own).cast(), all.as_mut_ptr().cast());
    // SAFETY: there is room for an announcement of each rank, and this activity waits until they have come.
    let slot =
        unsafe { link().start_collective(Collective::AllGather, mine, theirs, size_of::<Announcement>()) };
    slot.wait(fiber, Wait::Team);
    if let Some(odd) = all.iter().position(|other| other.call != all[0].call) {
        // One report is enough, and it ends the job.
        if rank != odd {
            fiber.park_until(Wait::Team, || false);
        }
        compare(fiber, (0, all[0].call), (odd, own.call));
    }
    let Some(each) = each else { return false };
    if is_small {
        let (senders, start) = match kind {
            Collective::Broadcast { root } => (&all[root..=root], 0),
            Collective::AllGather => (&all[..], 0),
            Collective::AllToAll => (&all[..], rank * each),
        };
        for (index, sender) in senders.iter().enumerate() {
            // SAFETY: the rail has room for that many bytes of each sender.
            unsafe { sender.value[start..][..each].as_ptr().copy_to(to.element(0).add(index * each), each) };
        }
    } else {
        // SAFETY: the sizes have been checked, and this activity keeps both rails alive while it waits.
        let slot = unsafe { link().start_collective(kind, from.element(0), to.element(0), each) };
        slot.wait(fiber, Wait::Team);
    }
    std::hint::black_box((from, to));
    true
}
