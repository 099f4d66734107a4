//! Copies of the embedded library's files, since an editor can open only what is on a disk.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use xten_source::SourceFile;

const FOLDER: &str = "xten-library";

/// Writes the file to the user's cache, unless it is there.
pub fn copy_of(file: &SourceFile) -> Option<PathBuf> {
    let variable = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
    // Two releases of xten can then serve at once.
    let mut hasher = DefaultHasher::new();
    file.text().hash(&mut hasher);
    let name = Path::new(FOLDER).join(format!("{:016x}", hasher.finish())).join(&file.path);
    let write = |path: &PathBuf| {
        std::fs::read(path).is_ok_and(|bytes| bytes == file.text().as_bytes())
            || (path.parent().is_some_and(|folder| std::fs::create_dir_all(folder).is_ok())
                && xten_driver::write_atomically(path, file.text().as_bytes()).is_ok())
    };
    cache.into_iter().chain([std::env::temp_dir()]).map(|root| root.join(&name)).find(write)
}

/// Such a copy is there to be read, not checked.
pub fn is_copy(path: &Path) -> bool {
    path.components().any(|part| part.as_os_str() == FOLDER)
}

/// The package and the name of the file that this is a copy of.
pub fn original_of(path: &Path) -> Option<(String, &str)> {
    let parts: Vec<_> = path.parent()?.iter().map(|part| part.to_str().unwrap_or_default()).collect();
    let hash = parts.iter().rposition(|part| *part == FOLDER)? + 1;
    Some((parts.get(hash + 1..)?.join("."), path.file_stem()?.to_str()?))
}
