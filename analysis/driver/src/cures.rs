//! Advice that is an edit, and that has been tried.
//!
//! A *cure* changes what the program does, so unlike a fix it is never applied unasked. The modules for each kind
//! of finding propose edits for its likeliest cause, from the syntax alone. Each is applied to a copy, which is
//! checked again, and is offered only if the finding has gone and no new one has come. If one has, its own cures
//! are tried on top: a missing `finish` often hides a missing `atomic`.
//!
//! A silent check does not make an edit right: `atomic` around both accesses silences any race. So an edit is
//! proposed only where the code has the shape of the mistake that it mends.

mod atomic;
mod clocks;
mod code;
mod copies;
mod draft;
mod exceptions;
mod layout;
mod locks;
mod places;
mod races;
mod variables;

use std::collections::{BTreeMap, VecDeque};
use std::path::PathBuf;
use std::sync::Arc;

use rayon::prelude::*;
use xten_source::{Diagnostic, Fix, Severity, SourceMap};

use crate::config::Format;
use crate::store::Text;
use crate::{Checked, Config, Report, Workspace, catching, is_allowed_by_comment};
use code::Code;
use draft::Drafts;

/// The [effort](Program::effort) that the trials of one program may take together.
const BUDGET: u64 = 600_000;
/// A program for which it allows fewer checks gets none: its user would wait long, and often for nothing.
const FEWEST_TRIALS: u64 = 5;
const MOST_TRIALS_OF_A_FINDING: usize = 12;
/// How many edits one cure may join.
const LONGEST_CHAIN: usize = 3;

const INVALID_CAPTURE: &str = "invalid-capture";

/// Edits that may cure a finding, the likeliest first.
type Proposer = fn(&Code, &Diagnostic) -> Vec<Fix>;

fn proposer(rule: &str) -> Option<Proposer> {
    Some(match rule {
        "data-race" => races::of_race,
        INVALID_CAPTURE => variables::of_capture,
        "string-identity" => variables::of_string_identity,
        "advance-without-clock" => clocks::of_idle_advance,
        "unregistered-clock" => clocks::of_unregistered_use,
        "wait-cycle" => |code, cycle| [clocks::of_cycle(code, cycle), locks::of_cycle(code, cycle)].concat(),
        "removable-loop" => races::of_polling,
        "leaked-lock" => locks::of_leak,
        "lost-write" => places::of_lost_write,
        "global-ref-away-from-home" => places::of_distant_reference,
        "at-copies-this" => copies::of_this,
        "at-copies-rail" => copies::of_rail,
        "try-around-async" => exceptions::of_idle_handler,
        _ => return None,
    })
}

/// What it takes to check a program again.
pub(crate) struct Program {
    given: Vec<Arc<Text>>,
    files: Vec<PathBuf>,
    /// Roughly the microseconds of a check, but counted, so that every machine offers the same cures.
    effort: u64,
}

impl Program {
    pub fn of(checked: &Checked) -> Self {
        let files = checked.user_files();
        let text_of = |id| files.iter().find(|(_, unit)| unit.file == id).map(|(text, _)| text.clone());
        let bytes: usize = files.iter().map(|(text, _)| text.source.text().len()).sum();
        Self {
            given: checked.given.iter().copied().filter_map(text_of).collect(),
            files: files.iter().map(|(text, _)| text.path().to_owned()).collect(),
            effort: 5_000 + 2 * bytes as u64 + checked.effort,
        }
    }
}

