//! Conditions, as reduced, ordered binary decision diagrams.

use std::hash::BuildHasher;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use xten_omega::{Linear, Var};

use super::Logic;
use crate::base::interning::Index;

/// Two guards are equal exactly when they are the same function of their atoms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Guard(u32);

impl Guard {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn of(truth: bool) -> Self {
        Self(truth.into())
    }
}

/// The newest atom is tested first, so that adding a condition to a long path costs one node.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct DiagramNode {
    pub atom: u32,
    pub low: Guard,
    pub high: Guard,
}

#[derive(Default)]
pub(super) struct Diagrams {
    /// Each says that an expression is not negative. Its first coefficient is positive.
    atoms: IndexSet<Linear, FxBuildHasher>,
    atom_masks: Vec<u64>,
    /// Each with its mask.
    nodes: Vec<(DiagramNode, u64)>,
    unique: Index<DiagramNode>,
    choices: ChoiceCache,
}

/// Recent results of [`Logic::ite`], each in the one slot that its operands pick. It is small enough to stay
/// in the processor's cache, and what it loses is quickly worked out again from the results below.
#[derive(Default)]
struct ChoiceCache {
    slots: Vec<([Guard; 3], Guard)>,
    added: usize,
}

impl ChoiceCache {
    const MOST_SLOTS: usize = 1 << 16;

    fn position(&self, key: [Guard; 3]) -> usize {
        FxBuildHasher.hash_one(key) as usize & self.slots.len().wrapping_sub(1)
    }

    fn get(&self, key: [Guard; 3]) -> Option<Guard> {
        self.slots.get(self.position(key)).filter(|slot| slot.0 == key).map(|slot| slot.1)
    }

    fn insert(&mut self, key: [Guard; 3], result: Guard) {
        self.added += 1;
        if self.added > self.slots.len() / 4 && self.slots.len() < Self::MOST_SLOTS {
            // Doubled, each entry is still in its slot. No key has a constant for its condition.
            self.slots.resize(self.slots.len().max(128), ([Guard::FALSE; 3], Guard::FALSE));
            self.slots.extend_from_within(..);
        }
        let position = self.position(key);
        self.slots[position] = (key, result);
    }
}

/// What to put for an atom: when its high branch, and when its low one, may be taken.
pub(crate) type Branches = (Guard, Guard);

impl Logic {
    pub(super) fn node(&self, guard: Guard) -> Option<DiagramNode> {
        Some(self.diagrams.nodes[guard.0.checked_sub(2)? as usize].0)
    }

    pub(super) fn atom(&self, atom: u32) -> &Linear {
        &self.diagrams.atoms[atom as usize]
    }

    /// A filter on the bound variables that the guard depends on.
    pub(super) fn guard_mask(&self, guard: Guard) -> u64 {
        guard.0.checked_sub(2).map_or(0, |node| self.diagrams.nodes[node as usize].1)
    }

    fn make(&mut self, node: DiagramNode) -> Guard {
        if node.low == node.high {
            return node.low;
        }
        let shelf = Some((0, node.low.max(node.high).0));
        let known = self.diagrams.unique.find(shelf, &node, |guard| self.node(Guard(guard)) == Some(node));
        Guard(known.unwrap_or_else(|| {
            let guard = self.diagrams.nodes.len() as u32 + 2;
            let below = self.guard_mask(node.low) | self.guard_mask(node.high);
            self.diagrams.nodes.push((node, self.diagrams.atom_masks[node.atom as usize] | below));
            self.diagrams.unique.add(shelf, node, guard);
            guard
        }))
    }

    pub fn not_negative(&mut self, expression: Linear) -> Guard {
        if expression.has_overflowed() {
            return self.coin(&[]);
        }
        let Some(&(_, leading)) = expression.terms().first() else {
            return Guard::of(expression.constant_term() >= 0);
        };
        if leading < 0 {
            let opposite = self.not_negative(-expression - 1);
            return self.not(opposite);
        }
        let divisor = expression.terms().iter().fold(0, |divisor, term| gcd(divisor, term.1.abs()));
        let expression = if divisor == 1 {
            expression
        } else {
            let constant = Linear::constant(expression.constant_term().div_euclid(divisor));
            expression.terms().iter().fold(constant, |sum, &(var, a)| sum + Linear::var(var) * (a / divisor))
        };
        let mask = self.mask(&expression);
        let (atom, new) = self.diagrams.atoms.insert_full(expression);
        if new {
            self.diagrams.atom_masks.push(mask);
        }
        self.make(DiagramNode { atom: atom as u32, low: Guard::FALSE, high: Guard::TRUE })
    }

