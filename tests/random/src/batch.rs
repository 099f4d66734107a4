//! Tries several programs at once. Most of a small program's time goes to the library, which they then share.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;

use crate::findings::{Exploration, Finding};
use crate::properties::{is_proof, may_confirm};
use crate::subject::{Bench, Outcome, PLACES, Subject, class, file};
use crate::{Program, Property, Trial};

const SEPARATOR: &str = "----";

/// What a command has said, or else how it failed.
type Answer<T> = Result<T, Outcome>;

impl Trial {
    fn accept<T>(&mut self, command: &str, answer: Answer<T>) -> Option<T> {
        let failure = answer.as_ref().err().map(Outcome::summary);
        self.require(Property::Accepted, failure.is_none(), || {
            format!("`{command}` gave {}", failure.unwrap_or_default())
        });
        answer.ok()
    }
}

impl Subject {
    /// Runs what is needed to judge these properties.
    pub fn try_only(&self, program: &Program, properties: &[Property]) -> io::Result<Trial> {
        Ok(self.try_together(std::slice::from_ref(program), properties)?.remove(0))
    }

    /// A trial for each program.
    pub fn try_together(&self, programs: &[Program], properties: &[Property]) -> io::Result<Vec<Trial>> {
        if properties == [Property::Noncoherent] {
            let mut trials = Vec::from_iter(programs.iter().map(|_| Trial::default()));
            return self.try_noncoherent(programs, &mut trials).map(|()| trials);
        }
        let wanted = |property| properties.contains(&property) || properties.contains(&Property::Accepted);
        let bench = Bench::new(self)?;
        let (mut trials, mut explorations) = (Vec::new(), Vec::new());
        for (number, program) in programs.iter().enumerate() {
            let mut trial = Trial::default();
            let exploration = self.explore(program, PLACES, program.has_argument)?;
            let exploration = trial.accept("explore", exploration);
            exploration.iter().for_each(|exploration| trial.record_exploration(exploration));
            bench.write(&file(number), &program.source(&class(number)))?;
            trials.push(trial);
            explorations.push(exploration);
        }
        let explored: Vec<usize> =
            (0..programs.len()).filter(|&number| explorations[number].is_some()).collect();

        if wanted(Property::Sound) || wanted(Property::Certain) {
            let flags: &[&str] = if self.has_proofs(&bench)? { &["--require-proof"] } else { &[] };
            for (&number, checked) in explored.iter().zip(self.check(&bench, flags, &explored)?) {
                let trial = &mut trials[number];
                let Some((checked, exploration)) =
                    trial.accept("check", checked).zip(explorations[number].as_ref())
                else {
                    continue;
                };
                trial.proved = is_proof(&checked);
                if wanted(Property::Sound) {
                    trial.judge_soundness(exploration, &checked);
                }
                if wanted(Property::Certain) && exploration.is_complete {
                    self.confirm_errors(&programs[number], exploration, &checked, trial)?;
                }
            }
        }
        if wanted(Property::StrictClocks) {
            let clocked: Vec<usize> =
                explored.into_iter().filter(|&number| programs[number].uses_clocks()).collect();
            for (&number, strict) in
                clocked.iter().zip(self.check(&bench, &["--clocks", "strict"], &clocked)?)
            {
                let trial = &mut trials[number];
                let strict = trial.accept("check --clocks strict", strict);
                strict.inspect(|strict| trial.compare_with_strict(strict, &programs[number]));
            }
        }
        if properties.contains(&Property::SameOutput) {
            let all = programs.iter().zip(&mut trials);
            self.compare_outputs(
                all.filter(|(program, trial)| trial.is_clean() && program.is_deterministic()).collect(),
            )?;
        }
        if properties.contains(&Property::Noncoherent) {
            self.try_noncoherent(programs, &mut trials)?;
        }
        Ok(trials)
    }

    fn has_proofs(&self, bench: &Bench) -> io::Result<bool> {
        if let Some(&known) = self.has_proofs.get() {
            return Ok(known);
        }
        let help = bench.xten(&["check", "--help"], &[])?.out;
        Ok(*self.has_proofs.get_or_init(|| help.contains("--require-proof")))
    }

    /// The findings of each of these programs. If one spoils the command, each half is checked by itself.
    fn check(
        &self,
        bench: &Bench,
        flags: &[&str],
        numbers: &[usize],
    ) -> io::Result<Vec<Answer<Vec<Finding>>>> {
        if numbers.is_empty() {
            return Ok(Vec::new());
        }
        let files: Vec<String> = numbers.iter().copied().map(file).collect();
        let words = [&["check", "--format", "json"], flags].concat();
        let outcome = bench.xten(&words, &[&self.check_flags[..], &files].concat())?;
        let is_consistent = |findings: &Vec<Finding>| {
            !flags.contains(&"--require-proof") || (outcome.status == Some(0)) == is_proof(findings)
        };
        let findings = Finding::parse_all(&outcome).filter(is_consistent);
        if numbers.len() == 1 {
            return Ok(vec![findings.ok_or(outcome)]);
        }
        match findings.filter(|all| all.iter().all(|finding| files.iter().any(|file| file == finding.file())))
        {
            Some(all) => {
                let of_file =
                    |file: &String| Ok(all.iter().filter(|it| it.file() == file).cloned().collect());
                Ok(files.iter().map(of_file).collect())
            }
            None => {
                let (first, second) = numbers.split_at(numbers.len() / 2);
                Ok([self.check(bench, flags, first)?, self.check(bench, flags, second)?].concat())
            }
        }
    }

