//! One program, from its files to its findings.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use xten_analysis::{IsCancelled, Options, Proof};
use xten_ir as ir;
use xten_lower::Entry;
use xten_source::{Category, Diagnostic, FileId, Origin, SourceMap, Span};
use xten_types::{self as types, ClassId, MethodId, Unit};

use crate::loader::{Declarations, Loaded, Loader};
use crate::store::{Store, Text};
use crate::suppression::read_comments;
use crate::{Config, Report, catching, rules};

/// A program, with all that was learnt about it.
pub struct Checked {
    /// It holds the sources.
    pub types: types::Program,
    /// The analyses have run.
    pub(crate) is_analysed: bool,
    /// What the stages after the type checker found.
    pub(crate) findings: Vec<Diagnostic>,
    /// Of all that has been analysed.
    proof: Proof,
    /// What `--print-trace` asks for.
    pub(crate) trace: String,
    pub(crate) given: Vec<FileId>,
    /// The [`xten_analysis::Analysis::effort`] of all that has been analysed.
    pub(crate) effort: u64,
    loaded: Loaded,
}

impl Checked {
    /// Parses the files and checks their types, and those of the user's files that they use.
    pub(crate) fn start(
        store: &Arc<Store>,
        declarations: &Arc<Declarations>,
        given: &[Arc<Text>],
        config: &Config,
    ) -> Self {
        Self::start_with(store, declarations, given, config, types::Program::check_user_code)
    }

    /// Parses the files, and leaves it to `check` which types are checked.
    pub(crate) fn start_with(
        store: &Arc<Store>,
        declarations: &Arc<Declarations>,
        given: &[Arc<Text>],
        config: &Config,
        check: impl FnOnce(&mut types::Program),
    ) -> Self {
        let mut loader = Loader::new(store.clone(), declarations.clone(), given, &config.source_path);
        let (mut sources, mut findings) = (SourceMap::default(), Vec::new());
        let units: Vec<Unit> =
            given.iter().map(|text| loader.add(text.clone(), &mut sources, &mut findings)).collect();
        let loaded = loader.loaded.clone();
        let mut types =
            types::Program::new(sources, Box::new(loader), config.define.iter().map(Into::into).collect());
        types.removes_assertions = config.no_assertions;
        let given = units.iter().map(|unit| unit.file).collect();
        let mut checked = Self {
            types,
            is_analysed: false,
            findings,
            proof: Proof::default(),
            trace: String::new(),
            given,
            effort: 0,
            loaded,
        };
        checked.stage("checking types", |checked| {
            units.into_iter().for_each(|unit| checked.types.add_unit(unit));
            check(&mut checked.types);
        });
        checked
    }

