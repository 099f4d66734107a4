//! The passes over loops.

mod carry;
mod chunk;
mod counted;
mod guards;
mod induction;
mod steps;
mod unroll;
mod unswitch;
mod version;

use rustc_hash::FxHashMap;
use xten_ir::{Block, EntitySet, Function, Local, Operand, SecondaryMap, Stmt, StmtKind, Value};

use crate::{Context, clean_up, select, shape};

/// Unrolling an inner loop can make the one around it worth unrolling.
const UNROLL_ROUNDS: usize = 3;
/// Each round can double a loop.
const UNSWITCH_ROUNDS: usize = 2;

pub fn run(context: &Context, function: &mut Function) {
    let mut variables = clean_up(context, function);
    let mut apply = |order: Order, function: &mut Function, pass: Pass| {
        let mut body = std::mem::take(&mut function.body);
        let (mentions, short_rails) = (mentions(&body), unroll::short_rails(&body));
        let changed = rewrite(
            &mut Host { context, function, variables: &variables, mentions, short_rails },
            &mut body,
            order,
            pass,
        );
        function.body = body;
        if changed {
            variables = clean_up(context, function);
        }
        changed
    };
    use Order::{InnerFirst, OuterFirst};
    apply(InnerFirst, function, counted::recognise);
    for _ in 0..UNROLL_ROUNDS {
        if !apply(InnerFirst, function, unroll::fully) {
            break;
        }
    }
    if !context.keeps_races {
        apply(OuterFirst, function, chunk::asyncs);
    }
    apply(InnerFirst, function, steps::from_index);
    if apply(InnerFirst, function, version::innermost) {
        // The fast copy of a loop may now have its bound and its steps outside it.
        apply(InnerFirst, function, counted::recognise);
        apply(InnerFirst, function, steps::from_index);
    }
    for _ in 0..UNSWITCH_ROUNDS {
        if !apply(InnerFirst, function, unswitch::innermost) {
            break;
        }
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
    mentions: SecondaryMap<Local, u32>,
    short_rails: EntitySet<Local>,
}

impl Host<'_> {
    /// A copy of an innermost loop with its own labels, and its own locals for those that nothing outside uses.
    fn private_copy(&mut self, stmt: &Stmt) -> Stmt {
        let inside = mentions(std::slice::from_ref(stmt));
        let mut copy = shape::duplicate(self.function, stmt);
        let mut renamed = FxHashMap::default();
        stmt.walk(&mut |inner| {
            for &local in inner.assigned() {
                if inside[local] == self.mentions[local] && !self.function.params.contains(&local) {
                    let info = self.function.locals[local].clone();
                    renamed.entry(local).or_insert_with(|| self.function.locals.push(info));
                }
            }
        });
        let rename = |local: &mut Local| *local = renamed.get(local).copied().unwrap_or(*local);
        copy.walk_mut(&mut |inner| {
            inner.assigned_mut().into_iter().for_each(rename);
            for operand in inner.operands_mut() {
                if let Operand::Local(local) = operand {
                    rename(local);
                }
            }
        });
        copy
    }
}

/// How often each local is read or assigned.
fn mentions(block: &[Stmt]) -> SecondaryMap<Local, u32> {
    let mut counts = SecondaryMap::new();
    shape::walk(block, &mut |stmt| {
        let read = stmt.operands().into_iter().filter_map(|operand| operand.as_local());
        read.chain(stmt.assigned().into_iter().copied()).for_each(|local| counts[local] += 1);
    });
    counts
}

/// Gives the code to put in place of a loop, if it has any.
type Pass = fn(&mut Host, &Stmt) -> Option<Block>;

#[derive(Clone, Copy, PartialEq)]
enum Order {
    InnerFirst,
    /// The loops in a replacement are not looked at.
    OuterFirst,
}

/// Applies the pass to each loop that is not cold.
fn rewrite(host: &mut Host, block: &mut Block, order: Order, pass: Pass) -> bool {
    let mut changed = false;
    for mut stmt in std::mem::take(block) {
        if order == Order::OuterFirst
            && shape::is_loop(&stmt)
            && let Some(replacement) = pass(host, &stmt)
        {
            block.extend(replacement);
            changed = true;
            continue;
        }
        let branches = matches!(stmt.kind, StmtKind::If { .. });
        let mut inside = false;
        for inner in stmt.blocks_mut().into_iter().filter(|inner| !(branches && shape::is_cold(inner))) {
            inside |= rewrite(host, inner, order, pass);
        }
        let replacement =
            if order == Order::InnerFirst && shape::is_loop(&stmt) { pass(host, &stmt) } else { None };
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
