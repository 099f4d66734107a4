//! The editor's folders and open documents, as a workspace to check.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tower_lsp::lsp_types::{
    self as lsp, DocumentChangeOperation, DocumentChanges, Location, OneOf, TextEdit, Url, WorkspaceEdit,
};
use xten_driver::{Config, Error, Store, Workspace, identity};
use xten_source::{Origin, SourceFile, SourceMap, Span};

use crate::capabilities::Editor;
use crate::{convert, library};

#[derive(Clone)]
pub enum Event {
    Editor(Editor),
    Text {
        uri: Url,
        version: i32,
        text: Arc<str>,
        /// Only comments and spaces have changed since the version before.
        is_same_code: bool,
    },
    Closed(Url),
    Folders {
        added: Vec<Url>,
        removed: Vec<Url>,
    },
    /// These files, or any others, may have changed on the disk.
    Disk(Vec<Url>),
}

pub struct Document {
    pub uri: Url,
    pub version: i32,
}

pub struct Project {
    pub editor: Editor,
    pub store: Arc<Store>,
    /// By [`path_of`].
    pub documents: BTreeMap<PathBuf, Document>,
    flags: Config,
    folders: Vec<PathBuf>,
    pub workspace: Workspace,
    /// What could not be read at the last scan.
    pub faults: Vec<Error>,
}

/// A document that is not a file gets a path in a folder of its own, which does not exist.
pub fn path_of(uri: &Url) -> PathBuf {
    let unsaved = || Path::new("/unsaved").join(uri.as_str().replace('/', "%2F")).join("Untitled.x10");
    uri.to_file_path().ok().filter(|_| uri.scheme() == "file").map_or_else(unsaved, |path| identity(&path))
}

impl Project {
    pub fn new(flags: Config) -> Self {
        let store = Arc::<Store>::default();
        let (workspace, _) = Workspace::open_despite_faults(store.clone(), &[], &flags);
        Self {
            editor: Editor::default(),
            store,
            flags,
            documents: BTreeMap::new(),
            folders: Vec::new(),
            workspace,
            faults: Vec::new(),
        }
    }

    pub fn apply(&mut self, event: Event) {
        match event {
            Event::Editor(editor) => {
                self.editor = editor;
                return;
            }
            Event::Text { uri, version, text, .. } => {
                let path = path_of(&uri);
                // A space keeps the columns of an editor that counts the byte-order mark.
                let unmarked = text.strip_prefix('\u{FEFF}').map(|rest| format!(" {rest}"));
                self.workspace.set_text(&path, unmarked.as_deref().unwrap_or(&text));
                if self.documents.insert(path, Document { uri, version }).is_some() {
                    return;
                }
            }
            Event::Closed(uri) => {
                self.documents.remove(&path_of(&uri));
                self.store.forget(&path_of(&uri));
            }
            Event::Folders { added, removed } => {
                self.folders.retain(|folder| !removed.iter().any(|uri| path_of(uri) == *folder));
                self.folders.extend(added.iter().map(path_of));
            }
            Event::Disk(changed) => {
                let closed = changed.iter().map(path_of).filter(|path| !self.documents.contains_key(path));
                closed.for_each(|path| self.store.forget(&path));
            }
        }
        self.scan();
    }

    /// Looks at the disk again, and says whether the files or the settings have changed.
    pub fn scan(&mut self) -> bool {
        let has_documents = |folder: &&PathBuf| self.documents.keys().any(|path| path.starts_with(folder));
        let mut paths: Vec<_> = self.folders.iter().filter(has_documents).cloned().collect();
        for path in self.checked_documents() {
            if !self.folders.iter().any(|folder| path.starts_with(folder)) {
                let beside =
                    path.parent().and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten();
                let first = paths.len();
                paths.extend(
                    beside.map(|entry| entry.path()).filter(|it| xten_driver::is_source(it) && it.is_file()),
                );
                paths[first..].sort();
            }
            paths.push(path.clone());
        }
        let (workspace, faults) = Workspace::open_despite_faults(self.store.clone(), &paths, &self.flags);
        let has_changed = !workspace.is_same_as(&self.workspace) || faults != self.faults;
        (self.workspace, self.faults) = (workspace, faults);
        has_changed
    }

    pub fn checked_documents(&self) -> impl Iterator<Item = &PathBuf> {
        self.documents.keys().filter(|path| !library::is_copy(path))
    }

    /// The part of the workspace whose programs hold these files.
    pub fn around(&self, paths: &[PathBuf]) -> Workspace {
        let mut workspace = self.workspace.clone();
        workspace.narrow_to_users_of(paths);
        workspace
    }

    /// With the folders in which no document is open.
    pub fn everything(&self) -> Workspace {
        let paths: Vec<_> = self.folders.iter().chain(self.checked_documents()).cloned().collect();
        Workspace::open_despite_faults(self.store.clone(), &paths, &self.flags).0
    }

    pub fn version(&self, path: &Path) -> Option<i32> {
        self.documents.get(path).map(|document| document.version)
    }

    /// The edits name the versions that they are for, if the editor takes that. Only then can a file move.
    pub fn edit(
        &self,
        changes: BTreeMap<PathBuf, Vec<TextEdit>>,
        moving: Option<lsp::RenameFile>,
    ) -> WorkspaceEdit {
        let changes = changes
            .into_iter()
            .filter_map(|(path, edits)| Some((self.uri_of(&path)?, self.version(&path), edits)));
        if !self.editor.takes_document_changes {
            return WorkspaceEdit::new(changes.map(|(uri, _, edits)| (uri, edits)).collect());
        }
        let edits = changes.map(|(uri, version, edits)| {
            DocumentChangeOperation::Edit(lsp::TextDocumentEdit {
                text_document: lsp::OptionalVersionedTextDocumentIdentifier { uri, version },
                edits: edits.into_iter().map(OneOf::Left).collect(),
            })
        });
        let moving = moving.map(|it| DocumentChangeOperation::Op(lsp::ResourceOp::Rename(it)));
        let document_changes = Some(DocumentChanges::Operations(edits.chain(moving).collect()));
        WorkspaceEdit { document_changes, ..Default::default() }
    }

    pub fn uri(&self, file: &SourceFile) -> Option<Url> {
        match file.origin {
            Origin::Library => Url::from_file_path(library::copy_of(file)?).ok(),
            Origin::User => self.uri_of(&identity(&file.path)),
        }
    }

    pub fn uri_of(&self, path: &Path) -> Option<Url> {
        self.documents
            .get(path)
            .map(|document| document.uri.clone())
            .or_else(|| Url::from_file_path(path).ok())
    }

    pub fn location(&self, sources: &SourceMap, span: Span) -> Option<Location> {
        let file = sources.file(span.file);
        Some(Location::new(self.uri(file)?, convert::range(file, span)))
    }
}
