//! Lemmas about products.
//!
//! Each says how `m * q` compares with `m * t` for a variable `m`, a polynomial `q` and a number `t`. With
//! `t = 0` and `q = i - j`, it is what keeps the rows `i * m` and `j * m` of a matrix a whole row apart.

use xten_omega::{Linear, Var};

use super::Values;
use crate::races::formula::{FormulaId, Formulas};

/// `product` is `factor * rest`.
struct Factoring {
    factor: Var,
    rest: Linear,
    product: Linear,
}

/// The ways to factor the sums of products, and the single ones, that the comparisons mention.
fn factorings(formulas: &mut Formulas, comparisons: &[Linear]) -> [Vec<Factoring>; 2] {
    let mut products: Vec<_> =
        comparisons.iter().flat_map(|value| value.terms()).map(|term| term.0).collect();
    products.retain(|&var| formulas.is_product(var));
    products.sort_unstable();
    products.dedup();

    // Two squares are compared by way of the product of their roots.
    let roots: Vec<_> = products
        .iter()
        .filter_map(|&var| {
            formulas
                .factors(var)
                .first_chunk::<2>()
                .filter(|_| formulas.factors(var).len() == 2)
                .filter(|[a, b]| a == b)
                .map(|[a, _]| *a)
        })
        .collect();
    for (position, &a) in roots.iter().enumerate() {
        for &b in &roots[..position] {
            products.extend(formulas.multiply(&a.into(), &b.into()).map(|mixed| mixed.terms()[0].0));
        }
    }

    let mut sums = Vec::new();
    for value in comparisons {
        let products = value.terms().iter().filter(|term| formulas.is_product(term.0));
        let mut factors: Vec<_> = products.flat_map(|term| formulas.factors(term.0)).collect();
        factors.sort_unstable();
        let repeated: Vec<_> =
            factors.chunk_by(|a, b| a == b).filter(|run| run.len() > 1).map(|run| run[0]).collect();
        sums.extend(repeated.into_iter().map(|factor| split(formulas, value, factor)));
    }
    // The factor that the most terms share is the width of a row.
    sums.sort_by_key(|split| std::cmp::Reverse(split.product.terms().len()));
    for (position, &a) in products.iter().enumerate() {
        for &b in &products[..position] {
            let shared: Vec<_> = formulas
                .factors(a)
                .into_iter()
                .filter(|factor| formulas.factors(b).contains(factor))
                .collect();
            sums.extend(shared.into_iter().map(|factor| split(formulas, &(Linear::var(a) - b), factor)));
        }
    }
    let mut singles = Vec::new();
    for &product in &products {
        singles.extend(
            formulas.factors(product).into_iter().map(|factor| split(formulas, &product.into(), factor)),
        );
    }
    [sums, singles]
}

/// A rule of signs that the model violates, for the products that the comparisons mention.
pub fn sign_lemma(formulas: &mut Formulas, comparisons: &[Linear], model: &Values) -> Option<FormulaId> {
    let broken = factorings(formulas, comparisons)
        .into_iter()
        .flatten()
        .find(|split| split.breaks_rule_of_signs(model))?;
    Some(broken.lemma(formulas, 0))
}

/// Likewise for any truth about those products.
pub fn lemma(formulas: &mut Formulas, comparisons: &[Linear], model: &Values) -> Option<FormulaId> {
    let [sums, singles] = factorings(formulas, comparisons);
    if let Some(split) = sums.iter().chain(&singles).find(|split| split.breaks_rule_of_signs(model)) {
        return Some(split.lemma(formulas, 0));
    }
    // Fixing the factor that most products share makes the most of them linear.
    let wrong = singles
        .iter()
        .filter(|split| split.values(model).is_none_or(|[m, q, p]| m.checked_mul(q) != Some(p)));
    let shared = |split: &&Factoring| singles.iter().filter(|other| other.rest == split.rest).count();
    let split = wrong.max_by_key(shared)?;
    Some(split.lemma(formulas, model.evaluate(&split.rest)?))
}

/// The part of the value that is a multiple of `factor`.
fn split(formulas: &mut Formulas, value: &Linear, factor: Var) -> Factoring {
    let (mut rest, mut product) = (Linear::default(), Linear::default());
    for &(var, coefficient) in value.terms() {
        let mut factors = formulas.factors(var);
        if let Some(position) = factors.iter().position(|&other| other == factor) {
            factors.remove(position);
            rest = rest.plus_multiple(&formulas.monomial(factors), coefficient);
            product = product.plus_multiple(&var.into(), coefficient);
        }
    }
    Factoring { factor, rest, product }
}

impl Factoring {
    fn values(&self, model: &Values) -> Option<[i128; 3]> {
        Some([model.of(self.factor), model.evaluate(&self.rest)?, model.evaluate(&self.product)?])
    }

    fn breaks_rule_of_signs(&self, model: &Values) -> bool {
        self.values(model).is_some_and(|[factor, rest, product]| match rest.signum() {
            0 => product != 0,
            sign if factor >= 0 => product * sign < factor,
            sign => product * sign > factor,
        })
    }

    /// The cases of `rest` being at, above and below the threshold.
    fn lemma(&self, formulas: &mut Formulas, threshold: i128) -> FormulaId {
        let factor = Linear::var(self.factor);
        let excess = |value: i128| self.product.plus_multiple(&factor, -value);
        let at = [formulas.bare(self.rest.clone() - threshold, true), formulas.bare(excess(threshold), true)];
        let mut cases = vec![formulas.all(at)];
        for factor_sign in [1, -1] {
            for side in [1, -1] {
                let bound = threshold + side;
                let case = [
                    (self.rest.clone() - bound) * side,
                    factor.clone() * factor_sign - i128::from(factor_sign < 0),
                    excess(bound) * (side * factor_sign),
                ];
                let case = case.map(|value| formulas.bare(value, false));
                cases.push(formulas.all(case));
            }
        }
        formulas.any(cases)
    }
}
