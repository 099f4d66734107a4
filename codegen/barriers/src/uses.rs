//! Counts the uses of locals.

use xten_ir::{Local, SecondaryMap, Stmt};

/// How often a function assigns and reads each local.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Uses {
    pub assignments: u32,
    pub reads: u32,
}

pub fn uses(block: &[Stmt], note: &mut impl FnMut(Local, Uses)) {
    let mut visit = |stmt: &Stmt| {
        stmt.assigned().into_iter().for_each(|&local| note(local, Uses { assignments: 1, reads: 0 }));
        let read = stmt.operands().into_iter().filter_map(|operand| operand.as_local());
        read.for_each(|local| note(local, Uses { assignments: 0, reads: 1 }));
    };
    block.iter().for_each(|stmt| stmt.walk(&mut visit));
}

impl std::ops::AddAssign for Uses {
    fn add_assign(&mut self, more: Self) {
        *self = Self { assignments: self.assignments + more.assignments, reads: self.reads + more.reads };
    }
}

pub fn all_uses(params: &[Local], body: &[Stmt]) -> SecondaryMap<Local, Uses> {
    let mut all = SecondaryMap::<Local, Uses>::new();
    params.iter().for_each(|&param| all[param].assignments = 1);
    uses(body, &mut |local, more| all[local] += more);
    all
}
