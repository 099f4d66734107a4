//! Whether two accesses that may run in parallel race.

mod parts;

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::SiteId;
use xten_omega::Linear;
use xten_source::Name;

use super::confinement::Confinement;
use super::encode::{Detail, Encoder, IterationId, Side};
use super::formula::{FALSE, FormulaId, GUESS, TRUE};
use super::knowledge::Knowledge;
use super::objects::AbstractObjectId;
use super::solver::{Outcome, Solution};
use super::term::{Conditions, Location, Slot, TermId, Terms};
use super::trace::*;
use crate::semantics::inputs::Inputs;

/// The solver's budget for a question that only saves work, and one that decides.
const QUICK_BUDGET: u32 = 600;
const FULL_BUDGET: u32 = 4_000;

/// For a question with no products, but with the many cases of the bounds of regions.
const POINTS_BUDGET: u32 = 16_000;

/// An `async` that has defeated the solver this often gets a warning anyway, and from then on the quick budget.
const MOST_DEFEATS: u32 = 3;

/// One with this many pairs that no question about their parts has cleared is asked no more of those.
const MOST_FAILED_PARTS: u32 = 2;

/// How many of the latest conditions of each kind are used.
const BRANCHES: usize = 32;
const AWAITED: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Confidence {
    /// The solver's budget ran out.
    Undecided,
    /// The race needs a value or an order that the analysis does not model.
    Possible,
    Certain,
}

pub type Bindings = Vec<(Name, i128)>;

/// Values for which the accesses collide, if some are known.
#[derive(Clone, Debug, Default)]
pub struct Witness {
    /// The variables of the user's loops around each access, the outermost first, each with its loop.
    pub iterations: [Vec<(NodeId, Name, i128)>; 2],
    pub inputs: Bindings,
    pub index: Option<i128>,
    /// What the program must be given, for a replay.
    pub needs: Inputs,
}

pub struct Verdict {
    pub confidence: Confidence,
    pub witness: Witness,
    /// An index or an object came from data that is not modelled.
    pub unknown_index: bool,
    pub unknown_object: bool,
    /// The question was too large to be encoded whole.
    is_exhausted: bool,
    /// The reads of rails that the question came to.
    pub elements: Vec<LoadId>,
}

/// Two terms that would have to be equal, and all else that a quick question about them depends on.
type Comparison = ([(TermId, NodeId, Conditions); 2], NodeId, bool);

fn comparison(
    trace: &Trace,
    points: [Point; 2],
    overlap: Overlap,
    terms: [TermId; 2],
    use_branches: bool,
) -> Comparison {
    let describe = |side: usize| {
        let (at, born) = (points[side], trace.terms[terms[side]].born);
        let scope =
            trace.scopes_around(at.node).find(|&scope| use_branches || trace.nodes[scope].start <= born);
        let branches = if use_branches { at.known.branches } else { Conditions::NONE };
        (terms[side], scope.unwrap_or(NodeId::ROOT), branches)
    };
    ([0, 1].map(describe), overlap.common, overlap.across)
}

#[derive(Default)]
pub struct Queries {
    differ: FxHashMap<Comparison, bool>,
    simple: FxHashMap<TermId, bool>,
    /// For each `async`, how many of its pairs were left undecided.
    defeats: FxHashMap<SiteId, u32>,
    confinement: Confinement,
    different_objects: FxHashMap<Comparison, bool>,
    /// The `async`s for which it has paid to ask about the objects alone. That is then asked first.
    has_own_objects: FxHashSet<SiteId>,
    failed_parts: FxHashMap<SiteId, u32>,
}

impl Queries {
    pub fn at_different_places(
        &mut self,
        known: &mut Knowledge,
        points: [Point; 2],
        overlap: Overlap,
    ) -> bool {
        if points[0].place == points[1].place && known.trace.terms[points[0].place].born == 0 {
            return false;
        }
        let [a, b] = points.map(Access::at);
        self.always_differ(known, [&a, &b], overlap, points.map(|point| point.place), false)
    }

    /// Likewise, but only from earlier answers.
    pub fn are_known_to_be_at_different_places(
        &self,
        known: &Knowledge,
        points: [Point; 2],
        overlap: Overlap,
    ) -> bool {
        let key = comparison(&known.trace, points, overlap, points.map(|point| point.place), false);
        self.differ.get(&key) == Some(&true)
    }