    pub(crate) fn explore(
        &self,
        program: &Program,
        places: u8,
        has_argument: bool,
    ) -> io::Result<Answer<Exploration>> {
        let source = program.source(&class(0));
        let mut hasher = DefaultHasher::new();
        (&source, places, has_argument).hash(&mut hasher);
        let kept = self.explorations.as_ref().map(|folder| folder.join(format!("{:016x}", hasher.finish())));
        if let Some(known) = kept.iter().find_map(|path| serde_json::from_slice(&fs::read(path).ok()?).ok()) {
            return Ok(Ok(known));
        }
        let (bench, file) = (Bench::new(self)?, file(0));
        bench.write(&file, &source)?;
        let mut words = vec!["explore", "--format", "json", "--budget", "5", &file, "--"];
        words.extend(has_argument.then_some("1"));
        let outcome = bench.xten_on(places, &words)?;
        let exploration = Exploration::parse(&outcome);
        if let Some((path, exploration)) = kept.zip(exploration.as_ref()) {
            fs::write(path, serde_json::to_vec(exploration)?)?;
        }
        Ok(exploration.ok_or(outcome))
    }

    /// An error speaks of some input and number of places, so the others are explored before it is called false.
    fn confirm_errors(
        &self,
        program: &Program,
        first: &Exploration,
        checked: &[Finding],
        trial: &mut Trial,
    ) -> io::Result<()> {
        let mut errors: Vec<&Finding> = checked.iter().filter(|finding| finding.is_error()).collect();
        trial.exercised.extend(errors.first().map(|_| Property::Certain));
        errors.retain(|error| !may_confirm(first, error, program));
        for run in [PLACES, 1, 3].into_iter().flat_map(|places| [(places, false), (places, true)]) {
            if errors.is_empty() || run == (PLACES, program.has_argument) {
                continue;
            }
            let Some(exploration) = trial.accept("explore", self.explore(program, run.0, run.1)?) else {
                return Ok(());
            };
            errors.retain(|error| !may_confirm(&exploration, error, program));
        }
        errors.first().inspect(|error| trial.reject_error(error));
        Ok(())
    }

    /// Compiles the programs as one, which runs each in an activity of its own.
    fn compare_outputs(&self, mut subjects: Vec<(&Program, &mut Trial)>) -> io::Result<()> {
        if subjects.is_empty() {
            return Ok(());
        }
        let bench = Bench::new(self)?;
        let mut calls = String::new();
        for (number, (program, _)) in subjects.iter().enumerate() {
            bench.write(&file(number), &program.printing_source(&class(number)))?;
            calls += &format!(
                "finish async {}.main(new Rail[String]({}, \"1\")); Console.OUT.println(\"{SEPARATOR}\");\n",
                class(number),
                u8::from(program.has_argument)
            );
        }
        bench.write(
            "All.x10",
            &format!("class All {{ public static def main(args:Rail[String]) {{\n{calls}}} }}"),
        )?;

        let reference = bench.xten(&["run", "--no-check", "-O0", "All.x10"], &[])?;
        let mut others =
            vec![("optimised code".to_string(), bench.xten(&["run", "--no-check", "All.x10"], &[])?)];
        let build = ["build", "--no-check", "--memory", "noncoherent", "-o", "program", "All.x10"];
        match bench.xten(&build, &self.noncoherent_flags)? {
            Outcome { status: Some(0), .. } => {
                for policy in ["buffer", "through", "release"] {
                    let environment =
                        [("XTEN_CORES", "4"), ("XTEN_VERIFY", "1"), ("XTEN_WRITE_POLICY", policy)];
                    others
                        .push((format!("the policy `{policy}`"), bench.built("program", &[], &environment)?));
                }
            }
            failure => others.push(("the non-coherent build".into(), failure)),
        }
        for (number, (_, trial)) in subjects.iter_mut().enumerate() {
            let part = |whole: &Outcome| Outcome {
                out: whole.out.split(SEPARATOR).nth(number).unwrap_or_default().into(),
                ..whole.clone()
            };
            others.iter().for_each(|(way, other)| trial.compare_output(way, &part(&reference), &part(other)));
        }
        Ok(())
    }
}
