//! The answers about one position in a document.

use std::path::{Path, PathBuf};

use tower_lsp::lsp_types::{
    self as lsp, CompletionItem, CompletionItemKind, Hover, Location, TextDocumentPositionParams, Url,
};
use xten_check::{Checked, Config, identity};
use xten_source::{FileId, Span};
use xten_types::{Symbol, SymbolKind, Unit};

use crate::project::{Event, Project, path_of};
use crate::{concurrency, convert, outline};

const KEYWORDS: &str = "abstract as assert async at ateach atomic break case catch class clocked continue def default do \
    else extends false final finally finish for here if implements import in instanceof interface new null offer \
    operator package private property protected public return self static struct super switch this throw throws \
    transient true try type val var void when while";

pub struct Queries {
    pub project: Project,
    /// Changes are applied only when there is a question.
    pending: Vec<Event>,
    /// The programs that hold the document last asked about.
    programs: Option<(PathBuf, Vec<Checked>)>,
}

/// A position in one program.
pub struct Cursor<'a> {
    pub program: &'a mut Checked,
    pub unit: Unit,
    pub offset: u32,
}

impl Cursor<'_> {
    pub fn symbol(&self) -> Option<(Span, Symbol)> {
        self.program.types.symbol_at(self.unit.file, self.offset)
    }

    pub fn range(&self, span: Span) -> lsp::Range {
        convert::range(self.program.types.sources.file(span.file), span)
    }
}

/// A declaration, in a way that means the same in every program.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub path: PathBuf,
    pub is_library: bool,
    pub start: u32,
    pub end: u32,
}

impl Place {
    pub fn of(program: &Checked, span: Span) -> Self {
        let sources = &program.types.sources;
        let (path, is_library) = (&sources.file(span.file).path, sources.is_library(span));
        Self {
            path: if is_library { path.clone() } else { identity(path) },
            is_library,
            start: span.start,
            end: span.end,
        }
    }

    /// What is declared here, if the program has it.
    pub fn symbol_in(&self, program: &mut Checked) -> Option<Symbol> {
        if !self.is_library {
            return Some(program.types.symbol_at(program.unit(&self.path)?.file, self.start)?.1);
        }
        // The library's own names are not indexed, but the user's uses of them are.
        let files: Vec<FileId> = program.types.sources.iter().map(|(id, _)| id).collect();
        let used: Vec<_> = files.into_iter().flat_map(|file| program.types.symbols_in(file)).collect();
        used.into_iter().map(|(_, symbol)| symbol).find(|&symbol| {
            let definition = program.types.definition(symbol).filter(|span| span.start == self.start);
            definition.is_some_and(|span| Self::of(program, span) == *self)
        })
    }
}

fn markdown(value: String) -> lsp::MarkupContent {
    lsp::MarkupContent { kind: lsp::MarkupKind::Markdown, value }
}

impl Queries {
    pub fn new(flags: Config) -> Self {
        Self { project: Project::new(flags), pending: Vec::new(), programs: None }
    }

    pub fn note(&mut self, event: Event) {
        if let (Some(Event::Text { uri: old, .. }), Event::Text { uri, .. }) = (self.pending.last(), &event)
            && old == uri
        {
            self.pending.pop();
        }
        self.pending.push(event);
        self.programs = None;
        if self.pending.len() > 16 {
            self.catch_up();
        }
    }

    pub fn catch_up(&mut self) {
        self.pending.drain(..).for_each(|event| self.project.apply(event));
    }

    /// After a panic, a program may be half changed.
    pub fn forget_programs(&mut self) {
        self.programs = None;
    }

    /// The programs that hold the file, as the editor and the disk now have them.
    pub fn programs(&mut self, path: &Path) -> (&Project, &mut [Checked]) {
        let is_current = |program: &Checked| {
            let files =
                program.types.sources.iter().filter(|(_, file)| file.origin == xten_source::Origin::User);
            files.into_iter().all(|(_, file)| {
                self.project.store.source(&file.path).is_some_and(|now| std::sync::Arc::ptr_eq(&now, file))
            })
        };
        if self.programs.take_if(|(_, programs)| !programs.iter().all(is_current)).is_some() {
            self.project.scan();
        }
        self.programs.take_if(|(known, _)| known != path);
        let check = || (path.to_owned(), self.project.around(&[path.to_owned()]).typed_programs());
        (&self.project, &mut self.programs.get_or_insert_with(check).1)
    }

