//! Applying the safe fixes.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use xten_source::{Edit, FileId, SourceFile};

use crate::store::{Text, identity};
use crate::{Error, Observer, Report, Workspace};

/// One fix can overlap another, or uncover the next.
const MAX_ROUNDS: usize = 10;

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

    /// Saves the file in the encoding that it had.
    pub fn write(&self) -> Result<(), Error> {
        let path = self.original.path();
        let on_disk = std::fs::read(path).map_err(|cause| Error::io("read", path, &cause))?;
        let encode = |text: &str| self.original.encoding.ok()?.encode(text);
        if encode(self.before().text()) != Some(on_disk) {
            return Err(
                Error::new("the file changed while it was being checked, and is left as it is").in_file(path)
            );
        }
        let lacking = || Error::new("a fix needs a character that the file's encoding lacks").in_file(path);
        write_atomically(path, &encode(&self.after).ok_or_else(lacking)?)
    }
}

/// Fixes the files in memory until no fix is left. The report is of the fixed text.
pub fn fix_all(mut workspace: Workspace, observer: &dyn Observer) -> Result<(Vec<Change>, Report), Error> {
    let mut changes: BTreeMap<PathBuf, Change> = BTreeMap::new();
    let mut report = workspace.check(observer)?;
    for _ in 0..MAX_ROUNDS {
        let mut has_changed = false;
        for (file, (edits, fixes)) in compatible_edits(&report) {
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
        if !has_changed {
            break;
        }
        report = workspace.check(observer)?;
    }
    Ok((changes.into_values().collect(), report))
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

/// Replaces a file so that a failure leaves the old one whole. Its permissions, and links to it, stay.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let write = || {
        let target = identity(path);
        let old = path.metadata().ok();
        if old.as_ref().is_some_and(|old| !old.is_file() && !old.is_dir()) {
            // A device or a pipe, which must not be replaced.
            return std::fs::write(path, bytes);
        }
        let create = |temporary: &Path| std::fs::File::create_new(temporary);
        let mut file = tempfile::Builder::new().make_in(target.parent().unwrap_or(&target), create)?;
        file.write_all(bytes)?;
        old.map_or(Ok(()), |old| file.as_file().set_permissions(old.permissions()))?;
        file.as_file().sync_all()?;
        file.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|cause| Error::io("write", path, &cause))
}