    /// `None` if they cannot race. The `targets` are the objects that both can touch.
    pub fn decide(
        &mut self,
        known: &mut Knowledge,
        accesses: [&Access; 2],
        overlap: Overlap,
        targets: &[AbstractObjectId],
    ) -> Option<Verdict> {
        let spawn = known.user_origin(known.trace.nodes[overlap.spawn].origin).site;
        if self.has_own_objects.contains(&spawn) && self.have_different_holders(known, accesses, overlap) {
            return None;
        }
        let verdict = self.decide_as_given(known, accesses, overlap, targets)?;
        let failures = self.failed_parts.get(&spawn).copied().unwrap_or(0);
        if verdict.confidence == Confidence::Certain || failures >= MOST_FAILED_PARTS {
            return Some(verdict);
        }
        let was_cut_short =
            verdict.confidence == Confidence::Undecided || (verdict.is_exhausted && verdict.unknown_index);
        if was_cut_short && parts::have_different_indices(known, accesses, overlap) {
            return None;
        }
        if verdict.unknown_object && self.have_different_holders(known, accesses, overlap) {
            self.has_own_objects.insert(spawn);
            return None;
        }
        if verdict.unknown_object && self.are_apart_in_one_holder(known, accesses, overlap) {
            return None;
        }
        if was_cut_short || verdict.unknown_object {
            self.failed_parts.insert(spawn, failures + 1);
            self.has_own_objects.remove(&spawn);
        }
        Some(verdict)
    }

    /// Likewise, with no further questions about parts of the accesses.
    pub fn decide_as_given(
        &mut self,
        known: &mut Knowledge,
        accesses: [&Access; 2],
        overlap: Overlap,
        targets: &[AbstractObjectId],
    ) -> Option<Verdict> {
        let indices = accesses.map(|access| access.location.index);
        let is_plain = accesses.iter().any(|access| access.locks.is_empty() && access.owner.is_none());
        if [false, true].into_iter().any(|use_branches| {
            is_plain && self.always_differ(known, accesses, overlap, indices, use_branches)
        }) {
            return None;
        }
        if accesses.iter().all(|access| known.trace.offset_of(access).is_some())
            && at_different_points(known, accesses, overlap, targets)
        {
            return None;
        }
        let spawn = known.user_origin(known.trace.nodes[overlap.spawn].origin).site;
        let defeats = self.defeats.entry(spawn).or_default();
        let budget = if *defeats < MOST_DEFEATS { FULL_BUDGET } else { QUICK_BUDGET };
        let owns = |access: &&Access| access.locks.iter().any(Held::is_ownership);
        if accesses.iter().all(owns)
            && Query::new(Encoder::new(known, Detail::Everything), accesses, overlap).have_one_owner()
        {
            return None;
        }
        let (mut detail, mut witness) = (Detail::Arithmetic, Witness::default());
        loop {
            let mut query = Query::new(Encoder::new(known, detail), accesses, overlap);
            query.budget = budget;
            let mut verdict = query.decide(targets)?;
            let (missed, is_exhausted) = (query.encoder.missed, query.encoder.is_exhausted());
            if is_exhausted
                && Query::new(Encoder::new(known, Detail::Arithmetic), accesses, overlap)
                    .have_opposed_branches()
            {
                return None;
            }
            if verdict.confidence == Confidence::Undecided {
                // How the bounds that both sides share were chosen seldom matters, and can swamp the solver.
                let parting = known.trace.nodes[overlap.common].start;
                let mut coarse = Encoder::new(known, detail);
                coarse.opaque_before = parting;
                Query { budget, ..Query::new(coarse, accesses, overlap) }.decide(targets)?;
            }
            match verdict.confidence {
                Confidence::Undecided => verdict.witness = witness.clone(),
                _ => witness = verdict.witness.clone(),
            }
            match missed {
                Some(more) if verdict.confidence != Confidence::Certain && !is_exhausted => detail = more,
                _ => {
                    *defeats += u32::from(verdict.confidence == Confidence::Undecided);
                    return Some(verdict);
                }
            }
        }
    }

