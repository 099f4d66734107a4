//! The operations on integers that are not linear.

use xten_ir::BinaryOp;
use xten_omega::Linear;

use super::{Detail, Encoder, Key, Value};
use crate::races::formula::{FALSE, FormulaId, GUESS, TRUE};
use crate::races::term::{Function, Op, Sort};
use crate::semantics::extent::limits;
use crate::semantics::integers::{Opaque, wrapped};

impl Encoder<'_, '_> {
    pub(super) fn arithmetic(&mut self, op: Op, a: Linear, b: Linear) -> Linear {
        let known = match (op, a.as_constant(), b.as_constant()) {
            (Op::Add, ..) => Some(a.clone() + &b),
            (Op::Sub, ..) => Some(a.clone() - &b),
            (Op::Mul, ..) => self.formulas.multiply(&a, &b),
            (Op::Div, Some(x), Some(y)) => x.checked_div(y).map(Linear::constant),
            (Op::FloorDiv, Some(x), Some(y)) if y > 0 => Some(x.div_euclid(y).into()),
            (Op::Div | Op::FloorDiv, _, Some(1)) | (Op::Div, Some(0), _) => Some(a.clone()),
            (Op::Wrap(ty), Some(x), _) => Some(wrapped(x, ty).into()),
            (Op::Rem, _, Some(divisor)) => {
                Some(a.clone() - self.arithmetic(Op::Div, a.clone(), b.clone()) * divisor)
            }
            (Op::Function(Function::PowerOfTwo), Some(count @ 0..64), _) => Some((1 << count).into()),
            _ => None,
        };
        let definition = |this: &mut Self, result: &Value| match op {
            Op::Div | Op::FloorDiv => this.quotient(op, &a, &b, &result[0]),
            Op::Rem => this.remainder(&a, &b, &result[0]),
            Op::Wrap(ty) => this.wrap(&a, ty, &result[0]),
            Op::Function(Function::Machine(_)) => this.formulas.at_most(1, &result[0]),
            Op::Function(Function::PowerOfTwo) => this.power_of_two(&a, &result[0]),
            Op::Function(Function::Opaque(Opaque::Binary(BinaryOp::Xor, _))) => {
                this.exclusive_or(op, [&a, &b], &result[0])
            }
            _ => GUESS,
        };
        known.unwrap_or_else(|| {
            self.apply(Key::Operation(op), vec![a.clone(), b.clone()], Sort::Number, definition)
                .swap_remove(0)
        })
    }

    /// The case that needs no multiple of the type's size comes first.
    fn wrap(&mut self, a: &Linear, ty: xten_ir::Ty, result: &Linear) -> FormulaId {
        let ((least, greatest), formulas) = (limits(ty), &mut self.formulas);
        let wraps = Linear::var(formulas.variable(formulas.probes_of(a)));
        let cases = [
            formulas.equal(result, a),
            formulas.equal(result, a.plus_multiple(&wraps, least - greatest - 1)),
        ];
        let parts =
            [formulas.at_most(least, result), formulas.at_most(result, greatest), formulas.any(cases)];
        formulas.all(parts)
    }

    fn quotient(&mut self, op: Op, a: &Linear, b: &Linear, quotient: &Linear) -> FormulaId {
        if b.as_constant().is_none() {
            self.keep_order(op, a, b, quotient);
            // To keep the shares `size * w / workers` apart, it is enough that division keeps order.
            if a.terms().iter().any(|term| self.formulas.is_product(term.0))
                && !self.wants(Detail::Everything)
            {
                return GUESS;
            }
        }
        let formulas = &mut self.formulas;
        let Some(whole) = formulas.multiply(b, quotient) else { return GUESS };
        let rest = a.clone() - whole;
        let mut case = |sign: i128, any_dividend: bool| {
            let signs = [
                formulas.at_most(i128::from(sign < 0), a.clone() * sign),
                formulas.at_most(0, quotient.clone() * sign),
            ];
            let signs = if any_dividend { TRUE } else { formulas.all(signs) };
            let parts =
                [signs, formulas.at_most(0, rest.clone() * sign), formulas.less(rest.clone() * sign, b)];
            formulas.all(parts)
        };
        let mut cases =
            if op == Op::FloorDiv { vec![case(1, true)] } else { vec![case(1, false), case(-1, false)] };
        let unusual = [formulas.at_most(b, 0), GUESS];
        cases.push(formulas.all(unusual));
        let mut parts = vec![formulas.any(cases)];
        if b.as_constant().is_some_and(|divisor| divisor > 0) {
            parts.extend([formulas.less(&rest, b), formulas.less(-rest, b)]);
        }
        formulas.all(parts)
    }

