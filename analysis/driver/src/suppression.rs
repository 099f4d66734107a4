//! Comments of the form `// xten: allow(RULE, …)`.

use xten_source::{Category, Diagnostic, Edit, FileId, Severity, SourceFile, Span};

use crate::rules;

const MARK: &str = "xten:";

/// One name in such a comment.
pub(crate) struct Suppression {
    pub name: String,
    pub span: Span,
    /// The line of code that it is for.
    pub line: u32,
    pub is_used: bool,
}

pub(crate) fn suppressions(id: FileId, file: &SourceFile) -> Vec<Suppression> {
    let text = file.text();
    let mut found = Vec::new();
    if !text.contains(MARK) {
        return found;
    }
    let comments = xten_parser::comments(id, text);
    for (index, comment) in comments.iter().enumerate() {
        let words = &text[comment.range()];
        let Some(list) = allowed_in(words) else { continue };
        let own_line = file.line(comment.start);
        let before = &text[file.line_starts()[own_line as usize - 1] as usize..comment.start as usize];
        let line =
            if before.trim().is_empty() { file.line(next_code(text, &comments[index..])) } else { own_line };
        for name in list.split(',').map(str::trim) {
            let start = name.as_ptr().addr() - text.as_ptr().addr();
            found.push(Suppression {
                name: name.to_owned(),
                span: Span::new(id, start..start + name.len()),
                line,
                is_used: false,
            });
        }
    }
    found
}

pub(crate) fn lines_allowing_races(id: FileId, file: &SourceFile) -> Vec<xten_analysis::Line> {
    let allowing = suppressions(id, file).into_iter().filter(|it| rules::includes(&it.name, "data-race"));
    allowing.map(|suppression| (id, suppression.line)).collect()
}

/// What stands in the parentheses.
fn allowed_in(comment: &str) -> Option<&str> {
    let rest = comment
        .match_indices(MARK)
        .map(|(at, _)| comment.split_at(at))
        .find_map(|(before, rest)| before.trim_end().ends_with(['/', '*']).then_some(&rest[MARK.len()..]))?;
    Some(rest.trim_start().strip_prefix("allow")?.trim_start().strip_prefix('(')?.split_once(')')?.0)
}

/// The offset of the first code after a run of comments.
fn next_code(text: &str, comments: &[Span]) -> u32 {
    let mut at = comments[0].start;
    for comment in comments {
        if comment.start != at {
            break;
        }
        at = (text.len() - text[comment.end as usize..].trim_start().len()) as u32;
    }
    at
}

impl Suppression {
    pub fn note_unused(&self) -> Diagnostic {
        let (message, help) = match rules::validate(&self.name) {
            Ok(()) => {
                (format!("there is no `{}` to allow here", self.name), Some("remove the comment".to_owned()))
            }
            Err(unknown) => (unknown.message, unknown.help),
        };
        let note = Diagnostic::error(Category::Syntax, rules::UNUSED_SUPPRESSION, self.span, message);
        Diagnostic { help, ..note.with_severity(Severity::Note).with_label("this suppresses nothing") }
    }
}

/// The edit that puts a suppression of `rule` above the line on which `span` starts.
pub fn allow_on_line(file: &SourceFile, span: Span, rule: &str) -> Edit {
    let start = file.line_starts()[file.line(span.start) as usize - 1];
    let line = &file.text()[start as usize..];
    let indentation = &line[..line.len() - line.trim_start_matches([' ', '\t']).len()];
    let comment = crate::with_line_ends_of(file.text(), &format!("{indentation}// {MARK} allow({rule})\n"));
    Edit { span: Span { start, end: start, ..span }, replacement: comment }
}
