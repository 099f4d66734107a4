//! The text and the trees of files, from the disk, an editor or the embedded library.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::SystemTime;

use rustc_hash::FxHashMap;
use xten_source::{
    Category, DecodeError, Diagnostic, Encoding, FileId, MAX_FILE_BYTES, Origin, SourceFile, Span,
};
use xten_syntax as ast;

use crate::outline::Outline;
use crate::{Error, rules};

/// What tells two paths to one file from paths to two files.
pub fn identity(path: &Path) -> PathBuf {
    let path = if path.as_os_str().is_empty() { Path::new(".") } else { path };
    let unsaved = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize()
        .ok()
        .or_else(unsaved)
        .or_else(|| std::path::absolute(path).ok())
        .unwrap_or(path.into())
}

/// An absolute path as a user who wrote `like` wants to see it: from the current folder, if that is how
/// they wrote theirs.
pub(crate) fn shortened(path: &Path, like: &Path) -> PathBuf {
    match std::env::current_dir() {
        Ok(current) if like.is_relative() => relative(path, &current),
        _ => path.to_owned(),
    }
}

/// The way from one absolute path to another.
pub(crate) fn relative(path: &Path, from: &Path) -> PathBuf {
    let shared = path.components().zip(from.components()).take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| std::path::Component::ParentDir);
    up.chain(path.components().skip(shared)).collect()
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) struct Parsed {
    pub syntax: Arc<ast::File>,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Clone, Copy, PartialEq)]
enum Version {
    Disk {
        modified: Option<SystemTime>,
        length: u64,
    },
    /// Text that was handed to the store, or that cannot change.
    Fixed,
}

/// One version of a file.
pub(crate) struct Text {
    pub identity: PathBuf,
    pub source: Arc<SourceFile>,
    pub encoding: Result<Encoding, DecodeError>,
    version: Version,
    /// A tree holds the number that its file has in one program, so only the latest is kept.
    parsed: Mutex<Option<Arc<Parsed>>>,
    outline: OnceLock<Outline>,
}

impl Text {
    fn new(
        identity: PathBuf,
        source: SourceFile,
        encoding: Result<Encoding, DecodeError>,
        version: Version,
    ) -> Arc<Self> {
        let (parsed, outline) = Default::default();
        Arc::new(Self { identity, source: Arc::new(source), encoding, version, parsed, outline })
    }

    pub fn path(&self) -> &Path {
        &self.source.path
    }

    pub fn parse(&self, id: FileId) -> Arc<Parsed> {
        if let Some(parsed) = lock(&self.parsed).as_ref().filter(|parsed| parsed.syntax.id == id) {
            return parsed.clone();
        }
        let xten_parser::Parsed { mut file, mut diagnostics } = xten_parser::parse(id, self.source.text());
        if let Err(cause) = self.encoding {
            let span = Span::new(id, 0..0);
            file.members.push(ast::Member::Error(span));
            diagnostics.push(Diagnostic::error(Category::Limit, rules::INPUT_LIMIT, span, cause.to_string()));
        }
        let parsed = Arc::new(Parsed { syntax: Arc::new(file), diagnostics });
        *lock(&self.parsed) = Some(parsed.clone());
        parsed
    }

    pub fn outline(&self) -> &Outline {
        self.outline.get_or_init(|| {
            let any_tree = lock(&self.parsed).clone();
            Outline::of(&any_tree.unwrap_or_else(|| self.parse(FileId(0))).syntax, &self.identity)
        })
    }
}

/// Keeps what was read and parsed for as long as the file on disk stays the same.
#[derive(Default)]
pub struct Store {
    files: Mutex<FxHashMap<PathBuf, Arc<Text>>>,
    library: Mutex<FxHashMap<(String, String), Arc<Text>>>,
}

impl Store {
    /// From now on the file has this text, whatever is on the disk.
    pub(crate) fn set_text(&self, path: &Path, text: &str) -> Arc<Text> {
        let identity = identity(path);
        let (text, encoding) = match text.len() {
            ..=MAX_FILE_BYTES => (text, Ok(Encoding::Utf8 { marked: false })),
            _ => ("", Err(DecodeError::TooLarge)),
        };
        let source = SourceFile::new(path.to_owned(), Origin::User, text);
        let text = Text::new(identity.clone(), source, encoding, Version::Fixed);
        lock(&self.files).insert(identity, text.clone());
        text
    }

    pub(crate) fn fork(&self) -> Self {
        Self {
            files: Mutex::new(lock(&self.files).clone()),
            library: Mutex::new(lock(&self.library).clone()),
        }
    }

    /// Reads the file from the disk again when it is next needed.
    pub fn forget(&self, path: &Path) {
        lock(&self.files).remove(&identity(path));
    }

    /// The text of a file, and its tree.
    pub fn syntax(&self, path: &Path) -> Result<(Arc<SourceFile>, Arc<ast::File>), Error> {
        let text = self.read(path)?;
        Ok((text.source.clone(), text.parse(FileId(0)).syntax.clone()))
    }

    /// The version of the file that a check would see now.
    pub fn source(&self, path: &Path) -> Option<Arc<SourceFile>> {
        self.read(path).ok().map(|text| text.source.clone())
    }

    pub(crate) fn exists(&self, path: &Path) -> bool {
        path.is_file() || lock(&self.files).get(path).is_some_and(|text| text.version == Version::Fixed)
    }

    pub(crate) fn read(&self, path: &Path) -> Result<Arc<Text>, Error> {
        let identity = identity(path);
        let known = lock(&self.files).get(&identity).cloned();
        if let Some(known) = known.as_ref().filter(|known| known.version == Version::Fixed) {
            return Ok(known.clone());
        }
        let unreadable = |cause: io::Error| Error::io("read", path, &cause);
        let metadata = path.metadata().map_err(unreadable)?;
        let version = Version::Disk { modified: metadata.modified().ok(), length: metadata.len() };
        if let Some(known) = known.filter(|known| known.version == version) {
            return Ok(known);
        }
        let mut bytes = Vec::new();
        let file = std::fs::File::open(path).map_err(unreadable)?;
        file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        let decoded = xten_source::decode(&bytes);
        let encoding = decoded.as_ref().map(|&(_, encoding)| encoding).map_err(|&cause| cause);
        let shown = path.strip_prefix(".").unwrap_or(path).to_owned();
        let source = SourceFile::new(shown, Origin::User, decoded.map(|(text, _)| text).unwrap_or_default());
        let text = Text::new(identity.clone(), source, encoding, version);
        lock(&self.files).insert(identity, text.clone());
        Ok(text)
    }

    pub(crate) fn library(&self, package: &str, name: &str) -> Option<Arc<Text>> {
        let key = (package.to_owned(), name.to_owned());
        if let Some(known) = lock(&self.library).get(&key) {
            return Some(known.clone());
        }
        let file = xten_library::find(package, name)?;
        let source = SourceFile::new(PathBuf::from(&file.path), Origin::Library, file.text);
        let text = Text::new(file.path.into(), source, Ok(Encoding::Utf8 { marked: false }), Version::Fixed);
        Some(lock(&self.library).entry(key).or_insert(text).clone())
    }
}