    /// Adds the axioms that a greater dividend gives no smaller quotient.
    fn keep_order(&mut self, op: Op, a: &Linear, b: &Linear, quotient: &Linear) {
        let zero = ([Linear::default(), b.clone()].into(), [Linear::default()].into());
        let earlier = self.applications[&Key::Operation(op)]
            .iter()
            .rev()
            .skip(1)
            .filter(|(args, _)| args[1] == *b)
            .take(8);
        for (args, other) in earlier.chain([&zero]) {
            let (gap, formulas) = (a.clone() - &args[0], &mut self.formulas);
            // Where the dividends share a factor, the axioms need no product.
            let factors = formulas.common_factor(a, &args[0]);
            for sign in [1, -1] {
                let is_smaller = match &factors {
                    Some((factor, rest)) => [1, -1]
                        .map(|side| {
                            [factor.clone() * side - 1, rest.clone() * (-side * sign) - 1]
                                .map(|value| formulas.bare(value, false))
                        })
                        .map(|both| formulas.all(both)),
                    None => [formulas.bare(gap.clone() * -sign - 1, false), FALSE],
                };
                let cases = [(quotient.clone() - &other[0]) * sign, -b.clone()]
                    .map(|value| formulas.bare(value, false));
                self.axioms.push(formulas.any(cases.into_iter().chain(is_smaller)));
            }
        }
    }

    /// The cases that need no product come first: a ring's next index wraps at most once.
    fn remainder(&mut self, a: &Linear, b: &Linear, rest: &Linear) -> FormulaId {
        let quotient = self.arithmetic(Op::Div, a.clone(), b.clone());
        let formulas = &mut self.formulas;
        let Some(whole) = formulas.multiply(b, &quotient) else { return GUESS };
        let in_range = [formulas.at_most(0, rest), formulas.less(rest, b)];
        let mut cases = Vec::new();
        for times in 0..2 {
            let wrapped = formulas.equal(rest, a.plus_multiple(b, -times));
            let known = [(quotient.clone() - times), whole.plus_multiple(b, -times)]
                .map(|value| formulas.bare(value, true));
            cases.push(formulas.all([wrapped].into_iter().chain(in_range).chain(known)));
        }
        let exact = formulas.equal(rest, a.clone() - whole);
        let (large, negative, unusual) =
            (formulas.at_most(b.clone() * 2, a), formulas.less(a, 0), formulas.at_most(b, 0));
        cases.push(formulas.all([large].into_iter().chain(in_range).chain([exact])));
        cases.extend([formulas.all([negative, exact]), formulas.all([unusual, GUESS])]);
        formulas.any(cases)
    }

    /// Adds the axioms that flipping the same bits pairs numbers off, as in a butterfly.
    fn exclusive_or(&mut self, op: Op, operands: [&Linear; 2], result: &Linear) -> FormulaId {
        let formulas = &mut self.formulas;
        let mut implies = |given: [(&Linear, &Linear); 2], (a, b): (&Linear, &Linear)| {
            let cases = [
                formulas.bare(a.clone() - b, true),
                formulas.bare_differ(given[0].0, given[0].1),
                formulas.bare_differ(given[1].0, given[1].1),
            ];
            self.axioms.push(formulas.any(cases));
        };
        for (own, bits) in [(0, 1), (1, 0)] {
            let unmoved = (result, operands[own]);
            implies([unmoved; 2], (operands[bits], &Linear::default()));
            for (others, partner) in self.applications[&Key::Operation(op)].iter().rev().skip(1).take(4) {
                let same_bits = (operands[bits], &others[bits]);
                implies([same_bits, (result, &partner[0])], (operands[own], &others[own]));
                implies([same_bits, (result, &others[own])], (operands[own], &partner[0]));
                implies([same_bits, (operands[own], &partner[0])], (result, &others[own]));
            }
        }
        GUESS
    }

    /// It is exact for the smallest powers, and in its ratio to the powers that the formulas have.
    fn power_of_two(&mut self, count: &Linear, power: &Linear) -> FormulaId {
        let formulas = &mut self.formulas;
        let mut cases = Vec::new();
        for exponent in 0..2 {
            let parts = [formulas.equal(count, exponent), formulas.equal(power, 1 << exponent)];
            cases.push(formulas.all(parts));
        }
        let large = [formulas.at_most(2, count), formulas.at_most(4, power), GUESS];
        cases.push(formulas.all(large));
        for (args, other) in &self.applications[&Key::Operation(Op::Function(Function::PowerOfTwo))] {
            let relation = match (count.clone() - &args[0]).as_constant() {
                Some(gap @ 1..32) => power.plus_multiple(&other[0], -(1 << gap)),
                Some(gap @ -31..=0) => other[0].plus_multiple(power, -(1 << -gap)),
                _ => continue,
            };
            // A guard may keep the program from computing the one with a negative count.
            let cases = [
                formulas.bare(relation, true),
                formulas.bare(-count.clone() - 1, false),
                formulas.bare(-args[0].clone() - 1, false),
            ];
            self.axioms.push(formulas.any(cases));
        }
        formulas.any(cases)
    }
}
