//! Tries the non-coherent target on every program, faulty or not, and explores only those whose outputs differ.

use std::io;

use crate::subject::{Bench, Outcome, PLACES, Subject, class, file};
use crate::{Program, Property, Trial};

const POLICIES: [&str; 3] = ["buffer", "through", "release"];
/// The status with which the verifier ends a program.
const VIOLATION: i32 = 67;

impl Subject {
    /// Compiles the programs as one, which runs the one that its argument names.
    pub(crate) fn try_noncoherent(&self, programs: &[Program], trials: &mut [Trial]) -> io::Result<()> {
        let bench = Bench::new(self)?;
        let mut calls = String::new();
        for (number, program) in programs.iter().enumerate() {
            bench.write(&file(number), &program.printing_source(&class(number)))?;
            let (class, arguments) = (class(number), u8::from(program.has_argument));
            calls +=
                &format!("if (args.size == {number}) {class}.main(new Rail[String]({arguments}, \"1\"));\n");
        }
        bench.write(
            "All.x10",
            &format!("class All {{ public static def main(args:Rail[String]) {{\n{calls}}} }}"),
        )?;
        let noncoherent = ["build", "--no-check", "--memory", "noncoherent", "-o", "program", "All.x10"];
        let builds = [
            bench.xten(&["build", "--no-check", "-O0", "-o", "reference", "All.x10"], &[])?,
            bench.xten(&noncoherent, &self.noncoherent_flags)?,
        ];
        if let Some(failure) = builds.iter().find(|build| build.status != Some(0)) {
            let detail = || format!("the build of its batch gave {}", failure.summary());
            trials.iter_mut().for_each(|trial| trial.require(Property::Noncoherent, false, detail));
            return Ok(());
        }

        for (number, (program, trial)) in programs.iter().zip(trials).enumerate() {
            let arguments = vec!["-"; number];
            let reference = bench.built("reference", &arguments, &[("X10_NTHREADS", "1")])?;
            let mut is_fixed = program.is_deterministic().then_some(None);
            for policy in POLICIES {
                let environment = [("XTEN_CORES", "4"), ("XTEN_VERIFY", "1"), ("XTEN_WRITE_POLICY", policy)];
                let outcome = bench.built("program", &arguments, &environment)?;
                let differs = (outcome.status, &outcome.out) != (reference.status, &reference.out);
                let is_wrong = match &mut is_fixed {
                    _ if is_broken(&outcome) => true,
                    Some(Some(is_clean)) => differs && *is_clean,
                    Some(unknown) if differs => *unknown.insert(self.is_clean(program)?),
                    _ => false,
                };
                trial.require(Property::Noncoherent, !is_wrong, || {
                    format!(
                        "the policy `{policy}` gives {}, and -O0 {}",
                        outcome.summary(),
                        reference.summary()
                    )
                });
            }
            if is_fixed == Some(None) {
                trial.exercised.insert(Property::SameOutput);
            }
        }
        Ok(())
    }

    fn is_clean(&self, program: &Program) -> io::Result<bool> {
        let mut trial = Trial::default();
        // A failure to explore it excuses nothing.
        let Ok(exploration) = self.explore(program, PLACES, program.has_argument)? else { return Ok(true) };
        trial.record_exploration(&exploration);
        Ok(trial.faults.is_empty())
    }
}

/// No fault of the program allows this.
fn is_broken(outcome: &Outcome) -> bool {
    outcome.status.is_none_or(|status| status == VIOLATION) || outcome.err.contains("internal error")
}