    /// Runs one stage, so that a panic in it costs only what depends on that stage.
    pub(crate) fn stage<T>(&mut self, doing: &str, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let cause = match catching(|| work(self)) {
            Ok(result) => return Some(result),
            Err(cause) => cause,
        };
        // An invalid program can break what later stages assume, and its own errors say more.
        if !self.has_errors() || cfg!(debug_assertions) {
            let span = Span::new(self.given.first().copied().unwrap_or_default(), 0..0);
            let message = format!("internal error while {doing}: {cause}");
            let error = Diagnostic::error(Category::Unsupported, rules::INTERNAL_ERROR, span, message);
            self.findings
                .push(error.with_help("this is a fault in xten; please report it with this program"));
        }
        None
    }

    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        self.types.diagnostics.iter().chain(&self.findings)
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.diagnostics().any(Diagnostic::stops_compilation)
    }

    pub(crate) fn user_files(&self) -> Vec<(Arc<Text>, Unit)> {
        let loaded = self.loaded.lock().expect("no holder panics");
        loaded.iter().filter(|(text, _)| text.source.origin == Origin::User).cloned().collect()
    }

    /// The [`identity`](crate::identity) of each of the user's files in it.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.user_files().into_iter().map(|(text, _)| text.identity.clone()).collect()
    }

    /// The user's file at this path, if it is part of the program.
    pub fn unit(&self, path: &Path) -> Option<Unit> {
        let identity = crate::store::identity(path);
        self.user_files().into_iter().find(|(text, _)| text.identity == identity).map(|(_, unit)| unit)
    }

    /// The classes of the given files that have a `main`.
    pub(crate) fn mains(&mut self) -> Vec<(ClassId, MethodId)> {
        let find = |checked: &mut Self| {
            let classes: Vec<_> =
                checked.given.iter().flat_map(|&file| checked.types.classes_in(file)).collect();
            classes.into_iter().filter_map(|class| Some((class, checked.types.main_method(class)?))).collect()
        };
        self.stage("looking for `main`", find).unwrap_or_default()
    }

    pub(crate) fn lint(&mut self) {
        self.stage("linting", |checked| {
            for (text, unit) in checked.user_files() {
                checked.findings.extend(xten_analysis::lint_file(&unit.syntax, &text.source));
            }
        });
    }

    pub(crate) fn lower(&mut self, entry: Entry, config: &Config) -> Option<ir::Program> {
        self.lower_with(entry, config, None)
    }

    pub(crate) fn lower_with(
        &mut self,
        entry: Entry,
        config: &Config,
        native: Option<xten_lower::NativeBuild>,
    ) -> Option<ir::Program> {
        self.stage("lowering", |checked| {
            let options = xten_lower::Options { no_checks: config.unchecked_bounds, native };
            let lowered = xten_lower::lower(&mut checked.types, entry, &options);
            checked.findings.extend(lowered.diagnostics);
            verify(&lowered.program, "lowering");
            lowered.program
        })
    }

    pub(crate) fn analyse(
        &mut self,
        program: &ir::Program,
        options: Options,
        config: &Config,
        is_cancelled: IsCancelled,
    ) {
        self.is_analysed = true;
        self.stage("analysing", |checked| {
            let heeded = checked.user_files().into_iter().filter(|_| !config.ignore_allow_comments);
            let mut comments = xten_analysis::Comments::default();
            heeded.for_each(|(text, unit)| read_comments(unit.file, &text.source, &mut comments));
            let analysis =
                xten_analysis::analyse(program, &checked.types.sources, &options, &comments, is_cancelled);
            checked.findings.extend(analysis.diagnostics);
            checked.proof.absorb(analysis.proof);
            checked.trace += &analysis.trace;
            checked.effort += analysis.effort;
        });
    }

    /// An error anywhere can have kept code from the analyses, and so can a fault of xten's own.
    pub(crate) fn proof(&self) -> Proof {
        let mut proof = self.proof.clone();
        if self.has_errors() || !self.is_analysed {
            proof.absorb(Proof::of_nothing());
        }
        proof
    }

    /// Everything after the type checker, unless `is_cancelled` says to stop.
    pub(crate) fn finish(&mut self, config: &Config, is_cancelled: IsCancelled) {
        if config.types_only {
            return;
        }
        self.lint();
        for entry in self.entries().into_iter().take_while(|_| !is_cancelled()) {
            if let Some(program) = self.lower(entry, config).filter(|_| !is_cancelled()) {
                self.analyse(&program, config.analysis(), config, is_cancelled);
            }
        }
    }

    fn entries(&mut self) -> Vec<Entry> {
        let mains: Vec<_> = self.mains().into_iter().map(|(_, main)| Entry::Main(main)).collect();
        if mains.is_empty() { vec![Entry::Library(self.given.clone())] } else { mains }
    }

    /// The unoptimised IR, once for each `main`, or else once for all public methods.
    pub fn lowered(&mut self) -> Vec<ir::Program> {
        self.entries().into_iter().filter_map(|entry| self.lower(entry, &Config::default())).collect()
    }
}

/// Panics if the IR is malformed. It checks in debug builds, and when `XTEN_VERIFY_IR` is set.
pub fn verify(program: &ir::Program, after: &str) {
    if (cfg!(debug_assertions) || std::env::var_os("XTEN_VERIFY_IR").is_some())
        && let Err(faults) = ir::verify(program)
    {
        panic!("the IR is malformed after {after}: {}", faults[..faults.len().min(10)].join("; "));
    }
}

/// Checks the types of the whole standard library, of which a program checks only what it reaches.
pub fn check_library() -> Report {
    let store = Arc::new(Store::default());
    let mut checked = Checked::start(&store, &Arc::default(), &[], &Config::default());
    checked.stage("checking the library", |checked| {
        for package in xten_library::packages() {
            for name in xten_library::list(package) {
                checked.types.find_class(package, name);
            }
        }
        checked.types.check_everything();
    });
    let mut report = Report::default();
    report.add(&checked.types.sources, checked.diagnostics().cloned().collect());
    report.files = checked.types.sources.iter().count();
    report.sort();
    report
}
