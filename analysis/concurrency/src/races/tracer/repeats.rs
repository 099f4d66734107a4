//! Bounds the trace of a large program, in which inlining would visit some calls thousands of times.
//!
//! Once the trace is long, a costly call that has been traced several times from one statement is not traced
//! from there again. That is a gap, but all the code is still seen, and later code is not starved.

use rustc_hash::FxHashMap;
use xten_ir::{Local, Program, SiteId, Ty};

use super::{Tracer, sort_of};
use crate::base::{Effects, InstanceId};
use crate::ledger::RaceGap;
use crate::races::term::{Sort, TermId};
use crate::races::trace::{Time, UnknownKind};

/// No call is left out of a trace with fewer steps than this, and so many for each statement of the program.
const SPARE_STEPS: u64 = 250_000;
const STEPS_PER_STATEMENT: u64 = 2;

/// Which calls are left out once the trace is so long.
struct Stage {
    /// In percent of the steps that are exact.
    from: u64,
    /// After so many calls from one statement, each of so many steps.
    calls: u8,
    steps: u64,
    /// Only sequential code that gives no object but a string. Most of what multiplies builds messages.
    only_plain_calls: bool,
}

const STAGES: [Stage; 3] = [
    Stage { from: 100, calls: 2, steps: 100, only_plain_calls: true },
    Stage { from: 150, calls: 3, steps: 300, only_plain_calls: false },
    Stage { from: 200, calls: 1, steps: 100, only_plain_calls: false },
];

#[derive(Default)]
pub struct Repeats {
    exact_steps: u64,
    /// How many calls were costly by the measure of each stage.
    costly_calls: FxHashMap<(SiteId, InstanceId), [u8; STAGES.len()]>,
}

impl Repeats {
    pub fn new(statements: u64) -> Self {
        Self { exact_steps: SPARE_STEPS + STEPS_PER_STATEMENT * statements, ..Self::default() }
    }
}

impl Tracer<'_> {
    /// Traces the call by `trace`, unless that has been done too often.
    pub(super) fn unless_repeated(
        &mut self,
        callee: InstanceId,
        results: &[Local],
        trace: impl FnOnce(&mut Self) -> Option<Vec<TermId>>,
    ) -> Option<Vec<TermId>> {
        self.base.stop_if_cancelled();
        let key = (self.site, callee);
        if self.is_repeated(callee) {
            self.gap(RaceGap::RepeatedCall);
            return Some(self.leave_out(callee, results));
        }
        let (start, collectives) = (self.steps, self.trace.collectives.len());
        let locks = self.state.locks.clone();
        let values = trace(self);
        // Without a call that takes a lock or ends a phase, races would be reported that it prevents.
        if STAGES.iter().any(|stage| self.steps - start >= stage.steps)
            && self.trace.collectives.len() == collectives
            && (self.state.progress.clocks.is_empty()
                || !self.base.effects(callee).intersects(Effects::CLOCKS))
            && (values.is_none() || self.state.locks == locks)
        {
            for (calls, stage) in self.repeats.costly_calls.entry(key).or_default().iter_mut().zip(STAGES) {
                *calls = calls.saturating_add((self.steps - start >= stage.steps).into());
            }
        }
        values
    }

    fn is_repeated(&self, callee: InstanceId) -> bool {
        let percent = self.steps * 100 / self.repeats.exact_steps;
        let is_plain = || {
            let mut results = self.base.function(callee).results.iter();
            results.all(|&ty| !ty.is_pointer() || ty == Ty::Ref(Program::STRING))
                && !self.base.effects(callee).intersects(Effects::CONCURRENCY)
        };
        percent >= STAGES[0].from
            && self.repeats.costly_calls.get(&(self.site, callee)).is_some_and(|calls| {
                STAGES.iter().zip(calls).any(|(stage, &calls)| {
                    percent >= stage.from && calls >= stage.calls && (!stage.only_plain_calls || is_plain())
                })
            })
    }

    /// The results of a call that is a gap. Its objects are not in the trace, so its references lead nowhere.
    pub(super) fn leave_out(&mut self, callee: InstanceId, results: &[Local]) -> Vec<TermId> {
        if self.trace.stale_from == Time::MAX && self.base.changes_older_objects(callee) {
            self.trace.stale_from = self.now;
        }
        if self.base.effects(callee).intersects(Effects::WAITS | Effects::ATOMIC_VARIABLES | Effects::ATOMIC)
        {
            self.trace.unmodelled.push(self.now);
        }
        let result = |&result: &Local| match sort_of(self.activation.function.locals[result].ty) {
            Sort::Reference => self.unknown(Sort::Reference, UnknownKind::Lost),
            _ => self.any_value_of(result),
        };
        results.iter().map(result).collect()
    }
}
