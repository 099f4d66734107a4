//! How large an expression can be.

use xten_omega::Linear;

use super::Logic;
use crate::semantics::extent::Extent;

impl Logic {
    pub fn set_extent(&mut self, expression: Linear, extent: Extent) {
        if expression.as_constant().is_none() {
            self.extents.entry(expression).or_insert(extent);
        }
    }

    pub fn extent(&self, expression: &Linear) -> Extent {
        let term = |&(var, factor): &(xten_omega::Var, i128)| {
            self.extents
                .get(&var.into())
                .copied()
                .unwrap_or_else(|| self.extent_of_function(var))
                .times(Extent::exactly(factor))
        };
        let sum = || {
            expression
                .terms()
                .iter()
                .map(term)
                .fold(Extent::exactly(expression.constant_term()), Extent::plus)
        };
        self.extents.get(expression).copied().unwrap_or_else(sum)
    }
}
