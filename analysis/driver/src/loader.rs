//! Finding a class by its package and name.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use xten_source::{Category, Diagnostic, FileId, Name, Origin, SourceFile, SourceMap, Span};
use xten_types::Unit;

use crate::discover::is_source;
use crate::rules;
use crate::store::{Store, Text, identity, shortened};

/// A file that the user asked to have checked.
#[derive(Clone)]
pub(crate) struct Input {
    pub text: Arc<Text>,
    /// It was named itself, rather than found in a folder.
    pub is_named: bool,
}

/// The inputs that declare each package and name. It finds the classes that no path leads to.
pub(crate) type Declarations = FxHashMap<(Name, Name), Vec<Input>>;

/// The files of one program, as far as it has been checked.
pub(crate) type Loaded = Arc<Mutex<Vec<(Arc<Text>, Unit)>>>;

pub(crate) struct Loader {
    store: Arc<Store>,
    declarations: Arc<Declarations>,
    /// The folder of each given file, and its package.
    homes: Vec<(PathBuf, Name)>,
    /// Folders under which a package is a path.
    roots: Vec<PathBuf>,
    units: FxHashMap<PathBuf, Unit>,
    listings: FxHashMap<PathBuf, Option<Vec<Name>>>,
    pub loaded: Loaded,
}

fn folder_of(text: &Text) -> &Path {
    text.path().parent().unwrap_or(Path::new(""))
}

/// The names of the source files in a folder, without their extension. `None` if it cannot be read.
fn sources_in(folder: &Path) -> Option<Vec<Name>> {
    let paths =
        identity(folder).read_dir().ok()?.flatten().map(|entry| entry.path()).filter(|path| is_source(path));
    Some(paths.filter_map(|path| Some(Name::from(path.file_stem()?.to_str()?))).collect())
}

/// The folder from which a file's package leads to it.
pub(crate) fn package_root(text: &Text) -> Option<PathBuf> {
    let package: PathBuf = text.outline().package.split('.').collect();
    let climb = |folder: &Path| {
        let root = folder.ancestors().nth(package.components().count());
        root.filter(|_| folder.ends_with(&package)).map(Path::to_owned)
    };
    climb(folder_of(text)).or_else(|| Some(shortened(&climb(&identity(folder_of(text)))?, text.path())))
}

impl Loader {
    pub fn new(
        store: Arc<Store>,
        declarations: Arc<Declarations>,
        given: &[Arc<Text>],
        source_path: &[PathBuf],
    ) -> Self {
        let (homes, roots, units, listings, loaded) = Default::default();
        let mut loader = Self { store, declarations, homes, roots, units, listings, loaded };
        given.iter().for_each(|text| loader.search_around(text));
        loader.roots.extend_from_slice(source_path);
        loader
    }

    fn search_around(&mut self, text: &Text) {
        let home = (folder_of(text).to_owned(), text.outline().package.clone());
        if !self.homes.contains(&home) {
            let roots = package_root(text).into_iter().chain([home.0.clone()]);
            for root in roots {
                if !self.roots.contains(&root) {
                    self.roots.push(root);
                }
            }
            self.homes.push(home);
        }
    }

    pub fn add(
        &mut self,
        text: Arc<Text>,
        sources: &mut SourceMap,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Unit {
        if let Some(unit) = self.units.get(&text.identity) {
            return unit.clone();
        }
        let file: FileId = sources.add(text.source.clone());
        let parsed = text.parse(file);
        diagnostics.extend(parsed.diagnostics.iter().cloned());
        let unit = Unit { file, syntax: parsed.syntax.clone() };
        self.units.insert(text.identity.clone(), unit.clone());
        self.loaded.lock().expect("no holder panics").push((text, unit.clone()));
        unit
    }

    fn folders(&self, package: &str) -> Vec<PathBuf> {
        let homes =
            self.homes.iter().filter(|(_, declared)| declared == package).map(|(folder, _)| folder.clone());
        homes
            .chain(self.roots.iter().map(|root| root.join(package.split('.').collect::<PathBuf>())))
            .collect()
    }

    /// An input that cannot be taken for part of another program: the only one beside a given file, or
    /// else the only one of all that is named or in a package.
    fn declaring_input(&self, package: &str, name: &str) -> Option<Arc<Text>> {
        let inputs = self.declarations.get(&(package.into(), name.into()))?;
        let is_beside =
            |input: &&Input| self.homes.iter().any(|(folder, _)| folder == folder_of(&input.text));
        match (&inputs.iter().filter(is_beside).collect::<Vec<_>>()[..], &inputs[..]) {
            ([only], _) => Some(only.text.clone()),
            (_, [only]) if only.is_named || !package.is_empty() => Some(only.text.clone()),
            _ => None,
        }
    }
}

impl xten_types::Loader for Loader {
    fn load(
        &mut self,
        package: &str,
        name: &str,
        sources: &mut SourceMap,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Unit> {
        if let Some(text) = self.store.library(package, name) {
            return Some(self.add(text, sources, diagnostics));
        }
        // A name in backquotes can hold anything, but must not lead out of the folders.
        if name.contains(['/', '\\']) || package.contains(['/', '\\']) {
            return None;
        }
        let mut paths = self.folders(package).into_iter().map(|folder| folder.join(format!("{name}.x10")));
        let text = match paths.find(|path| self.store.exists(path)) {
            Some(path) => self
                .store
                .read(&path)
                .inspect_err(|error| {
                    let file = sources.add(SourceFile::new(path, Origin::User, ""));
                    diagnostics.push(Diagnostic::error(
                        Category::Limit,
                        rules::INPUT_LIMIT,
                        Span::new(file, 0..0),
                        &error.message,
                    ));
                })
                .ok()?,
            None => self.declaring_input(package, name).inspect(|text| self.search_around(text))?,
        };
        Some(self.add(text, sources, diagnostics))
    }

    fn list(&mut self, package: &str) -> Option<Vec<Name>> {
        let mut exists = xten_library::has_package(package);
        let mut names: Vec<Name> = xten_library::list(package).iter().map(Name::from).collect();
        for folder in self.folders(package) {
            if let Some(listed) = self.listings.entry(folder).or_insert_with_key(|folder| sources_in(folder))
            {
                exists = true;
                names.extend_from_slice(listed);
            }
        }
        for (declared, name) in self.declarations.keys().filter(|_| !package.is_empty()) {
            exists |=
                declared.strip_prefix(package).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
            names.extend((declared == package).then(|| name.clone()));
        }
        names.sort();
        names.dedup();
        exists.then_some(names)
    }

    fn library_packages(&mut self) -> Vec<Name> {
        xten_library::packages().map(Name::from).collect()
    }

    fn library_homes(&mut self, name: &str) -> Vec<Name> {
        let has_it = |package: &&str| xten_library::list(package).iter().any(|it| it == name);
        xten_library::packages().filter(has_it).map(Name::from).collect()
    }
}
