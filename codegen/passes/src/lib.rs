//! The optimiser: passes from IR to IR, for what Cranelift does not do.
//!
//! It works in two stages, on the functions that are still reached:
//!
//! 1. Callees first, [`inline`] merges functions and [`clean_up`]s each result.
//! 2. With the [`effects`] of the remaining calls known, [`loops`] works on each function alone.
//!
//! Locals are mutable in the IR, so a pass may copy or move code without repairing names. It then
//! runs [`simplify`], which restores the form in which each value has one definition.
//!
//! The memory model lets a pass reuse, move and drop accesses between two synchronizations. No pass
//! changes a floating-point result, or which exception is thrown and what was done before it.

mod blocks;
mod comparison;
mod conditions;
mod dead;
mod dispatch;
mod effects;
mod inline;
mod loops;
mod scalars;
mod select;
mod shape;
mod simplify;
mod threading;

use rayon::prelude::*;
use xten_ir::{EntitySet, Function, Local, Program, Value};

use crate::dispatch::Dispatch;
use crate::effects::Summaries;

/// Optimises every function that the program can run.
pub fn optimise(program: &mut Program) {
    run(program, false);
}

/// The same, but leaves the program the races that it has: every activity stays one of its own, and no
/// load of mutable memory is added, moved past a synchronization, or dropped as unused.
pub fn optimise_for_sanitizer(program: &mut Program) {
    run(program, true);
}

fn run(program: &mut Program, keeps_races: bool) {
    let mut functions = std::mem::take(&mut program.functions);
    let mut sites = std::mem::take(&mut program.sites);
    let dispatch = Dispatch::new(program);

    let context = Context { program, dispatch: &dispatch, summaries: &Summaries::default(), keeps_races };
    let reached = inline::run(&context, &mut functions, &mut sites);

    let context = Context { summaries: &Summaries::new(&context, &functions, &reached), ..context };
    let mut work: Vec<_> = functions.iter_mut().filter(|(id, _)| reached.contains(*id)).collect();
    work.retain(|(_, function)| shape::has_loop(&function.body));
    work.into_par_iter().for_each(|(_, function)| loops::run(&context, function));

    program.functions = functions;
    program.sites = sites;
}

/// What a pass knows beyond its own function.
#[derive(Clone, Copy)]
struct Context<'a> {
    /// Its functions and sites are taken out while the passes run.
    program: &'a Program,
    dispatch: &'a Dispatch,
    summaries: &'a Summaries,
    keeps_races: bool,
}

impl Context<'_> {
    /// Whether a load can give another value when it is repeated.
    fn is_mutable(&self, value: &Value) -> bool {
        match value {
            Value::LoadField { field, .. } => self.program.fields[*field].mutable,
            Value::LoadElement { .. } => true,
            _ => false,
        }
    }
}

/// Each round uncovers one more layer, such as an object that was held by a replaced one.
const CLEAN_UP_ROUNDS: usize = 8;

/// Runs the passes that only shrink a function, and returns its variables as [`simplify::run`] does.
fn clean_up(context: &Context, function: &mut Function) -> EntitySet<Local> {
    for _ in 0..CLEAN_UP_ROUNDS {
        let variables = simplify::run(context, function);
        dead::run(context, function);
        let mut changed =
            scalars::run(context, function, &variables) || conditions::run(function, &variables);
        // Replaced objects leave variables that the set does not have yet.
        changed = changed || select::join_conditions(function, &variables);
        changed |= blocks::run(function);
        // Threading would take apart conditions that the next round can join.
        changed = changed || threading::run(function);
        if !changed {
            return variables;
        }
    }
    let variables = simplify::run(context, function);
    dead::run(context, function);
    variables
}
