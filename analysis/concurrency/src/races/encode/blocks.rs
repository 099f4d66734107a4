//! The blocks into which the library splits a range. That they lie in order is all that most questions need.

use xten_omega::Linear;

use super::{Detail, Encoder, Key};
use crate::races::formula::{FormulaId, GUESS};
use crate::races::term::{Op, Sort};

/// How many earlier blocks a new one is compared with.
const COMPARED: usize = 8;

impl Encoder<'_, '_> {
    /// How many of `size` numbers come before the block with this index, of so many parts.
    pub(super) fn block_start(&mut self, size: Linear, parts: Linear, index: Linear) -> Linear {
        let args = vec![size.clone(), parts.clone(), index.clone()];
        let define = |this: &mut Self, start: &super::Value| {
            this.keep_blocks_in_order(&size, &parts, &index, &start[0]);
            let is_small = [&size, &parts].iter().all(|it| it.as_constant().is_some());
            if is_small || this.wants(Detail::Everything) {
                this.exact_start(&size, &parts, &index, &start[0])
            } else {
                GUESS
            }
        };
        self.apply(Key::Operation(Op::BlockStart), args, Sort::Number, define).swap_remove(0)
    }

    fn keep_blocks_in_order(&mut self, size: &Linear, parts: &Linear, index: &Linear, start: &Linear) {
        let earlier = self.applications[&Key::Operation(Op::BlockStart)].iter().rev().skip(1).take(COMPARED);
        let mut others: Vec<_> = earlier.map(|(args, start)| (args.to_vec(), start[0].clone())).collect();
        for (index, start) in [(Linear::default(), Linear::default()), (parts.clone(), size.clone())] {
            others.push((vec![size.clone(), parts.clone(), index], start));
        }
        for (args, other) in others {
            let formulas = &mut self.formulas;
            let unrelated = [
                formulas.bare(-parts.clone(), false),
                formulas.bare(-size.clone() - 1, false),
                formulas.bare_differ(size, &args[0]),
                formulas.bare_differ(parts, &args[1]),
            ];
            for sign in [1, -1] {
                let in_order = [(start.clone() - &other) * sign, (args[2].clone() - index) * sign - 1]
                    .map(|value| formulas.bare(value, false));
                self.axioms.push(formulas.any(in_order.into_iter().chain(unrelated)));
            }
        }
    }

    /// The first `size % parts` blocks have one number more than the others.
    fn exact_start(&mut self, size: &Linear, parts: &Linear, index: &Linear, start: &Linear) -> FormulaId {
        let share = self.arithmetic(Op::FloorDiv, size.clone(), parts.clone());
        let formulas = &mut self.formulas;
        let Some((whole, before)) = formulas.multiply(&share, parts).zip(formulas.multiply(&share, index))
        else {
            return GUESS;
        };
        let (longer, extra) = (size.clone() - whole, start.clone() - before);
        let among_longer = [formulas.at_most(index, &longer), formulas.equal(&extra, index)];
        let after_longer = [formulas.less(&longer, index), formulas.equal(&extra, &longer)];
        let usual = [formulas.at_most(1, parts), formulas.at_most(0, index), formulas.at_most(index, parts)];
        let unusual = [formulas.less(parts, 1), formulas.less(index, 0), formulas.less(parts, index)];
        let [among_longer, after_longer] =
            [among_longer, after_longer].map(|it| formulas.all(it.into_iter().chain(usual)));
        let unusual = [formulas.any(unusual), GUESS];
        let unusual = formulas.all(unusual);
        formulas.any([among_longer, after_longer, unusual])
    }
}