    pub fn at_most(&mut self, a: impl Into<Linear>, b: impl Into<Linear>) -> Guard {
        self.not_negative(b.into() - a)
    }

    pub fn less(&mut self, a: impl Into<Linear>, b: impl Into<Linear>) -> Guard {
        self.not_negative(b.into() - a - 1)
    }

    pub fn equal(&mut self, a: impl Into<Linear>, b: impl Into<Linear>) -> Guard {
        let difference = a.into() - b;
        let both = [self.at_most(0, &difference), self.at_most(difference, 0)];
        self.all(both)
    }

    pub fn all_equal(&mut self, a: &[Linear], b: &[Linear]) -> Guard {
        a.iter().zip(b).fold(Guard::TRUE, |so_far, (a, b)| {
            let equal = self.equal(a, b);
            self.and(so_far, equal)
        })
    }

    pub fn ite(&mut self, condition: Guard, then: Guard, otherwise: Guard) -> Guard {
        let then = if then == condition { Guard::TRUE } else { then };
        let otherwise = if otherwise == condition { Guard::FALSE } else { otherwise };
        match [condition, then, otherwise] {
            [Guard::TRUE, result, _] | [Guard::FALSE, _, result] | [result, Guard::TRUE, Guard::FALSE] => {
                result
            }
            _ if then == otherwise => then,
            key => self.diagrams.choices.get(key).unwrap_or_else(|| self.split(key)),
        }
    }

    fn split(&mut self, key: [Guard; 3]) -> Guard {
        self.spend(1);
        if self.is_exhausted() {
            return Guard::FALSE;
        }
        let nodes = key.map(|guard| self.node(guard));
        let atom = nodes.iter().flatten().map(|node| node.atom).max().expect("the condition is a node");
        let sides = [0, 1, 2].map(|at| match nodes[at] {
            Some(node) if node.atom == atom => (node.low, node.high),
            _ => (key[at], key[at]),
        });
        let low = self.ite(sides[0].0, sides[1].0, sides[2].0);
        let high = self.ite(sides[0].1, sides[1].1, sides[2].1);
        let result = self.make(DiagramNode { atom, low, high });
        if !self.is_exhausted() {
            self.diagrams.choices.insert(key, result);
        }
        result
    }

    pub fn not(&mut self, a: Guard) -> Guard {
        self.ite(a, Guard::FALSE, Guard::TRUE)
    }

    pub fn and(&mut self, a: Guard, b: Guard) -> Guard {
        self.ite(a.min(b), a.max(b), Guard::FALSE)
    }

    /// Whether `a` and `b` is not [`Guard::FALSE`]. It makes no node, and stops at the first common path.
    pub fn meet(&mut self, a: Guard, b: Guard) -> bool {
        let (a, b) = (a.min(b), a.max(b));
        let (Some(first), Some(second)) = (self.node(a).filter(|_| a != b), self.node(b)) else {
            return a != Guard::FALSE;
        };
        // No choice has this key, since its two sides are the same.
        let key = [a, b, b];
        if let Some(known) = self.diagrams.choices.get(key) {
            return known == Guard::TRUE;
        }
        self.spend(1);
        if self.is_exhausted() {
            return false;
        }
        let atom = first.atom.max(second.atom);
        let sides =
            |node: DiagramNode, whole| if node.atom == atom { [node.low, node.high] } else { [whole; 2] };
        let ([a_low, a_high], [b_low, b_high]) = (sides(first, a), sides(second, b));
        let meet = self.meet(a_low, b_low) || self.meet(a_high, b_high);
        if !self.is_exhausted() {
            self.diagrams.choices.insert(key, Guard::of(meet));
        }
        meet
    }

    /// `a` and not `b`.
    pub fn unless(&mut self, a: Guard, b: Guard) -> Guard {
        self.ite(b, Guard::FALSE, a)
    }

    pub fn or(&mut self, a: Guard, b: Guard) -> Guard {
        self.ite(a.min(b), Guard::TRUE, a.max(b))
    }

    pub fn implies(&mut self, a: Guard, b: Guard) -> Guard {
        self.ite(a, b, Guard::TRUE)
    }

    pub fn all(&mut self, guards: impl IntoIterator<Item = Guard>) -> Guard {
        guards.into_iter().fold(Guard::TRUE, |a, b| self.and(a, b))
    }

    pub fn any(&mut self, guards: impl IntoIterator<Item = Guard>) -> Guard {
        guards.into_iter().fold(Guard::FALSE, |a, b| self.or(a, b))
    }

