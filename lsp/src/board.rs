//! The diagnostics that the editor shows. Two threads publish here, and the order is kept by numbering
//! the events: the early errors of a text never replace its full findings.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde_json::{Value, json};
use tokio::runtime::Handle;
use tower_lsp::Client;
use tower_lsp::lsp_types::notification::{Notification, PublishDiagnostics};
use tower_lsp::lsp_types::{self as lsp, MessageType, Url};
use xten_driver::Report;
use xten_source::{Category, Diagnostic, FileId, Severity, SourceFile, SourceMap};

use crate::project::Project;
use crate::{convert, revision};

/// The result of the last full check of a file.
pub struct Shown {
    pub uri: Url,
    pub report: Arc<Report>,
    /// The version that was checked.
    pub source: Option<Arc<SourceFile>>,
    /// The syntax and type errors that were last sent, which may be of a later version.
    errors: Vec<lsp::Diagnostic>,
}

#[derive(Default)]
pub struct State {
    /// The last event whose full findings are out.
    pub settled: u64,
    pub files: BTreeMap<PathBuf, Shown>,
}

pub struct Board {
    client: Client,
    runtime: Handle,
    /// The last event that makes a check under way worthless.
    last_change: AtomicU64,
    /// The runtime's thread must not lock it, since the holder waits for that thread to send.
    state: Mutex<State>,
}

/// The usual notification, with a field that says that more is to come.
enum Provisional {}

impl Notification for Provisional {
    type Params = Value;
    const METHOD: &'static str = PublishDiagnostics::METHOD;
}

fn is_early(diagnostic: &Diagnostic) -> bool {
    diagnostic.stops_compilation() && matches!(diagnostic.category, Category::Syntax | Category::Type)
}

pub fn in_file(report: &Report, file: Option<FileId>) -> impl Iterator<Item = &Diagnostic> {
    report.diagnostics.iter().filter(move |diagnostic| Some(diagnostic.primary.span.file) == file)
}

impl Board {
    pub fn new(client: Client) -> Self {
        Self { client, runtime: Handle::current(), last_change: AtomicU64::new(0), state: Mutex::default() }
    }

    pub fn note_change(&self, event: u64) {
        self.last_change.store(event, Ordering::Relaxed);
    }

    pub fn has_changed_since(&self, event: u64) -> bool {
        self.last_change.load(Ordering::Relaxed) > event
    }

    pub fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn tell(&self, fault: &str) {
        self.runtime.block_on(self.client.show_message(MessageType::ERROR, format!("xten: {fault}")));
    }

    pub fn clear(&self, shown: Shown) {
        self.runtime.block_on(self.client.publish_diagnostics(shown.uri, Vec::new(), None));
    }

    /// Publishes the full findings in a file.
    pub fn show(&self, state: &mut State, project: &Project, path: &Path, report: &Arc<Report>) {
        let Some(uri) = project.uri_of(path) else { return };
        // An editor may spell an open file in its own way, or reach it through a link.
        if let Some(old) = state.files.remove(path).filter(|old| old.uri != uri) {
            self.clear(old);
        }
        let file = if report.diagnostics.is_empty() { None } else { revision::file_at(report, path) };
        let convert = |diagnostic| to_protocol(project, &report.sources, diagnostic);
        let all = in_file(report, file).map(convert).collect();
        self.runtime.block_on(self.client.publish_diagnostics(uri.clone(), all, project.version(path)));
        let errors = in_file(report, file).filter(|it| is_early(it)).map(convert).collect();
        let shown = Shown { uri, report: report.clone(), source: project.store.source(path), errors };
        state.files.insert(path.to_owned(), shown);
    }

    /// Publishes the errors that a file has after `event`, if they are news. The other findings of its
    /// last check stay, so that they do not flicker.
    pub fn show_early(&self, project: &Project, path: &Path, early: &Report, event: u64) {
        let (Some(uri), Some(source)) = (project.uri_of(path), project.store.source(path)) else { return };
        let found = early.diagnostics.iter().filter(|it| is_early(it));
        let errors: Vec<_> = found.map(|it| to_protocol(project, &early.sources, it)).collect();
        let mut state = self.lock();
        let known = state.files.get(path).map_or(&[][..], |shown| &shown.errors);
        if state.settled >= event || self.has_changed_since(event) || errors == known {
            return;
        }
        let empty = || Shown { uri: uri.clone(), report: Arc::default(), source: None, errors: Vec::new() };
        let shown = state.files.entry(path.to_owned()).or_insert_with(empty);
        let mut all = errors.clone();
        if let Some(file) = revision::file_at(&shown.report, path) {
            let (old, _) = revision::carry_over(&shown.report, file, &source);
            let others = in_file(&old, Some(file)).filter(|it| !is_early(it));
            all.extend(others.map(|it| to_protocol(project, &old.sources, it)));
        }
        shown.errors = errors;
        let params =
            json!({ "uri": uri, "version": project.version(path), "diagnostics": all, "provisional": true });
        self.runtime.block_on(self.client.send_notification::<Provisional>(params));
    }

    /// The full findings in a file, if they are of the texts that the project now has.
    pub fn current_report(&self, project: &Project, path: &Path) -> Option<Arc<Report>> {
        let report = self.lock().files.get(path)?.report.clone();
        let file = revision::file_at(&report, path)?;
        let fixes = in_file(&report, Some(file))
            .flat_map(|it| it.fix.iter().chain(&it.cure))
            .flat_map(|fix| &fix.edits);
        let is_current = fixes.map(|edit| edit.span.file).chain([file]).all(|file| {
            let checked = report.sources.file(file);
            project.store.source(&checked.path).is_some_and(|now| now.text() == checked.text())
        });
        is_current.then_some(report)
    }
}

pub fn to_protocol(project: &Project, sources: &SourceMap, diagnostic: &Diagnostic) -> lsp::Diagnostic {
    let related = diagnostic.related.iter().filter_map(|label| {
        let location = project.location(sources, label.span)?;
        Some(lsp::DiagnosticRelatedInformation { location, message: label.message.clone() })
    });
    let mut lines = vec![diagnostic.message.clone()];
    if !project.editor.shows_related {
        lines.extend(diagnostic.related.iter().map(|label| {
            format!("{}: {}", convert::line_of(sources, label.span, diagnostic.primary.span), label.message)
        }));
    }
    lines.extend(
        diagnostic.notes.iter().cloned().chain(diagnostic.help.iter().map(|help| format!("help: {help}"))),
    );
    lsp::Diagnostic {
        range: convert::range(sources.file(diagnostic.primary.span.file), diagnostic.primary.span),
        severity: Some(match diagnostic.severity {
            Severity::Error => lsp::DiagnosticSeverity::ERROR,
            Severity::Warning => lsp::DiagnosticSeverity::WARNING,
            Severity::Note => lsp::DiagnosticSeverity::INFORMATION,
        }),
        code: Some(lsp::NumberOrString::String(diagnostic.rule.to_owned())),
        source: Some("xten".to_owned()),
        message: lines.join("\n"),
        related_information: Some(related.collect()).filter(|related: &Vec<_>| !related.is_empty()),
        ..Default::default()
    }
}
