//! A set of files, and the programs in it.
//!
//! Each file with a `main` starts a program, which takes in the files that it uses. The files that no
//! such program uses are then checked as libraries, a folder at a time.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use xten_source::{FileId, SourceMap};

use crate::loader::{Declarations, Input, package_root};
use crate::policy::{self, Outcome};
use crate::store::{Store, Text, identity};
use crate::{Baseline, Checked, Config, Error, Report, discover};

/// Follows a check, from any thread.
pub trait Observer: Sync {
    /// This many more programs are about to be checked.
    fn planned(&self, _programs: usize) {}
    fn checked(&self, _program: Checked) {}
    /// If so, the check ends early, and its report is worthless.
    fn is_cancelled(&self) -> bool {
        false
    }
}

impl Observer for () {}

#[derive(Clone)]
pub struct Workspace {
    pub(crate) store: Arc<Store>,
    pub(crate) inputs: Vec<Input>,
    declarations: Arc<Declarations>,
    /// The settings of each folder that holds an input.
    configs: FxHashMap<PathBuf, Arc<Config>>,
    /// The settings at the first path, for what concerns the whole run.
    pub config: Config,
}

fn folder_of(text: &Text) -> &Path {
    text.identity.parent().unwrap_or(&text.identity)
}

impl Workspace {
    /// Reads the files, and those under the folders.
    pub fn open(store: Arc<Store>, paths: &[PathBuf], flags: &Config) -> Result<Self, Error> {
        let config = flags.at(paths.first().map_or(Path::new("."), PathBuf::as_path))?;
        let mut files = Vec::new();
        for path in paths {
            if path.is_dir() {
                let found = discover::files_under(path, &flags.at(path)?.exclude)?;
                files.extend(found.into_iter().map(|file| (file, false)));
            } else if path.exists() || store.exists(path) {
                files.push((path.clone(), true));
            } else {
                return Err(discover::missing(path));
            }
        }
        let (mut inputs, mut seen, mut configs) = (Vec::new(), FxHashSet::default(), FxHashMap::default());
        for (path, is_named) in files {
            let text = store.read(&path)?;
            if !configs.contains_key(folder_of(&text)) {
                configs.insert(folder_of(&text).to_owned(), Arc::new(flags.at(&path)?));
            }
            if seen.insert(text.identity.clone()) {
                inputs.push(Input { text, is_named });
            }
        }
        let mut declarations = Declarations::default();
        if !config.syntax_only {
            for (input, outline) in
                inputs.par_iter().map(|input| (input, input.text.outline())).collect::<Vec<_>>()
            {
                for name in &outline.classes {
                    declarations
                        .entry((outline.package.clone(), name.clone()))
                        .or_default()
                        .push(input.clone());
                }
            }
        }
        Ok(Self { store, inputs, declarations: Arc::new(declarations), configs, config })
    }

    pub fn is_empty(&self) -> bool {
        self.inputs.is_empty()
    }

    /// Keeps only the files at `paths`, and those that may use them, directly or not.
    pub fn narrow_to_users_of(&mut self, paths: &[PathBuf]) {
        let wanted: FxHashSet<_> = paths.iter().map(|path| identity(path)).collect();
        let (mut kept, mut others): (Vec<_>, Vec<_>) =
            self.inputs.iter().cloned().partition(|input| wanted.contains(&input.text.identity));
        let mut next = 0;
        while let Some(used) = kept.get(next).cloned() {
            kept.extend(others.extract_if(.., |user| self.may_use(&user.text, &used)));
            next += 1;
        }
        let kept: FxHashSet<_> = kept.iter().map(|input| &input.text.identity).collect();
        self.inputs.retain(|input| kept.contains(&input.text.identity));
    }

