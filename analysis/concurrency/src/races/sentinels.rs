//! Scans that only the data keeps within bounds, as in Hoare's partition.
//!
//! `while (a(i) < pivot) i++` cannot pass an element that fails its test. In the first round of the loop around it
//! the pivot is such an element, and in each later round one that the round before has stored. If all of those lie
//! within a limit, so does the scan.

use super::encode::{Detail, Encoder, IterationId};
use super::formula::FormulaId;
use super::knowledge::Knowledge;
use super::term::{Conditions, Location, Op, Slot, Sort, Term, TermId, Terms};
use super::trace::*;

/// How many scans of a program are looked into, and the solver's budget for each question.
const MOST_SCANS: usize = 24;
const BUDGET: u32 = 4_000;

/// How many of the latest conditions are used.
const CONDITIONS: usize = 4;

/// A loop that steps through a rail for as long as its elements are on one side of a pivot.
struct Scan {
    scope: NodeId,
    /// The loop around it, which has all the stores into the rail.
    round: NodeId,
    element: Location,
    /// The element of the rail that the pivot was read from.
    pivot_index: TermId,
    pivot: TermId,
    goes_on_below: bool,
    stores: Vec<Store>,
}

/// Gives each scan the limit that it is proved to keep.
pub fn bound_scans(known: &mut Knowledge) {
    let loops = known.trace.nodes.iter().filter(|(_, node)| node.kind == NodeKind::Loop).map(|it| it.0);
    let loops: Vec<_> = loops.collect();
    let scans: Vec<_> = loops.into_iter().filter_map(|it| Scan::of(known, it)).take(MOST_SCANS).collect();
    for round in scans.chunk_by(|a, b| a.round == b.round) {
        let limits: Vec<_> = round.iter().filter_map(|scan| Some((scan.scope, scan.limit(known)?))).collect();
        known.scan_limits.extend(limits);
        // They were found without the limits.
        known.invariants.clear();
    }
}

/// How far a scan goes, unless it stops at once.
#[derive(Clone, Copy)]
pub struct ScanLimit {
    pub index: TermId,
    pub limit: TermId,
    pub upwards: bool,
}

impl ScanLimit {
    pub fn holds(self, terms: &mut Terms) -> TermId {
        if self.upwards {
            terms.at_most(self.index, self.limit)
        } else {
            terms.at_most(self.limit, self.index)
        }
    }
}

impl Scan {
    fn of(known: &mut Knowledge, scope: NodeId) -> Option<Self> {
        let trace = &known.trace;
        let (info, round) = (&trace.scopes[&scope], trace.nodes[scope].parent);
        let [repeat] = info.repeats[..] else { return None };
        let rounds = trace.scopes.get(&round).filter(|_| trace.nodes[round].kind == NodeKind::Loop)?;
        let (start, end) = (trace.nodes[round].start, trace.nodes[round].end);
        let element = |term| match trace.terms.get(term) {
            Term::Load(id) if trace.loads[id].location.slot == Slot::Element(0) => {
                Some((term, trace.loads[id]))
            }
            _ => None,
        };
        let is_test = |test| {
            let Term::Binary(Op::Less, a, b) = trace.terms.get(test) else { return None };
            let (low, high) = (element(a)?, element(b)?);
            let goes_on_below = low.1.at.node == scope;
            Some(if goes_on_below { (low, high, true) } else { (high, low, false) })
        };
        let ((read, load), (pivot, first), goes_on_below) =
            trace.terms.since(repeat.known.branches, info.entry.branches).find_map(is_test)?;
        let stores = known.objects.stores_at(load.location).into_iter().map(|id| trace.stores[id]);
        let stores: Vec<_> = stores.filter(|it| (first.at.time..end).contains(&it.at.time)).collect();
        let is_simple = load.at.node == scope
            && rounds.repeats.len() == 1
            && first.at.node == trace.nodes[round].parent
            && first.at.time < start
            && stores.iter().all(|it| it.at.node == round && it.at.time > trace.nodes[scope].end)
            && !trace.cuts.iter().any(|cut| (first.at.time..end).contains(&cut.0));
        if !is_simple {
            return None;
        }
        // A load that stays a load can see what another activity stores.
        let are_private = [read, pivot].into_iter().all(|it| known.canonical(it) != it);
        let rail = known.canonical(first.location.object);
        let mut rails = stores.iter().map(|it| it.location.object).chain([load.location.object]);
        (are_private && rails.all(|it| known.canonical(it) == rail)).then_some(Self {
            scope,
            round,
            element: load.location,
            pivot_index: first.location.index,
            pivot,
            goes_on_below,
            stores,
        })
    }

