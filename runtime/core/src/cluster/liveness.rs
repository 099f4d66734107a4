//! Notices a rank that has stopped answering. Over a cut link, MPI would wait for ever.
//!
//! A rank pings its two neighbours, and whichever ranks it has sent something to since the last ping. The
//! answer needs no worker. Silence is counted in steps of the watch, so a job that is suspended and
//! resumed as a whole does not time out.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::link::link;
use super::wire::Message;
use crate::exit;
use crate::settings::settings;

/// In one time-out.
const STEPS: u32 = 10;
/// Place 0 does not answer while the reader of the job's output, such as a pager, holds it up.
const FACTOR_FOR_PLACE_0: u32 = 10;

/// What the link has seen of one rank.
#[derive(Clone, Copy, Default)]
pub struct Contact {
    pub was_sent_to: bool,
    pub was_heard: bool,
}

pub struct Monitor {
    last_step: Instant,
    /// For each rank that owes an answer, the steps since its ping.
    silences: FxHashMap<usize, u32>,
}

impl Monitor {
    pub fn new() -> Self {
        Self { last_step: Instant::now(), silences: FxHashMap::default() }
    }

    /// Called by the watch, every few milliseconds.
    pub fn step(&mut self) {
        let timeout = settings().rank_timeout;
        if timeout == Duration::ZERO || self.last_step.elapsed() < timeout / STEPS {
            return;
        }
        self.last_step = Instant::now();
        let mut link = link();
        let (own, ranks) = (link.mpi.rank, link.mpi.ranks);
        self.silences.retain(|&rank, _| !link.contacts[rank].was_heard);
        self.silences.values_mut().for_each(|steps| *steps += 1);
        let neighbours = [(own + 1) % ranks, (own + ranks - 1) % ranks];
        for rank in (0..ranks).filter(|&rank| rank != own) {
            if (link.contacts[rank].was_sent_to || neighbours.contains(&rank))
                && !self.silences.contains_key(&rank)
            {
                link.send(rank, &Message::Ping {});
                link.contacts[rank] = Contact::default();
                self.silences.insert(rank, 0);
            }
        }
        drop(link);
        let allowed = |rank| if rank == 0 { STEPS * FACTOR_FOR_PLACE_0 } else { STEPS };
        if let Some((lost, steps)) = self.silences.iter().find(|&(&rank, &steps)| steps >= allowed(rank)) {
            exit::fail(format_args!(
                "place {own} has had no answer from place {lost} for {} s: the link is down, or that rank has \
                 stopped\nhelp: XTEN_MPI_TIMEOUT sets how many seconds to wait, and 0 waits for ever",
                (timeout * *steps / STEPS).as_secs()
            ));
        }
    }
}
