//! The names and keywords that can be typed at a position.

use rustc_hash::FxHashSet;
use tower_lsp::lsp_types::{
    self as lsp, CompletionItem, CompletionItemKind, TextDocumentPositionParams, TextEdit,
};
use xten_parser::{Lexeme, lexemes};
use xten_source::FileId;
use xten_types::SymbolKind;

use crate::capabilities::Editor;
use crate::project::path_of;
use crate::queries::{Cursor, Queries};
use crate::{convert, imports};

const KEYWORDS: &str = "abstract as assert async at ateach atomic break case catch class clocked continue def default do \
    else extends false final finally finish for here if implements import in instanceof interface new null offer \
    operator package private property protected public return self static struct super switch this throw throws \
    transient true try type val var void when while";

enum Context {
    /// After `import`, and this much of a path.
    Import(String),
    Member,
    Name,
}

/// `None` in a comment, a quotation or a number, and just after `..`.
fn context(text: &str, offset: u32) -> Option<Context> {
    let mut tokens = lexemes(FileId(0), text);
    tokens.retain(|(_, span)| span.start < offset);
    if let Some(&(lexeme, span)) = tokens.last().filter(|(_, span)| offset <= span.end) {
        let word = &text[span.range()];
        let is_after = |closer: &str| offset == span.end && word[closer.len()..].ends_with(closer);
        match lexeme {
            Lexeme::Name | Lexeme::Keyword => _ = tokens.pop(),
            Lexeme::Comment if word.starts_with("/*") && is_after("*/") => {}
            Lexeme::Sign if !word.starts_with("..") => {}
            _ => return None,
        }
    }
    tokens.retain(|&(lexeme, _)| lexeme != Lexeme::Comment);
    let mut backwards = tokens.iter().rev().map(|(_, span)| &text[span.range()]);
    let mut path = Vec::new();
    loop {
        match backwards.next() {
            Some(".") => path.insert(0, backwards.next()?),
            Some("import") => return Some(Context::Import(path.join("."))),
            _ => return Some(if path.is_empty() { Context::Name } else { Context::Member }),
        }
    }
}

fn item(label: &str, kind: CompletionItemKind) -> CompletionItem {
    CompletionItem { label: label.to_owned(), kind: Some(kind), ..Default::default() }
}

impl Queries {
    pub fn completions(&mut self, at: &TextDocumentPositionParams) -> Option<Vec<CompletionItem>> {
        let source = self.project.store.source(&path_of(&at.text_document.uri))?;
        let context = context(source.text(), convert::offset(&source, at.position))?;
        if let Context::Import(package) = &context {
            let (packages, classes) = imports::members(&self.project, package);
            let packages = packages.into_iter().map(|name| item(name, CompletionItemKind::MODULE));
            return Some(
                packages.chain(classes.into_iter().map(|it| item(it, CompletionItemKind::CLASS))).collect(),
            );
        }
        let (project, Cursor { program, unit, offset }) = self.locate(at)?;
        let names =
            program.types.completions(unit.file, offset).into_iter().map(|completion| CompletionItem {
                detail: Some(completion.detail).filter(|detail| !detail.is_empty()),
                documentation: completion.doc.map(|words| documentation(words, project.editor)),
                ..item(&completion.name, item_kind(completion.kind, project.editor))
            });
        let mut items: Vec<_> = names.collect();
        if let Context::Name = context {
            let visible: FxHashSet<_> = items.iter().map(|item| item.label.clone()).collect();
            items.extend(KEYWORDS.split(' ').map(|word| item(word, CompletionItemKind::KEYWORD)));
            let hidden = imports::classes(project).into_iter().filter(|(_, name)| !visible.contains(*name));
            items.extend(hidden.map(|(package, name)| {
                let edit = program.types.import_edit(unit.file, &format!("import {package}.{name};"));
                let edit = TextEdit::new(convert::range(&source, edit.span), edit.replacement);
                CompletionItem {
                    detail: Some(format!("import {package}.{name}")),
                    additional_text_edits: Some(vec![edit]),
                    ..item(name, CompletionItemKind::CLASS)
                }
            }));
        }
        // The nearest names come first.
        items.iter_mut().enumerate().for_each(|(rank, item)| item.sort_text = Some(format!("{rank:05}")));
        Some(items)
    }
}

fn documentation(value: String, editor: Editor) -> lsp::Documentation {
    match editor.completes_in_markdown {
        true => {
            lsp::Documentation::MarkupContent(lsp::MarkupContent { kind: lsp::MarkupKind::Markdown, value })
        }
        false => lsp::Documentation::String(value),
    }
}

fn item_kind(kind: SymbolKind, editor: Editor) -> CompletionItemKind {
    match kind {
        SymbolKind::Struct | SymbolKind::TypeParam if !editor.takes_any_completion_kind => {
            CompletionItemKind::CLASS
        }
        SymbolKind::Class | SymbolKind::TypeDef => CompletionItemKind::CLASS,
        SymbolKind::Struct => CompletionItemKind::STRUCT,
        SymbolKind::Interface => CompletionItemKind::INTERFACE,
        SymbolKind::Field => CompletionItemKind::FIELD,
        SymbolKind::Method => CompletionItemKind::METHOD,
        SymbolKind::Constructor => CompletionItemKind::CONSTRUCTOR,
        SymbolKind::TypeParam => CompletionItemKind::TYPE_PARAMETER,
        SymbolKind::Variable => CompletionItemKind::VARIABLE,
    }
}
