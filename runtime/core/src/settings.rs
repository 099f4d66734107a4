//! The environment variables that a program reads as it starts.

use std::ops::RangeInclusive;
use std::sync::OnceLock;
use std::time::Duration;

use xten_abi::{flags, status};

use crate::os::limits;
use crate::{cluster, exit, explore, os, program};

const MAX_THREADS: usize = 4096;
const MAX_PLACES: usize = 65_536;
const MAX_CORES: usize = 512;

pub struct Settings {
    pub places: usize,
    pub threads_per_place: usize,
    /// The threads, or simulated cores, that all places share.
    pub workers: usize,
    pub processors: usize,
    pub simulated: bool,
    pub address_space: usize,
    pub heap_bytes: usize,
    /// The size of every stack, if the user chose one.
    pub stack_bytes: Option<usize>,
    /// Collect at every this many allocations.
    pub stress: Option<usize>,
    /// How long another rank may be silent. Zero is for ever.
    pub rank_timeout: Duration,
}

static SETTINGS: OnceLock<Settings> = OnceLock::new();

#[inline]
pub fn settings() -> &'static Settings {
    SETTINGS.get_or_init(|| Settings::read().unwrap_or_else(|message| reject(&message)))
}

/// Ends the program, before it starts, because of a setting.
pub fn reject(message: &str) -> ! {
    exit::report(status::BAD_SETTING, &format!("error: {message}\n"))
}

impl Settings {
    fn read() -> Result<Self, String> {
        let mut processors = std::thread::available_parallelism().map_or(1, usize::from);
        let asked = count("X10_NPLACES", 1..=MAX_PLACES)?;
        // The places of this process.
        let mut places = asked.unwrap_or(1);
        if let Some(job) = cluster::job() {
            if asked.is_some_and(|asked| asked != job.ranks) {
                return Err(format!(
                    "X10_NPLACES is {places}, but under MPI each of the {} ranks is a place",
                    job.ranks
                ));
            }
            if job.ranks > MAX_PLACES || variable("XTEN_CORES").is_some() {
                return Err(format!(
                    "an MPI job has at most {MAX_PLACES} ranks, and cannot be simulated with XTEN_CORES"
                ));
            }
            processors = (processors / job.sharers.processors)
                .min(os::online_processors() / job.sharers.machine)
                .max(1);
            places = 1;
        }
        let threads = count("X10_NTHREADS", 1..=MAX_THREADS)?;
        let cores = count("XTEN_CORES", 1..=MAX_CORES)?.filter(|_| !explore::is_on());
        if cores.is_some() && !program::has_flag(flags::NONCOHERENT) {
            return Err("XTEN_CORES simulates a machine without cache coherence, but this program was not \
                        built with `--memory noncoherent`"
                .into());
        }
        let threads_per_place = match cores {
            Some(cores) => (cores / places).max(1),
            None => threads.unwrap_or((processors / places).max(1)),
        };
        let workers = match (cores, threads) {
            _ if explore::is_on() => 1,
            (Some(cores), _) => cores,
            (None, Some(threads)) => (threads * places).min(MAX_THREADS),
            (None, None) => processors,
        };
        // Stacks and the heap's tables need their share of a limited address space.
        let address_space = limits::address_space_left();
        let share =
            if program::has_flag(flags::SANITIZED) { address_space / 48 } else { address_space / 5 * 2 };
        let is_mirrored = program::has_flag(flags::NONCOHERENT);
        let share = if is_mirrored { crate::cache::largest_heap(share, workers) } else { share };
        let default_heap = || (share_of_memory() / 4 * 3).min(share).max(1 << 20);
        Ok(Self {
            places: cluster::job().map_or(places, |job| job.ranks),
            threads_per_place,
            workers,
            processors,
            simulated: cores.is_some(),
            address_space,
            heap_bytes: size("XTEN_HEAP", 1 << 20..=1 << 44)?.unwrap_or_else(default_heap),
            stack_bytes: size("XTEN_STACK", 128 << 10..=1 << 36)?,
            stress: count("XTEN_GC_STRESS", 1..=1_000_000_000)?,
            rank_timeout: Duration::from_secs(count("XTEN_MPI_TIMEOUT", 0..=1_000_000)?.unwrap_or(60) as u64),
        })
    }
}

/// Ranks divide their machine's memory evenly, and that of a cgroup that they have in common.
fn share_of_memory() -> usize {
    let limit = limits::physical_memory().bytes;
    let Some(job) = cluster::job() else { return limit };
    (limit / job.sharers.memory_limit).min(limits::installed_memory() / job.sharers.machine)
}

/// An empty variable counts as unset.
pub fn variable(name: &str) -> Option<String> {
    let value = std::env::var_os(name)?.to_string_lossy().trim().to_owned();
    (!value.is_empty()).then_some(value)
}

pub fn count(name: &str, range: RangeInclusive<usize>) -> Result<Option<usize>, String> {
    let Some(text) = variable(name) else { return Ok(None) };
    let value = text.parse().ok().filter(|value| range.contains(value));
    value.map(Some).ok_or_else(|| {
        format!("{name} must be a whole number from {} to {}, but it is {text:?}", range.start(), range.end())
    })
}

/// A number of bytes, which may end in `K`, `M` or `G`.
pub fn size(name: &str, range: RangeInclusive<usize>) -> Result<Option<usize>, String> {
    let Some(text) = variable(name) else { return Ok(None) };
    let value = parse_size(&text).filter(|value| range.contains(value));
    value.map(Some).ok_or_else(|| {
        let (least, most) = (describe_size(*range.start()), describe_size(*range.end()));
        format!(
            "{name} must be a size from {least} to {most}, in bytes or with K, M or G, but it is {text:?}"
        )
    })
}

fn parse_size(text: &str) -> Option<usize> {
    let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit: usize = match &text[digits.len()..] {
        "" => 1,
        "k" | "K" => 1 << 10,
        "m" | "M" => 1 << 20,
        "g" | "G" => 1 << 30,
        _ => return None,
    };
    digits.parse::<usize>().ok()?.checked_mul(unit)
}

pub fn describe_size(bytes: usize) -> String {
    match [(30, "GiB"), (20, "MiB"), (10, "KiB")].into_iter().find(|(shift, _)| bytes >> shift > 0) {
        Some((shift, unit)) => match (bytes >> (shift - 10)) * 10 / 1024 {
            tenths if tenths % 10 == 0 => format!("{} {unit}", tenths / 10),
            tenths => format!("{}.{} {unit}", tenths / 10, tenths % 10),
        },
        None => format!("{bytes} bytes"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_a_unit() {
        assert_eq!(parse_size("4096"), Some(4096));
        assert_eq!(parse_size("64k"), Some(65_536));
        assert_eq!(parse_size("2G"), Some(2 << 30));
        for bad in ["", "M", "-1", "1.5G", "12 MB", "1T", "99999999999999999G"] {
            assert_eq!(parse_size(bad), None, "{bad}");
        }
    }

    #[test]
    fn sizes_are_described_in_the_largest_unit() {
        assert_eq!(describe_size(512), "512 bytes");
        assert_eq!(describe_size(64 << 20), "64 MiB");
        assert_eq!(describe_size(3 << 29), "1.5 GiB");
    }
}
