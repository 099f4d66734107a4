//! Quick fixes.

use std::collections::HashMap;

use tower_lsp::lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, CodeActionResponse, TextEdit,
    WorkspaceEdit,
};
use xten_check::{Report, allow_on_line, identity, rules, with_line_ends_of};
use xten_source::{Edit, SourceMap};

use crate::convert;
use crate::diagnostics::to_protocol;
use crate::project::{Project, path_of};

/// For each finding on the requested lines: its fix, and the comment that allows it.
pub fn at(project: &Project, report: &Report, params: &CodeActionParams) -> CodeActionResponse {
    let mut actions = Vec::new();
    if params.context.only.as_ref().is_some_and(|kinds| !kinds.contains(&CodeActionKind::QUICKFIX)) {
        return actions;
    }
    let (path, sources) = (path_of(&params.text_document.uri), &report.sources);
    for diagnostic in &report.diagnostics {
        let (span, rule) = (diagnostic.primary.span, diagnostic.rule);
        let file = sources.file(span.file);
        let range = convert::range(file, span);
        if range.start.line > params.range.end.line
            || range.end.line < params.range.start.line
            || identity(&file.path) != path
        {
            continue;
        }
        let mut offer = |title: String, edits: &[Edit], is_preferred: bool| {
            let is_offered = |other: &CodeActionOrCommand| matches!(other, CodeActionOrCommand::CodeAction(other) if other.edit == Some(workspace_edit(project, sources, edits)));
            if !actions.iter().any(is_offered) {
                actions.push(CodeActionOrCommand::CodeAction(CodeAction {
                    title,
                    kind: Some(CodeActionKind::QUICKFIX),
                    diagnostics: Some(vec![to_protocol(project, sources, diagnostic)]),
                    edit: Some(workspace_edit(project, sources, edits)),
                    is_preferred: Some(is_preferred),
                    ..Default::default()
                }));
            }
        };
        if let Some(fix) = &diagnostic.fix {
            offer(fix.title.clone(), &fix.edits, true);
        }
        if !diagnostic.stops_compilation() && rule != rules::UNUSED_SUPPRESSION {
            offer(format!("Allow `{rule}` on this line"), &[allow_on_line(file, span, rule)], false);
        }
    }
    actions
}

fn workspace_edit(project: &Project, sources: &SourceMap, edits: &[Edit]) -> WorkspaceEdit {
    let mut changes: HashMap<_, Vec<_>> = HashMap::new();
    for edit in edits {
        let text = with_line_ends_of(sources.file(edit.span.file).text(), &edit.replacement);
        if let Some(location) = project.location(sources, edit.span) {
            changes.entry(location.uri).or_default().push(TextEdit::new(location.range, text));
        }
    }
    WorkspaceEdit::new(changes)
}