/// Gives each finding of at least this severity a cure, if one is found within the budget.
pub(crate) fn offer(
    workspace: &Workspace,
    programs: &[Program],
    report: &mut Report,
    least: Severity,
    is_cancelled: &(dyn Fn() -> bool + Sync),
) {
    if workspace.config.format == Some(Format::Short) {
        return;
    }
    // A cure must suit every program that uses its file.
    let mut groups: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
    for (position, finding) in report.diagnostics.iter().enumerate() {
        if finding.severity >= least && finding.fix.is_none() && proposer(finding.rule).is_some() {
            let path = &report.sources.file(finding.primary.span.file).path;
            groups.entry(users_of(programs, path)).or_default().push(position);
        }
    }
    groups.remove(&Vec::new());
    let cure_group = |(users, mut findings): (Vec<usize>, Vec<usize>)| {
        let mut trials = Trials { workspace, programs, users, budget: BUDGET, is_cancelled };
        findings.sort_by_key(|&position| std::cmp::Reverse(report.diagnostics[position].severity));
        // The findings stand without their cures.
        catching(|| trials.cure_each(report, &findings)).unwrap_or_else(|cause| {
            debug_assert!(false, "while trying a cure: {cause}");
            Vec::new()
        })
    };
    let cured: Vec<_> = groups.into_par_iter().flat_map_iter(cure_group).collect();
    for (position, attempt) in cured {
        let title = attempt.titles.join("; and ");
        let edits = attempt.drafts.edits(|source| report.intern(source));
        let finding = &mut report.diagnostics[position];
        (finding.help, finding.cure) = (Some(title.clone()), Some(Fix { title, edits }));
    }
}

fn users_of(programs: &[Program], path: &PathBuf) -> Vec<usize> {
    (0..programs.len()).filter(|&program| programs[program].files.contains(path)).collect()
}

/// What a finding is known by across edits: its rule, and where it starts in the unedited file.
#[derive(PartialEq)]
struct Identity(&'static str, PathBuf, u32);

impl Identity {
    fn of(finding: &Diagnostic, sources: &SourceMap, drafts: &Drafts) -> Self {
        let path = &sources.file(finding.primary.span.file).path;
        Self(finding.rule, path.clone(), drafts.original_offset(path, finding.primary.span.start))
    }
}

#[derive(Clone, Default)]
struct Attempt {
    drafts: Drafts,
    titles: Vec<String>,
}

impl Attempt {
    fn followed_by(&self, code: &Code, step: Fix) -> Option<Self> {
        let mut next = self.clone();
        next.drafts.apply(&code.sources, &step.edits)?;
        next.titles.extend(Some(step.title).filter(|title| !self.titles.contains(title)));
        Some(next)
    }
}

/// The checks of copies of some programs that share a file.
struct Trials<'a> {
    workspace: &'a Workspace,
    programs: &'a [Program],
    users: Vec<usize>,
    budget: u64,
    is_cancelled: &'a (dyn Fn() -> bool + Sync),
}