    fn may_use(&self, user: &Text, used: &Input) -> bool {
        let outline = used.text.outline();
        let is_in_reach = || {
            let roots = self.config_of(user).source_path.iter().cloned().chain(package_root(user));
            let is_only = |name| {
                self.declarations.get(&(outline.package.clone(), name)).is_some_and(|all| all.len() == 1)
            };
            folder_of(user) == folder_of(&used.text)
                || roots
                    .map(|root| identity(&root))
                    .any(|root| Some(root) == package_root(&used.text).map(|it| identity(&it)))
                || (!outline.package.is_empty() && outline.classes.iter().cloned().any(is_only))
        };
        outline.provides.iter().any(|name| user.outline().mentions.contains(name)) && is_in_reach()
    }

    fn config_of(&self, text: &Text) -> &Arc<Config> {
        &self.configs[folder_of(text)]
    }

    pub fn check(&self, observer: &dyn Observer) -> Result<Report, Error> {
        let baseline = self.config.baseline.as_deref().map(Baseline::read).transpose()?;
        let outcomes = if self.config.syntax_only { self.parse_all() } else { self.check_programs(observer) };
        let inputs: FxHashSet<_> = self.inputs.iter().map(|input| &input.text.identity).collect();
        Ok(policy::report(outcomes, baseline.as_ref(), &|text| inputs.contains(&text.identity)))
    }

    fn parse_all(&self) -> Vec<Outcome> {
        let parse = |Input { text, .. }: &Input| {
            let mut sources = SourceMap::default();
            sources.add(text.source.clone());
            let (diagnostics, config) =
                (text.parse(FileId(0)).diagnostics.clone(), self.config_of(text).clone());
            Outcome { sources, diagnostics, user_files: vec![text.clone()], is_complete: false, config }
        };
        self.inputs.par_iter().map(parse).collect()
    }

    fn check_programs(&self, observer: &dyn Observer) -> Vec<Outcome> {
        let texts = || self.inputs.iter().map(|input| &input.text);
        let mains = texts().filter(|text| text.outline().has_main).map(|text| vec![text.clone()]).collect();
        let mut outcomes = self.check_each(mains, observer);

        let used: FxHashSet<_> =
            outcomes.iter().flat_map(|it| &it.user_files).map(|text| &text.identity).collect();
        let mut folders: BTreeMap<&Path, Vec<Vec<Arc<Text>>>> = BTreeMap::new();
        for text in texts().filter(|text| !used.contains(&text.identity)) {
            let libraries = folders.entry(folder_of(text)).or_default();
            let fits = |library: &&mut Vec<Arc<Text>>| {
                !library.iter().any(|it| it.outline().clashes_with(text.outline()))
            };
            match libraries.iter_mut().find(fits) {
                Some(library) => library.push(text.clone()),
                None => libraries.push(vec![text.clone()]),
            }
        }
        outcomes.extend(self.check_each(folders.into_values().flatten().collect(), observer));
        outcomes
    }

    fn check_each(&self, programs: Vec<Vec<Arc<Text>>>, observer: &dyn Observer) -> Vec<Outcome> {
        observer.planned(programs.len());
        let check = |files: &Vec<Arc<Text>>| {
            let config = Some(self.config_of(&files[0])).filter(|_| !observer.is_cancelled())?;
            let mut checked = self.start(files);
            checked.finish(config, &|| observer.is_cancelled());
            let outcome = Outcome::of(&checked, config.clone());
            observer.checked(checked);
            Some(outcome)
        };
        programs.par_iter().with_max_len(1).filter_map(check).collect()
    }

    pub(crate) fn start(&self, files: &[Arc<Text>]) -> Checked {
        Checked::start(&self.store, &self.declarations, files, self.config_of(&files[0]))
    }

    /// Checks only the types of the program that starts at one file of the workspace.
    pub fn check_types(&self, path: &Path) -> Option<Checked> {
        let identity = identity(path);
        let input = self.inputs.iter().find(|input| input.text.identity == identity)?;
        Some(self.start(std::slice::from_ref(&input.text)))
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.inputs.iter().map(|input| input.text.path())
    }
}
