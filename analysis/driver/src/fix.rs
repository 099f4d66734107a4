//! Applying the safe fixes.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use xten_source::{Edit, FileId, Fix, SourceFile, SourceMap};

use crate::store::Text;
use crate::{Error, Observer, Report, Workspace, write_atomically};

/// One fix can overlap another, or uncover the next.
const MAX_ROUNDS: usize = 10;

/// Rounds that only check types are cheap, and in older code each error hides those that depend on it.
const MAX_TYPE_ROUNDS: usize = 50;

/// A file, and what the fixes make of it.
pub struct Change {
    original: Arc<Text>,
    pub after: String,
    pub fixes: usize,
}

impl Change {
    pub fn before(&self) -> &SourceFile {
        &self.original.source
    }

    /// The file's bytes before and after, in the encoding that it has.
    pub fn encoded(&self) -> Result<[Vec<u8>; 2], Error> {
        let encode = |text: &str| {
            let bytes = self.original.encoding.ok().and_then(|encoding| encoding.encode(text));
            let lacking = "a fix needs a character that the file's encoding lacks";
            bytes.ok_or_else(|| Error::new(lacking).in_file(self.original.path()))
        };
        Ok([encode(self.before().text())?, encode(&self.after)?])
    }

    pub fn write(&self) -> Result<(), Error> {
        let (path, [before, after]) = (self.original.path(), self.encoded()?);
        match std::fs::read(path).map_err(|cause| Error::io("read", path, &cause))? {
            on_disk if on_disk == before => write_atomically(path, &after),
            // It has been fixed through another hard link.
            on_disk if on_disk == after => Ok(()),
            _ => {
                Err(Error::new("the file changed while it was being checked, and is left as it is")
                    .in_file(path))
            }
        }
    }
}

/// Fixes the files in memory until no fix is left. The report is of the fixed text.
pub fn fix_all(mut workspace: Workspace, observer: &dyn Observer) -> Result<(Vec<Change>, Report), Error> {
    let mut changes: BTreeMap<PathBuf, Change> = BTreeMap::new();
    for _ in 0..MAX_TYPE_ROUNDS {
        let report = workspace.compile_errors();
        if !fix_round(&mut workspace, &report, &mut changes) {
            break;
        }
    }
    for _ in 0..MAX_ROUNDS {
        let report = workspace.for_fixes_only().check(&())?;
        if !fix_round(&mut workspace, &report, &mut changes) {
            break;
        }
    }
    Ok((changes.into_values().collect(), workspace.check(observer)?))
}

/// Applies the report's fixes to the files that were asked for, and says whether that changed any.
fn fix_round(workspace: &mut Workspace, report: &Report, changes: &mut BTreeMap<PathBuf, Change>) -> bool {
    let mut has_changed = false;
    for (file, (edits, fixes)) in compatible_edits(report) {
        let source = report.sources.file(file);
        let Some(input) = workspace.inputs.iter().find(|input| Arc::ptr_eq(&input.text.source, source))
        else {
            continue;
        };
        let after = apply(source.text(), &edits);
        if after == source.text() || syntax_errors(&after) > syntax_errors(source.text()) {
            continue;
        }
        let unchanged = || Change { original: input.text.clone(), after: String::new(), fixes: 0 };
        let change = changes.entry(source.path.clone()).or_insert_with(unchanged);
        workspace.set_text(&source.path, &after);
        (change.after, change.fixes, has_changed) = (after, change.fixes + fixes, true);
    }
    has_changed
}

fn syntax_errors(text: &str) -> usize {
    xten_parser::parse(FileId(0), text)
        .diagnostics
        .iter()
        .filter(|error| error.rule == "syntax-error")
        .count()
}

/// For each file, the edits of as many fixes as do not touch one another, and the number of those fixes.
/// Two fixes may share an edit.
fn compatible_edits(report: &Report) -> BTreeMap<FileId, (Vec<&Edit>, usize)> {
    let mut files: BTreeMap<FileId, (Vec<&Edit>, usize)> = BTreeMap::new();
    for fix in report.diagnostics.iter().filter_map(|diagnostic| diagnostic.fix.as_ref()) {
        let clashes = |edit: &Edit| {
            let mut taken = files.get(&edit.span.file).into_iter().flat_map(|(edits, _)| edits);
            let new = edit.span;
            taken.any(|&old| {
                old != edit
                    && (old.span.start == new.start || (old.span.start < new.end && new.start < old.span.end))
            })
        };
        if fix.edits.iter().any(clashes) {
            continue;
        }
        for (index, edit) in fix.edits.iter().enumerate() {
            let (edits, fixes) = files.entry(edit.span.file).or_default();
            *fixes += usize::from(index == 0);
            if !edits.contains(&edit) {
                edits.push(edit);
            }
        }
    }
    files
}

fn apply(text: &str, edits: &[&Edit]) -> String {
    let mut edits = edits.to_vec();
    edits.sort_by_key(|edit| edit.span);
    let (mut result, mut done) = (String::with_capacity(text.len()), 0);
    for edit in edits {
        result += &text[done..edit.span.range().start];
        result += &with_line_ends_of(text, &edit.replacement);
        done = edit.span.range().end;
    }
    result + &text[done..]
}

/// `insertion`, with the kind of line end that `text` starts with.
pub fn with_line_ends_of(text: &str, insertion: &str) -> String {
    if insertion.contains('\r') || !insertion.contains('\n') {
        return insertion.to_owned();
    }
    let first = text.find(['\r', '\n']).map_or("", |at| &text[at..]);
    let line_end = ["\r\n", "\r"].into_iter().find(|&end| first.starts_with(end)).unwrap_or("\n");
    insertion.replace('\n', line_end)
}

/// Moves the comments that a fix would delete to just before the code that it puts there.
pub(crate) fn keep_comments(fix: &mut Fix, sources: &SourceMap) {
    let inserted: String = fix.edits.iter().map(|edit| edit.replacement.as_str()).collect();
    for edit in &mut fix.edits {
        let (file, replaced) = (sources.file(edit.span.file), sources.text(edit.span));
        if !replaced.contains("/*") && !replaced.contains("//") {
            continue;
        }
        let line = &file.text()[file.line_starts()[file.line(edit.span.start) as usize - 1] as usize..];
        let indentation = &line[..line.len() - line.trim_start_matches([' ', '\t']).len()];
        let comments = xten_parser::comments(edit.span.file, replaced);
        let lost =
            comments.iter().map(|comment| &replaced[comment.range()]).filter(|it| !inserted.contains(it));
        let spaced = |comment: &str| match comment.starts_with("//") {
            true => with_line_ends_of(file.text(), &format!("{comment}\n{indentation}")),
            false => format!("{comment} "),
        };
        let kept: String = lost.map(spaced).collect();
        edit.replacement = kept + &with_line_ends_of(file.text(), &edit.replacement);
    }
}
