//! A long run of the properties.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::ops::Range;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use rayon::prelude::*;
use xten_random::{Program, Property, Subject, Trial, generate, shrink};

const BATCH: u64 = 40;

/// Tests xten on random X10 programs, and prints a small program for each failure.
#[derive(Parser)]
struct Arguments {
    /// How many programs to try
    #[arg(long, default_value_t = 10_000)]
    programs: u64,
    /// The seed of the first; the others follow it
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Start no program after this long
    #[arg(long)]
    seconds: Option<u64>,
    /// The xten to test
    #[arg(long, default_value = "target/release/xten")]
    xten: PathBuf,
    /// Try only these properties
    #[arg(long, value_delimiter = ',', default_value = "sound,certain,strict-clocks,same-output")]
    only: Vec<Property>,
    /// Print the programs, and run nothing
    #[arg(long)]
    print: bool,
    /// Name the seeds that fail, and shrink no program
    #[arg(long)]
    no_shrink: bool,
    /// Write each shrunk program to this folder, and not to standard output
    #[arg(long, value_name = "FOLDER")]
    failures: Option<PathBuf>,
    /// Keep what `explore` finds in this folder, and use it again; right while only the analyses change
    #[arg(long, value_name = "FOLDER")]
    explorations: Option<PathBuf>,
    /// A further word for `xten check`, such as `--allow=data-race`; repeatable
    #[arg(long, allow_hyphen_values = true)]
    check_flag: Vec<String>,
    /// A further word for the non-coherent build, such as `--omit-barriers=release`; repeatable
    #[arg(long, allow_hyphen_values = true)]
    noncoherent_flag: Vec<String>,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    match run(&arguments) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("cannot run {}: {error}", arguments.xten.display());
            ExitCode::from(2)
        }
    }
}

/// Whether every property held.
fn run(arguments: &Arguments) -> io::Result<bool> {
    let seeds = arguments.seed..arguments.seed.saturating_add(arguments.programs);
    if arguments.print {
        seeds.for_each(|seed| println!("// seed {seed}\n{}", generate(seed).source("Generated")));
        return Ok(true);
    }
    let subject = Subject {
        xten: arguments.xten.canonicalize()?,
        check_flags: arguments.check_flag.clone(),
        noncoherent_flags: arguments.noncoherent_flag.clone(),
        explorations: arguments.explorations.clone(),
        ..Subject::default()
    };
    subject.explorations.iter().chain(&arguments.failures).try_for_each(std::fs::create_dir_all)?;
    let started = Instant::now();
    let in_time = |_: &u64| arguments.seconds.is_none_or(|seconds| started.elapsed().as_secs() < seconds);
    let firsts = seeds.clone().step_by(BATCH as usize).take_while(in_time).par_bridge();
    let batches = firsts.map(|first| try_batch(&subject, first..seeds.end.min(first + BATCH), arguments));
    let (trials, kinds): (Vec<Trial>, Vec<_>) =
        batches.collect::<io::Result<Vec<_>>>()?.into_iter().flatten().unzip();
    summarise(&trials);
    let mut seeds_by_kind: BTreeMap<String, BTreeSet<u64>> = BTreeMap::new();
    for Failure { seed, kind } in kinds.into_iter().flatten() {
        seeds_by_kind.entry(kind).or_default().insert(seed);
    }
    seeds_by_kind.iter().for_each(|(kind, seeds)| println!("{kind}: seeds {seeds:?}"));
    Ok(trials.iter().all(|trial| trial.violations.is_empty()))
}

struct Failure {
    seed: u64,
    /// The property, the category of fault, and the constructs that shrinking has left.
    kind: String,
}

fn try_batch(
    subject: &Subject,
    seeds: Range<u64>,
    arguments: &Arguments,
) -> io::Result<Vec<(Trial, Option<Failure>)>> {
    let programs: Vec<Program> = seeds.clone().map(generate).collect();
    let trials = subject.try_together(&programs, &arguments.only)?;
    let examined = seeds.zip(programs).zip(trials).map(|((seed, program), trial)| {
        let failure = examine(subject, seed, program, &trial, arguments)?;
        Ok((trial, failure))
    });
    examined.collect()
}

/// Shows the first violation of a trial, if it has one.
fn examine(
    subject: &Subject,
    seed: u64,
    program: Program,
    trial: &Trial,
    arguments: &Arguments,
) -> io::Result<Option<Failure>> {
    let Some(violation) = trial.violations.first() else { return Ok(None) };
    let mut kind = format!("{:?}", violation.property);
    kind.extend(violation.category.map(|category| format!(", {category:?}")));
    let mut report = format!("seed {seed} breaks {:?}: {}", violation.property, violation.detail);
    if arguments.no_shrink {
        println!("{report}");
        return Ok(Some(Failure { seed, kind }));
    }
    if subject.try_only(&program, &[violation.property])?.breaks(violation.property) {
        let (small, violation) = shrink(subject, program, violation.clone());
        kind += &format!(" with {:?}", small.constructs()).replace('"', "");
        let class = format!("Seed{seed}");
        let case = violation.case(&small, &class);
        match &arguments.failures {
            Some(folder) => std::fs::write(folder.join(class + ".x10"), case)?,
            None => report += &format!("\n{case}"),
        }
    } else {
        report += " (but not when it is tried alone)";
    }
    println!("{report}");
    Ok(Some(Failure { seed, kind }))
}

fn summarise(trials: &[Trial]) {
    let share = |what: &str, test: &dyn Fn(&Trial) -> bool| {
        let count = trials.iter().filter(|trial| test(trial)).count();
        println!("{count:>7} {:>5.1}%  {what}", 100.0 * count as f64 / trials.len().max(1) as f64);
    };
    share("programs", &|_| true);
    share("explored completely", &|trial| trial.fully_explored);
    share("clean", &Trial::is_clean);
    share("  and check proves it", &|trial| trial.is_clean() && trial.proved);
    share("faulty", &|trial| !trial.faults.is_empty());
    for category in trials.iter().flat_map(|trial| &trial.faults).collect::<BTreeSet<_>>() {
        share(&format!("  {category:?}"), &|trial| trial.faults.contains(category));
    }
    for property in Property::ALL {
        share(&format!("put {property:?} to the test"), &|trial| trial.exercised.contains(&property));
    }
    share("broke a property", &|trial| !trial.violations.is_empty());
}
