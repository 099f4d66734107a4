//! Compiles the native code of a program with the system's C++ compiler.
//!
//! Each instance of a piece of C++ becomes an `extern "C"` [stub](xten_ir::native), so that C++ itself
//! resolves overloads and templates. All the stubs of one X10 file are compiled together. Only after a
//! failure is each tried by itself, to find which of them are to blame.

mod source;
mod toolchain;

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use rayon::prelude::*;
use xten_ir::{
    CompiledStubs, FuncId, Handle, NativeCall, NativeCode, NativeFile, NativeFileKind, NativeType,
    stub_symbol,
};
use xten_source::{FileId, SourceMap, Span};

use source::{SIZE_MARK, Source, handles, parts, types_of};
use toolchain::{Language, Toolchain};

const SUPPORT: &str = include_str!("../include/random.cc");

/// A struct is held in as many locals as it has words.
const LARGEST_HANDLE: u32 = 1024;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// The default is `$CXX`, or else `c++`.
    pub compiler: Option<String>,
    /// For compiling and for linking.
    pub flags: Vec<String>,
    pub is_optimised: bool,
}

/// Why a piece of C++ cannot be used.
#[derive(Clone, Debug)]
pub struct Failure {
    /// Reads well after "because".
    pub reason: String,
    /// What the compiler printed.
    pub details: Vec<String>,
    pub help: Option<&'static str>,
}

impl Failure {
    fn new(reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), details: Vec::new(), help: None }
    }

    fn io(path: &Path, cause: &io::Error) -> Self {
        Self::new(format!("xten cannot use `{}`: {cause}", path.display()))
    }
}

pub type Failures = Vec<(FuncId, Failure)>;

type Call<'a> = (FuncId, &'a NativeCall);

/// A source file of the user's.
struct Unit {
    path: PathBuf,
    /// Of its annotation, unless a flag named it.
    span: Option<Span>,
    object: Result<PathBuf, Failure>,
}

/// Which headers a file of stubs includes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Headers {
    /// Those that its own classes and its handles name.
    Own,
    /// Also the standard library's.
    Standard,
    /// Also those of every other class, which `x10c++` passes on to the classes that use it.
    All,
}

/// It keeps the compilation units from one lowering of a program to the next.
pub struct Compiler {
    toolchain: Toolchain,
    files: Vec<NativeFile>,
    units: Option<Vec<Unit>>,
    support: OnceLock<Result<PathBuf, Failure>>,
}

impl Compiler {
    pub fn new(settings: &Settings, files: &[NativeFile]) -> io::Result<Self> {
        Ok(Self {
            toolchain: Toolchain::new(settings, files)?,
            files: files.to_vec(),
            units: None,
            support: OnceLock::new(),
        })
    }

    /// The size of a handle, in bytes.
    pub fn measure(&self, handle: &Handle, sources: &SourceMap) -> Result<u32, Failure> {
        let ty = NativeType::Handle(Box::new(handle.clone()));
        handles(&ty).try_for_each(|handle| handle.spelling.clone().map(drop)).map_err(Failure::new)?;
        let assembly = with_more_headers(|headers| {
            let mut source = self.source(handle.span.file, &[&ty], headers, sources);
            source.size_probe(&ty, handle.span);
            self.toolchain.assembly(&source.finish(), folder_of(handle.span.file, sources))
        })?;
        let size =
            assembly.split(SIZE_MARK).nth(1).and_then(|rest| rest.split_whitespace().next()?.parse().ok());
        let size = size.ok_or_else(|| Failure::new("the C++ compiler does not tell its size"))?;
        let too_large = || Failure::new(format!("it has {size} bytes, and the most is {LARGEST_HANDLE}"));
        (size <= LARGEST_HANDLE).then_some(size).ok_or_else(too_large)
    }

