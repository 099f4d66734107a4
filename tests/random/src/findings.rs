//! What `check` and `explore` say of a program, by source line.

use serde::{Deserialize, Serialize};

use crate::subject::Outcome;

/// The categories of the findings about concurrency.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Category {
    Race,
    Clock,
    Deadlock,
    Atomic,
    MemoryModel,
    Exception,
    /// xten has not taken the program, or has panicked.
    #[serde(other)]
    Refusal,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Label {
    file: String,
    line: usize,
}

/// A line of `--format json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Finding {
    pub rule: String,
    pub category: Category,
    severity: String,
    #[serde(flatten)]
    primary: Label,
    related: Vec<Label>,
}

impl Finding {
    /// None unless the command ended with a verdict on programs that it took.
    pub fn parse_all(outcome: &Outcome) -> Option<Vec<Self>> {
        let findings: Vec<Self> =
            outcome.out.lines().map(|line| serde_json::from_str(line).ok()).collect::<Option<_>>()?;
        let has_verdict = outcome.status == Some(0) || (outcome.status == Some(1) && !findings.is_empty());
        (has_verdict && findings.iter().all(|finding| finding.category != Category::Refusal))
            .then_some(findings)
    }

    pub fn file(&self) -> &str {
        &self.primary.file
    }

    /// Whether it says that the analysis could not tell.
    pub fn is_unchecked(&self) -> bool {
        self.rule.starts_with("unchecked-")
    }

    pub fn is_fault(&self) -> bool {
        self.category <= Category::Atomic && self.severity != "note" && !self.is_unchecked()
    }

    pub fn is_error(&self) -> bool {
        self.is_fault() && self.severity == "error"
    }

    /// Those of its labels in the program, the main one first. A race of `explore` starts with its two accesses.
    pub fn lines(&self) -> impl Iterator<Item = usize> {
        let labels = [&self.primary].into_iter().chain(&self.related);
        labels.filter(|label| label.file.starts_with(crate::subject::CLASS)).map(|label| label.line)
    }

    pub fn points_at(&self, mut lines: impl Iterator<Item = usize>) -> bool {
        lines.any(|wanted| self.lines().any(|line| line == wanted))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Exploration {
    pub faults: Vec<Finding>,
    pub is_complete: bool,
}

impl Exploration {
    pub fn parse(outcome: &Outcome) -> Option<Self> {
        let mut faults = Finding::parse_all(outcome)?;
        faults.retain(Finding::is_error);
        let verdict = outcome.err.lines().last()?;
        (!verdict.contains("broke off"))
            .then(|| Self { faults, is_complete: verdict.contains("was complete") })
    }

    pub fn of_category(&self, category: Category) -> impl Iterator<Item = &Finding> {
        self.faults.iter().filter(move |fault| fault.category == category)
    }
}
