//! Objects that pass from one activity to another through a list.
//!
//! Whoever takes an object out of a list owns it until it puts it into one. If nothing else ever puts it into a
//! list, there is one owner at a time, and to own it is as good as to hold a lock on it.

use super::Tracer;
use crate::races::term::{Op, Slot, Sort, Term, TermId, Terms};
use crate::races::trace::*;

impl Tracer<'_> {
    pub(super) fn note_taken(&mut self, results: &[TermId]) {
        if let &[object] = results
            && self.trace.terms[object].sort == Sort::Reference
        {
            let claim = Claim::Owns(self.trace.nodes[self.context.node].scope);
            let token = Some(Token { slot: Slot::Taken, index: Terms::ZERO, claim });
            self.state.locks.push(self.held(object, Terms::ONE, token));
        }
    }

    /// A null that is taken out of a list is nobody's, so ownership counts only once this is known.
    pub(super) fn note_dereferenced(&mut self, object: TermId) {
        if self.state.locks.iter().any(|held| held.lock == object && held.is_ownership()) {
            let terms = &mut self.trace.terms;
            let is_null = terms.binary(Op::Same, object, Terms::NULL);
            let is_object = terms.not(is_null);
            self.state.known.facts = terms.and_also(self.state.known.facts, is_object);
        }
    }

    pub(super) fn note_given(&mut self, values: &[TermId]) {
        let scope = self.trace.nodes[self.context.node].scope;
        for &object in values {
            if self.trace.terms[object].sort != Sort::Reference {
                continue;
            }
            let is_on_it = |held: &Held| held.lock == object && held.is_ownership();
            // In an inner loop, one taking would be spent many times.
            let is_spent = |held: &Held| {
                held.when == Terms::ONE && held.token.is_some_and(|it| it.claim == Claim::Owns(scope))
            };
            let owned: Vec<_> = self.state.locks.extract_if(.., |held| is_on_it(held)).collect();
            let is_new = match self.trace.terms.get(object) {
                Term::New(id) => {
                    self.trace.nodes[self.trace.allocations[id].node].scope == scope && self.given.insert(id)
                }
                _ => false,
            };
            self.released.extend(owned.iter().map(|held| held.lock));
            if values.len() > 1 || !(is_new || owned.iter().any(is_spent)) {
                self.trace.given_unowned.push(object);
            }
        }
    }
}