    /// Whether a race of the two might be shown to be certain: their locations are simple, and neither has
    /// waited for more than the other.
    pub fn could_be_certain(&mut self, known: &mut Knowledge, accesses: [&Access; 2]) -> bool {
        accesses[0].at.known.awaited == accesses[1].at.known.awaited
            && accesses.iter().all(|access| {
                let Location { object, index, .. } = access.location;
                [object, index].into_iter().all(|term| {
                    *self.simple.entry(term).or_insert_with(|| {
                        let mut encoder = Encoder::new(known, Detail::Arithmetic);
                        encoder.needs_axioms = false;
                        let iteration = encoder.iteration_within(access.at.node, IterationId::ROOT);
                        let value = encoder.sparingly(|encoder| encoder.value(term, iteration));
                        let parts: Vec<_> = value.iter().map(|part| encoder.formulas.mention(part)).collect();
                        let mut exact = FxHashMap::from_iter([(GUESS, FALSE)]);
                        parts.into_iter().all(|part| encoder.formulas.replace(part, &mut exact) != FALSE)
                    })
                })
            })
    }

    /// Most pairs are kept apart by their places or indices alone, and many share those.
    fn always_differ(
        &mut self,
        known: &mut Knowledge,
        accesses: [&Access; 2],
        overlap: Overlap,
        terms: [TermId; 2],
        use_branches: bool,
    ) -> bool {
        let trace = &known.trace;
        if let [Some(a), Some(b)] = terms.map(|term| trace.terms.as_int(term)) {
            return a != b;
        }
        let key = comparison(trace, accesses.map(|access| access.at), overlap, terms, use_branches);
        self.differ.get(&key).copied().unwrap_or_else(|| {
            let mut query = Query::new(Encoder::new(known, Detail::Arithmetic), accesses, overlap);
            let equal = query.equal(terms);
            query.goals.push(equal);
            if use_branches {
                query.add_branches();
                query.add_shared_branches();
            }
            let differ = query.encoder.solve(&query.goals, QUICK_BUDGET).is_unsatisfiable();
            // The key does not tell where in their activities the accesses are, and a snapshot depends on that.
            if !differ || !query.encoder.has_used_snapshot() {
                self.differ.insert(key, differ);
            }
            differ
        })
    }
}

/// Whether two accesses to arrays are kept apart if only their points are looked at, and not how those are numbered.
fn at_different_points(
    known: &mut Knowledge,
    accesses: [&Access; 2],
    overlap: Overlap,
    targets: &[AbstractObjectId],
) -> bool {
    let mut detail = Some(Detail::Arithmetic);
    while let Some(enough) = detail {
        let mut query =
            Query { budget: POINTS_BUDGET, ..Query::new(Encoder::new(known, enough), accesses, overlap) };
        query
            .sides
            .into_iter()
            .for_each(|side| query.encoder.forget(side.access.location.index, side.iteration));
        let Some(verdict) = query.decide(targets) else { return true };
        let is_hopeless = query.encoder.is_exhausted() || verdict.confidence == Confidence::Undecided;
        detail = query.encoder.missed.filter(|_| !is_hopeless);
    }
    false
}

struct Query<'e, 'a, 's> {
    encoder: Encoder<'e, 'a>,
    sides: [Side<'s>; 2],
    overlap: Overlap,
    /// What was known before the two parted.
    shared: Known,
    /// What a run with the race must make true.
    goals: Vec<FormulaId>,
    budget: u32,
}

