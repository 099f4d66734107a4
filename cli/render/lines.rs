//! The formats that give each finding one line.

use serde::Serialize;
use xten_source::{Diagnostic, Severity, SourceMap, Span};

use super::Place;
use crate::terminal::printable;

pub fn short(diagnostic: &Diagnostic, sources: &SourceMap) -> String {
    let Diagnostic { severity, rule, message, primary, observed, .. } = diagnostic;
    let seen = if *observed == Some(true) { " (seen)" } else { "" };
    printable(&format!("{}: {}[{rule}]: {message}{seen}", Place::of(primary.span, sources), severity.name()))
        .into_owned()
}

#[derive(Serialize)]
struct Finding<'a> {
    rule: &'a str,
    category: &'a str,
    severity: &'a str,
    message: &'a str,
    #[serde(flatten)]
    range: Range,
    related: Vec<Related<'a>>,
    label: &'a str,
    notes: &'a [String],
    help: Option<&'a str>,
    fix: Option<Fix<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cure: Option<Fix<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    observed: Option<bool>,
}

#[derive(Serialize)]
struct Range {
    file: String,
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
}

#[derive(Serialize)]
struct Related<'a> {
    #[serde(flatten)]
    range: Range,
    message: &'a str,
}

#[derive(Serialize)]
struct Fix<'a> {
    title: &'a str,
    edits: Vec<Edit<'a>>,
}

#[derive(Serialize)]
struct Edit<'a> {
    #[serde(flatten)]
    range: Range,
    replacement: &'a str,
}

pub fn json<'a>(diagnostic: &'a Diagnostic, sources: &SourceMap) -> String {
    let range = |span: Span| {
        let Place { file, start, end } = Place::of(span, sources);
        Range { file, line: start.line, column: start.column, end_line: end.line, end_column: end.column }
    };
    let repair = |fix: &'a xten_source::Fix| Fix {
        title: &fix.title,
        edits: fix
            .edits
            .iter()
            .map(|it| Edit { range: range(it.span), replacement: &it.replacement })
            .collect(),
    };
    let finding = Finding {
        rule: diagnostic.rule,
        category: diagnostic.category.name(),
        severity: diagnostic.severity.name(),
        message: &diagnostic.message,
        range: range(diagnostic.primary.span),
        related: diagnostic
            .related
            .iter()
            .map(|it| Related { range: range(it.span), message: &it.message })
            .collect(),
        label: &diagnostic.primary.message,
        notes: &diagnostic.notes,
        help: diagnostic.help.as_deref(),
        observed: diagnostic.observed,
        fix: diagnostic.fix.as_ref().map(repair),
        cure: diagnostic.cure.as_ref().map(repair),
    };
    serde_json::to_string(&finding).expect("all keys are strings")
}

/// A workflow command of GitHub Actions.
pub fn github(diagnostic: &Diagnostic, sources: &SourceMap) -> String {
    let data = |text: &str| {
        printable(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")).into_owned()
    };
    let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
    let level = if diagnostic.severity == Severity::Note { "notice" } else { diagnostic.severity.name() };
    let place = Place::of(diagnostic.primary.span, sources);
    let Place { file, start, end } = &place;
    // GitHub takes columns only within one line.
    let columns = if start.line == end.line {
        format!(",col={},endColumn={}", start.column, end.column)
    } else {
        String::new()
    };

    let mut lines = vec![format!("{place}: {}", diagnostic.message)];
    lines.extend(
        diagnostic
            .related
            .iter()
            .map(|label| format!("{}: {}", Place::of(label.span, sources), label.message)),
    );
    lines.extend(
        diagnostic.notes.iter().cloned().chain(diagnostic.help.iter().map(|help| format!("help: {help}"))),
    );
    format!(
        "::{level} file={},line={},endLine={}{columns},title={}::{}",
        property(file),
        start.line,
        end.line,
        property(&format!("xten ({})", diagnostic.rule)),
        data(&lines.join("\n")),
    )
}
