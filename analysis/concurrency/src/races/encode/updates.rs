//! Variables that activities only add to, atomically: dispensers of tickets, and counts of arrivals.

use xten_omega::Linear;

use super::loads::ReadsFrom;
use super::{Encoder, IterationId};
use crate::races::formula::{FormulaId, TRUE};
use crate::races::term::{Conditions, Slot, Term, TermId};
use crate::races::trace::*;

/// The numbers from `first` to just before `first + amount`, which one update of a variable passed over.
#[derive(Clone)]
pub struct Ticket {
    load: LoadId,
    iteration: Vec<Linear>,
    /// The variable, and the stretch of the run in which it is not set back.
    dispenser: ((Slot, Option<NodeId>), Vec<Linear>),
    first: Linear,
    amount: Linear,
    not_taken: FormulaId,
}

impl Encoder<'_, '_> {
    /// 1 if all the amounts are positive and -1 if all are negative. One unknown amount counts as positive.
    fn direction(&self, amounts: &[TermId]) -> Option<i128> {
        let sign = |&amount: &TermId| self.known.trace.terms.as_int(amount).map(i128::signum);
        let first = amounts.first()?;
        match sign(first) {
            None => amounts.iter().all(|amount| amount == first).then_some(1),
            Some(first) => {
                (first != 0 && amounts.iter().all(|amount| sign(amount) == Some(first))).then_some(first)
            }
        }
    }

    /// Adds the axioms that no two updates of one variable pass over the same number.
    pub(super) fn note_ticket(&mut self, id: LoadId, value: &Linear, iteration: IterationId) {
        let (known, load) = (&*self.known, self.known.trace.loads[id]);
        let Some(update) = load
            .update
            .map(|store| known.trace.stores[store])
            .filter(|_| self.iterations[iteration].probes == 0)
        else {
            return;
        };
        let (join_scope, mut amounts, mut is_reset) =
            (known.trace.join_scope(load.at.node), Vec::new(), false);
        for store in
            known.objects.stores_at(load.location).into_iter().map(|store| &known.trace.stores[store])
        {
            let can_interleave = known.concurrent(store, &load.at, load.location.object).is_some()
                || join_scope.is_none_or(|round| known.trace.is_within(store.at.node, round));
            match (store.role, can_interleave) {
                (Role::Adds(amount), true) => amounts.push(amount),
                (Role::Initialises | Role::Fills, _) => {}
                (_, true) => return,
                (_, false) => is_reset = true,
            }
        }
        // An amount that varies may change its sign.
        let start = join_scope.map_or(0, |round| known.trace.nodes[round].start);
        if amounts.iter().any(|&amount| known.trace.terms[amount].born > start) {
            return;
        }
        let (Some(direction), Role::Adds(amount)) = (self.direction(&amounts), update.role) else { return };
        let round = join_scope.filter(|_| is_reset);
        let mut address = self.address(load.location, iteration);
        if let Some(round) = round {
            let iteration = self.iteration_of(iteration, self.known.trace.nodes[round].scope);
            address.extend(self.coordinates(iteration));
        }
        if self.known.is_per_place(load.location.object) {
            address.push(self.number(load.at.place, iteration));
        }
        let taken = self.known.trace.terms.beyond(update.at.known.branches, load.at.known.branches);
        let ticket = Ticket {
            load: id,
            iteration: self.coordinates(iteration),
            dispenser: ((load.location.slot, round), address),
            first: value.clone() * direction,
            amount: self.number(amount, iteration) * direction,
            not_taken: self.condition(taken, iteration, false),
        };
        for other in self.tickets.clone().iter().filter(|other| other.dispenser.0 == ticket.dispenser.0) {
            let mut cases = vec![ticket.not_taken, other.not_taken];
            for (a, b) in [(&ticket, other), (other, &ticket)] {
                cases.insert(0, self.formulas.bare(b.first.clone() - &a.first - &a.amount, false));
                cases.push(self.formulas.bare(-a.amount.clone(), false));
            }
            cases.push(self.distinct(&ticket.dispenser.1, &other.dispenser.1));
            if other.load == id {
                cases.push(self.bare_same(&ticket.iteration, &other.iteration));
            }
            self.axioms.push(self.formulas.any(cases));
        }
        self.tickets.push(ticket);
    }

    /// A count that has reached the sum of all the additions that can happen has seen each of them.
    pub(super) fn count(&mut self, id: LoadId, value: &Linear, iteration: IterationId) -> FormulaId {
        self.total(id, value, iteration).map_or(TRUE, |read_from| self.read_from(read_from))
    }

    /// Whether an addition in a `finally` that runs for an exception is counted by the same one without it.
    fn has_twin(&self, id: StoreId) -> bool {
        let (trace, store) = (&self.known.trace, &self.known.trace.stores[id]);
        let latest =
            trace.terms.since(store.at.known.branches, Conditions::NONE).next().map(|it| trace.terms.get(it));
        let is_unconditional = matches!(latest, Some(Term::Unknown(it)) if matches!(trace.unknowns[it].kind, UnknownKind::Thrown));
        is_unconditional
            && trace.stores.values().any(|twin| {
                !twin.unwinding
                    && (twin.at.origin.site, twin.location, twin.role)
                        == (store.at.origin.site, store.location, store.role)
            })
    }

