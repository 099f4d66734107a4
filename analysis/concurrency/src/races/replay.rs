//! Takes back the certainty of a witness that a run of the program does not bear out.

use super::Mismatch;
use super::pairs::RaceCause;
use super::query::{Confidence, Witness};
use crate::Options;
use crate::base::Base;
use crate::simulation::{Replay, Replayer, Schedules};

pub fn test_witnesses(base: &Base, options: &Options, causes: &mut [RaceCause], mismatches: &mut [Mismatch]) {
    let mut replayer = Replayer::new(base, options);
    let verdicts = causes.iter_mut().map(|cause| &mut cause.race.verdict);
    for verdict in verdicts.filter(|verdict| verdict.confidence == Confidence::Certain) {
        let replay = replayer.replay(&verdict.witness.needs, Schedules::Some);
        if replay != Replay::Stands {
            verdict.witness = Witness::default();
        }
        if replay == Replay::Refuted {
            verdict.confidence = Confidence::Possible;
        }
    }
    for mismatch in mismatches {
        let replay = replayer.replay(&mismatch.needs, Schedules::All);
        mismatch.tallies = mismatch.tallies.filter(|_| replay == Replay::Stands);
        mismatch.is_certain = replay != Replay::Refuted;
    }
}