    /// Compiles every stub, and makes sure that it links.
    pub fn compile(&mut self, native: &NativeCode, sources: &SourceMap) -> Result<CompiledStubs, Failures> {
        let refused =
            native.calls.iter().filter_map(|(&id, call)| Some((id, Failure::new(call.code.clone().err()?))));
        all_succeeded(refused.collect())?;
        let mut by_file = BTreeMap::<FileId, Vec<Call>>::new();
        native
            .calls
            .iter()
            .for_each(|(&id, call)| by_file.entry(call.span.file).or_default().push((id, call)));
        let known_units = self.units.take();
        let (units, groups) = rayon::join(
            || {
                self.support();
                known_units.unwrap_or_else(|| self.compile_units(Language::Cpp))
            },
            || by_file.par_iter().map(|(_, calls)| self.compile_group(calls, sources)).collect::<Vec<_>>(),
        );
        self.units = Some(units);
        all_succeeded(groups.iter().filter_map(|group| group.as_ref().err()).flatten().cloned().collect())?;
        let mut stubs: Vec<PathBuf> = groups.into_iter().flatten().flatten().collect();

        let ids: Vec<FuncId> = native.calls.keys().copied().collect();
        stubs.push(self.support().clone().map_err(|failure| blame_all(ids.iter().copied(), &failure))?);
        self.link(&stubs, &ids)?;
        let objects = objects(&stubs, self.units()).into_iter();
        let objects = objects.map(|path| std::fs::read(path).map_err(|cause| Failure::io(path, &cause)));
        let objects = objects.collect::<Result<_, _>>().map_err(|failure| blame_all(ids, &failure))?;
        Ok(CompiledStubs {
            objects,
            linker: self.toolchain.command.clone(),
            flags: self.toolchain.flags.clone(),
        })
    }

    /// The compilation units that failed, with their annotations. A program that linked did without them.
    pub fn failed_units(&self) -> impl Iterator<Item = (&Path, Option<Span>, &Failure)> {
        self.units().iter().filter_map(|unit| Some((&*unit.path, unit.span, unit.object.as_ref().err()?)))
    }

    fn support(&self) -> &Result<PathBuf, Failure> {
        self.support.get_or_init(|| self.toolchain.compile_stubs(SUPPORT, Path::new("")))
    }

    fn units(&self) -> &[Unit] {
        self.units.as_deref().unwrap_or_default()
    }

