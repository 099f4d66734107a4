//! The concurrency analyses and their rules. `docs/analyses.md` gives the argument for their soundness.
//!
//! They read the unoptimised IR, run no native code, and do no I/O. [`base`] and `semantics` say what the
//! IR means. `races` and `waits` each trace the program and search their trace; they see no source text and
//! no name of the library, and enter all that they leave out in the `ledger`. `rules` puts it into words.

pub mod base;
mod comments;
mod ledger;
mod options;
mod races;
mod rules;
mod semantics;
mod simulation;
mod survey;
mod waits;

use xten_ir::Program;
use xten_source::{Diagnostic, SourceMap};

pub use base::cancellation::IsCancelled;
pub use comments::{Comments, Line, Property, StatedFact};
pub use ledger::{Assumption, Fault, Proof};
pub use options::{ClockRules, MemoryModel, Options, Traced, Unwanted};
pub use rules::{Rule, drop_fences, lint_file, rule, rules};

#[derive(Default)]
pub struct Analysis {
    /// In the order of the source.
    pub diagnostics: Vec<Diagnostic>,
    pub proof: Proof,
    /// The trace that [`Options::print_trace`] asks for.
    pub trace: String,
    /// Roughly the microseconds that it took, from counts that are the same on every machine.
    pub effort: u64,
}

/// Runs every analysis of the whole program. If it is cancelled, it finds and proves nothing.
pub fn analyse(
    program: &Program,
    sources: &SourceMap,
    options: &Options,
    comments: &Comments,
    is_cancelled: IsCancelled,
) -> Analysis {
    if program.entries.is_empty() {
        return Analysis::default();
    }
    let mut base = base::Base::new(program, sources);
    base.is_cancelled = is_cancelled;
    let analysed = base::cancellation::unless_cancelled(|| run_analyses(&base, options, comments));
    let mut analysis =
        analysed.unwrap_or_else(|| Analysis { proof: Proof::of_nothing(), ..Analysis::default() });
    analysis.proof.unproved.extend(options.unwanted.unproved());
    analysis
}

fn run_analyses(base: &base::Base, options: &Options, comments: &Comments) -> Analysis {
    let (program, sources) = (base.program, base.sources);
    let (races, (patterns, waits)) = rayon::join(
        || rules::race::check(base, options, comments),
        || (rules::check_patterns(base), rules::check_waits(base, options)),
    );
    let effort = 10 * (program.sites.len() + base.instances().count()) as u64;
    let mut all =
        rules::Checked { diagnostics: patterns, ledger: survey::survey(base), trace: String::new(), effort };
    all.absorb(races);
    all.absorb(waits);
    all.model_check(base, options);
    if !options.skips_proofs && !options.unwanted.deadlocks {
        all.simulate_unproved_waits(base);
    }
    all.conclude(sources)
}
