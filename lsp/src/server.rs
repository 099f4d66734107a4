//! The handlers of requests and notifications.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, OnceLock};

use serde_json::json;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer};
use xten_driver::{Config, thread_builder};

use crate::board::Board;
use crate::capabilities::{self, Editor};
use crate::diagnostics::Publisher;
use crate::project::{Event, path_of};
use crate::queries::{Job, Queries};
use crate::{convert, folding, revision, threads};

/// The protocol's code for a well-formed request that cannot be carried out.
const REQUEST_FAILED: ErrorCode = ErrorCode::ServerError(-32803);

pub struct Server {
    client: Client,
    editor: OnceLock<Editor>,
    texts: Mutex<HashMap<Url, String>>,
    /// Counts the events, so that a check can tell that it has been overtaken.
    sent: AtomicU64,
    board: Arc<Board>,
    publisher: Sender<(u64, Event)>,
    queries: Sender<Job>,
}

fn failed(code: ErrorCode, message: String) -> Error {
    Error { code, message: message.into(), data: None }
}

impl Server {
    pub fn new(client: Client, flags: Config) -> Self {
        let board = Arc::new(Board::new(client.clone()));
        let ((publisher, events), (queries, jobs)) = (channel(), channel());
        let publishing = Publisher::new(board.clone(), flags.clone());
        let answering = Queries::new(board.clone(), flags);
        threads::lower_priority_of_shared_pool();
        thread_builder().spawn(move || publishing.run(events)).expect("a thread can be started");
        thread_builder().spawn(move || answering.run(jobs)).expect("a thread can be started");
        let (editor, texts, sent) = Default::default();
        Self { client, editor, texts, sent, board, publisher, queries }
    }

    /// The threads outlive the server, so sending cannot fail.
    fn announce(&self, event: Event) {
        let number = self.sent.fetch_add(1, Ordering::Relaxed) + 1;
        if !matches!(event, Event::Text { is_same_code: true, .. }) {
            self.board.note_change(number);
        }
        let _ = self.publisher.send((number, event.clone()));
        let _ = self.queries.send(Box::new(move |queries| {
            queries.last_event = number;
            queries.note(event);
        }));
    }

    async fn ask<T: Send + 'static>(
        &self,
        question: impl FnOnce(&mut Queries) -> T + Send + 'static,
    ) -> Result<T> {
        let (reply, answer) = oneshot::channel();
        let _ = self.queries.send(Box::new(|queries| {
            // It is closed if the client has cancelled the request.
            if !reply.is_closed() {
                queries.catch_up();
                let _ = reply.send(question(queries));
            }
        }));
        answer.await.map_err(internal)
    }

    fn texts(&self) -> std::sync::MutexGuard<'_, HashMap<Url, String>> {
        self.texts.lock().expect("no holder panics")
    }
}

fn internal(_: oneshot::error::RecvError) -> Error {
    failed(ErrorCode::InternalError, "internal error in xten; please report it with this file".to_owned())
}

fn uris(folders: Vec<WorkspaceFolder>) -> Vec<Url> {
    folders.into_iter().map(|folder| folder.uri).collect()
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        // The transport has put them all under `experimental`.
        let editor =
            *self.editor.get_or_init(|| Editor::of(&params.capabilities.experimental.unwrap_or_default()));
        self.announce(Event::Editor(editor));
        let added = params.workspace_folders.map_or_else(|| Vec::from_iter(params.root_uri), uris);
        self.announce(Event::Folders { added, removed: Vec::new() });
        let server_info =
            ServerInfo { name: "xten".to_owned(), version: Some(env!("CARGO_PKG_VERSION").to_owned()) };
        Ok(InitializeResult {
            capabilities: capabilities::offered_to(editor),
            server_info: Some(server_info),
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        if self.editor.get().is_some_and(|editor| editor.watches_files) {
            let watchers =
                json!({ "watchers": [{ "globPattern": "**/*.x10" }, { "globPattern": "**/xten.toml" }] });
            let method = "workspace/didChangeWatchedFiles".to_owned();
            let registration =
                Registration { id: "files".to_owned(), method, register_options: Some(watchers) };
            let client = self.client.clone();
            // If the client refuses, or never answers, polling still finds the changes.
            tokio::spawn(async move { client.register_capability(vec![registration]).await });
        }
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let TextDocumentItem { uri, version, text, .. } = params.text_document;
        self.announce(Event::Text {
            uri: uri.clone(),
            version,
            text: text.as_str().into(),
            is_same_code: false,
        });
        self.texts().insert(uri, text);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        if let Some(text) = self.texts().get_mut(&uri) {
            let before = text.clone();
            params.content_changes.into_iter().for_each(|change| convert::apply(text, change));
            let is_same_code = revision::is_same_code(&before, text);
            self.announce(Event::Text { uri, version, text: text.as_str().into(), is_same_code });
        }
    }

    async fn did_save(&self, _: DidSaveTextDocumentParams) {
        // The text has been checked already, and the other thread looks at the disk by itself.
        let _ = self.queries.send(Box::new(|queries| queries.note(Event::Disk(Vec::new()))));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.texts().remove(&params.text_document.uri);
        self.announce(Event::Closed(params.text_document.uri));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        let mut changed: Vec<_> = params.changes.into_iter().map(|change| change.uri).collect();
        changed.retain(|uri| !self.texts().contains_key(uri));
        if !changed.is_empty() {
            self.announce(Event::Disk(changed));
        }
    }

    async fn did_change_configuration(&self, _: DidChangeConfigurationParams) {
        self.announce(Event::Disk(Vec::new()));
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.announce(Event::Folders {
            added: uris(params.event.added),
            removed: uris(params.event.removed),
        });
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.ask(move |queries| queries.actions(&params).or(Some(Vec::new()))).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.ask(move |queries| queries.signature_help(&params.text_document_position_params)).await
    }

    async fn goto_implementation(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.ask(move |queries| {
            queries.implementations(&params.text_document_position_params).map(Into::into)
        })
        .await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.ask(move |queries| queries.highlights(&params.text_document_position_params)).await
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        self.ask(move |queries| Some(queries.workspace_symbols(&params.query))).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        let path = path_of(&params.text_document.uri);
        self.ask(move |queries| queries.project.store.source(&path).map(|file| folding::ranges(&file))).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.ask(move |queries| queries.inlay_hints(&params)).await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.ask(move |queries| queries.semantic_tokens(&params.text_document.uri).map(Into::into)).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.ask(move |queries| queries.hover(&params.text_document_position_params)).await
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        self.ask(move |queries| queries.definition(&params.text_document_position_params).map(Into::into))
            .await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.ask(move |queries| {
            queries.references(&params.text_document_position, params.context.include_declaration)
        })
        .await
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.ask(move |queries| queries.document_symbols(&params.text_document.uri)).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.ask(move |queries| queries.completions(&params.text_document_position).map(Into::into)).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        let range = self.ask(move |queries| queries.prepare_rename(&params)).await?;
        range
            .map(|range| Some(PrepareRenameResponse::Range(range)))
            .map_err(|why| failed(REQUEST_FAILED, why))
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let edit = self.ask(move |queries| queries.rename(&params.text_document_position, &params.new_name));
        edit.await?.map(Some).map_err(|why| failed(REQUEST_FAILED, why))
    }
}
