//! Activities that keep in step by clocks.

use super::{Context, Generator};
use crate::program::{Kind, Stmt};

impl Generator {
    /// A child's statements and its parent's. They share the locations out anew in each phase.
    pub(super) fn two_sides(
        &mut self,
        context: &Context,
        mut next_phase: impl FnMut(&mut Self, &Context) -> Vec<Stmt>,
    ) -> [Vec<Stmt>; 2] {
        let mut sides = [Vec::new(), Vec::new()];
        for phase in 0..self.rng.u8(2..=3) {
            let mut parent = Context { depth: context.depth + 3, ..context.clone() };
            let child = self.share(&mut parent);
            for (side, context) in sides.iter_mut().zip([child, parent]) {
                if phase > 0 {
                    side.extend(next_phase(self, &context));
                }
                side.push(if self.one_in(4) { self.guarded(&context) } else { self.access(&context) });
            }
        }
        sides
    }

    pub(super) fn phases(&mut self, context: &Context) -> Vec<Stmt> {
        let implicit = self.one_in(3);
        let [mut child, mut parent] =
            self.two_sides(context, |this, context| this.advance(implicit, context));
        if implicit {
            parent.insert(0, Kind::ClockedAsync.around(child));
            return vec![Kind::ClockedFinish.around(parent)];
        }
        if !self.one_in(4) {
            child.push(Kind::Drop(0).alone());
        }
        parent.insert(0, Kind::Async(u8::from(!self.likely_slip())).around(child));
        if self.slip() {
            let waits = parent.drain(..self.rng.usize(1..=parent.len())).collect();
            parent.insert(0, Kind::Finish.around(waits));
        }
        if !self.slip() {
            parent.push(self.disguised(Kind::Drop(0)));
        }
        vec![Kind::NewClock.around(parent)]
    }

    fn advance(&mut self, implicit: bool, context: &Context) -> Vec<Stmt> {
        let advance = if implicit || self.rng.bool() { Kind::AdvanceAll } else { Kind::Advance(0) };
        let advance = self.disguised(advance);
        if self.slip() {
            return match self.rng.u8(..7) {
                0 => Vec::new(),
                1 | 5 | 6 => vec![self.disguised(Kind::Drop(0)), advance],
                2 => vec![self.disguised(Kind::Resume(0)), self.access(context), advance],
                3 => {
                    // The phase can end while the helper still runs.
                    let helper = Kind::Async(0).around(vec![self.access(context)]);
                    let leaves = vec![helper, self.disguised(Kind::Drop(0)), self.throw()];
                    vec![Kind::Try.around(vec![Kind::Finish.around(leaves)])]
                }
                _ => vec![advance.clone(), advance],
            };
        }
        match self.rng.u8(..6) {
            0 | 1 => vec![Kind::Resume(0).alone(), advance],
            2 => vec![self.exact_loop(1).around(vec![advance])],
            _ => vec![advance],
        }
    }

    pub(super) fn two_clocks(&mut self, context: &Context) -> Vec<Stmt> {
        let mut parent = context.deeper();
        let child = self.share(&mut parent);
        let [child, mut parent] = [child, parent].map(|context| {
            let advances = match self.rng.bool() {
                _ if self.slip() => vec![Kind::Advance(1), Kind::Advance(0)],
                true => vec![Kind::Advance(0), Kind::Advance(1)],
                false => vec![Kind::AdvanceAll],
            };
            let mut side = vec![self.access(&context)];
            side.extend(advances.into_iter().map(|advance| self.disguised(advance)));
            side.extend([Kind::Drop(0).alone(), Kind::Drop(1).alone()]);
            side
        });
        let clocks = if self.likely_slip() { self.rng.u8(..3) } else { 0b11 };
        parent.insert(0, Kind::Async(clocks).around(child));
        vec![Kind::NewClock.around(vec![Kind::NewClock.around(parent)])]
    }
}
