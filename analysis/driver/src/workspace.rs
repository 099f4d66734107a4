//! A set of files, and the programs in it.
//!
//! Each file with a `main` starts a program, which takes in the files that it uses. The files that no
//! such program uses are then checked as libraries, a folder at a time.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use xten_source::{Category, Diagnostic, FileId, Name, Severity, SourceMap};
use xten_types::{Program, Unit};

use crate::config::Format;
use crate::loader::{Declarations, Input, package_root};
use crate::policy::{self, Outcome};
use crate::store::{Store, Text, identity};
use crate::{Baseline, Checked, Config, Error, Report, cures, discover, rules};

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
    heeds_baselines: bool,
}

fn folder_of(text: &Text) -> &Path {
    text.identity.parent().unwrap_or(&text.identity)
}

impl Workspace {
    /// Reads the files, and those under the folders.
    pub fn open(store: Arc<Store>, paths: &[PathBuf], flags: &Config) -> Result<Self, Error> {
        let (workspace, faults) = Self::open_despite_faults(store, paths, flags);
        faults.into_iter().next().map_or(Ok(workspace), Err)
    }

    /// Leaves out the files and the settings that cannot be read.
    pub fn open_despite_faults(store: Arc<Store>, paths: &[PathBuf], flags: &Config) -> (Self, Vec<Error>) {
        let mut faults = Vec::new();
        let config_at = |path: &Path, faults: &mut Vec<Error>| {
            flags.at(path).map_err(|fault| faults.push(fault)).unwrap_or_else(|()| flags.clone())
        };
        let config = config_at(paths.first().map_or(Path::new("."), PathBuf::as_path), &mut faults);
        let mut files = Vec::new();
        for path in paths {
            if path.is_dir() {
                let excluded = config_at(path, &mut faults).exclude;
                files.extend(
                    discover::files_under(path, &excluded, &mut faults).into_iter().map(|file| (file, false)),
                );
            } else if path.exists() || store.exists(path) {
                files.push((path.clone(), true));
            } else {
                faults.push(discover::missing(path));
            }
        }
        let (mut inputs, mut seen, mut configs) = (Vec::new(), FxHashSet::default(), FxHashMap::default());
        for (path, is_named) in files {
            let Ok(text) = store.read(&path).map_err(|fault| faults.push(fault)) else { continue };
            let nearest: &Arc<Config> = configs
                .entry(folder_of(&text).to_owned())
                .or_insert_with(|| Arc::new(config_at(&path, &mut faults)));
            // What the user names is checked even so.
            let mut excluded = nearest.exclude.iter().map(|path| identity(path));
            let is_asked_for = |excluded: &Path| {
                paths
                    .iter()
                    .map(|path| identity(path))
                    .any(|path| path.starts_with(excluded) && text.identity.starts_with(path))
            };
            if !excluded.any(|it| text.identity.starts_with(&it) && !is_asked_for(&it))
                && seen.insert(text.identity.clone())
            {
                inputs.push(Input { text, is_named });
            }
        }
        let mut workspace =
            Self { store, inputs, declarations: Arc::default(), configs, config, heeds_baselines: true };
        if !workspace.config.syntax_only {
            workspace.inputs.par_iter().for_each(|input| _ = input.text.outline());
            workspace.index();
        }
        (workspace, faults)
    }

    fn index(&mut self) {
        let mut declarations = Declarations::default();
        for input in &self.inputs {
            let outline = input.text.outline();
            for name in &outline.classes {
                declarations.entry((outline.package.clone(), name.clone())).or_default().push(input.clone());
            }
        }
        self.declarations = Arc::new(declarations);
    }

    /// Gives one of the files a new text, which hides what is on the disk.
    pub fn set_text(&mut self, path: &Path, text: &str) {
        let text = self.store.set_text(path, text);
        for input in self.inputs.iter_mut().filter(|input| input.text.identity == text.identity) {
            input.text = text.clone();
        }
        self.index();
    }

    /// A copy in which `set_text` leaves this one as it is.
    pub fn fork(&self) -> Self {
        Self { store: Arc::new(self.store.fork()), ..self.clone() }
    }

    /// Whether both have the same versions of the same files, and the same settings.
    pub fn is_same_as(&self, other: &Self) -> bool {
        let texts =
            |workspace: &Self| workspace.inputs.iter().map(|it| Arc::as_ptr(&it.text)).collect::<Vec<_>>();
        texts(self) == texts(other) && self.configs == other.configs
    }

    pub fn ignore_baselines(&mut self) {
        self.heeds_baselines = false;
    }

    /// Makes a check find all that a new baseline at `path` must record.
    pub fn prepare_baseline(&mut self, path: &Path) {
        self.configs.values_mut().for_each(|config| Arc::make_mut(config).baseline = Some(path.to_owned()));
        self.ignore_baselines();
    }

