//! Expressions and guards as text.

use xten_omega::Linear;

use super::{Guard, Logic};

/// How many atoms of one path through a guard are shown.
const MOST_ATOMS: u32 = 6;

impl Logic {
    pub fn show(&self, expression: &Linear) -> String {
        let term = |&(var, factor): &(xten_omega::Var, i128)| match factor {
            1 => format!("v{}", var.0),
            _ => format!("{factor}*v{}", var.0),
        };
        let constant =
            Some(expression.constant_term()).filter(|&it| it != 0 || expression.terms().is_empty());
        expression
            .terms()
            .iter()
            .map(term)
            .chain(constant.map(|it| it.to_string()))
            .collect::<Vec<_>>()
            .join(" + ")
    }

    pub fn show_guard(&self, guard: Guard) -> String {
        self.show_atoms(guard, MOST_ATOMS)
    }

    fn show_atoms(&self, guard: Guard, atoms: u32) -> String {
        let Some(node) = self.node(guard) else { return (guard == Guard::TRUE).to_string() };
        let Some(atoms) = atoms.checked_sub(1) else { return "…".into() };
        let (atom, rest) = (self.show(self.atom(node.atom)), |guard| self.show_atoms(guard, atoms));
        match (node.low, node.high) {
            (Guard::FALSE, Guard::TRUE) => format!("{atom} >= 0"),
            (Guard::TRUE, Guard::FALSE) => format!("{atom} < 0"),
            (Guard::FALSE, high) => format!("{atom} >= 0 and {}", rest(high)),
            (low, Guard::FALSE) => format!("{atom} < 0 and {}", rest(low)),
            (low, high) => format!("({atom} >= 0 ? {} : {})", rest(high), rest(low)),
        }
    }
}