    /// Rebuilds the part of a guard that can depend on the bound variables of `mask`, or all of it.
    /// `branches` gives `None` for an atom that stays.
    pub(super) fn rewrite(
        &mut self,
        guard: Guard,
        mask: Option<u64>,
        done: &mut FxHashMap<Guard, Guard>,
        branches: &mut dyn FnMut(&mut Self, &Linear) -> Option<Branches>,
    ) -> Guard {
        let touched = mask.is_none_or(|mask| self.guard_mask(guard) & mask != 0);
        let Some(node) = self.node(guard).filter(|_| touched) else { return guard };
        if let Some(&result) = done.get(&guard) {
            return result;
        }
        self.spend(1);
        let low = self.rewrite(node.low, mask, done, branches);
        let high = self.rewrite(node.high, mask, done, branches);
        let atom = self.atom(node.atom).clone();
        let result = match branches(self, &atom) {
            Some((when_high, when_low)) => {
                let sides = [self.and(when_high, high), self.and(when_low, low)];
                self.any(sides)
            }
            None => {
                let test = self.make(DiagramNode { atom: node.atom, low: Guard::FALSE, high: Guard::TRUE });
                self.ite(test, high, low)
            }
        };
        done.insert(guard, result);
        result
    }

    /// Whether the guard can hold, if each atom that is `free` may go either way.
    pub fn forget(&mut self, guard: Guard, free: &mut dyn FnMut(&mut Self, &Linear) -> bool) -> Guard {
        let mut branches =
            |logic: &mut Self, atom: &Linear| free(logic, atom).then_some((Guard::TRUE, Guard::TRUE));
        self.rewrite(guard, None, &mut FxHashMap::default(), &mut branches)
    }

    /// Whether the guard can hold for a value of the bound variable in a range, whose ends may be open.
    /// Each atom is judged alone, so it errs towards yes.
    pub fn somewhere_in(&mut self, guard: Guard, var: Var, range: &[Option<Linear>; 2]) -> Guard {
        let mut branches = |logic: &mut Self, atom: &Linear| {
            if !logic.depends_on(atom, var) {
                return None;
            }
            let factor = atom.terms().iter().find(|term| term.0 == var).map_or(0, |term| term.1);
            let rest = atom.plus_multiple(&var.into(), -factor);
            let at = |end: &Option<Linear>| Some(rest.plus_multiple(end.as_ref()?, factor));
            let [least, most] = if logic.depends_on(&rest, var) {
                [None, None]
            } else {
                [at(&range[usize::from(factor < 0)]), at(&range[usize::from(factor > 0)])]
            };
            let may_hold = most.map_or(Guard::TRUE, |most| logic.not_negative(most));
            Some((may_hold, least.map_or(Guard::TRUE, |least| logic.less(least, 0))))
        };
        self.rewrite(guard, Some(self.mask(&var.into())), &mut FxHashMap::default(), &mut branches)
    }

    /// What the guard's own atoms say that the bound variable is at least.
    pub fn lower_bounds(&mut self, guard: Guard, var: Var) -> Vec<Linear> {
        let mut edges: Vec<Linear> = Vec::new();
        self.forget(guard, &mut |logic, atom| {
            edges.extend(logic.solve_for(var, atom, &Linear::default()));
            false
        });
        edges.sort_unstable();
        edges.dedup();
        let mut bounds = Vec::new();
        for bound in edges.into_iter().flat_map(|edge| [edge.clone() + 1, edge]) {
            let is_below = self.less(var, &bound);
            if !self.meet(guard, is_below) {
                bounds.push(bound);
            }
        }
        bounds
    }

    /// Whether it says only that the variable is at least some constant.
    pub fn is_lower_bound(&self, guard: Guard, var: Var) -> bool {
        let is_bound = |node: DiagramNode| {
            (node.low, node.high) == (Guard::FALSE, Guard::TRUE) && self.atom(node.atom).terms() == [(var, 1)]
        };
        self.node(guard).is_some_and(is_bound)
    }

    /// Whether it is a conjunction of inequalities.
    pub fn is_convex(&self, mut guard: Guard) -> bool {
        while let Some(node) = self.node(guard) {
            guard = match (node.low, node.high) {
                (Guard::FALSE, only) | (only, Guard::FALSE) => only,
                _ => return false,
            };
        }
        true
    }

    /// The variables in the atoms of those nodes of the guard that are not yet `seen`.
    pub(super) fn support(&self, guard: Guard, seen: &mut FxHashSet<Guard>) -> Vec<Var> {
        let (mut pending, mut found) = (vec![guard], Vec::new());
        while let Some(guard) = pending.pop() {
            if let Some(node) = self.node(guard).filter(|_| seen.insert(guard)) {
                found.extend(self.atom(node.atom).terms().iter().map(|term| term.0));
                pending.extend([node.low, node.high]);
            }
        }
        found
    }
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { gcd(b, a % b) }
}
