//! Lowers a program together with its native code. Only `compile` comes here: `check` and the server
//! never start a C++ compiler.
//!
//! C++ that cannot be compiled gives way to the X10 code beside it, which can reach more native code. So
//! lowering and compiling alternate until neither changes anything.

use std::path::Path;

use xten_ir as ir;
use xten_lower::{Entry, NativeBuild};
use xten_source::{Category, Diagnostic, Span};
use xten_stubs::{Compiler, Failure, Failures, Settings};

use crate::config::OptLevel;
use crate::{Checked, Config, Error, rules};

pub(crate) fn is_reached(program: &ir::Program) -> bool {
    program.functions.values().any(|function| function.opaque == Some(ir::Opaque::Native))
}

/// Gives no program after an error, which is then among the findings.
pub(crate) fn lower(
    checked: &mut Checked,
    entry: &Entry,
    config: &Config,
) -> Result<Option<ir::Program>, Error> {
    let mut build = NativeBuild::default();
    let mut compiler = None;
    loop {
        let program = checked.lower_with(entry.clone(), config, Some(build.clone()));
        let Some(mut program) = program.filter(|_| !checked.has_errors()) else { return Ok(None) };
        let native = &program.native;
        if native.calls.is_empty() && native.unmeasured.is_empty() {
            return Ok(Some(program));
        }
        let compiler = match &mut compiler {
            Some(compiler) => compiler,
            None => compiler.insert(
                Compiler::new(&settings(config), &native.files)
                    .map_err(|cause| Error::io("write to", &std::env::temp_dir(), &cause))?,
            ),
        };
        if !native.unmeasured.is_empty() {
            native.unmeasured.iter().for_each(|handle| measure(checked, compiler, handle, &mut build));
            continue;
        }
        match compiler.compile(native, &checked.types.sources) {
            Ok(compiled) => {
                warn_of_units(checked, compiler, native);
                program.native.compiled = Some(compiled);
                return Ok(Some(program));
            }
            Err(failures) => fall_back(checked, native, failures, &mut build),
        }
        if checked.has_errors() {
            return Ok(None);
        }
    }
}

fn settings(config: &Config) -> Settings {
    let mut flags = config.cxx_flag.clone();
    flags.extend(config.unchecked_bounds.then(|| "-DNO_CHECKS".to_owned()));
    flags.extend(config.include_path.iter().map(|folder| format!("-I{}", folder.display())));
    flags.extend(config.library_path.iter().map(|folder| format!("-L{}", folder.display())));
    flags.extend(config.link.iter().map(|name| format!("-l{name}")));
    // A library that the linker finds, the loader then finds too.
    let after_flag = flags.windows(2).filter(|pair| pair[0] == "-L").map(|pair| pair[1].as_str());
    let folders = flags.iter().filter_map(|flag| flag.strip_prefix("-L")).chain(after_flag);
    let folders = folders.filter_map(|folder| Path::new(folder).canonicalize().ok());
    let run_paths: Vec<_> = folders.map(|folder| format!("-rpath={}", folder.display())).collect();
    flags.extend(run_paths.into_iter().flat_map(|path| ["-Xlinker".to_owned(), path]));
    Settings { compiler: config.cxx.clone(), flags, is_optimised: config.opt_level != Some(OptLevel::None) }
}

fn measure(checked: &mut Checked, compiler: &Compiler, handle: &ir::Handle, build: &mut NativeBuild) {
    match compiler.measure(handle, &checked.types.sources) {
        Ok(bytes) => _ = build.handle_sizes.insert(handle.name.clone(), bytes),
        Err(failure) if build.disregarded.insert(handle.span) => {
            let message = format!("`{}` is built from its X10 code, because {}", handle.name, failure.reason);
            checked.findings.push(fallback_warning(handle.span, message, &failure));
        }
        Err(_) => {}
    }
}

fn fall_back(
    checked: &mut Checked,
    native: &ir::NativeCode,
    mut failures: Failures,
    build: &mut NativeBuild,
) {
    failures.sort_by_key(|(id, _)| native.calls[id].span);
    failures.dedup_by_key(|(id, _)| native.calls[id].span);
    let disregarded = build.disregarded.clone();
    for (id, failure) in failures {
        let ir::NativeCall { span, description, fallback, .. } = &native.calls[&id];
        match fallback.filter(|fallback| !disregarded.contains(fallback)) {
            Some(fallback) if fallback == *span => {
                build.disregarded.insert(fallback);
                let message = format!("{description} runs its X10 code, because {}", failure.reason);
                checked.findings.push(fallback_warning(*span, message, &failure));
            }
            Some(representation) if build.disregarded.insert(representation) => {
                let message = format!(
                    "the class of {description} is built from its X10 code, because {}",
                    failure.reason
                );
                let warning = fallback_warning(*span, message, &failure);
                checked.findings.push(warning.with_related(representation, "this is disregarded"));
            }
            Some(_) => {}
            None => {
                let message = format!("cannot build {description}, because {}", failure.reason);
                let error = Diagnostic::error(Category::Unsupported, rules::NATIVE_CODE, *span, message);
                checked.findings.push(explained(error, &failure));
            }
        }
    }
}

fn warn_of_units(checked: &mut Checked, compiler: &Compiler, native: &ir::NativeCode) {
    for (path, span, failure) in compiler.failed_units() {
        let span = span.or_else(|| native.calls.values().next().map(|call| call.span)).unwrap_or_default();
        let message =
            format!("`{}` is left out, because it does not compile and nothing needs it", path.display());
        let warning = Diagnostic::warning(Category::Unsupported, rules::NATIVE_FALLBACK, span, message);
        checked.findings.push(explained(warning, failure));
    }
}

fn fallback_warning(span: Span, message: String, failure: &Failure) -> Diagnostic {
    let warning = Diagnostic::warning(Category::Unsupported, rules::NATIVE_FALLBACK, span, message);
    explained(warning, failure)
        .with_note("if the X10 code only stands in for the C++, the results will be wrong")
}

fn explained(mut diagnostic: Diagnostic, failure: &Failure) -> Diagnostic {
    diagnostic.notes.extend(failure.details.iter().cloned());
    Diagnostic { help: failure.help.map(str::to_owned), ..diagnostic }
}
