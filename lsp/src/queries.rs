//! The answers about one position in a document.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::Receiver;

use tower_lsp::lsp_types::{self as lsp, Hover, Location, TextDocumentPositionParams, Url};
use xten_driver::{Checked, Config, catching, identity};
use xten_source::{FileId, Origin, Span};
use xten_types::{Symbol, Unit};

use crate::board::Board;
use crate::project::{Event, Project, path_of};
use crate::{concurrency, convert, library, outline, threads};

/// An editor asks again as more of the name is typed.
const MOST_SYMBOLS: usize = 500;

pub type Job = Box<dyn FnOnce(&mut Queries) + Send>;

pub struct Queries {
    pub project: Project,
    pub board: Arc<Board>,
    /// Changes are applied only when they are needed.
    pending: Vec<Event>,
    pub last_event: u64,
    /// The document last asked about.
    pub file: Option<TypedFile>,
    /// The whole programs that hold a document, for the few questions that need them.
    programs: Option<(PathBuf, Vec<Checked>)>,
    /// The documents whose errors are still to be published, the most urgent last.
    pub unchecked: Vec<PathBuf>,
    /// The files on which the types of each document depend.
    pub used_files: BTreeMap<PathBuf, Vec<PathBuf>>,
}

/// A program in which one file has been checked.
pub struct TypedFile {
    pub path: PathBuf,
    pub program: Checked,
    pub unit: Unit,
}

/// A position in one program.
pub struct Cursor<'a> {
    pub program: &'a mut Checked,
    pub unit: Unit,
    pub offset: u32,
}

impl<'a> Cursor<'a> {
    fn new(unit: Unit, program: &'a mut Checked, position: lsp::Position) -> Self {
        let offset = convert::offset(program.types.sources.file(unit.file), position);
        Self { program, unit, offset }
    }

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

/// Takes out the fences and the bold titles that the hovers add.
fn plain(markdown: &str) -> String {
    let lines: Vec<_> = markdown.lines().filter(|line| !line.starts_with("```")).collect();
    lines.join("\n").replace("\n- **", "\n- ").replace(":** ", ": ")
}

impl Queries {
    pub fn new(board: Arc<Board>, flags: Config) -> Self {
        let (pending, last_event, file, programs, unchecked, used_files) = Default::default();
        Self {
            project: Project::new(flags),
            board,
            pending,
            last_event,
            file,
            programs,
            unchecked,
            used_files,
        }
    }

    pub fn run(mut self, jobs: Receiver<Job>) {
        threads::leave_shared_pool();
        loop {
            let next = match self.unchecked.is_empty() {
                true => jobs.recv(),
                false => Ok(jobs.try_recv().unwrap_or_else(|_| Box::new(Self::publish_next_errors))),
            };
            let Ok(job) = next else { return };
            // After a panic, a program may be half changed.
            if catching(|| job(&mut self)).is_err() {
                self.forget_programs();
            }
        }
    }

    pub fn note(&mut self, event: Event) {
        if let Event::Text { uri, is_same_code: false, .. } = &event {
            self.queue_for_errors(&path_of(uri));
        }
        if let (Some(Event::Text { uri: old, .. }), Event::Text { uri, .. }) = (self.pending.last(), &event)
            && old == uri
        {
            self.pending.pop();
        }
        self.pending.push(event);
        self.forget_programs();
        if self.pending.len() > 16 {
            self.catch_up();
        }
    }

    pub fn catch_up(&mut self) {
        self.pending.drain(..).for_each(|event| self.project.apply(event));
    }

    fn forget_programs(&mut self) {
        (self.file, self.programs) = (None, None);
    }

    /// Forgets what was checked if one of its files has changed on the disk.
    fn notice_disk(&mut self) {
        let whole = self.programs.iter().flat_map(|(_, programs)| programs);
        let programs = whole.chain(self.file.as_ref().map(|file| &file.program));
        let has_changed = programs.flat_map(|program| program.types.sources.iter()).any(|(_, file)| {
            let is_current =
                || self.project.store.source(&file.path).is_some_and(|now| Arc::ptr_eq(&now, file));
            file.origin == Origin::User && !is_current()
        });
        if has_changed {
            self.forget_programs();
            self.project.scan();
        }
    }

    /// The file with its types, as the editor and the disk now have it.
    pub fn file(&mut self, path: &Path) -> Option<(&Project, &mut TypedFile)> {
        self.notice_disk();
        self.file.take_if(|file| file.path != path);
        if self.file.is_none() {
            let Project { workspace, store, .. } = &self.project;
            let (program, unit) = match library::original_of(path) {
                // The copy may have been edited, or be another release's.
                Some((package, name)) => {
                    workspace.typed_library_file(&package, name).filter(|(program, unit)| {
                        store
                            .source(path)
                            .is_some_and(|copy| copy.text() == program.types.sources.file(unit.file).text())
                    })
                }
                None => workspace.typed_file(path),
            }?;
            self.file = Some(TypedFile { path: path.to_owned(), program, unit });
        }
        Some((&self.project, self.file.as_mut()?))
    }

    /// The position in each whole program that holds the document.
    fn cursors(&mut self, at: &TextDocumentPositionParams) -> Vec<Cursor<'_>> {
        let path = path_of(&at.text_document.uri);
        self.programs.take_if(|(known, _)| *known != path);
        let check = || (path.clone(), self.project.around(std::slice::from_ref(&path)).typed_programs());
        let programs = self.programs.get_or_insert_with(check).1.iter_mut();
        programs.filter_map(|program| Some(Cursor::new(program.unit(&path)?, program, at.position))).collect()
    }

