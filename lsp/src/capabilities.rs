//! What the editor says that it can do, and what the server offers it.

use serde_json::Value;
use tower_lsp::lsp_types::*;

use crate::{actions, highlighting};

#[derive(Clone, Copy, Default)]
pub struct Editor {
    pub watches_files: bool,
    pub takes_document_changes: bool,
    pub moves_files: bool,
    pub takes_label_offsets: bool,
    pub prepares_renames: bool,
    pub takes_quick_fixes: bool,
    pub shows_related: bool,
    pub nests_symbols: bool,
    pub hovers_in_markdown: bool,
    pub completes_in_markdown: bool,
    /// Otherwise it knows only the kinds of the protocol's first version.
    pub takes_any_symbol_kind: bool,
    pub finds_any_symbol_kind: bool,
    pub takes_any_completion_kind: bool,
}

impl Editor {
    /// It reads JSON, in which a missing level on the way is just `null`, and an unknown value is harmless.
    pub fn of(all: &Value) -> Self {
        let (workspace, document) = (&all["workspace"], &all["textDocument"]);
        let is_on = |flag: &Value| flag.as_bool() == Some(true);
        let prefers_markdown = |formats: &Value| {
            let mut formats = formats.as_array().into_iter().flatten();
            formats.find(|it| *it == "markdown" || *it == "plaintext").is_some_and(|it| it == "markdown")
        };
        let parameters = &document["signatureHelp"]["signatureInformation"]["parameterInformation"];
        let operations = workspace["workspaceEdit"]["resourceOperations"].as_array();
        let (symbols, completion) = (&document["documentSymbol"], &document["completion"]);
        Self {
            watches_files: is_on(&workspace["didChangeWatchedFiles"]["dynamicRegistration"]),
            takes_document_changes: is_on(&workspace["workspaceEdit"]["documentChanges"]),
            takes_label_offsets: is_on(&parameters["labelOffsetSupport"]),
            moves_files: operations.is_some_and(|all| all.contains(&Value::from("rename"))),
            prepares_renames: is_on(&document["rename"]["prepareSupport"]),
            takes_quick_fixes: document["codeAction"]["codeActionLiteralSupport"].is_object(),
            shows_related: is_on(&document["publishDiagnostics"]["relatedInformation"]),
            nests_symbols: is_on(&symbols["hierarchicalDocumentSymbolSupport"]),
            hovers_in_markdown: prefers_markdown(&document["hover"]["contentFormat"]),
            completes_in_markdown: prefers_markdown(&completion["completionItem"]["documentationFormat"]),
            takes_any_symbol_kind: symbols["symbolKind"]["valueSet"].is_array(),
            finds_any_symbol_kind: workspace["symbol"]["symbolKind"]["valueSet"].is_array(),
            takes_any_completion_kind: completion["completionItemKind"]["valueSet"].is_array(),
        }
    }
}

pub fn offered_to(editor: Editor) -> ServerCapabilities {
    let renaming =
        RenameOptions { prepare_provider: Some(true), work_done_progress_options: Default::default() };
    let fixing = CodeActionOptions {
        code_action_kinds: Some(vec![CodeActionKind::QUICKFIX, actions::FIX_ALL]),
        ..Default::default()
    };
    let tokens = SemanticTokensOptions {
        legend: highlighting::legend(),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    };
    ServerCapabilities {
        position_encoding: Some(PositionEncodingKind::UTF16),
        text_document_sync: Some(TextDocumentSyncCapability::Options(TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(TextDocumentSyncSaveOptions::Supported(true)),
            ..Default::default()
        })),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        implementation_provider: Some(true.into()),
        folding_range_provider: Some(true.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        semantic_tokens_provider: Some(tokens.into()),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: Some(vec!["(".to_owned(), ",".to_owned()]),
            ..Default::default()
        }),
        rename_provider: Some(if editor.prepares_renames {
            OneOf::Right(renaming)
        } else {
            OneOf::Left(true)
        }),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(vec![".".to_owned()]),
            ..Default::default()
        }),
        code_action_provider: editor
            .takes_quick_fixes
            .then_some(CodeActionProviderCapability::Options(fixing)),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(WorkspaceFoldersServerCapabilities {
                supported: Some(true),
                change_notifications: Some(OneOf::Left(true)),
            }),
            file_operations: None,
        }),
        ..Default::default()
    }
}