    /// `x10c++` compiles a `.c` file as C++, so code for it may be written either way.
    fn compile_units(&self, language_of_c: Language) -> Vec<Unit> {
        let annotated = self.files.iter().filter(|file| file.kind == NativeFileKind::Unit);
        let annotated = annotated.map(|file| (file.folder.join(&file.name), Some(file.span)));
        let mut paths: Vec<_> =
            annotated.chain(self.toolchain.units.iter().map(|path| (path.clone(), None))).collect();
        let mut seen = std::collections::BTreeSet::new();
        paths.retain(|(path, _)| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
        let compile = |(path, span): (PathBuf, _)| {
            let as_language = |language| self.toolchain.compile_unit(&path, language);
            let object = match is_c(&path) {
                true => {
                    as_language(language_of_c).or_else(|failure| as_language(Language::C).or(Err(failure)))
                }
                false => as_language(Language::Cpp),
            };
            Unit { path, span, object }
        };
        paths.into_par_iter().map(compile).collect()
    }

    fn source<'a>(
        &self,
        file: FileId,
        types: &[&NativeType],
        headers: Headers,
        sources: &'a SourceMap,
    ) -> Source<'a> {
        let has_complex = types.iter().flat_map(|ty| parts(ty)).any(|ty| *ty == NativeType::Complex);
        let mut source = Source::new(sources, headers != Headers::Own, has_complex);
        let handles: Vec<&Handle> = types.iter().flat_map(|ty| handles(ty)).collect();
        let is_own = |at: FileId| at == file || handles.iter().any(|handle| handle.span.file == at);
        let includes = self.files.iter().filter(|it| it.kind == NativeFileKind::Include);
        let (own, others): (Vec<_>, Vec<_>) = includes.partition(|it| is_own(it.span.file));
        // Not every header guards itself against being included twice.
        let mut included: Vec<&str> = Vec::new();
        for include in others.into_iter().filter(|_| headers == Headers::All).chain(own) {
            if !included.contains(&include.name.as_str()) {
                included.push(&include.name);
                source.include(&include.name, include.span);
            }
        }
        let beside =
            self.files.iter().filter(|it| it.kind == NativeFileKind::Representation && is_own(it.span.file));
        for header in handles.iter().map(|handle| &handle.header).chain(beside.map(|it| &it.name)) {
            if !included.contains(&header.as_str()) {
                included.push(header);
                source.include_if_present(header);
            }
        }
        source
    }

    /// Compiles the calls as one file; without `with_stubs`, only the headers that they need.
    fn compile_calls(
        &self,
        calls: &[Call],
        with_stubs: bool,
        sources: &SourceMap,
    ) -> Result<PathBuf, Failure> {
        let file = calls[0].1.span.file;
        let types: Vec<_> = calls.iter().flat_map(|(_, call)| types_of(call)).collect();
        with_more_headers(|headers| {
            let mut source = self.source(file, &types, headers, sources);
            for &(id, call) in calls.iter().filter(|_| with_stubs) {
                source.stub(id, call, call.code.as_deref().unwrap_or_default());
            }
            self.toolchain.compile_stubs(&source.finish(), folder_of(file, sources))
        })
    }

    fn compile_group(&self, calls: &[Call], sources: &SourceMap) -> Result<Vec<PathBuf>, Failures> {
        let ids = || calls.iter().map(|&(id, _)| id);
        let failure = match self.compile_calls(calls, true, sources) {
            Ok(object) => return Ok(vec![object]),
            Err(failure) => failure,
        };
        let has_handles =
            calls.iter().flat_map(|(_, call)| types_of(call)).flat_map(handles).next().is_some();
        if calls.len() == 1 || (!has_handles && self.compile_calls(calls, false, sources).is_err()) {
            return Err(blame_all(ids(), &failure));
        }
        let alone: Vec<_> =
            calls.par_iter().map(|&call| self.compile_calls(&[call], true, sources)).collect();
        all_succeeded(
            ids().zip(&alone).filter_map(|(id, object)| Some((id, object.clone().err()?))).collect(),
        )?;
        Ok(alone.into_iter().flatten().collect())
    }

    fn link(&mut self, stubs: &[PathBuf], ids: &[FuncId]) -> Result<(), Failures> {
        let attempt = |units: &[Unit], ids: &[FuncId]| {
            let symbols: Vec<String> = ids.iter().map(|&id| stub_symbol(id)).collect();
            self.toolchain.try_link(&objects(stubs, units), &symbols)
        };
        let Err(failure) = attempt(self.units(), ids) else { return Ok(()) };
        if self.units().iter().any(|unit| is_c(&unit.path)) {
            let units = self.compile_units(Language::C);
            if attempt(&units, ids).is_ok() {
                self.units = Some(units);
                return Ok(());
            }
        }
        let mut failures = Vec::new();
        if ids.len() > 1 && attempt(self.units(), &[]).is_ok() {
            failures =
                ids.par_iter().filter_map(|&id| Some((id, attempt(self.units(), &[id]).err()?))).collect();
        }
        if failures.is_empty() {
            failures = blame_all(ids.iter().copied(), &failure);
        }
        // What the linker misses is most likely in a unit that failed.
        if let Some((path, _, cause)) = self.failed_units().next() {
            let reason = format!("the compilation unit `{}` does not compile", path.display());
            failures
                .iter_mut()
                .for_each(|(_, failure)| *failure = Failure { reason: reason.clone(), ..cause.clone() });
        }
        Err(failures)
    }
}

/// The fewest headers compile fastest. The failure to report is that with the standard ones.
fn with_more_headers<T>(attempt: impl Fn(Headers) -> Result<T, Failure>) -> Result<T, Failure> {
    attempt(Headers::Own)
        .or_else(|_| attempt(Headers::Standard))
        .or_else(|failure| attempt(Headers::All).or(Err(failure)))
}

fn objects<'a>(stubs: &'a [PathBuf], units: &'a [Unit]) -> Vec<&'a PathBuf> {
    stubs.iter().chain(units.iter().filter_map(|unit| unit.object.as_ref().ok())).collect()
}

fn is_c(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "c")
}

fn folder_of(file: FileId, sources: &SourceMap) -> &Path {
    sources.file(file).path.parent().unwrap_or(Path::new(""))
}

fn blame_all(ids: impl IntoIterator<Item = FuncId>, failure: &Failure) -> Failures {
    ids.into_iter().map(|id| (id, failure.clone())).collect()
}

fn all_succeeded(failures: Failures) -> Result<(), Failures> {
    if failures.is_empty() { Ok(()) } else { Err(failures) }
}