    pub fn locate(&mut self, at: &TextDocumentPositionParams) -> Option<(&Project, Cursor<'_>)> {
        let (project, file) = self.file(&path_of(&at.text_document.uri))?;
        Some((project, Cursor::new(file.unit.clone(), &mut file.program, at.position)))
    }

    pub fn cursor(&mut self, at: &TextDocumentPositionParams) -> Option<Cursor<'_>> {
        Some(self.locate(at)?.1)
    }

    pub fn hover(&mut self, at: &TextDocumentPositionParams) -> Option<Hover> {
        let editor = self.project.editor;
        let cursor = self.cursor(at)?;
        let source = cursor.program.types.sources.file(cursor.unit.file).clone();
        let (span, text) = if concurrency::construct_at(&cursor).is_some() {
            concurrency::describe(&mut self.cursors(at))?
        } else {
            let ((span, symbol), types) = (cursor.symbol()?, &mut cursor.program.types);
            let documentation =
                types.documentation(symbol).map(|words| format!("\n\n{words}")).unwrap_or_default();
            (span, format!("```x10\n{}\n```{documentation}", types.describe(symbol)))
        };
        let content = match editor.hovers_in_markdown {
            true => lsp::MarkupContent { kind: lsp::MarkupKind::Markdown, value: text },
            false => lsp::MarkupContent { kind: lsp::MarkupKind::PlainText, value: plain(&text) },
        };
        Some(Hover {
            contents: lsp::HoverContents::Markup(content),
            range: Some(convert::range(&source, span)),
        })
    }

    pub fn definition(&mut self, at: &TextDocumentPositionParams) -> Option<Location> {
        let (project, cursor) = self.locate(at)?;
        let ((_, symbol), types) = (cursor.symbol()?, &mut cursor.program.types);
        let span = types.definition(symbol)?;
        project.location(&types.sources, span)
    }

    pub fn references(
        &mut self,
        at: &TextDocumentPositionParams,
        with_declaration: bool,
    ) -> Option<Vec<Location>> {
        self.search(at, with_declaration, |program, symbol| program.references(symbol))
    }

    pub fn implementations(&mut self, at: &TextDocumentPositionParams) -> Option<Vec<Location>> {
        self.search(at, false, |program, symbol| {
            program.implementations(symbol).into_iter().filter_map(|it| program.definition(it)).collect()
        })
    }

    /// What `find` gives for the symbol at the position, in every program that may know it.
    fn search(
        &mut self,
        at: &TextDocumentPositionParams,
        with_declaration: bool,
        find: impl Fn(&mut xten_types::Program, Symbol) -> Vec<Span>,
    ) -> Option<Vec<Location>> {
        let mut found = BTreeMap::new();
        let mut add = |project: &Project, program: &mut Checked, symbol| {
            for span in find(&mut program.types, symbol) {
                found.insert(Place::of(program, span), project.location(&program.types.sources, span));
            }
        };
        let (project, cursor) = self.locate(at)?;
        let (_, symbol) = cursor.symbol()?;
        let declaration = cursor.program.types.definition(symbol)?;
        let declaration = Place::of(cursor.program, declaration);
        add(project, cursor.program, symbol);

        if !matches!(symbol, Symbol::Variable(_) | Symbol::TypeParam(_)) {
            self.project.scan();
            let mut homes = vec![path_of(&at.text_document.uri)];
            match declaration.is_library {
                true => homes.extend(self.project.checked_documents().cloned()),
                false => homes.push(declaration.path.clone()),
            }
            for mut program in self.project.around(&homes).typed_programs() {
                if let Some(symbol) = declaration.symbol_in(&mut program) {
                    add(&self.project, &mut program, symbol);
                }
            }
        }
        found.retain(|place, _| with_declaration || *place != declaration);
        Some(found.into_values().flatten().collect())
    }

    /// The declarations whose names have the letters of the query in order, the closest first.
    pub fn workspace_symbols(&mut self, query: &str) -> Vec<lsp::SymbolInformation> {
        let (query, project, mut found) = (query.to_lowercase(), &self.project, Vec::new());
        for path in project.everything().paths() {
            let (Ok((source, syntax)), Some(uri)) = (project.store.syntax(path), project.uri_of(path)) else {
                continue;
            };
            let tree = outline::symbols(&source, &syntax.members, project.editor.finds_any_symbol_kind);
            found.extend(outline::flattened(tree, &uri, None).into_iter().filter(|symbol| {
                let mut letters = symbol.name.chars().flat_map(char::to_lowercase);
                query.chars().all(|wanted| letters.any(|letter| letter == wanted))
            }));
        }
        found.sort_by_cached_key(|it| {
            (it.name.to_lowercase().find(&query).unwrap_or(usize::MAX), it.name.len())
        });
        found.truncate(MOST_SYMBOLS);
        found
    }

    pub fn document_symbols(&mut self, uri: &Url) -> Option<lsp::DocumentSymbolResponse> {
        let (source, syntax) = self.project.store.syntax(&path_of(uri)).ok()?;
        let editor = self.project.editor;
        let tree = outline::symbols(&source, &syntax.members, editor.takes_any_symbol_kind);
        Some(match editor.nests_symbols {
            true => lsp::DocumentSymbolResponse::Nested(tree),
            false => lsp::DocumentSymbolResponse::Flat(outline::flattened(tree, uri, None)),
        })
    }
}