impl Trials<'_> {
    fn effort(&self) -> u64 {
        self.users.iter().map(|&user| self.programs[user].effort).sum()
    }

    fn cure_each(&mut self, report: &Report, findings: &[usize]) -> Vec<(usize, Attempt)> {
        let can_try = FEWEST_TRIALS * self.effort() <= self.budget && self.has_proposal(report, findings);
        // The report lacks the findings that are hidden, and that of a build those of the proofs.
        let Some(before) = can_try.then(|| self.check(&Drafts::default())).flatten() else {
            return Vec::new();
        };
        let cure = |&position: &usize| {
            let wanted = Identity::of(&report.diagnostics[position], &report.sources, &Drafts::default());
            Some((position, self.cure(&before, &wanted)?))
        };
        findings.iter().filter_map(cure).collect()
    }

    fn has_proposal(&self, report: &Report, findings: &[usize]) -> bool {
        let is_used =
            |path: &PathBuf| self.users.iter().any(|&user| self.programs[user].files.contains(path));
        let files = report.sources.iter().filter(|(_, file)| is_used(&file.path));
        let code = Code {
            sources: report.sources.clone(),
            trees: files.map(|(id, file)| Arc::new(xten_parser::parse(id, file.text()).file)).collect(),
            findings: report
                .diagnostics
                .iter()
                .filter(|it| is_used(&report.sources.file(it.primary.span.file).path))
                .cloned()
                .collect(),
        };
        findings
            .iter()
            .map(|&position| &report.diagnostics[position])
            .any(|it| proposer(it.rule).is_some_and(|propose| !propose(&code, it).is_empty()))
    }

    /// A breadth-first search, so that no cure has a needless edit.
    fn cure(&mut self, before: &[Code], wanted: &Identity) -> Option<Attempt> {
        let start = Attempt::default();
        let identified = || {
            let all = before.iter().flat_map(|code| code.findings.iter().map(move |finding| (code, finding)));
            all.map(|(code, finding)| (Identity::of(finding, &code.sources, &start.drafts), code, finding))
        };
        let (_, code, finding) = identified().find(|(identity, ..)| identity == wanted)?;
        let others: Vec<(Identity, Severity)> = identified()
            .filter(|(identity, _, other)| identity != wanted && !variables::are_of_one_spawn(finding, other))
            .map(|(identity, _, other)| (identity, other.severity))
            .collect();

        let steps = |attempt: &Attempt, code: &Code, finding: &Diagnostic, length: usize| {
            let proposed = proposer(finding.rule).into_iter().flat_map(|propose| propose(code, finding));
            Vec::from_iter(proposed.filter_map(|step| Some((attempt.followed_by(code, step)?, length + 1))))
        };
        let mut pending = VecDeque::from(steps(&start, code, finding, 0));
        for _ in 0..MOST_TRIALS_OF_A_FINDING {
            let (attempt, length) = pending.pop_front()?;
            if attempt.drafts.paths().any(|path| self.has_other_users(path)) {
                continue;
            }
            let after = self.check(&attempt.drafts)?;
            let is_new = |(code, finding): &(&Code, &Diagnostic)| {
                let identity = Identity::of(finding, &code.sources, &attempt.drafts);
                !others.iter().any(|(other, severity)| *other == identity && finding.severity <= *severity)
            };
            let all = after.iter().flat_map(|code| code.findings.iter().map(move |finding| (code, finding)));
            let mut new: Vec<_> = all.filter(is_new).collect();
            if new.is_empty() {
                return Some(attempt);
            }
            let is_broken = new.iter().any(|(_, it)| it.stops_compilation() && it.rule != INVALID_CAPTURE);
            if length < LONGEST_CHAIN && !is_broken {
                new.sort_by_key(|(_, finding)| std::cmp::Reverse(finding.severity));
                let mut next = new.into_iter().map(|(code, finding)| steps(&attempt, code, finding, length));
                pending.extend(next.find(|steps| !steps.is_empty()).unwrap_or_default());
            }
        }
        None
    }

    fn has_other_users(&self, path: &PathBuf) -> bool {
        users_of(self.programs, path).iter().any(|user| !self.users.contains(user))
    }

    /// `None` if the budget does not allow it.
    fn check(&mut self, drafts: &Drafts) -> Option<Vec<Code>> {
        if self.budget < self.effort() {
            return None;
        }
        let mut copy = self.workspace.fork();
        drafts.texts().for_each(|(path, text)| copy.set_text(path, text));
        let mut results = Vec::new();
        for &user in &self.users {
            let current = |text: &Arc<Text>| copy.inputs.iter().find(|it| it.text.identity == text.identity);
            let given: Vec<_> = self.programs[user].given.iter().map(current).collect::<Option<_>>()?;
            let given: Vec<_> = given.into_iter().map(|input| input.text.clone()).collect();
            let (mut checked, config) = (copy.start(&given), copy.config_of(given.first()?));
            // A cure must bring no fault, not even one that the settings hide.
            checked.finish(&Config { allow: Vec::new(), ..Config::clone(config) }, self.is_cancelled);
            if (self.is_cancelled)() {
                self.budget = 0;
                return None;
            }
            self.budget = self.budget.saturating_sub(Program::of(&checked).effort);
            let sources = checked.types.sources.clone();
            let is_shown = |finding: &&Diagnostic| {
                finding.stops_compilation()
                    || config.ignore_allow_comments
                    || !is_allowed_by_comment(finding, &sources)
            };
            let findings = checked.diagnostics().filter(is_shown).cloned().collect();
            let trees = checked.user_files().into_iter().map(|(_, unit)| unit.syntax).collect();
            results.push(Code { sources, trees, findings });
        }
        Some(results)
    }
}