    /// Whether the waiter itself makes the addition, every time and before its load, as to a group of awaited tasks.
    fn is_sure_to_precede(&self, id: StoreId, load: &Load, counter: AllocationId) -> bool {
        let (trace, store) = (&self.known.trace, &self.known.trace.stores[id]);
        let (made, Role::Adds(amount)) = (&trace.allocations[counter], store.role) else { return false };
        let around: Vec<_> = trace
            .ancestors(store.at.node, made.node)
            .filter(|&it| trace.nodes[it].kind != NodeKind::Finish)
            .collect();
        let is_whole_loop = |node: &NodeId| {
            trace.scopes.get(node).is_some_and(|scope| scope.bounds.is_some() && !scope.breaks)
                && trace.nodes[*node].end < load.at.time
        };
        let branches = trace.terms.since(store.at.known.branches, made.branches);
        store.at.time < load.at.time
            && trace.is_within(store.at.node, made.node)
            && (store.at.place == load.at.place || !made.in_static)
            && trace.nodes[load.at.node].activity == trace.nodes[made.node].activity
            && trace
                .ancestors(made.node, NodeId::ROOT)
                .all(|it| trace.nodes[it].kind != NodeKind::Plain || trace.nodes[it].end > load.at.time)
            && around.iter().all(is_whole_loop)
            && around.last().is_none_or(|&outermost| trace.terms[amount].born < trace.nodes[outermost].start)
            && branches.count() == around.len()
            && trace.terms.as_int(store.location.index) == Some(0)
    }

    fn total(&mut self, id: LoadId, value: &Linear, iteration: IterationId) -> Option<ReadsFrom> {
        let load = self.known.trace.loads[id];
        let object = self.known.canonical(load.location.object);
        let trace = &self.known.trace;
        let Term::New(allocation) = trace.terms.get(object) else { return None };
        let (mut initial, mut additions, mut amounts, mut own) = (None, Vec::new(), Vec::new(), Vec::new());
        for id in self.known.objects.stores_at(load.location) {
            match trace.stores[id].role {
                Role::Initialises if trace.stores[id].location.object != object => {}
                Role::Initialises => match trace.terms.as_int(trace.stores[id].location.index)? {
                    0 => initial = Some(trace.stores[id].value),
                    _ => continue,
                },
                Role::Adds(_) if trace.stores[id].unwinding => self.has_twin(id).then_some(())?,
                Role::Adds(amount) if self.is_sure_to_precede(id, &load, allocation) => {
                    own.push((id, amount))
                }
                Role::Adds(amount) if trace.terms.as_int(amount).is_some() => {
                    additions.push(id);
                    amounts.push(amount);
                }
                _ => return None,
            }
        }
        // A counter of one iteration can get additions from another.
        let is_repeated = trace.nodes[trace.allocations[allocation].node].scope != NodeId::ROOT;
        let holders: Vec<TermId> = additions
            .iter()
            .chain(own.iter().map(|it| &it.0))
            .map(|&id| trace.stores[id].location.object)
            .collect();
        if (is_repeated || !own.is_empty())
            && holders.into_iter().any(|holder| self.known.canonical(holder) != object)
        {
            return None;
        }
        let trace = &self.known.trace;
        let direction = self
            .direction(&amounts)
            .filter(|_| load.synchronized && trace.terms.as_int(load.location.index) == Some(0))?;
        let shared = self.iteration_of(iteration, trace.nodes[trace.allocations[allocation].node].scope);
        let mut total = initial.map_or_else(Linear::default, |initial| self.number(initial, shared));
        for (store, amount) in additions.iter().copied().zip(amounts).chain(own) {
            let (amount, times) = (self.number(amount, shared), self.most_runs(store, shared)?);
            total = total + self.formulas.multiply(&amount, &times)?;
        }
        // An update reads the count before it adds its own share.
        if let Some(Role::Adds(own)) = load
            .update
            .filter(|store| additions.contains(store))
            .map(|store| self.known.trace.stores[store].role)
        {
            total = total - self.number(own, shared);
        }
        let incomplete = self.formulas.less(value.clone() * direction, total * direction);
        Some(ReadsFrom::Total { additions, incomplete, shared })
    }

    /// How often a store runs in one iteration if no branch passes it by.
    fn most_runs(&mut self, store: StoreId, shared: IterationId) -> Option<Linear> {
        let (trace, top) = (&self.known.trace, self.iterations[shared].scope);
        let node = trace.stores[store].at.node;
        let scopes: Vec<_> = trace.scopes_around(node).take_while(|&scope| scope != top).collect();
        let start = scopes.last().map_or(0, |&outermost| trace.nodes[outermost].start);
        let is_rectangular = |scope| {
            trace.scopes[scope]
                .bounds
                .is_some_and(|(first, last)| trace.terms[first].born.max(trace.terms[last].born) < start)
        };
        if !trace.is_within(node, top) || !scopes.iter().all(is_rectangular) {
            return None;
        }
        scopes.into_iter().try_fold(Linear::constant(1), |runs, scope| {
            let count = self.trip_count(scope, shared)?;
            self.formulas.multiply(&runs, &count)
        })
    }
}