impl<'e, 'a, 's> Query<'e, 'a, 's> {
    fn new(mut encoder: Encoder<'e, 'a>, accesses: [&'s Access; 2], overlap: Overlap) -> Self {
        let (sides, in_order) = encoder.sides(accesses, overlap);
        let (trace, [a, b]) = (&encoder.known.trace, accesses.map(|access| access.at.known));
        let common = |of: fn(Known) -> Conditions| trace.terms.common_tail(of(a), of(b));
        let shared = match overlap.across {
            true => trace.scopes[&overlap.common].entry,
            false => Known {
                branches: common(|known| known.branches),
                facts: common(|known| known.facts),
                awaited: common(|known| known.awaited),
            },
        };
        Self { encoder, sides, overlap, shared, goals: vec![in_order], budget: FULL_BUDGET }
    }

    /// Whether the term has one value for both sides.
    fn is_shared(&self, term: TermId) -> bool {
        self.encoder.known.trace.is_common(term, self.sides.map(|side| &side.access.at), self.overlap)
    }

    fn equal(&mut self, terms: [TermId; 2]) -> FormulaId {
        let terms = terms.map(|term| self.encoder.known.canonical(term));
        if terms[0] == terms[1] && self.is_shared(terms[0]) {
            return TRUE;
        }
        let [a, b] = [0, 1].map(|side| self.encoder.value(terms[side], self.sides[side].iteration));
        self.encoder.same(&a, &b)
    }

    fn branches(&mut self, side: Side) -> FormulaId {
        self.encoder.all_of(side.access.at.known.branches, self.shared.branches, BRANCHES, side.iteration)
    }

    fn add_branches(&mut self) {
        for side in self.sides {
            let branches = self.branches(side);
            self.goals.push(branches);
        }
    }

    /// Whether the object is part of one that each side owns, whichever that is.
    fn have_one_owner(mut self) -> bool {
        for side in self.sides {
            for held in side.access.locks.iter().filter(|held| held.is_ownership()) {
                self.encoder.forget(held.lock, side.iteration);
            }
        }
        let unordered = [self.equal(self.holders()), self.encoder.no_common_lock(self.sides)];
        self.goals.extend(unordered);
        self.encoder.solve(&self.goals, QUICK_BUDGET).is_unsatisfiable()
    }

    /// Whether the two cannot both be reached. Each choice is looked at briefly, so that none hides another.
    fn have_opposed_branches(mut self) -> bool {
        for side in self.sides {
            let terms = &self.encoder.known.trace.terms;
            let branches: Vec<_> =
                terms.since(side.access.at.known.branches, self.shared.branches).take(BRANCHES).collect();
            for branch in branches {
                self.goals
                    .push(self.encoder.apart_from_the_rest(|it| it.condition(branch, side.iteration, true)));
            }
        }
        let relations = self.encoder.apart_from_the_rest(|it| it.relations(self.sides, self.overlap));
        self.goals.push(relations);
        self.encoder.solve(&self.goals, QUICK_BUDGET).is_unsatisfiable()
    }

    /// The first choices that a collection makes on the way to an access, such as whether it must grow.
    fn add_collection_branches(&mut self) {
        self.add_branches();
        for Side { access, iteration, .. } in self.sides {
            let choices: Vec<_> =
                self.encoder.known.trace.terms.since(access.all_branches, access.at.known.branches).collect();
            for (position, choice) in choices.into_iter().rev().take(3).enumerate() {
                let encode = |encoder: &mut Encoder| encoder.condition(choice, iteration, true);
                self.goals.push(if position < 2 { self.encoder.with_fuel(150, encode) } else { GUESS });
            }
        }
    }

    /// These seldom matter, and in a large program there is much behind them, so they come last.
    fn add_shared_branches(&mut self) {
        let (branches, iteration) = (self.shared.branches, self.sides[0].parting);
        self.goals.push(
            self.encoder.sparingly(|encoder| encoder.all_of(branches, Conditions::NONE, BRANCHES, iteration)),
        );
    }

    /// The collections, if both accesses are inside one, and else the objects.
    fn holders(&self) -> [TermId; 2] {
        match self.sides.map(|side| side.access.owner) {
            [Some(a), Some(b)] => [a, b],
            _ => self.sides.map(|side| side.access.location.object),
        }
    }

    fn decide(&mut self, targets: &[AbstractObjectId]) -> Option<Verdict> {
        let (sides @ [a, b], overlap) = (self.sides, self.overlap);
        self.encoder.expect(sides);
        let unordered = [
            self.encoder.not_in_earlier_phase(a, b, overlap),
            self.encoder.not_in_earlier_phase(b, a, overlap),
            self.encoder.no_common_lock(sides),
        ];
        if unordered.contains(&FALSE) {
            return None;
        }
        if sides.iter().any(|side| side.access.is_conditional()) {
            self.add_collection_branches();
            if self.encoder.solve(&self.goals, QUICK_BUDGET).is_unsatisfiable() {
                return None;
            }
        }
        let same_object = self.equal(self.holders());
        let same_index = self.equal(sides.map(|side| side.access.location.index));
        let same_place = self.equal(sides.map(|side| side.access.at.place));
        self.goals.extend([same_index, same_object, same_place].into_iter().chain(unordered));
        // These hold in any run, and need not be modelled exactly for a race to be certain.
        let mut given = vec![
            self.encoder.relations(sides, overlap),
            if same_object == TRUE { TRUE } else { self.is_among(targets) },
        ];
        if self.encoder.solve(&[&self.goals[..], &given].concat(), QUICK_BUDGET).is_unsatisfiable() {
            return None;
        }

        self.add_branches();
        if overlap.across {
            self.goals.push(self.encoder.goes_on(a.parting));
            given.push(self.encoder.progress_between(a.parting, b.parting));
        }
        let mut has_waited = false;
        if let Some(awaited) = self.awaited_between_iterations() {
            has_waited = true;
            let knows = self.encoder.all_of(awaited, self.shared.awaited, AWAITED, a.parting);
            given.push(self.encoder.without_hand_off(knows, a));
        }
        for (side, other) in [(a, b), (b, a)] {
            let knows = self.knowledge_of(side);
            has_waited |= !self.encoder.formulas.reads_from(knows).is_empty();
            given.insert(0, self.encoder.without_hand_off(knows, other));
        }
        for side in sides {
            given.push(self.facts(side));
        }
        self.add_shared_branches();
        let solution = match self.encoder.search(&[&self.goals[..], &given].concat(), self.budget) {
            Outcome::Unsatisfiable => return None,
            Outcome::Unknown => None,
            Outcome::Satisfiable(solution) => Some(solution),
        };

        let mut exact = FxHashMap::from_iter([(GUESS, FALSE)]);
        let mut without_guesses = |this: &mut Self, goal| this.encoder.formulas.replace(goal, &mut exact);
        let [unknown_index, unknown_object] =
            [same_index, same_object].map(|goal| without_guesses(self, goal) == FALSE);
        let mut verdict = Verdict {
            confidence: Confidence::Undecided,
            witness: Witness::default(),
            unknown_index,
            unknown_object,
            is_exhausted: self.encoder.is_exhausted(),
            elements: self.encoder.element_loads.clone(),
        };
        if solution.is_none() {
            return Some(verdict);
        }
        verdict.confidence = Confidence::Possible;
        for side in sides {
            given.push(self.encoder.passes_earlier_loops(side));
            self.goals.push(self.encoder.surely_reaches(side));
        }
        self.goals.push(self.encoder.completes_tries());
        let goals: Vec<_> =
            self.goals.clone().into_iter().map(|goal| without_guesses(self, goal)).chain(given).collect();
        // Values that rest on a guess may never occur, so they are not shown.
        if let Outcome::Satisfiable(exact) = self.encoder.search(&goals, 2 * QUICK_BUDGET) {
            verdict.witness = self.witness(&exact);
            if !has_waited && self.is_order_exact() {
                verdict.confidence = Confidence::Certain;
            }
        }

        Some(verdict)
    }

    fn is_among(&mut self, targets: &[AbstractObjectId]) -> FormulaId {
        let (side, holder) = (self.sides[0], self.holders()[0]);
        let value = self.encoder.value(holder, side.iteration);
        if holder != side.access.location.object || targets.len() > 8 {
            return self.encoder.formulas.at_most(1, &value[0]);
        }
        let cases: Vec<_> = targets.iter().map(|&target| self.encoder.is_target(&value, target)).collect();
        self.encoder.formulas.any(cases)
    }

    /// What the loop has waited for by the end of the earlier side's iteration, if it waits at all.
    fn awaited_between_iterations(&self) -> Option<Conditions> {
        let scope =
            self.encoder.known.trace.scopes.get(&self.overlap.common).filter(|_| self.overlap.across)?;
        Some(scope.repeats.first()?.known.awaited).filter(|&awaited| awaited != scope.entry.awaited)
    }

    /// All that the side has read before its access, and on which the access depends.
    fn knowledge_of(&mut self, side: Side) -> FormulaId {
        let Access { location, at, .. } = side.access;
        let mut parts = vec![
            self.encoder.all_of(at.known.awaited, self.shared.awaited, AWAITED, side.iteration),
            self.branches(side),
        ];
        for term in [location.object, side.access.owner.unwrap_or(location.index), location.index] {
            let canonical = self.encoder.known.canonical(term);
            if self.is_shared(canonical)
                && self.encoder.known.trace.terms[canonical].born
                    < self.encoder.known.trace.nodes[self.overlap.spawn].start
            {
                continue;
            }
            let value = self.encoder.value(term, side.iteration);
            parts.extend(value.iter().map(|part| self.encoder.formulas.mention(part)));
        }
        self.encoder.formulas.all(parts)
    }

    /// The checks that the side has passed, as far as they bear on its location.
    fn facts(&mut self, side: Side) -> FormulaId {
        let (Access { location, at, .. }, terms) = (side.access, &self.encoder.known.trace.terms);
        let about: Vec<_> = terms
            .since(at.known.branches, Conditions::NONE)
            .take(2)
            .chain([location.index, at.place])
            .collect();
        self.encoder.facts_about(at.known.facts, &about, side.iteration)
    }

    /// Whether the formulas account for every way in which the program could order the two.
    fn is_order_exact(&self) -> bool {
        let trace = &self.encoder.known.trace;
        let [a, b] = self.sides.map(|side| side.access);
        let is_exact = |one: &Access, other: &Access| {
            let holds_lock = |access: &Access| access.locks.iter().any(Held::is_lock);
            // A third activity can pass the order on from one clock to another.
            let is_clocked = other.progress.clocks.iter().any(|on| on.registered != Terms::ZERO);
            let shares = |on: &Registration| {
                let is_twin = |theirs: &Registration| {
                    theirs.clock == on.clock && (theirs.registered != Terms::ZERO || !is_clocked)
                };
                other.progress.clocks.iter().any(is_twin)
            };
            // Likewise to a member of a team, from an activity that is none.
            let is_member = |access: &Access| trace.nodes[trace.nodes[access.at.node].activity].in_team;
            one.at.known.awaited == self.shared.awaited
                && (!is_member(one) || is_member(other) || one.progress.barriers == other.progress.barriers)
                && (!holds_lock(one)
                    || holds_lock(other)
                    || !other.has_locked
                    || one.at.node == other.at.node)
                && one.progress.clocks.iter().all(|on| on.phase == Terms::ZERO || shares(on))
        };
        let common = self.overlap.common;
        let outermost = trace.scopes_around(common).last().unwrap_or(common);
        let has_gap = trace.stale_from < trace.nodes[outermost].end
            || trace.gaps.iter().any(|gap| trace.is_within(gap.node, common));
        matches!(trace.nodes[self.overlap.spawn].kind, NodeKind::Async { .. })
            && is_exact(a, b)
            && is_exact(b, a)
            // The guard of a reducer hands over what is offered, which is not modelled.
            && a.locks.iter().any(|held| held.is_guard) == b.locks.iter().any(|held| held.is_guard)
            && !has_gap
            && !self.encoder.known.trace.has_unmodelled_order(self.overlap.spawn)
    }

    fn witness(&mut self, solution: &Solution) -> Witness {
        let mut witness = Witness { needs: self.encoder.inputs_in(solution), ..Witness::default() };
        for (side, found) in self.sides.into_iter().zip(&mut witness.iterations) {
            for iteration in
                self.encoder.iterations_around(side.iteration).collect::<Vec<_>>().into_iter().rev()
            {
                let scope = self.encoder.iterations[iteration].scope;
                let named = self.encoder.loop_variable(iteration);
                found.extend(named.and_then(|(name, value)| {
                    Some((scope, name, solution.value(&self.encoder.formulas, &value)?))
                }));
            }
        }
        let Side { access, iteration, .. } = self.sides[0];
        let index = self.encoder.number(access.location.index, iteration);
        let value = |value: &Linear| solution.value(&self.encoder.formulas, value);
        witness.index = value(&index).filter(|_| matches!(access.location.slot, Slot::Element(_)));
        witness.inputs = self
            .encoder
            .inputs
            .iter()
            .filter_map(|(name, input)| Some((name.clone(), value(input)?)))
            .collect();
        witness
    }
}
