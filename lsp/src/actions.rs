//! Quick fixes, and the action that applies them all.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use tower_lsp::lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, CodeActionResponse, TextEdit, WorkspaceEdit,
};
use xten_driver::{Report, allow_on_line, identity, rules, with_line_ends_of};
use xten_source::{Diagnostic, Edit, FileId, Fix, SourceMap, Span};

use crate::board::{in_file, to_protocol};
use crate::project::{Project, path_of};
use crate::queries::{Queries, TypedFile};
use crate::{convert, errors, imports, revision};

pub const FIX_ALL: CodeActionKind = CodeActionKind::new("source.fixAll.xten");

impl Queries {
    /// For each finding on the requested lines: its fixes, and the comment that allows it. While the
    /// full check is under way, only errors have them.
    pub fn actions(&mut self, params: &CodeActionParams) -> Option<CodeActionResponse> {
        let path = path_of(&params.text_document.uri);
        self.project.checked_documents().find(|open| **open == path)?;
        let full = self.board.current_report(&self.project, &path);
        let (project, typed) = self.file(&path)?;
        let report = full.unwrap_or_else(|| Arc::new(errors::report(&typed.program, typed.unit.file)));
        let (sources, file) = (&report.sources, revision::file_at(&report, &path));
        let is_wanted = |kind: &CodeActionKind| {
            let covers = |asked: &CodeActionKind| {
                let rest = kind.as_str().strip_prefix(asked.as_str());
                rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
            };
            params.context.only.as_ref().is_none_or(|kinds| kinds.iter().any(covers))
        };

        let mut actions: Vec<CodeAction> = Vec::new();
        for diagnostic in in_file(&report, file).filter(|_| is_wanted(&CodeActionKind::QUICKFIX)) {
            let (span, rule) = (diagnostic.primary.span, diagnostic.rule);
            let range = convert::range(sources.file(span.file), span);
            if range.start.line > params.range.end.line || range.end.line < params.range.start.line {
                continue;
            }
            let mut offer = |fix: Fix, is_preferred: bool| {
                let edit = Some(workspace_edit(project, sources, &fix.edits));
                if !actions.iter().any(|other| other.edit == edit) {
                    actions.push(CodeAction {
                        title: fix.title,
                        kind: Some(CodeActionKind::QUICKFIX),
                        diagnostics: Some(vec![to_protocol(project, sources, diagnostic)]),
                        edit,
                        is_preferred: Some(is_preferred),
                        ..Default::default()
                    });
                }
            };
            diagnostic.fix.iter().for_each(|fix| offer(fix.clone(), true));
            // Editors apply a preferred fix without showing it, and a cure changes what the program does.
            diagnostic
                .cure
                .iter()
                .for_each(|cure| offer(Fix { title: sentence(&cure.title), ..cure.clone() }, false));
            let imports = import_fixes(project, typed, sources, diagnostic);
            let is_only = imports.len() == 1 && diagnostic.fix.is_none();
            imports.into_iter().for_each(|fix| offer(fix, is_only));
            if !diagnostic.stops_compilation() && rule != rules::UNUSED_SUPPRESSION {
                let edits = vec![allow_on_line(sources.file(span.file), span, rule)];
                offer(Fix { title: format!("Allow `{rule}` on this line"), edits }, false);
            }
        }
        let all = all_fixes(&report, file);
        if is_wanted(&FIX_ALL) && !all.is_empty() {
            actions.push(CodeAction {
                title: "Apply all safe fixes in this file".to_owned(),
                kind: Some(FIX_ALL),
                edit: Some(workspace_edit(project, sources, &all)),
                ..Default::default()
            });
        }
        Some(actions.into_iter().map(Into::into).collect())
    }
}

fn sentence(words: &str) -> String {
    words.chars().take(1).flat_map(char::to_uppercase).chain(words.chars().skip(1)).collect()
}

/// An import of each class, the user's or the library's, that an unknown simple name may mean.
fn import_fixes(project: &Project, typed: &TypedFile, sources: &SourceMap, error: &Diagnostic) -> Vec<Fix> {
    let span = error.primary.span;
    let before = sources.text(Span { start: 0, ..span }).trim_end();
    if error.rule != "unknown-name" || (before.ends_with('.') && !before.ends_with("..")) {
        return Vec::new();
    }
    let homes = imports::classes(project).into_iter().filter(|&(_, name)| name == sources.text(span));
    let fix = |(package, name)| {
        let mut edit = typed.program.types.import_edit(typed.unit.file, &format!("import {package}.{name};"));
        edit.span.file = span.file;
        Fix { title: format!("Import `{package}.{name}`"), edits: vec![edit] }
    };
    homes.map(fix).collect()
}

/// The edits of as many fixes as stay in the file and do not touch one another.
fn all_fixes(report: &Report, file: Option<FileId>) -> Vec<Edit> {
    let is_import =
        |it: &Edit| it.span.start == it.span.end && it.replacement.trim_start().starts_with("import ");
    let clash = |old: &Edit, new: &Edit| {
        let overlap = old.span.start < new.span.end && new.span.start < old.span.end;
        old != new && (overlap || (old.span.start == new.span.start && !(is_import(old) && is_import(new))))
    };
    let mut taken: Vec<Edit> = Vec::new();
    for fix in in_file(report, file).flat_map(|diagnostic| &diagnostic.fix) {
        let fits = |new: &Edit| Some(new.span.file) == file && !taken.iter().any(|old| clash(old, new));
        if fix.edits.iter().all(fits) {
            let fresh: Vec<_> = fix.edits.iter().filter(|edit| !taken.contains(edit)).cloned().collect();
            taken.extend(fresh);
        }
    }
    taken
}

fn workspace_edit(project: &Project, sources: &SourceMap, edits: &[Edit]) -> WorkspaceEdit {
    let mut changes: BTreeMap<PathBuf, Vec<_>> = BTreeMap::new();
    for edit in edits {
        let file = sources.file(edit.span.file);
        let text = with_line_ends_of(file.text(), &edit.replacement);
        changes
            .entry(identity(&file.path))
            .or_default()
            .push(TextEdit::new(convert::range(file, edit.span), text));
    }
    project.edit(changes, None)
}
