//! Accesses that are plainly in different phases of a clock, which needs no solver.
//!
//! A program with many phases has quadratically many such pairs.

use rustc_hash::FxHashMap;

use crate::races::knowledge::Knowledge;
use crate::races::term::{Op, Term, TermId, Terms};
use crate::races::trace::*;

#[derive(Default)]
pub struct Phases {
    /// Each phase as another term plus a constant.
    offsets: FxHashMap<TermId, (TermId, i128)>,
}

impl Phases {
    /// Whether one of the two has advanced a clock that the other still holds back.
    pub fn order(&mut self, known: &mut Knowledge, accesses: [&Access; 2], overlap: Overlap) -> bool {
        let [a, b] = accesses;
        [(a, b), (b, a)].into_iter().any(|(earlier, later)| {
            earlier.progress.clocks.iter().any(|held| {
                let Some(passed) = later.progress.clocks.iter().find(|on| on.clock == held.clock) else {
                    return false;
                };
                let [(start, phase), (other_start, other_phase), resumed, registered] =
                    [held.phase, passed.phase, held.resumed, held.registered]
                        .map(|it| self.offset(known, it));
                let points = [&a.at, &b.at];
                (start, resumed.0, registered) == (other_start, Terms::ZERO, (Terms::ZERO, 1))
                    && other_phase > phase + resumed.1
                    && known.trace.is_common(start, points, overlap)
                    && known.trace.is_common(held.clock, points, overlap)
            })
        })
    }

    fn offset(&mut self, known: &mut Knowledge, term: TermId) -> (TermId, i128) {
        if let Some(&offset) = self.offsets.get(&term) {
            return offset;
        }
        let canonical = known.canonical(term);
        let offset = match known.trace.terms.get(canonical) {
            Term::Int(value) => (Terms::ZERO, value),
            Term::Binary(Op::Add, a, b) => match [a, b].map(|part| self.offset(known, part)) {
                [(start, a), (Terms::ZERO, b)] | [(Terms::ZERO, a), (start, b)] => (start, a + b),
                _ => (canonical, 0),
            },
            _ => (canonical, 0),
        };
        self.offsets.insert(term, offset);
        offset
    }
}
