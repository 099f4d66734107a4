//! What must hold between the static analyses, the exploration of schedules, and compiled code.

use std::collections::BTreeSet;

use crate::Program;
use crate::findings::{Category, Exploration, Finding};
use crate::subject::{Outcome, PLACES};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Property {
    /// What `explore` finds, `check` reports at one of its lines, or declares unchecked.
    Sound,
    /// `explore` confirms each error of `check`.
    Certain,
    /// A program that `--clocks strict` accepts misuses no clock, and has no deadlock of `finish` and
    /// clocks alone.
    StrictClocks,
    /// A deterministic program with no fault prints the same however it is compiled.
    SameOutput,
    /// No program breaks the non-coherent target or its verifier, and a deterministic one with no fault prints the
    /// same there. By itself this is quick, since few programs are explored.
    Noncoherent,
    /// xten takes the program, and does not crash. The others presume this, so it is always tried.
    Accepted,
}

impl Property {
    pub const ALL: [Self; 5] =
        [Self::Sound, Self::Certain, Self::StrictClocks, Self::SameOutput, Self::Noncoherent];
}

#[derive(Clone, Debug)]
pub struct Violation {
    pub property: Property,
    /// That of the fault that was missed, or of the false error.
    pub category: Option<Category>,
    pub detail: String,
    /// Where that fault or error is.
    pub lines: Vec<usize>,
}

impl Violation {
    pub fn is_like(&self, other: &Self) -> bool {
        (self.property, self.category) == (other.property, other.category)
    }

    /// The program as a test: its first line gives the right result, and `//~` marks the lines in question.
    pub fn case(&self, program: &Program, class: &str) -> String {
        let expected = match (self.property, self.category) {
            (Property::Sound, Some(Category::Race)) => "data-race",
            (Property::Sound, Some(Category::Clock)) => "clock-misuse",
            (Property::Sound, Some(Category::Atomic)) => "blocking-in-atomic",
            (Property::Sound, _) => "deadlock",
            (Property::Certain, _) => "no error at the marked lines",
            (Property::StrictClocks, _) => "refused by --clocks strict",
            (Property::SameOutput | Property::Noncoherent, _) => "one output, however it is compiled",
            (Property::Accepted, _) => "accepted",
        };
        let mut case = format!("// expect: {expected}\n// why: {}\n// places: {PLACES}\n", self.detail);
        if program.has_argument {
            case += "// args: 1\n";
        }
        let prints = matches!(self.property, Property::SameOutput | Property::Noncoherent);
        let source = if prints { program.printing_source(class) } else { program.source(class) };
        for (line, number) in source.lines().zip(1..) {
            case += &format!("{line}{}\n", if self.lines.contains(&number) { " //~" } else { "" });
        }
        case
    }
}

/// What one program has shown.
#[derive(Debug, Default)]
pub struct Trial {
    pub violations: Vec<Violation>,
    /// The categories of fault that `explore` found.
    pub faults: BTreeSet<Category>,
    pub fully_explored: bool,
    /// Whether `check` reported no fault, and left nothing unchecked.
    pub proved: bool,
    /// The properties whose premise held, so that they could have failed.
    pub exercised: BTreeSet<Property>,
}

pub(crate) fn is_proof(checked: &[Finding]) -> bool {
    !checked.iter().any(|finding| finding.is_fault() || finding.is_unchecked())
}

/// Whether the exploration leaves it possible that the error is true.
pub(crate) fn may_confirm(exploration: &Exploration, error: &Finding, program: &Program) -> bool {
    let is_same = |fault: &Finding| fault.points_at(error.lines());
    // Any fault but a race can end each run before it reaches the next, and what follows from a race is not explored.
    let hides = |fault: &Finding| fault.category != Category::Race || program.branches_on_data();
    !exploration.is_complete
        || exploration.of_category(error.category).any(is_same)
        || exploration.faults.iter().any(hides)
}

impl Trial {
    pub fn breaks(&self, property: Property) -> bool {
        self.violations.iter().any(|violation| violation.property == property)
    }