    /// The limit is where one of the round's variables starts.
    fn limit(&self, known: &mut Knowledge) -> Option<ScanLimit> {
        let upwards = self.direction(known)?;
        let trace = &known.trace;
        let variables = trace.scopes[&self.round].carried.iter().map(|&id| &trace.carried[id]);
        let starts = variables.filter(|it| it.name.is_some()).map(|it| it.initial);
        let limits: Vec<_> = starts.filter(|&it| trace.terms[it].sort == Sort::Number).collect();
        // A scan that steps before it reads starts one beyond its range.
        for inset in [1, 0] {
            for &start in &limits {
                let inset = known.trace.terms.int(if upwards { -inset } else { inset });
                let limit = known.trace.terms.binary(Op::Add, start, inset);
                let limit = ScanLimit { index: self.element.index, limit, upwards };
                if self.is_kept_at_first(known, limit) && self.is_kept_later(known, limit) {
                    return Some(limit);
                }
            }
        }
        None
    }

    /// Whether it goes up, if it reads every element on its way.
    fn direction(&self, known: &mut Knowledge) -> Option<bool> {
        let mut encoder = Encoder::new(known, Detail::Arithmetic);
        encoder.step_between_iterations(self.element.index, self.scope).map(|step| step > 0)
    }

    /// How the range was chosen does not matter, and would swamp the solver.
    fn any_round<'e, 'a>(&self, known: &'e mut Knowledge<'a>) -> (Encoder<'e, 'a>, IterationId) {
        let mut encoder = Encoder::with_invariants_of(known, self.round);
        let round = encoder.iteration_within(self.round, IterationId::ROOT);
        encoder.forget_parameters(self.round, round);
        (encoder, round)
    }

    fn is_kept_at_first(&self, known: &mut Knowledge, limit: ScanLimit) -> bool {
        let (mut encoder, round) = self.any_round(known);
        let counter = encoder.iterations[round].counter.clone();
        let goals = [
            encoder.formulas.equal(counter, 0),
            self.escapes(&mut encoder, limit, round, (self.pivot_index, round)),
        ];
        encoder.solve(&goals, BUDGET).is_unsatisfiable()
    }

    fn is_kept_later(&self, known: &mut Knowledge, limit: ScanLimit) -> bool {
        (0..self.stores.len()).any(|position| {
            let (mut encoder, round) = self.any_round(known);
            let (before, follows) = encoder.preceded(round);
            let sentinel = (self.stores[position].location.index, before);
            let faults = [
                self.escapes(&mut encoder, limit, round, sentinel),
                self.is_no_sentinel(&mut encoder, position, before),
            ];
            let reached = self.is_reached(&mut encoder, round);
            faults.into_iter().all(|it| encoder.solve(&[it, follows, reached], BUDGET).is_unsatisfiable())
        })
    }

    fn is_reached(&self, encoder: &mut Encoder, round: IterationId) -> FormulaId {
        let entry = encoder.known.trace.scopes[&self.scope].entry.branches;
        encoder.all_of(entry, Conditions::NONE, CONDITIONS, round)
    }

    /// That the scan starts beyond the sentinel, or that is beyond the limit.
    fn escapes(
        &self,
        encoder: &mut Encoder,
        limit: ScanLimit,
        round: IterationId,
        sentinel: (TermId, IterationId),
    ) -> FormulaId {
        let first = encoder.first_iteration(self.scope, round);
        let [start, sentinel, end] = [(self.element.index, first), sentinel, (limit.limit, round)]
            .map(|(term, iteration)| encoder.number(term, iteration) * if limit.upwards { 1 } else { -1 });
        let cases = [encoder.formulas.less(&sentinel, start), encoder.formulas.less(end, sentinel)];
        let parts = [encoder.formulas.any(cases), self.is_reached(encoder, round)];
        encoder.formulas.all(parts)
    }

    /// That the round ends with an element that passes the test where the store goes.
    fn is_no_sentinel(&self, encoder: &mut Encoder, position: usize, round: IterationId) -> FormulaId {
        let (store, trace) = (self.stores[position], &mut encoder.known.trace);
        let (end, terms) = (trace.scopes[&self.round].repeats[0].known.branches, &mut trace.terms);
        let runs = terms.beyond(store.at.known.branches, end);
        let mut fails = terms.not(runs);
        for later in &self.stores[position..] {
            let [low, high] =
                if self.goes_on_below { [later.value, self.pivot] } else { [self.pivot, later.value] };
            let passes = terms.binary(Op::Less, low, high);
            let hits = terms.binary(Op::Equal, later.location.index, store.location.index);
            let spoils = terms.binary(Op::And, hits, passes);
            fails = terms.binary(Op::Or, fails, spoils);
        }
        encoder.condition(fails, round, true)
    }
}
