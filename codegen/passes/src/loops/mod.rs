//! The passes over loops.

mod chunk;
mod counted;
mod guards;
mod induction;
mod unroll;
mod version;

use rustc_hash::FxHashMap;
use xten_ir::{Block, EntitySet, Function, Local, Operand, Stmt, StmtKind, Value};

use crate::{Context, clean_up, select, shape};

/// Unrolling an inner loop can make the one around it worth unrolling.
const UNROLL_ROUNDS: usize = 2;

pub fn run(context: &Context, function: &mut Function) {
    let mut variables = clean_up(context, function);
    let mut apply = |function: &mut Function, pass: Pass| {
        let mut body = std::mem::take(&mut function.body);
        let changed = rewrite(&mut Host { context, function, variables: &variables }, &mut body, pass);
        function.body = body;
        if changed {
            variables = clean_up(context, function);
        }
        changed
    };
    apply(function, counted::recognise);
    for _ in 0..UNROLL_ROUNDS {
        if !apply(function, unroll::fully) {
            break;
        }
    }
    if !context.keeps_races {
        apply(function, chunk::asyncs);
    }
    if apply(function, version::innermost) {
        // The fast copy of a loop may now have its bound outside it.
        apply(function, counted::recognise);
    }
    if select::run(function, &variables) {
        clean_up(context, function);
    }
}

/// The function that a loop is in, as [`crate::simplify`] left it.
struct Host<'a> {
    context: &'a Context<'a>,
    function: &'a mut Function,
    variables: &'a EntitySet<Local>,
}

/// Gives the code to put in place of a loop, if it has any.
type Pass = fn(&mut Host, &Stmt) -> Option<Block>;

/// Applies the pass to each loop that is not cold, inner ones first.
fn rewrite(host: &mut Host, block: &mut Block, pass: Pass) -> bool {
    let mut changed = false;
    for mut stmt in std::mem::take(block) {
        let branches = matches!(stmt.kind, StmtKind::If { .. });
        let mut inside = false;
        for inner in stmt.blocks_mut().into_iter().filter(|inner| !(branches && shape::is_cold(inner))) {
            inside |= rewrite(host, inner, pass);
        }
        let replacement = if shape::is_loop(&stmt) { pass(host, &stmt) } else { None };
        changed |= inside || replacement.is_some();
        match replacement {
            Some(replacement) => block.extend(replacement),
            None => block.push(stmt),
        }
    }
    changed
}

/// The locals that a loop assigns, and the definitions of its values.
struct Interior {
    assigned: EntitySet<Local>,
    definitions: FxHashMap<Local, Value>,
}

impl Interior {
    fn of(stmt: &Stmt, variables: &EntitySet<Local>) -> Self {
        let mut interior = Interior { assigned: EntitySet::new(), definitions: FxHashMap::default() };
        stmt.walk(&mut |inner| {
            inner.assigned().into_iter().for_each(|&local| _ = interior.assigned.insert(local));
            if let StmtKind::Assign(local, value) = &inner.kind
                && !variables.contains(*local)
            {
                interior.definitions.insert(*local, value.clone());
            }
        });
        interior
    }

    fn is_invariant(&self, operand: Operand) -> bool {
        operand.as_local().is_none_or(|local| !self.assigned.contains(local))
    }

    fn definition(&self, operand: Operand) -> Option<&Value> {
        self.definitions.get(&operand.as_local()?)
    }
}
