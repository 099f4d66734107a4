//! The passes over loops.

mod arms;
mod carry;
mod chunk;
mod counted;
mod guards;
mod induction;
mod steps;
mod sums;
mod unroll;
mod unswitch;
mod version;

use rustc_hash::FxHashMap;
use xten_ir::{Block, EntitySet, Function, Local, Operand, SecondaryMap, Stmt, StmtKind, Value};

use crate::{Context, clean_up, dead, select, shape, simplify};

/// Unrolling an inner loop can make the one around it worth unrolling.
const UNROLL_ROUNDS: usize = 3;
/// Each round can double a loop.
const UNSWITCH_ROUNDS: usize = 2;

pub fn run(context: &Context, function: &mut Function) {
    use Order::{InnerFirst, OuterFirst};
    let mut passes = Passes { context, variables: clean_up(context, function), function };
    passes.apply(InnerFirst, counted::recognise);
    for _ in 0..UNROLL_ROUNDS {
        if !passes.apply(InnerFirst, unroll::fully) {
            break;
        }
    }
    if !context.keeps_races {
        passes.apply(OuterFirst, chunk::asyncs);
    }
    passes.apply(InnerFirst, steps::from_index);
    if passes.rewrite(InnerFirst, version::innermost) {
        if !context.keeps_races {
            // The rest of the clean-up would take apart the blocks of guards that a nest is known by.
            passes.variables = simplify::run(context, passes.function);
            dead::run(context, passes.function);
            passes.rewrite(OuterFirst, version::nest);
        }
        passes.clean_up();
        // The fast copy of a loop may now have its bound and its steps outside it.
        passes.apply(InnerFirst, counted::recognise);
        passes.apply(InnerFirst, steps::from_index);
    }
    for _ in 0..UNSWITCH_ROUNDS {
        if !passes.apply(InnerFirst, unswitch::innermost) {
            break;
        }
    }
    passes.apply(InnerFirst, arms::merge);
    passes.apply(InnerFirst, sums::gather);
    if select::run(passes.function, &passes.variables) {
        passes.clean_up();
    }
}

struct Passes<'a> {
    context: &'a Context<'a>,
    function: &'a mut Function,
    variables: EntitySet<Local>,
}

impl Passes<'_> {
    /// Returns whether anything changed.
    fn apply(&mut self, order: Order, pass: Pass) -> bool {
        let changed = self.rewrite(order, pass);
        if changed {
            self.clean_up();
        }
        changed
    }

    /// After a change, `variables` is out of date.
    fn rewrite(&mut self, order: Order, pass: Pass) -> bool {
        let mut body = std::mem::take(&mut self.function.body);
        let (mentions, short_rails) = (mentions(&body), unroll::short_rails(&body));
        let (context, variables) = (self.context, &self.variables);
        let mut host = Host { context, function: self.function, variables, mentions, short_rails };
        let changed = rewrite(&mut host, &mut body, order, pass);
        self.function.body = body;
        changed
    }

    fn clean_up(&mut self) {
        self.variables = clean_up(self.context, self.function);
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
    /// A copy of a loop that the pass has not yet changed, with its own labels, and its own locals for those that nothing outside uses.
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
