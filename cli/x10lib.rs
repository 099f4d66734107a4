//! What `-buildx10lib` makes and `-x10lib` reads.
//!
//! xten compiles whole programs, so a library is only a note of where its source is, and of the flags that
//! its native code needs.

use std::path::{Path, PathBuf};

use xten_driver::{Error, write_atomically};

const VERSION_KEY: &str = "XTEN_LIBRARY_VERSION";
const VERSION: &str = "1";
const SOURCE_KEY: &str = "XTEN_SOURCE_PATH";
const FLAG_KEY: &str = "XTEN_CXX_FLAG";

pub struct Library {
    pub source_path: Vec<PathBuf>,
    pub cxx_flags: Vec<String>,
}

impl Library {
    /// Its paths are absolute, since programs are built elsewhere.
    pub fn of(files: &[&Path], source_path: &[PathBuf], cxx_flags: &[String]) -> Self {
        let roots = files.iter().filter_map(|file| package_root(file));
        let mut source_path: Vec<_> =
            roots.chain(source_path.iter().filter_map(|it| it.canonicalize().ok())).collect();
        let mut seen = std::collections::BTreeSet::new();
        source_path.retain(|folder| seen.insert(folder.clone()));
        let absolute = |flag: &String| {
            let name = ["-I", "-L"].into_iter().find(|name| flag.starts_with(name)).unwrap_or_default();
            let path = Path::new(&flag[name.len()..]).canonicalize();
            path.map_or_else(|_| flag.clone(), |path| format!("{name}{}", path.display()))
        };
        Self { source_path, cxx_flags: cxx_flags.iter().map(absolute).collect() }
    }

    /// Gives nothing if the file is missing or is IBM's, since `-sourcepath` may still find the source.
    pub fn read(path: &Path) -> Result<Option<Self>, Error> {
        let text = std::fs::read_to_string(path).unwrap_or_default();
        let values = |key: &'static str| {
            text.lines().filter_map(move |line| line.strip_prefix(key)?.strip_prefix('='))
        };
        match values(VERSION_KEY).next() {
            None => Ok(None),
            Some(VERSION) => Ok(Some(Self {
                source_path: values(SOURCE_KEY).map(PathBuf::from).collect(),
                cxx_flags: values(FLAG_KEY).map(str::to_owned).collect(),
            })),
            Some(other) => Err(Error::new(format!("`{}` has the unknown version {other}", path.display()))
                .with_help("build the library again with this xten")),
        }
    }

    pub fn write(&self, path: &Path) -> Result<(), Error> {
        let mut text = format!("{VERSION_KEY}={VERSION}\n");
        text.extend(self.source_path.iter().map(|folder| format!("{SOURCE_KEY}={}\n", folder.display())));
        text.extend(self.cxx_flags.iter().map(|flag| format!("{FLAG_KEY}={flag}\n")));
        let folder = path.parent().unwrap_or(Path::new(""));
        std::fs::create_dir_all(folder).map_err(|cause| Error::io("make", folder, &cause))?;
        write_atomically(path, text.as_bytes())
    }
}

/// The folder above those that are named like the file's package.
fn package_root(file: &Path) -> Option<PathBuf> {
    let folder = file.canonicalize().ok()?.parent()?.to_owned();
    let text = String::from_utf8_lossy(&std::fs::read(file).ok()?).into_owned();
    let declared =
        text.lines().filter_map(|line| line.trim_start().strip_prefix("package")?.split(';').next());
    let package =
        declared.map(|name| name.trim().split('.').collect::<PathBuf>()).find(|it| folder.ends_with(it));
    folder.ancestors().nth(package.map_or(0, |package| package.iter().count())).map(Path::to_owned)
}
