//! The formats in which a report is printed.

mod cure;
mod human;
mod line_hash;
mod lines;
mod sarif;

use xten_driver::Report;
use xten_driver::config::Format;
use xten_source::{Position, SourceMap, Span};

pub use human::harmless;

pub fn render(report: &Report, format: Format, color: bool) -> Vec<u8> {
    let line = match format {
        Format::Human => return human::render(report, color),
        Format::Sarif => return format!("{:#}\n", sarif::log(report)).into_bytes(),
        Format::Short => lines::short,
        Format::Json => lines::json,
        Format::Github => lines::github,
    };
    report
        .diagnostics
        .iter()
        .flat_map(|diagnostic| (line(diagnostic, &report.sources) + "\n").into_bytes())
        .collect()
}

/// A span as people count.
struct Place {
    file: String,
    start: Position,
    /// Just past the last character.
    end: Position,
}

impl Place {
    fn of(span: Span, sources: &SourceMap) -> Self {
        let file = sources.file(span.file);
        Self {
            file: file.path.to_string_lossy().into_owned(),
            start: file.position(span.start),
            end: file.position(span.end),
        }
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.start.line, self.start.column)
    }
}
