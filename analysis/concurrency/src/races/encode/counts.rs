//! What follows from a count of collectives never going down, without the solver.

use super::{Encoder, Side};
use crate::races::term::{Op, Term, TermId, Terms};
use crate::races::trace::Overlap;

/// How many terms of a count are looked at.
const MOST_TERMS: u32 = 2_000;

impl Encoder<'_, '_> {
    /// Whether the `later` count has gone beyond the `earlier` from a start that both sides share.
    pub(super) fn has_counted_past(
        &mut self,
        [earlier, later]: [TermId; 2],
        sides: [Side; 2],
        overlap: Overlap,
    ) -> bool {
        let (mut start, mut steps) = (self.known.canonical(earlier), 0);
        loop {
            let terms = &self.known.trace.terms;
            match terms.get(start) {
                Term::Binary(Op::Add, before, Terms::ONE) => {
                    (start, steps) = (self.known.canonical(before), steps + 1)
                }
                Term::Int(count) if count > 0 => (start, steps) = (Terms::ZERO, steps + count),
                _ => break,
            }
        }
        self.known.trace.is_common(start, sides.map(|it| &it.access.at), overlap)
            && self.is_ahead_by(later, start, steps + 1, &mut { MOST_TERMS })
    }

    fn is_ahead_by(&mut self, mut count: TermId, start: TermId, mut steps: i128, fuel: &mut u32) -> bool {
        while let Some(left) = fuel.checked_sub(1) {
            (*fuel, count) = (left, self.known.canonical(count));
            if steps <= 0 && (count == start || start == Terms::ZERO) {
                return true;
            }
            match self.known.trace.terms.get(count) {
                Term::Int(value) => return start == Terms::ZERO && value >= steps,
                Term::Binary(Op::Add, before, Terms::ONE) => (count, steps) = (before, steps - 1),
                Term::Carried(id) => count = self.known.trace.carried[id].initial,
                Term::Select(_, a, b) if self.is_ahead_by(a, start, steps, fuel) => count = b,
                _ => return false,
            }
        }
        false
    }
}
