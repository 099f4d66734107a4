//! The thread that joins and leaves the job, and in between polls when no worker does.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{OnceLock, mpsc};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use xten_abi::flags;

use super::launcher::{self, Launch};
use super::link::{self, POLLED, link};
use super::liveness::Monitor;
use super::mpi::Mpi;
use super::stalemate::Detector;
use super::wire::Message;
use super::{JOB, Job, farewell, finalize, handles, neighbours};
use crate::heap::stop::between_collections;
use crate::{exit, program, services, settings};

const SHORTEST_NAP: Duration = Duration::from_micros(20);
const LONGEST_NAP: Duration = Duration::from_millis(1);
/// How long a rank that is ending waits for the others.
const FAREWELL: Duration = Duration::from_secs(10);
/// Handles go back in batches, this often.
const RETURN_INTERVAL: Duration = Duration::from_millis(5);

static WATCH: OnceLock<Thread> = OnceLock::new();
/// The job's exit status, and whether this rank has to tell the others.
static STOP: OnceLock<(i32, bool)> = OnceLock::new();

/// Whether the runtime is ready for visitors.
static OPEN: AtomicBool = AtomicBool::new(false);

pub fn open_for_visitors() {
    OPEN.store(true, Release);
    WATCH.get().inspect(|watch| watch.unpark());
}

/// Joins the job, if a launcher started this process.
pub fn start() {
    let launch = launcher::detect(settings::variable).unwrap_or_else(|message| settings::reject(&message));
    let Some(launch) = launch else { return };
    if program::has_flag(flags::SANITIZED) {
        settings::reject(
            "the race sanitizer needs all places in one process; use X10_NPLACES in place of mpirun, or set XTEN_MPI=off",
        );
    }
    let (report, joined) = mpsc::channel();
    // MPI wants to be finalised by the thread that initialised it.
    let watch = thread::Builder::new().name("mpi".into()).spawn(move || {
        let outcome = join(&launch);
        let is_rank = super::is_active();
        let _ = report.send(outcome);
        if is_rank {
            while !OPEN.load(Acquire) && STOP.get().is_none() {
                thread::park();
            }
            keep_watch();
        }
    });
    let outcome = watch.map_err(|error| format!("cannot start a thread for MPI: {error}"));
    if let Err(message) = outcome.and_then(|_| joined.recv().map_err(|error| error.to_string())?) {
        settings::reject(&message);
    }
}

fn join(launch: &Launch) -> Result<(), String> {
    let unusable = |reason| {
        format!(
            "{} says that this program is a rank of a parallel job, but {reason}\n\
             help: load the launcher's MPI, or set XTEN_MPI_LIBRARY to the path of its libmpi.so; Slurm needs \
             `srun --mpi=pmix` or `--mpi=pmi2`\nhelp: with XTEN_MPI=off, each process runs by itself",
            launch.sign
        )
    };
    let mut mpi = Mpi::start(launch).map_err(unusable)?;
    if let Some(ranks) = launch.ranks.filter(|&ranks| ranks != mpi.ranks) {
        return Err(unusable(format!("{} sees {} of its {ranks} ranks", mpi.name, mpi.ranks)));
    }
    if let Some(rank) = launch.rank.filter(|&rank| rank >= mpi.ranks) {
        return Err(unusable(format!("it is rank {rank}, and {} sees only {}", mpi.name, mpi.ranks)));
    }
    let (sharers, odd) = neighbours::meet(&mut mpi);
    let job = Job { rank: mpi.rank, ranks: mpi.ranks, sharers };
    link::open(mpi);
    WATCH.get_or_init(thread::current);
    JOB.get_or_init(|| job);
    odd.map_or(Ok(()), |odd| {
        Err(format!("ranks 0 and {odd} run different binaries; every rank must run the same one"))
    })
}

fn keep_watch() -> ! {
    let (mut detector, mut monitor) = (Detector::default(), Monitor::new());
    let (mut nap, mut returned) = (SHORTEST_NAP, Instant::now());
    loop {
        end_if_asked();
        if returned.elapsed() > RETURN_INTERVAL {
            between_collections(handles::send_notices);
            detector.step();
            monitor.step();
            returned = Instant::now();
        }
        if POLLED.swap(false, Relaxed) {
            thread::park_timeout(LONGEST_NAP);
            nap = SHORTEST_NAP;
            continue;
        }
        let (progress, is_moving) = between_collections(|| {
            let mut link = link();
            (link.progress(), link.is_transferring())
        });
        match progress {
            Ok(true) => nap = SHORTEST_NAP,
            Ok(false) => {
                thread::park_timeout(nap);
                nap = if is_moving { SHORTEST_NAP } else { LONGEST_NAP.min(nap * 5 / 4) };
            }
            Err((source, fault)) => super::refuse(source, fault),
        }
    }
}

pub(super) fn stop(status: i32, is_news: bool) {
    STOP.get_or_init(|| (status, is_news));
    WATCH.get().inspect(|watch| watch.unpark());
}

/// Does nothing in any thread but the watch's, which is unparked when it is asked.
pub fn end_if_asked() {
    if let Some(&(status, is_news)) = STOP.get()
        && WATCH.get().is_some_and(|watch| watch.id() == thread::current().id())
    {
        end(status, is_news);
    }
}

/// Ends every rank with this status. It returns only if there is no job, or the job fails to end.
pub fn leave(status: i32) {
    let Some(watch) = WATCH.get() else { return };
    if watch.id() == thread::current().id() {
        end(status, true);
    }
    stop(status, true);
    thread::sleep(2 * FAREWELL);
}

/// Keeps the link from now on, so that no other thread calls MPI again.
fn end(status: i32, is_news: bool) -> ! {
    let (mut link, deadline) = (link(), Instant::now() + FAREWELL);
    link.begin_ending();
    for other in (0..link.mpi.ranks).filter(|&other| is_news && other != super::rank()) {
        link.send(other, &Message::Stop { status: status as u64 });
    }
    let is_settled = farewell::settle(&mut link, deadline);
    services::flush();
    let status = exit::unless_output_is_lost(status);
    // MPI forbids finalising with operations under way. Without it the launcher calls the job failed.
    if is_settled {
        finalize::finalize(&mut link);
    } else if status != 0 {
        link.mpi.abort(status);
    }
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(status) }
}
