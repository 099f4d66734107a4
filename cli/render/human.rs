//! Findings with the code that they are about.

use codespan_reporting::diagnostic::{self as codespan, LabelStyle};
use codespan_reporting::files::SimpleFiles;
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::term::{self, Config};
use xten_driver::Report;
use xten_source::{Diagnostic, Label, Severity, SourceMap};

use super::Place;
use crate::terminal::{is_command, printable};

/// A longer line is generated, and would only flood the screen.
const LONGEST_SHOWN_LINE: u32 = 500;

pub fn render(report: &Report, color: bool) -> Vec<u8> {
    let mut out = if color { Buffer::ansi() } else { Buffer::no_color() };
    if report.diagnostics.is_empty() {
        return Vec::new();
    }
    let mut files = SimpleFiles::new();
    for (_, file) in report.sources.iter() {
        files.add(printable(&file.path.to_string_lossy()).into_owned(), harmless(file.text()));
    }
    for diagnostic in &report.diagnostics {
        term::emit_to_write_style(
            &mut out,
            &Config::default(),
            &files,
            &convert(diagnostic, &report.sources),
        )
        .expect("every span lies in its file");
    }
    out.into_inner()
}

/// The text with `\n` after each line, and with stand-ins of equal length for what a terminal would obey.
pub fn harmless(text: &str) -> String {
    let stand_in = |(at, character): (usize, char)| match character {
        '\r' if !text[at..].starts_with("\r\n") => '\n',
        '\r' | '\n' | '\t' => character,
        _ if is_command(character) => ['?', '¿', '\u{FFFD}'][character.len_utf8() - 1],
        _ => character,
    };
    text.char_indices().map(stand_in).collect()
}

fn can_show(label: &Label, sources: &SourceMap) -> bool {
    let file = sources.file(label.span.file);
    let line_start =
        |line: u32| file.line_starts().get(line as usize - 1).map_or(file.text().len() as u32, |&at| at);
    let is_short = |line| line_start(line + 1) - line_start(line) <= LONGEST_SHOWN_LINE;
    !file.text().is_empty() && (file.line(label.span.start)..=file.line(label.span.end)).all(is_short)
}

fn convert(diagnostic: &Diagnostic, sources: &SourceMap) -> codespan::Diagnostic<usize> {
    let mut converted = codespan::Diagnostic::new(match diagnostic.severity {
        Severity::Error => codespan::Severity::Error,
        Severity::Warning => codespan::Severity::Warning,
        Severity::Note => codespan::Severity::Note,
    });
    converted.code = Some(diagnostic.rule.to_owned());
    converted.message = printable(&diagnostic.message).into_owned();
    let mut notes = Vec::new();
    let related = diagnostic.related.iter().map(|label| (LabelStyle::Secondary, label));
    for (style, label) in [(LabelStyle::Primary, &diagnostic.primary)].into_iter().chain(related) {
        if can_show(label, sources) {
            let shown = codespan::Label::new(style, label.span.file.0 as usize, label.span.range());
            converted.labels.push(shown.with_message(printable(&label.message)));
        } else {
            let note = format!("at {}: {}", Place::of(label.span, sources), label.message);
            notes.push(note.trim_end_matches([':', ' ']).to_owned());
        }
    }
    notes.extend(diagnostic.notes.iter().cloned());
    let edited = diagnostic
        .cure
        .as_ref()
        .map(|it| super::cure::changed_lines(it, diagnostic.primary.span.file, sources));
    notes.extend(
        diagnostic.help.iter().map(|help| format!("help: {help}{}", edited.as_deref().unwrap_or_default())),
    );
    converted.notes =
        notes.iter().map(|note| note.lines().map(printable).collect::<Vec<_>>().join("\n")).collect();
    converted
}
