//! Turns: the particular iterations and activations that a query speaks of.

use smallvec::smallvec;
use xten_omega::Linear;

use super::{Encoder, Key};
use crate::base::indices;
use crate::race::formula::{FormulaId, Probes};
use crate::race::term::{Sort, TermId};
use crate::race::trace::{NodeId, NodeKind};

indices! {
    /// A [`Turn`].
    TurnId;
}

impl TurnId {
    pub const ROOT: Self = Self(0);
}

/// One turn of a scope, within one turn of each scope around it.
#[derive(Clone)]
pub struct Turn {
    pub scope: NodeId,
    pub parent: TurnId,
    pub depth: u32,
    pub counter: Linear,
    pub kind: TurnKind,
    /// The turns among it and its parents that are only tried out, a bit for each depth. A value that has
    /// a turn's bit varies with that turn.
    pub probes: Probes,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TurnKind {
    /// A turn that happens. It is this many steps before one that the query started from.
    Real(u32),
    /// Its variables are free.
    Probe,
    /// Its variables are free unless they have a closed form.
    Trial,
    /// Its variables are as that turn leaves them, or as they start.
    After(Option<TurnId>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Relation {
    Last(NodeId, TurnId),
    Probe(NodeId, TurnId),
    Before(TurnId),
}

impl Turn {
    pub(super) fn root() -> Self {
        let (parent, counter) = (TurnId::ROOT, Linear::default());
        Self { scope: NodeId::ROOT, parent, depth: 0, counter, kind: TurnKind::Real(0), probes: 0 }
    }
}

impl Encoder<'_, '_> {
    /// The turn and those around it, the innermost first, without the root.
    pub fn turns_around(&self, turn: TurnId) -> impl Iterator<Item = TurnId> {
        std::iter::successors(Some(turn), |&turn| Some(self.turns[turn].parent))
            .take_while(|&turn| turn != TurnId::ROOT)
    }

    /// The counters of the turn and those around it, the outermost first.
    pub(super) fn coordinates(&self, turn: TurnId) -> Vec<Linear> {
        let mut counters: Vec<_> =
            self.turns_around(turn).map(|turn| self.turns[turn].counter.clone()).collect();
        counters.reverse();
        counters
    }

    /// Leaves out the innermost turns that the term cannot vary with.
    pub(super) fn narrow(&self, turn: TurnId, term: TermId) -> TurnId {
        let trace = &self.known.trace;
        let varies = |&turn: &TurnId| trace.nodes[self.turns[turn].scope].start <= trace.terms[term].born;
        self.turns_around(turn).find(varies).unwrap_or(TurnId::ROOT)
    }

    fn enclosing(&self, turn: TurnId, scope: NodeId) -> Option<TurnId> {
        self.turns_around(turn)
            .find(|&turn| self.turns[turn].scope == scope)
            .or((scope == NodeId::ROOT).then_some(TurnId::ROOT))
    }

    /// The turn of `scope` that is meant in `turn`: the one around it, or else the one that ended the scope.
    pub(super) fn turn_of(&mut self, turn: TurnId, scope: NodeId) -> TurnId {
        self.enclosing(turn, scope).unwrap_or_else(|| {
            let parent = self.turn_of(turn, self.known.trace.outer_scope(scope));
            self.last_turn(scope, parent)
        })
    }

    /// The innermost turn that is around both `turn` and the scope. It decides what the scope ended with.
    pub(super) fn nearest_turn(&self, turn: TurnId, scope: NodeId) -> TurnId {
        let is_around = |&turn: &TurnId| self.known.trace.is_within(scope, self.turns[turn].scope);
        self.turns_around(turn).find(is_around).unwrap_or(TurnId::ROOT)
    }

    pub(super) fn probe_bit(&self, parent: TurnId) -> Probes {
        1 << (self.turns[parent].depth % Probes::BITS)
    }

    pub(super) fn add_turn(
        &mut self,
        scope: NodeId,
        parent: TurnId,
        counter: Linear,
        kind: TurnKind,
    ) -> TurnId {
        let Turn { depth, probes, .. } = self.turns[parent];
        let own =
            if matches!(kind, TurnKind::Probe | TurnKind::After(_)) { self.probe_bit(parent) } else { 0 };
        self.turns.push(Turn { scope, parent, depth: depth + 1, counter, kind, probes: probes | own })
    }

    /// Any turn of the scope.
    pub(super) fn new_turn(&mut self, scope: NodeId, parent: TurnId, kind: TurnKind) -> TurnId {
        let turn = self.add_turn(scope, parent, Linear::default(), kind);
        let info = &self.known.trace.scopes[&scope];
        if !info.repeats.is_empty() || self.turns[turn].probes != 0 {
            // The index is the variable, so that products with it stay simple.
            let first = info.bounds.map_or_else(Linear::default, |(first, _)| self.number(first, parent));
            let index = self.formulas.variable(self.turns[turn].probes);
            let started = self.formulas.at_most(&first, index);
            self.formulas.define(index, started);
            self.turns[turn].counter = Linear::var(index) - first;
        }
        turn
    }

    /// Any turn of the scopes around the node. Those around `shared` are the viewer's own, if it has them.
    pub fn some_turn(&mut self, node: NodeId, viewer: TurnId, shared: NodeId) -> TurnId {
        let trace = &self.known.trace;
        let scope = trace.nodes[node].scope;
        if let Some(turn) = self.enclosing(viewer, scope).filter(|_| trace.is_within(shared, scope)) {
            return turn;
        }
        let parent = self.some_turn(trace.nodes[scope].parent, viewer, shared);
        self.new_turn(scope, parent, TurnKind::Real(0))
    }

    /// Any turn of the scopes around the node, within `outer`.
    pub fn turn_within(&mut self, node: NodeId, outer: TurnId) -> TurnId {
        self.some_turn(node, outer, self.turns[outer].scope)
    }

    /// How many turns a counted loop has if no jump leaves it.
    pub(super) fn trip_count(&mut self, scope: NodeId, parent: TurnId) -> Option<Linear> {
        let (first, last) = self.known.trace.scopes[&scope].bounds?;
        let count = self.number(last, parent) - self.number(first, parent) + 1;
        let (runs, is_empty) = (self.formulas.at_most(1, &count), self.formulas.at_most(&count, 0));
        Some(self.choose(runs, is_empty, smallvec![count], smallvec![Linear::default()]).swap_remove(0))
    }

    /// The turn in which a loop ends, or the activation that a call starts.
    fn last_turn(&mut self, scope: NodeId, parent: TurnId) -> TurnId {
        if let Some(&turn) = self.related.get(&Relation::Last(scope, parent)) {
            return turn;
        }
        let turn = self.add_turn(scope, parent, Linear::default(), TurnKind::Real(0));
        self.related.insert(Relation::Last(scope, parent), turn);
        let info = &self.known.trace.scopes[&scope];
        let (breaks, repeat) = (info.breaks, info.repeats.first().copied());
        let Some(repeat) = repeat.filter(|_| self.known.trace.nodes[scope].kind == NodeKind::Loop) else {
            return turn;
        };
        match self.trip_count(scope, parent).filter(|_| !breaks) {
            Some(count) => self.turns[turn].counter = count,
            None => {
                let value = self.apply(
                    Key::LastTurn(scope),
                    self.coordinates(parent),
                    Sort::Number,
                    |this, value| {
                        this.turns[turn].counter = value[0].clone();
                        let earlier = this.turn_before(turn);
                        let entry = this.known.trace.scopes[&scope].entry;
                        let went_on = [
                            this.formulas.at_most(1, &value[0]),
                            this.all_of(repeat.known.branches, entry.branches, 4, earlier),
                        ];
                        let cases = [this.formulas.equal(&value[0], 0), this.formulas.all(went_on)];
                        this.formulas.any(cases)
                    },
                );
                self.turns[turn].counter = value[0].clone();
            }
        }
        turn
    }

    /// The iteration before this one, or the activation that called this one.
    pub(super) fn turn_before(&mut self, turn: TurnId) -> TurnId {
        if let Some(&earlier) = self.related.get(&Relation::Before(turn)) {
            return earlier;
        }
        let Turn { scope, parent, counter, kind, probes, .. } = self.turns[turn].clone();
        let counter = if self.known.trace.nodes[scope].kind == NodeKind::Loop {
            counter - 1
        } else {
            let caller = self.formulas.variable(probes);
            let range = [self.formulas.at_most(0, caller), self.formulas.less(caller, counter)];
            let range = self.formulas.all(range);
            self.formulas.define(caller, range);
            caller.into()
        };
        let steps = if let TurnKind::Real(steps) = kind { steps + 1 } else { u32::MAX / 2 };
        let earlier = self.add_turn(scope, parent, counter, TurnKind::Real(steps));
        self.related.insert(Relation::Before(turn), earlier);
        earlier
    }

    /// A number that differs between any two turns of the scope around the node.
    pub(super) fn serial_at(&mut self, turn: TurnId, node: NodeId) -> Linear {
        let scope = self.known.trace.nodes[node].scope;
        let turn = self.turn_of(turn, scope);
        if self.turns[turn].depth <= 1 {
            return self.turns[turn].counter.clone();
        }
        self.apply(Key::Serial(scope), self.coordinates(turn), Sort::Number, |_, _| super::TRUE)
            .swap_remove(0)
    }

    /// That the counted loops around the turn, below `outer`, are within their bounds.
    pub(super) fn in_range(&mut self, turn: TurnId, outer: TurnId) -> FormulaId {
        let mut parts = Vec::new();
        let depth = self.turns[outer].depth;
        for turn in
            self.turns_around(turn).take_while(|&turn| self.turns[turn].depth > depth).collect::<Vec<_>>()
        {
            let Turn { scope, parent, counter, .. } = self.turns[turn].clone();
            if let Some((first, last)) = self.known.trace.scopes[&scope].bounds {
                let (index, last) = (self.number(first, parent) + counter, self.number(last, parent));
                parts.push(self.formulas.at_most(index, last));
            }
        }
        self.formulas.all(parts)
    }

    /// What a finished loop waited for, in the turns that have the counters of the query's own.
    pub(super) fn in_every_turn(&mut self, scope: NodeId, each: TermId, viewer: TurnId) -> FormulaId {
        let parent = self.turn_of(viewer, self.known.trace.outer_scope(scope));
        let last = self.last_turn(scope, parent);
        let (count, mut parts) = (self.turns[last].counter.clone(), Vec::new());
        let first = self.known.trace.scopes[&scope]
            .bounds
            .map_or_else(Linear::default, |(first, _)| self.number(first, parent));
        let mut counters: Vec<_> =
            self.hints.iter().flat_map(|hint| [hint.clone(), hint.clone() - &first]).collect();
        counters.sort_unstable();
        counters.dedup();
        for counter in counters {
            let turn = self.add_turn(scope, parent, counter.clone(), TurnKind::Real(0));
            let cases = [
                self.formulas.less(&counter, 0),
                self.formulas.at_most(&count, counter),
                self.condition(each, turn, true),
            ];
            parts.push(self.formulas.any(cases));
        }
        self.formulas.all(parts)
    }
}