    fn cursors(&mut self, at: &TextDocumentPositionParams) -> (&Project, impl Iterator<Item = Cursor<'_>>) {
        let (path, position) = (path_of(&at.text_document.uri), at.position);
        let (project, programs) = self.programs(&path);
        let cursors = programs.iter_mut().filter_map(move |program| {
            let unit = program.unit(&path)?;
            let offset = convert::offset(program.types.sources.file(unit.file), position);
            Some(Cursor { program, unit, offset })
        });
        (project, cursors)
    }

    pub fn cursor(&mut self, at: &TextDocumentPositionParams) -> Option<Cursor<'_>> {
        self.cursors(at).1.next()
    }

    pub fn hover(&mut self, at: &TextDocumentPositionParams) -> Option<Hover> {
        let mut cursors: Vec<_> = self.cursors(at).1.collect();
        let (span, text) = concurrency::describe(&mut cursors).or_else(|| {
            let cursor = cursors.first_mut()?;
            let ((span, symbol), types) = (cursor.symbol()?, &mut cursor.program.types);
            let documentation =
                types.documentation(symbol).map(|words| format!("\n\n{words}")).unwrap_or_default();
            Some((span, format!("```x10\n{}\n```{documentation}", types.describe(symbol))))
        })?;
        Some(Hover {
            contents: lsp::HoverContents::Markup(markdown(text)),
            range: Some(cursors.first()?.range(span)),
        })
    }

    pub fn definition(&mut self, at: &TextDocumentPositionParams) -> Option<Location> {
        let (project, mut cursors) = self.cursors(at);
        let cursor = cursors.next()?;
        let ((_, symbol), types) = (cursor.symbol()?, &mut cursor.program.types);
        let span = types.definition(symbol)?;
        project.location(&types.sources, span)
    }

    pub fn references(
        &mut self,
        at: &TextDocumentPositionParams,
        with_declaration: bool,
    ) -> Option<Vec<Location>> {
        let cursor = self.cursor(at)?;
        let (_, symbol) = cursor.symbol()?;
        let declaration = cursor.program.types.definition(symbol)?;
        let declaration = Place::of(cursor.program, declaration);
        let home =
            if declaration.is_library { path_of(&at.text_document.uri) } else { declaration.path.clone() };

        self.project.scan();
        let mut found = std::collections::BTreeMap::new();
        for mut program in self.project.around(&[home, path_of(&at.text_document.uri)]).typed_programs() {
            let Some(symbol) = declaration.symbol_in(&mut program) else { continue };
            for span in program.types.references(symbol) {
                found.insert(Place::of(&program, span), self.project.location(&program.types.sources, span));
            }
        }
        found.retain(|place, _| with_declaration || *place != declaration);
        Some(found.into_values().flatten().collect())
    }

    pub fn completions(&mut self, at: &TextDocumentPositionParams) -> Option<Vec<CompletionItem>> {
        let Cursor { program, unit, offset } = self.cursor(at)?;
        let text = program.types.sources.file(unit.file).text();
        let is_inside = |comment: &Span| {
            let runs_to_line_end = text[comment.range()].starts_with("//");
            comment.start < offset && offset < comment.end + u32::from(runs_to_line_end)
        };
        let before =
            text[..offset as usize].trim_end_matches(|it: char| it.is_alphanumeric() || it == '_').trim_end();
        if xten_parser::comments(unit.file, text).iter().any(is_inside)
            || text[..offset as usize].ends_with("..")
        {
            return None;
        }
        let keywords = KEYWORDS.split(' ').filter(|_| !before.ends_with('.') || before.ends_with(".."));
        let keywords: Vec<_> = keywords
            .map(|word| CompletionItem {
                label: word.to_owned(),
                kind: Some(CompletionItemKind::KEYWORD),
                ..Default::default()
            })
            .collect();
        let names =
            program.types.completions(unit.file, offset).into_iter().map(|completion| CompletionItem {
                label: completion.name.to_string(),
                kind: Some(item_kind(completion.kind)),
                detail: Some(completion.detail).filter(|detail| !detail.is_empty()),
                documentation: completion.doc.map(|words| lsp::Documentation::MarkupContent(markdown(words))),
                ..Default::default()
            });
        // The nearest names come first.
        let ranked = names.chain(keywords).enumerate();
        Some(
            ranked
                .map(|(rank, item)| CompletionItem { sort_text: Some(format!("{rank:05}")), ..item })
                .collect(),
        )
    }

    pub fn document_symbols(&mut self, uri: &Url) -> Option<Vec<lsp::DocumentSymbol>> {
        let (source, syntax) = self.project.store.syntax(&path_of(uri)).ok()?;
        Some(outline::symbols(&source, &syntax.members))
    }
}

fn item_kind(kind: SymbolKind) -> CompletionItemKind {
    match kind {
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
