//! What must hold between the static analyses, the exploration of schedules, and compiled code.

use std::collections::BTreeSet;
use std::io;

use crate::Program;
use crate::subject::{Bench, Findings, Outcome, Subject};

const FAULTS: [&str; 4] = ["race", "clock", "deadlock", "atomic"];
const REFUSALS: [&str; 4] = ["syntax", "type", "unsupported", "limit"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Property {
    /// Whatever `explore` finds, `check` reports.
    Sound,
    /// A complete `explore` confirms each error of `check`.
    Certain,
    /// A program that `--clocks strict` accepts misuses no clock, and has no deadlock of `finish` and
    /// clocks alone.
    StrictClocks,
    /// A deterministic program with no fault prints the same however it is compiled.
    SameOutput,
    /// xten takes the program, and does not crash. The others presume this, so it is always tried.
    Accepted,
}

impl Property {
    pub const ALL: [Self; 4] = [Self::Sound, Self::Certain, Self::StrictClocks, Self::SameOutput];
}

#[derive(Debug)]
pub struct Violation {
    pub property: Property,
    pub detail: String,
}

/// What one program has shown.
#[derive(Debug, Default)]
pub struct Trial {
    pub violations: Vec<Violation>,
    /// The categories of fault that `explore` found.
    pub faults: BTreeSet<String>,
    pub fully_explored: bool,
    /// Whether `check` reported no fault.
    pub proved_clean: bool,
    /// The properties whose premise held, so that they could have failed.
    pub exercised: BTreeSet<Property>,
}

fn faults(categories: &BTreeSet<String>) -> BTreeSet<String> {
    categories.iter().filter(|category| FAULTS.contains(&category.as_str())).cloned().collect()
}

impl Trial {
    pub fn breaks(&self, property: Property) -> bool {
        self.violations.iter().any(|violation| violation.property == property)
    }

    fn require(&mut self, property: Property, holds: bool, detail: impl FnOnce() -> String) {
        self.exercised.insert(property);
        if !holds {
            self.violations.push(Violation { property, detail: detail() });
        }
    }

    fn findings(&mut self, command: &str, outcome: &Outcome) -> Option<Findings> {
        let findings = Findings::parse(outcome);
        let findings =
            findings.filter(|findings| !REFUSALS.iter().any(|&refusal| findings.errors.contains(refusal)));
        self.require(Property::Accepted, findings.is_some(), || {
            format!("`{command}` gave {}", outcome.summary())
        });
        findings
    }

    fn compare_with_check(&mut self, checked: &Findings) {
        let (found, reported, certain) = (self.faults.clone(), faults(&checked.all), faults(&checked.errors));
        self.proved_clean = reported.is_empty();
        // A race leaves the rest of a run undefined, and the other two throw where no code expects it.
        // So once one of these is reported, whatever follows from it need not be.
        let has_cause = found.intersection(&reported).any(|category| category != "deadlock");
        if !found.is_empty() {
            let holds = has_cause || found.is_subset(&reported);
            self.require(Property::Sound, holds, || {
                format!("explore finds {found:?}, and check only {reported:?}")
            });
        }
        if self.fully_explored && !certain.is_empty() {
            // Any fault but a race can end each run before it reaches the next fault.
            let holds = certain.is_subset(&found) || found.iter().any(|category| category != "race");
            self.require(Property::Certain, holds, || {
                format!("check is sure of {certain:?}, and explore finds {found:?}")
            });
        }
    }

    fn compare_with_strict(&mut self, strict: &Findings, program: &Program) {
        if !strict.all.contains("clock") {
            let found = self.faults.clone();
            let hangs = found.contains("deadlock") && program.waits_only_for_finish_and_clocks();
            let holds = !found.contains("clock") && !hangs;
            self.require(Property::StrictClocks, holds, || {
                format!("strict clocks accept it, and explore finds {found:?}")
            });
        }
    }

    fn compare_outputs(&mut self, bench: &Bench, subject: &Subject) -> io::Result<()> {
        let reference = bench.xten(&["run", "--no-check", "-O0"], &[])?;
        self.require(Property::SameOutput, reference.status == Some(0), || {
            format!("-O0 gives {}", reference.summary())
        });
        let mut others = vec![("optimised code".to_string(), bench.xten(&["run", "--no-check"], &[])?)];
        let build = ["build", "--no-check", "--memory", "noncoherent", "-o", "program"];
        match bench.xten(&build, &subject.noncoherent_flags)? {
            Outcome { status: Some(0), .. } => {
                for policy in ["buffer", "through", "release"] {
                    let environment =
                        [("XTEN_CORES", "4"), ("XTEN_VERIFY", "1"), ("XTEN_WRITE_POLICY", policy)];
                    others.push((format!("the policy `{policy}`"), bench.built("program", &environment)?));
                }
            }
            failure => others.push(("the non-coherent build".into(), failure)),
        }
        for (name, other) in others {
            let holds = other.status == reference.status && other.out == reference.out;
            let detail = || format!("{name} gives {}, and -O0 {}", other.summary(), reference.summary());
            self.require(Property::SameOutput, holds, detail);
        }
        Ok(())
    }
}

impl Subject {
    /// Runs what is needed to judge these properties.
    pub fn try_only(&self, program: &Program, properties: &[Property]) -> io::Result<Trial> {
        let wanted = |property| properties.contains(&property) || properties.contains(&Property::Accepted);
        let bench = Bench::new(self, &Program { kernels: Vec::new(), ..program.clone() })?;
        let mut trial = Trial::default();

        let exploration = bench.xten(&["explore", "--format", "json", "--budget", "5"], &[])?;
        let Some(explored) = trial.findings("explore", &exploration) else { return Ok(trial) };
        trial.faults = faults(&explored.all);
        trial.fully_explored =
            exploration.err.lines().last().is_some_and(|verdict| verdict.contains("complete"));

        if wanted(Property::Sound) || wanted(Property::Certain) {
            let outcome = bench.xten(&["check", "--format", "json"], &self.check_flags)?;
            trial.findings("check", &outcome).inspect(|checked| trial.compare_with_check(checked));
        }
        if wanted(Property::StrictClocks) && program.uses_clocks() {
            let outcome =
                bench.xten(&["check", "--format", "json", "--clocks", "strict"], &self.check_flags)?;
            trial
                .findings("check --clocks strict", &outcome)
                .inspect(|strict| trial.compare_with_strict(strict, program));
        }
        let is_clean = trial.faults.is_empty() && (trial.fully_explored || trial.proved_clean);
        if properties.contains(&Property::SameOutput) && is_clean && program.is_deterministic() {
            trial.compare_outputs(&Bench::new(self, program)?, self)?;
        }
        Ok(trial)
    }
}
