//! Finds the locals that need no variable.

use xten_ir::{Function, Local, Operand, SecondaryMap, Stmt, StmtKind};

#[derive(Clone, Copy, Default)]
pub struct Usage {
    /// It is assigned once, and read only later in the block that assigns it.
    pub scoped: bool,
    pub reads: u32,
    assigned: bool,
    visible: bool,
    escapes: bool,
}

pub fn of(function: &Function) -> SecondaryMap<Local, Usage> {
    let mut scan = Scan { usage: SecondaryMap::with_capacity(function.locals.len()), visible: Vec::new() };
    scan.block(&function.params, &function.body, &[]);
    scan.usage.values_mut().for_each(|usage| usage.scoped = usage.assigned && !usage.escapes);
    scan.usage
}

struct Scan {
    usage: SecondaryMap<Local, Usage>,
    visible: Vec<Local>,
}

impl Scan {
    fn read(&mut self, operand: Operand) {
        if let Operand::Local(local) = operand {
            let usage = &mut self.usage[local];
            usage.reads += 1;
            usage.escapes |= !usage.visible;
        }
    }

    fn assign(&mut self, local: Local) {
        let usage = &mut self.usage[local];
        usage.escapes |= usage.assigned;
        (usage.assigned, usage.visible) = (true, true);
        self.visible.push(local);
    }

    /// A block that starts by assigning `bound` and ends by reading `results`.
    fn block(&mut self, bound: &[Local], block: &[Stmt], results: &[Operand]) {
        let outer = self.visible.len();
        bound.iter().for_each(|&local| self.assign(local));
        block.iter().for_each(|stmt| self.statement(stmt));
        results.iter().for_each(|&result| self.read(result));
        self.visible.drain(outer..).for_each(|local| self.usage[local].visible = false);
    }

    fn statement(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::For(region) => {
                self.read(region.first);
                self.read(region.last);
                self.block(&[region.index], &region.body, &[]);
            }
            StmtKind::Try { body, exception, handler } => {
                self.block(&[], body, &[]);
                self.block(&[*exception], handler, &[]);
            }
            StmtKind::When { test, condition, body } => {
                self.block(&[], test, &[*condition]);
                self.block(&[], body, &[]);
            }
            StmtKind::At(region) => {
                self.read(region.place);
                region.captures.iter().for_each(|capture| self.read(capture.from));
                let copies: Vec<Local> = region.captures.iter().map(|capture| capture.to).collect();
                let results: Vec<Operand> = region.results.iter().map(|result| result.from).collect();
                self.block(&copies, &region.body, &results);
                region.results.iter().for_each(|result| self.assign(result.to));
            }
            _ => {
                stmt.operands().into_iter().for_each(|&operand| self.read(operand));
                stmt.blocks().into_iter().for_each(|inner| self.block(&[], inner, &[]));
                stmt.assigned().into_iter().for_each(|&local| self.assign(local));
            }
        }
    }
}
