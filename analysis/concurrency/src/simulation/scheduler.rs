//! Chooses the activity that runs next. A schedule is a number, so that results are the same on every machine.

use super::SCANS_PER_STEP;
use super::lock_order::Delay;
use super::machine::{ActivityId, Machine, ROOT_FINISH, Step, Stop};
use super::skipping::Skipper;
use super::synchronizers::Wait;

/// After so many chances to switch, an activity gives way even if the schedule prefers it. It may be spinning.
const LONGEST_TURN: u32 = 200;

/// For how many chances to switch a [`Delay`] lasts. The others may be spinning.
const LONGEST_DELAY: u32 = 20_000;

/// In a hurry, so many steps with no chance to switch are a long computation; and fewer, if it was one before.
const LONG_COMPUTATION: u32 = 10_000;
const REPEATED_COMPUTATION: u32 = 100;

struct Scheduler {
    schedule: u64,
    random: u64,
    turn: u32,
    delay: Option<Delay>,
    delayed: u32,
}

impl Scheduler {
    /// SplitMix64, from *Fast Splittable Pseudorandom Number Generators* (Steele, Lea and Flood, 2014).
    fn below(&mut self, bound: usize) -> usize {
        self.random = self.random.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.random ^ self.random >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    /// `ready` is not empty, and has the oldest first.
    fn choose(&mut self, ready: &[ActivityId], running: ActivityId) -> ActivityId {
        let following = ready.iter().copied().find(|&other| other > running).unwrap_or(ready[0]);
        let stays = ready.contains(&running).then_some(running);
        let chosen = match self.schedule {
            _ if self.turn >= LONGEST_TURN => following,
            0 => stays.unwrap_or(following),
            1 => ready[ready.len() - 1],
            2 => following,
            // The others switch at random: always, or at one chance in 4 or in 16.
            _ => match stays.filter(|_| self.below(1 << (2 * (self.schedule % 3))) != 0) {
                Some(running) => running,
                None => ready[self.below(ready.len())],
            },
        };
        self.turn = if chosen == running { self.turn + 1 } else { 0 };
        chosen
    }
}

impl<'p> Machine<'p> {
    pub fn run(
        &mut self,
        arguments: &[&str],
        schedule: u64,
        delay: Option<Delay>,
        skipper: &mut Skipper<'p>,
    ) -> Stop {
        let mut scheduler = Scheduler { schedule, random: schedule, turn: 0, delay, delayed: 0 };
        let (mut outcome, mut computed) = (self.start(arguments), 0_u32);
        loop {
            if let Err(stop) = outcome {
                return stop;
            }
            computed = if self.may_switch { 0 } else { computed + 1 };
            outcome = if self.may_switch {
                self.switch(&mut scheduler)
            } else if self.is_hurried && computed.is_multiple_of(REPEATED_COMPUTATION) {
                skipper.hurry(self, computed.is_multiple_of(LONG_COMPUTATION))
            } else {
                self.step()
                    .or_else(|stop| if stop == Stop::Abandoned { skipper.recover(self) } else { Err(stop) })
            };
        }
    }

    fn switch(&mut self, scheduler: &mut Scheduler) -> Step {
        if self.finishes[ROOT_FINISH].unfinished == 0 {
            return Err(Stop::Ended);
        }
        self.spend(1 + self.live.len() / SCANS_PER_STEP)?;
        let mut ready: Vec<ActivityId> = self.live.iter().copied().filter(|&id| self.can_run(id)).collect();
        if let Some(delay) = scheduler.delay.filter(|_| scheduler.delayed < LONGEST_DELAY) {
            let (least, all) = (ready.iter().map(|&id| self.reluctance(id, delay)).min(), ready.len());
            ready.retain(|&id| Some(self.reluctance(id, delay)) == least);
            scheduler.delayed += u32::from(ready.len() < all);
        }
        self.running = if ready.is_empty() {
            let times_out = |&id: &ActivityId| matches!(self.activities[id].wait, Some(Wait::TimedLatch(_)));
            self.live.iter().copied().find(times_out).ok_or(Stop::Stuck)?
        } else {
            scheduler.choose(&ready, self.running)
        };
        self.may_switch = false;
        self.wake();
        Ok(())
    }
}
