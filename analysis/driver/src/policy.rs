//! What the user's settings and comments make of the diagnostics.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use xten_source::{Diagnostic, FileId, Severity, SourceMap};

use crate::store::Text;
use crate::suppression::{Suppression, suppressions};
use crate::{Baseline, Checked, Config, Report, rules};

/// What is kept of a checked program.
pub(crate) struct Outcome {
    pub sources: SourceMap,
    pub diagnostics: Vec<Diagnostic>,
    pub user_files: Vec<Arc<Text>>,
    /// Every analysis saw the whole program, so a suppression that was not used is not needed.
    pub is_complete: bool,
    pub config: Arc<Config>,
}

impl Outcome {
    pub fn of(checked: &Checked, config: Arc<Config>) -> Self {
        Self {
            sources: checked.types.sources.clone(),
            diagnostics: checked.diagnostics().cloned().collect(),
            user_files: checked.user_files().into_iter().map(|(text, _)| text).collect(),
            is_complete: !checked.has_errors() && checked.is_analysed,
            config,
        }
    }
}

fn names(name: &str, diagnostic: &Diagnostic) -> bool {
    name == diagnostic.rule || name == diagnostic.category.name()
}

fn verdict(config: &Config, diagnostic: &Diagnostic) -> Option<bool> {
    config.verdict(diagnostic.rule, diagnostic.category)
}

/// A rule that the settings hide may not have run, so nothing shows whether a comment is needed for it.
fn names_hidden_rule(config: &Config, name: &str) -> bool {
    xten_analysis::rules()
        .any(|rule| rules::includes(name, rule.name) && config.hides(rule.name, rule.category))
}

/// Gathers the outcomes into one report. `reports_unused` picks the files whose suppressions must be of use.
pub(crate) fn report(
    outcomes: Vec<Outcome>,
    baselines: &[Baseline],
    reports_unused: &dyn Fn(&Text) -> bool,
) -> Report {
    let mut report = Report::default();
    let mut comments: FxHashMap<FileId, (Vec<Suppression>, Option<Arc<Config>>)> = FxHashMap::default();
    let mut configs: FxHashMap<FileId, Arc<Config>> = FxHashMap::default();
    for mut outcome in outcomes {
        for text in &outcome.user_files {
            let id = report.intern(&text.source);
            let judge = reports_unused(text).then(|| outcome.config.clone());
            let (_, judge) = comments.entry(id).or_insert_with(|| {
                let is_heeded = !outcome.config.ignore_allow_comments;
                (if is_heeded { suppressions(id, &text.source) } else { Vec::new() }, judge)
            });
            judge.take_if(|_| !outcome.is_complete);
            configs.entry(id).or_insert_with(|| outcome.config.clone());
        }
        outcome.diagnostics.retain_mut(|diagnostic| {
            let mut is_suppressed = false;
            for label in std::iter::once(&diagnostic.primary).chain(&diagnostic.related) {
                let file = outcome.sources.file(label.span.file);
                let line = file.line(label.span.start);
                let nearby = comments.get_mut(&report.intern(file)).into_iter().flat_map(|(all, _)| all);
                for suppression in nearby.filter(|it| it.line == line && names(&it.name, diagnostic)) {
                    (suppression.is_used, is_suppressed) = (true, true);
                }
            }
            diagnostic.stops_compilation() || (!is_suppressed && allow_or_deny(&outcome.config, diagnostic))
        });
        report.add(&outcome.sources, outcome.diagnostics);
    }
    report.files = comments.len();
    for (suppressions, config) in comments.values().filter_map(|(all, judge)| Some((all, judge.as_ref()?))) {
        let notes = suppressions
            .iter()
            .filter(|it| !it.is_used && !names_hidden_rule(config, &it.name))
            .map(Suppression::note_unused);
        report
            .diagnostics
            .extend(notes.filter_map(|mut note| allow_or_deny(config, &mut note).then_some(note)));
    }
    report.sort();
    for baseline in baselines {
        baseline.hide_known(&mut report);
    }
    report.has_denied = report.diagnostics.iter().any(|diagnostic| {
        configs.get(&diagnostic.primary.span.file).is_some_and(|config| {
            verdict(config, diagnostic) == Some(true)
                || (config.deny_warnings
                    && diagnostic.severity > Severity::Note
                    && !rules::ADVISORY.contains(&diagnostic.rule))
        })
    });
    report
}

/// For a diagnostic that was made after the check.
pub fn is_allowed_by_comment(diagnostic: &Diagnostic, sources: &SourceMap) -> bool {
    std::iter::once(&diagnostic.primary).chain(&diagnostic.related).any(|label| {
        let file = sources.file(label.span.file);
        let line = file.line(label.span.start);
        suppressions(label.span.file, file).iter().any(|it| it.line == line && names(&it.name, diagnostic))
    })
}

/// Raises a denied diagnostic to an error, and says whether it is to be shown.
pub fn allow_or_deny(config: &Config, diagnostic: &mut Diagnostic) -> bool {
    let verdict = verdict(config, diagnostic);
    if verdict == Some(true) {
        diagnostic.severity = Severity::Error;
    }
    verdict != Some(false)
}