    /// The same files, for a check that runs none of the costly analyses whose findings have no fix.
    pub(crate) fn for_fixes_only(&self) -> Self {
        let fixless = [Category::Race, Category::Deadlock, Category::Atomic].map(Category::name);
        let mut workspace = self.clone();
        for config in workspace.configs.values_mut().map(Arc::make_mut).chain([&mut workspace.config]) {
            config.deny.retain(|denied| !fixless.iter().any(|category| rules::includes(category, denied)));
            config.allow.extend(fixless.map(str::to_owned));
            (config.require_proof, config.assumptions, config.print_trace) = (false, false, None);
            // This format shows no cures, so none is tried.
            config.format = Some(Format::Short);
        }
        workspace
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
        self.configs.retain(|folder, _| kept.iter().any(|path| path.parent() == Some(folder)));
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

    pub(crate) fn config_of(&self, text: &Text) -> &Arc<Config> {
        &self.configs[folder_of(text)]
    }

    pub fn check(&self, observer: &dyn Observer) -> Result<Report, Error> {
        let paths = self
            .configs
            .values()
            .filter_map(|config| config.baseline.as_deref())
            .filter(|_| self.heeds_baselines);
        let paths: BTreeMap<_, _> = paths.map(|path| (identity(path), path)).collect();
        let baselines = paths.into_values().map(Baseline::read).collect::<Result<Vec<_>, _>>()?;
        let (outcomes, proofs): (_, Vec<_>) = match self.config.syntax_only {
            true => (self.parse_all(), Vec::new()),
            false => self
                .each_program(observer, &|mut checked, config| {
                    checked.finish(config, &|| observer.is_cancelled());
                    let outcome = Outcome::of(&checked, config.clone());
                    let trace = std::mem::take(&mut checked.trace);
                    let proof =
                        (outcome.sources.clone(), checked.proof(), trace, cures::Program::of(&checked));
                    observer.checked(checked);
                    (outcome, proof)
                })
                .into_iter()
                .unzip(),
        };
        let inputs: FxHashSet<_> = self.inputs.iter().map(|input| &input.text.identity).collect();
        let mut report = policy::report(outcomes, &baselines, &|text| inputs.contains(&text.identity));
        let mut programs = Vec::new();
        for (sources, proof, trace, program) in proofs {
            programs.push(program);
            report.add_proof(&sources, proof);
            report.traces += &trace;
        }
        cures::offer(self, &programs, &mut report, Severity::Note, &|| observer.is_cancelled());
        let edits = report.diagnostics.iter().flat_map(|it| &it.fix).flat_map(|fix| &fix.edits);
        let files: BTreeSet<_> = edits.map(|edit| &report.sources.file(edit.span.file).path).collect();
        report.fixable_unnamed =
            files.into_iter().filter(|path| !inputs.contains(&identity(path))).cloned().collect();
        Ok(report)
    }

    /// The errors that stop a build, as far as the parser and the type checker find them.
    pub(crate) fn compile_errors(&self) -> Report {
        let outcomes = match self.config.syntax_only {
            true => self.parse_all(),
            false => self.each_program(&(), &|checked, config| Outcome::of(&checked, config.clone())),
        };
        let mut report = policy::report(outcomes, &[], &|_| false);
        report.diagnostics.retain(Diagnostic::stops_compilation);
        report
    }

    /// Every program, with only its types checked.
    pub fn typed_programs(&self) -> Vec<Checked> {
        self.each_program(&(), &|checked, _| checked)
    }

    /// One file with its types checked, and no more of the others than that takes. Names are looked up
    /// as in the first program that may use it.
    pub fn typed_file(&self, path: &Path) -> Option<(Checked, Unit)> {
        let wanted = identity(path);
        let text = &self.inputs.iter().find(|input| input.text.identity == wanted)?.text;
        let mut given = vec![text.clone()];
        if !text.outline().has_main {
            let mut users = self.clone();
            users.narrow_to_users_of(&[wanted]);
            let mut texts = users.inputs.into_iter().map(|input| input.text);
            given
                .extend(texts.find(|it| it.outline().has_main && !it.outline().clashes_with(text.outline())));
        }
        let check = |types: &mut Program| types.check_file(FileId(0));
        let config = self.config_of(given.last()?);
        let checked = Checked::start_with(&self.store, &self.declarations, &given, config, check);
        let unit = checked.unit(path)?;
        Some((checked, unit))
    }

    /// Likewise for a file of the standard library.
    pub fn typed_library_file(&self, package: &str, name: &str) -> Option<(Checked, Unit)> {
        let mut unit = None;
        let check = |types: &mut Program| unit = types.check_library_file(package, name);
        let checked = Checked::start_with(&self.store, &Arc::default(), &[], &Config::default(), check);
        Some((checked, unit?))
    }

    /// The package and the name of each top-level class of the user's, in no order.
    pub fn classes(&self) -> impl Iterator<Item = &(Name, Name)> {
        self.declarations.keys()
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.inputs.iter().map(|input| input.text.identity.as_path())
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

    fn each_program<T: Send>(&self, observer: &dyn Observer, finish: Finish<'_, T>) -> Vec<T> {
        let texts = || self.inputs.iter().map(|input| &input.text);
        let mains = texts().filter(|text| text.outline().has_main).map(|text| vec![text.clone()]).collect();
        let (used, mut results): (Vec<_>, Vec<_>) =
            self.check_each(mains, observer, finish).into_iter().unzip();

        let used: FxHashSet<_> = used.into_iter().flatten().collect();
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
        let libraries = self.check_each(folders.into_values().flatten().collect(), observer, finish);
        results.extend(libraries.into_iter().map(|(_, result)| result));
        results
    }

    /// For each program, the files that it uses and what `finish` makes of it.
    fn check_each<T: Send>(
        &self,
        programs: Vec<Vec<Arc<Text>>>,
        observer: &dyn Observer,
        finish: Finish<'_, T>,
    ) -> Vec<(Vec<PathBuf>, T)> {
        observer.planned(programs.len());
        let check = |files: &Vec<Arc<Text>>| {
            let config = Some(self.config_of(&files[0])).filter(|_| !observer.is_cancelled())?;
            let checked = self.start(files);
            Some((checked.paths(), finish(checked, config)))
        };
        programs.par_iter().with_max_len(1).filter_map(check).collect()
    }

    pub(crate) fn start(&self, files: &[Arc<Text>]) -> Checked {
        Checked::start(&self.store, &self.declarations, files, self.config_of(&files[0]))
    }
}

/// What to do with a program once its types are checked.
type Finish<'a, T> = &'a (dyn Fn(Checked, &Arc<Config>) -> T + Sync);
