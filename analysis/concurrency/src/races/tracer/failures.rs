//! Where code can be left by an exception: a `throw`, a check, or a call that is not traced.
//!
//! One store does not always follow another if one of these lies between them. And a race that depends on a `try`
//! coming to its end is certain only if its witness keeps all of them from failing.

use super::Tracer;
use crate::races::term::{Sort, TermId, Terms};
use crate::races::trace::{Throw, Time, UnknownKind};

impl Tracer<'_> {
    pub(super) fn note_throw(&mut self) {
        self.tally.throws += 1;
        self.note_fallible();
        self.note_failure(Terms::ONE);
    }

    pub(super) fn pass_check(&mut self, fact: TermId) {
        if fact != Terms::ONE {
            self.note_fallible();
        }
        if self.context.in_try && fact != Terms::ONE {
            let fails = self.trace.terms.not(fact);
            self.note_failure(fails);
        }
        self.assume(fact);
    }

    /// For code that is not traced.
    pub(super) fn may_fail(&mut self) {
        self.note_fallible();
        if self.context.in_try {
            let fails = self.unknown(Sort::Truth, UnknownKind::Lost);
            self.note_failure(fails);
        }
    }

    pub(super) fn note_fallible(&mut self) {
        if self.trace.fallible.last() != Some(&self.now) {
            self.trace.fallible.push(self.now);
        }
    }

    fn note_failure(&mut self, condition: TermId) {
        if self.context.in_try {
            let mut at = self.point();
            at.known.branches = self.trace.terms.and_also(at.known.branches, condition);
            self.failures.push(Throw { at, caught: Time::MAX, is_relayed: false });
        }
    }
}
