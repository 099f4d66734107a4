//! Finding the X10 files that paths stand for.

use std::path::{Path, PathBuf};

use crate::Error;
use crate::store::identity;

/// Whether the path is named like an X10 file.
pub fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "x10")
}

/// The X10 files under a folder, sorted, without the hidden ones and those that `.gitignore` lists.
pub fn files_under(folder: &Path, excluded: &[PathBuf], faults: &mut Vec<Error>) -> Vec<PathBuf> {
    let excluded: Vec<_> = excluded.iter().map(|path| identity(path)).collect();
    let mut walk = ignore::WalkBuilder::new(folder);
    // Within a repository, an ignore file above its root does not count.
    let is_in_repository = identity(folder).ancestors().any(|above| above.join(".git").exists());
    walk.follow_links(true).require_git(is_in_repository).sort_by_file_name(Ord::cmp);
    // Links can lead to one folder in very many ways, so each is entered once.
    let entered = std::sync::Mutex::new(rustc_hash::FxHashSet::default());
    walk.filter_entry(move |entry| {
        let is_folder = entry.file_type().is_some_and(|kind| kind.is_dir());
        if !is_folder && (excluded.is_empty() || !is_source(entry.path())) {
            return true;
        }
        let identity = identity(entry.path());
        !excluded.contains(&identity)
            && (!is_folder || entered.lock().is_ok_and(|mut all| all.insert(identity)))
    });
    let mut files = Vec::new();
    for entry in walk.build() {
        match entry {
            Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_file()) && is_source(entry.path()) => {
                files.push(entry.into_path());
            }
            Err(cause)
                if cause.io_error().is_some_and(|io| io.kind() == std::io::ErrorKind::PermissionDenied) =>
            {
                faults.push(
                    Error::new(format!("cannot read {cause}")).with_help("leave it out with `--exclude`"),
                );
            }
            // What else can go wrong is a link that dangles or loops, and holds no source.
            _ => {}
        }
    }
    files
}

/// The error for a path at which there is nothing.
pub(crate) fn missing(path: &Path) -> Error {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let names: Vec<_> = entries
        .filter(|it| is_source(it))
        .filter_map(|it| it.file_name()?.to_str().map(String::from))
        .collect();
    let wrong = path.file_name().unwrap_or_default().to_string_lossy();
    let error = Error::new(format!("cannot read `{}`: no such file or folder", path.display()));
    let stem = |name: &'_ str| name.strip_suffix(".x10").unwrap_or(name).to_owned();
    let stems: Vec<_> = names.iter().map(|name| stem(name)).collect();
    match crate::nearest(&stem(&wrong), stems.iter().map(String::as_str)) {
        Some(name) => error
            .with_help(format!("did you mean `{}`?", path.with_file_name(format!("{name}.x10")).display())),
        None => error.with_help("check the spelling; a relative path starts at the current folder"),
    }
}
