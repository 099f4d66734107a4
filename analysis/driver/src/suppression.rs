//! Comments of the form `// xten: allow(RULE, …)`, and those that state a fact, such as `// xten: distinct(RAIL)`.

use xten_analysis::{Comments, Property, StatedFact};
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

/// A comment that starts with the mark.
struct Directive<'t> {
    comment: Span,
    word: &'t str,
    /// What stands in the parentheses after the word.
    argument: &'t str,
    /// The line of code that it is for.
    line: u32,
}

fn directives(id: FileId, file: &SourceFile) -> Vec<Directive<'_>> {
    let text = file.text();
    let mut found = Vec::new();
    if !text.contains(MARK) {
        return found;
    }
    let comments = xten_parser::comments(id, text);
    for (index, &comment) in comments.iter().enumerate() {
        let Some((word, argument)) = directive_in(&text[comment.range()]) else { continue };
        let own_line = file.line(comment.start);
        let before = &text[file.line_starts()[own_line as usize - 1] as usize..comment.start as usize];
        let line =
            if before.trim().is_empty() { file.line(next_code(text, &comments[index..])) } else { own_line };
        found.push(Directive { comment, word, argument, line });
    }
    found
}

pub(crate) fn suppressions(id: FileId, file: &SourceFile) -> Vec<Suppression> {
    let mut found = Vec::new();
    for Directive { argument, line, .. } in directives(id, file).into_iter().filter(|it| it.word == "allow") {
        for name in argument.split(',').map(str::trim) {
            let start = name.as_ptr().addr() - file.text().as_ptr().addr();
            let span = Span::new(id, start..start + name.len());
            found.push(Suppression { name: name.to_owned(), span, line, is_used: false });
        }
    }
    found
}

/// Adds what the file's comments tell the analyses.
pub(crate) fn read_comments(id: FileId, file: &SourceFile, comments: &mut Comments) {
    let allowing = suppressions(id, file).into_iter().filter(|it| rules::includes(&it.name, "data-race"));
    comments.allowed.extend(allowing.map(|suppression| (id, suppression.line)));
    for Directive { comment, word, argument, line } in directives(id, file) {
        let stated = Property::ALL.into_iter().find(|property| property.name() == word);
        let fact =
            |property| StatedFact { property, rail: argument.trim().into(), line: (id, line), comment };
        comments.facts.extend(stated.map(fact));
    }
}

/// The word after the mark, and its argument.
fn directive_in(comment: &str) -> Option<(&str, &str)> {
    let rest = comment
        .match_indices(MARK)
        .map(|(at, _)| comment.split_at(at))
        .find_map(|(before, rest)| before.trim_end().ends_with(['/', '*']).then_some(&rest[MARK.len()..]))?;
    let (word, rest) = rest.split_once('(')?;
    let mut depth = 1;
    let end = rest.find(|it| {
        depth += i32::from(it == '(') - i32::from(it == ')');
        depth == 0
    });
    Some((word.trim(), &rest[..end.or_else(|| rest.find(')'))?]))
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