    pub(crate) fn require(&mut self, property: Property, holds: bool, detail: impl FnOnce() -> String) {
        self.exercised.insert(property);
        if !holds {
            self.violations.push(Violation { property, category: None, detail: detail(), lines: Vec::new() });
        }
    }

    fn fail_at(&mut self, property: Property, finding: &Finding, detail: String) {
        let lines = finding.lines().take(if finding.category == Category::Race { 2 } else { usize::MAX });
        self.violations.push(Violation {
            property,
            category: Some(finding.category),
            detail,
            lines: lines.collect(),
        });
    }

    pub(crate) fn record_exploration(&mut self, exploration: &Exploration) {
        self.faults = exploration.faults.iter().map(|fault| fault.category).collect();
        self.fully_explored = exploration.is_complete;
    }

    pub(crate) fn judge_soundness(&mut self, exploration: &Exploration, checked: &[Finding]) {
        self.exercised.extend(exploration.faults.first().map(|_| Property::Sound));
        let reports = |fault: &Finding, labels: usize| {
            let mut alike = checked.iter().filter(|it| it.is_fault() && it.category == fault.category);
            // A deadlock is reported at its cause, which need not be where an activity is stuck.
            alike.any(|it| fault.category == Category::Deadlock || it.points_at(fault.lines().take(labels)))
        };
        let is_found = |category| {
            let labels = if category == Category::Race { 2 } else { usize::MAX };
            exploration.of_category(category).any(|fault| reports(fault, labels))
        };
        let is_unchecked = |fault: &Finding| {
            let is_race = |finding: &Finding| finding.category == Category::Race;
            checked.iter().any(|it| it.is_unchecked() && is_race(it) == is_race(fault))
        };
        // A misused clock and an illegal operation throw where no code expects it, and a race leaves the rest
        // of a run undefined. Once such a cause is reported, what follows from it need not be.
        let has_thrown = is_found(Category::Clock) || is_found(Category::Atomic);
        let is_accounted_for = |fault: &&Finding| match fault.category {
            _ if has_thrown || is_unchecked(fault) => true,
            // One finding can stand for all the races of an activity.
            Category::Race => is_found(Category::Race) && reports(fault, usize::MAX),
            category => is_found(category) || is_found(Category::Race),
        };
        if let Some(fault) = exploration.faults.iter().find(|fault| !is_accounted_for(fault)) {
            let rules: BTreeSet<&str> = checked.iter().map(|finding| finding.rule.as_str()).collect();
            let verdict =
                if self.proved { "proves the program".into() } else { format!("has only {rules:?}") };
            self.fail_at(
                Property::Sound,
                fault,
                format!("explore finds `{}`, and check {verdict}", fault.rule),
            );
        }
    }

    pub(crate) fn reject_error(&mut self, error: &Finding) {
        let detail = format!("check is sure of `{}`, which no input or schedule gives", error.rule);
        self.fail_at(Property::Certain, error, detail);
    }

    pub(crate) fn compare_with_strict(&mut self, strict: &[Finding], program: &Program) {
        let is_objection = |it: &Finding| match it.category {
            Category::Race => false,
            category => it.is_unchecked() || (it.is_fault() && category == Category::Clock),
        };
        if !strict.iter().any(is_objection) {
            let found = self.faults.clone();
            let hangs = found.contains(&Category::Deadlock) && program.waits_only_for_finish_and_clocks();
            let holds = !found.contains(&Category::Clock) && !hangs;
            self.require(Property::StrictClocks, holds, || {
                format!("strict clocks accept it, and explore finds {found:?}")
            });
        }
    }

    pub(crate) fn compare_output(&mut self, way: &str, reference: &Outcome, other: &Outcome) {
        let holds = reference.status == Some(0) && other.status == Some(0) && other.out == reference.out;
        self.require(Property::SameOutput, holds, || {
            format!("{way} gives {}, and -O0 {}", other.summary(), reference.summary())
        });
    }

    pub fn is_clean(&self) -> bool {
        self.faults.is_empty() && self.fully_explored
    }
}
