//! The X10 standard library, as source text.
//!
//! A file is named after the one public type that it declares, and also holds the type definitions of
//! that name. `XTEN_LIBRARY=DIR` reads the files from a folder that holds `x10/`, in place of the
//! embedded ones.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

#[derive(rust_embed::Embed)]
#[folder = "x10"]
#[prefix = "x10/"]
struct Embedded;

/// One source file of the library.
#[derive(Clone, Debug)]
pub struct File {
    /// Relative, with forward slashes: `x10/lang/String.x10`.
    pub path: String,
    pub text: Cow<'static, str>,
}

static OVERRIDE: LazyLock<Option<PathBuf>> =
    LazyLock::new(|| std::env::var_os("XTEN_LIBRARY").filter(|folder| !folder.is_empty()).map(PathBuf::from));

/// The sorted type names of each package.
static INDEX: LazyLock<BTreeMap<String, Vec<String>>> = LazyLock::new(|| {
    let mut paths = Vec::new();
    match &*OVERRIDE {
        Some(root) => list_folder(root, "x10", &mut paths),
        None => paths.extend(Embedded::iter().map(Cow::into_owned)),
    }
    paths.sort_unstable();
    let mut index = BTreeMap::<_, Vec<_>>::new();
    for (folder, name) in paths.iter().filter_map(|path| path.strip_suffix(".x10")?.rsplit_once('/')) {
        index.entry(folder.replace('/', ".")).or_default().push(name.to_owned());
    }
    index
});

fn list_folder(root: &Path, folder: &str, paths: &mut Vec<String>) {
    for entry in std::fs::read_dir(root.join(folder)).into_iter().flatten().flatten() {
        let path = format!("{folder}/{}", entry.file_name().to_string_lossy());
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            list_folder(root, &path, paths);
        } else {
            paths.push(path);
        }
    }
}

/// The file that declares a top-level type, as in `find("x10.lang", "String")`.
pub fn find(package: &str, name: &str) -> Option<File> {
    list(package).binary_search_by(|known| known.as_str().cmp(name)).ok()?;
    let path = format!("{}/{name}.x10", package.replace('.', "/"));
    let bytes = match &*OVERRIDE {
        Some(root) => Cow::Owned(std::fs::read(root.join(&path)).ok()?),
        None => Embedded::get(&path)?.data,
    };
    let text = match bytes {
        Cow::Borrowed(bytes) => String::from_utf8_lossy(bytes),
        Cow::Owned(bytes) => Cow::Owned(String::from_utf8_lossy(&bytes).into_owned()),
    };
    Some(File { path, text })
}

/// The names that [`find`] knows in a package, sorted.
pub fn list(package: &str) -> &'static [String] {
    INDEX.get(package).map_or(&[], Vec::as_slice)
}

/// Every package that has a file, sorted.
pub fn packages() -> impl Iterator<Item = &'static str> {
    INDEX.keys().map(String::as_str)
}

/// Whether this is a package of the library, or encloses one, as `x10` does.
pub fn has_package(package: &str) -> bool {
    packages()
        .any(|known| known.strip_prefix(package).is_some_and(|rest| rest.is_empty() || rest.starts_with('.')))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_declares_the_package_of_its_path() {
        assert!(list("x10.lang").iter().any(|name| name == "String"));
        for package in packages() {
            for name in list(package) {
                let file = find(package, name).unwrap();
                assert!(file.text.starts_with(&format!("package {package};")), "{}", file.path);
            }
        }
    }

    #[test]
    fn unknown_names_are_not_found() {
        assert!(find("x10.lang", "string").is_none());
        assert!(find("x10.lang", "../io/File").is_none());
        assert!(has_package("x10") && has_package("x10.lang") && !has_package("x10.la"));
    }
}
