//! What the ranks tell each other as they join: which binary each runs, and what it shares with others.

use std::hash::{BuildHasher, Hasher};

use rustc_hash::{FxBuildHasher, FxHasher};

use super::mpi::{Collective, Mpi};
use crate::os::limits;
use crate::program::program;

/// How many ranks, this one included, draw on each of its resources.
#[derive(Clone, Copy)]
pub struct Sharers {
    pub machine: usize,
    /// The limit of [`limits::physical_memory`].
    pub memory_limit: usize,
    /// The set that this rank is bound to.
    pub processors: usize,
}

/// Hashes.
#[derive(Clone, Copy, Default)]
#[repr(C)]
struct Introduction {
    binary: u64,
    machine: u64,
    memory_limit: u64,
    processors: u64,
}

/// Also gives a rank that runs another binary than rank 0, if there is one.
pub fn meet(mpi: &mut Mpi) -> (Sharers, Option<usize>) {
    let read = |path| std::fs::read_to_string(path).unwrap_or_default();
    let status = read("/proc/self/status");
    let own = Introduction {
        binary: fingerprint(),
        // Containers on one machine have names of their own, but one kernel.
        machine: FxBuildHasher.hash_one(read("/proc/sys/kernel/random/boot_id")),
        memory_limit: limits::physical_memory().group,
        processors: FxBuildHasher.hash_one(status.lines().find(|line| line.starts_with("Cpus_allowed:"))),
    };
    let mut all = vec![Introduction::default(); mpi.ranks];
    let (from, to) = ((&raw const own).cast(), all.as_mut_ptr().cast());
    // SAFETY: both buffers have the size of the operation, which is complete before they go.
    let mut request = unsafe { mpi.collective(Collective::AllGather, from, to, size_of::<Introduction>()) };
    while !mpi.is_complete(&mut request) {
        std::thread::yield_now();
    }
    let sharing = |part: fn(&Introduction) -> u64| {
        all.iter().filter(|other| other.machine == own.machine && part(other) == part(&own)).count()
    };
    let sharers = Sharers {
        machine: sharing(|it| it.machine),
        memory_limit: sharing(|it| it.memory_limit),
        processors: sharing(|it| it.processors),
    };
    (sharers, all.iter().position(|other| other.binary != all[0].binary))
}

/// Of the executable, and of the tables of the program, which under `xten run` is not in that file.
fn fingerprint() -> u64 {
    let mut hasher = FxHasher::default();
    hasher.write(&std::fs::read("/proc/self/exe").unwrap_or_default());
    hasher.write(&program().text);
    program()
        .sites
        .iter()
        .for_each(|site| hasher.write_u64(u64::from(site.line) << 32 | u64::from(site.column)));
    hasher.finish()
}
