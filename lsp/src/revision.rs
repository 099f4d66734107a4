//! How two versions of a document differ, and what becomes of findings on the older one.

use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use xten_driver::{Report, identity};
use xten_parser::{Lexeme, lexemes};
use xten_source::{Category, Diagnostic, FileId, Origin, SourceFile, SourceMap, Span};

/// Whether they differ only in comments, blank lines and spaces, in a way that no check can see.
pub fn is_same_code(old: &str, new: &str) -> bool {
    code(old).is_some_and(|old| code(new) == Some(old))
}

/// Each token, and whether it starts a line: a comment that allows a rule holds for a line. Such comments
/// count as tokens. `None` if the text has stray characters or an open comment.
fn code(text: &str) -> Option<Vec<(&str, bool)>> {
    let is_blank = |gap: &str| gap.bytes().all(|byte| matches!(byte, b' ' | b'\t' | b'\r' | b'\n'));
    let (mut tokens, mut end, mut starts_line) = (Vec::new(), 0, true);
    for (lexeme, span) in lexemes(FileId(0), text) {
        let (gap, word) = (&text[end..span.range().start], &text[span.range()]);
        let is_open = word.strip_prefix("/*").is_some_and(|rest| !rest.ends_with("*/"));
        if !is_blank(gap) || is_open {
            return None;
        }
        let follows_line_end = gap.contains(['\r', '\n']);
        starts_line |= follows_line_end;
        if lexeme != Lexeme::Comment {
            tokens.push((word, std::mem::take(&mut starts_line)));
        } else {
            tokens.extend(word.contains("xten:").then_some((word, follows_line_end)));
            starts_line |= word.contains(['\r', '\n']);
        }
        end = span.range().end;
    }
    is_blank(&text[end..]).then_some(tokens)
}

/// The one stretch of text outside which two versions agree.
struct Difference {
    start: u32,
    old_end: u32,
    new_end: u32,
}

impl Difference {
    fn between(old: &str, new: &str) -> Self {
        let is_equal = |(a, b): &(char, char)| a == b;
        let length = |(it, _): (char, char)| it.len_utf8();
        let start: usize = old.chars().zip(new.chars()).take_while(is_equal).map(length).sum();
        let backwards = old[start..].chars().rev().zip(new[start..].chars().rev());
        let kept: usize = backwards.take_while(is_equal).map(length).sum();
        Self { start: start as u32, old_end: (old.len() - kept) as u32, new_end: (new.len() - kept) as u32 }
    }

    fn is_apart_from(&self, span: Span) -> bool {
        span.end < self.start || self.old_end < span.start
    }

    /// `None` if an end of the span has been typed over.
    fn moved(&self, span: Span) -> Option<Span> {
        let later = |offset: u32| Some(offset.checked_sub(self.old_end)? + self.new_end);
        let start = later(span.start).or(Some(span.start).filter(|&start| start < self.start))?;
        let end = Some(span.end).filter(|&end| start <= end && end <= self.start).or(later(span.end))?;
        Some(Span { start, end, ..span })
    }
}

pub fn file_at(report: &Report, path: &Path) -> Option<FileId> {
    let is_it = |file: &SourceFile| file.origin == Origin::User && identity(&file.path) == path;
    report.sources.iter().find(|(_, file)| is_it(file)).map(|(id, _)| id)
}

/// The report with a newer version of one file, less the findings that lost their place. The flag says
/// that, if the code is the same, a new check would give just this.
pub fn carry_over(report: &Report, file: FileId, now: &Arc<SourceFile>) -> (Report, bool) {
    let before = report.sources.file(file);
    let difference = Difference::between(before.text(), now.text());
    let have_lines_moved = before.line_starts().len() != now.line_starts().len()
        || before.text()[difference.start as usize..difference.old_end as usize].contains(['\r', '\n']);
    let later_lines = before.line(difference.start)..=before.line_starts().len() as u32;
    let (mut carried, mut is_exact) = (report.clone(), true);
    carried.sources = SourceMap::default();
    for (id, source) in report.sources.iter() {
        carried.sources.add(if id == file { now.clone() } else { source.clone() });
    }
    carried.diagnostics.retain_mut(|diagnostic| {
        // The parser guesses at a missing brace from the indentation.
        is_exact &= diagnostic.category != Category::Syntax || diagnostic.primary.span.file != file;
        is_exact &= !(have_lines_moved && cites_line(diagnostic, &later_lines));
        let is_touched = |span: Span| span.file == file && !difference.is_apart_from(span);
        for repair in [&mut diagnostic.fix, &mut diagnostic.cure] {
            is_exact &= repair.take_if(|it| it.edits.iter().any(|edit| is_touched(edit.span))).is_none();
        }
        // Only the check reads them.
        diagnostic.parts.clear();
        let mut spans = diagnostic.spans_mut().filter(|span| span.file == file);
        let is_kept = spans.all(|span| difference.moved(*span).map(|moved| *span = moved).is_some());
        is_exact &= is_kept;
        is_kept
    });
    (carried, is_exact)
}

/// Whether its words have one of these line numbers, of whatever file.
fn cites_line(diagnostic: &Diagnostic, lines: &RangeInclusive<u32>) -> bool {
    let labels = diagnostic.related.iter().chain([&diagnostic.primary]).map(|label| &label.message);
    let mut texts = labels.chain([&diagnostic.message]).chain(&diagnostic.notes).chain(&diagnostic.help);
    texts.any(|text| {
        let rests = ["line ", ".x10:"].into_iter().flat_map(|mark| text.split(mark).skip(1));
        let mut numbers =
            rests.filter_map(|rest| rest.split(|it: char| !it.is_ascii_digit()).next()?.parse().ok());
        numbers.any(|number| lines.contains(&number))
    })
}
