//! One program, checked and lowered for code generation.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use xten_ir as ir;
use xten_lower::Entry;
use xten_source::{Severity, SourceMap};
use xten_types::{ClassId, MethodId};

use crate::policy::{self, Outcome};
use crate::{Baseline, Checked, Config, Error, Report, Workspace, cures, native, project, rules};

const SIGNATURE: &str = "public static def main(args: Rail[String])";

pub struct Compilation {
    pub report: Report,
    /// Absent if the report stops the build. It has no `@Volatile` or `Fences` left.
    pub program: Option<ir::Program>,
    /// The files that `program` speaks of.
    pub sources: SourceMap,
    /// The simple name of the class whose `main` runs.
    pub name: String,
    pub config: Config,
}

/// Takes all of `paths` as one program. With none, the program is that of the project around the current folder.
pub fn compile(paths: &[PathBuf], flags: &Config) -> Result<Compilation, Error> {
    let mut compilation = compile_despite_denials(paths, flags)?;
    compilation.program.take_if(|_| compilation.report.has_denied);
    Ok(compilation)
}

/// The same, but a finding that the settings deny does not take the program away.
pub fn compile_despite_denials(paths: &[PathBuf], flags: &Config) -> Result<Compilation, Error> {
    let workspace =
        if paths.is_empty() { project::open(flags)? } else { Workspace::open(Arc::default(), paths, flags)? };
    let config = workspace.config.clone();
    let baseline = config.baseline.as_deref().map(Baseline::read).transpose()?;
    let baseline = baseline.map(|mut baseline| {
        baseline.hides_invalid_code = false;
        baseline
    });
    let files: Vec<_> = workspace.inputs.iter().map(|input| input.text.clone()).collect();
    let first = files.first().ok_or_else(|| Error::new("there is no `.x10` file to compile"))?.path();
    let mut checked = workspace.start(&files);

    let (mut program, mut name) = (None, String::new());
    // The analyses read what `check` gives them, and not the IR that calls the stubs.
    let mut analysed = None;
    if !checked.has_errors() {
        let (class, main) = choose_main(&mut checked, &workspace, flags, first)?;
        name = checked.types.class(class).header.name.to_string();
        program = checked.lower(Entry::Main(main), &config);
        if !checked.has_errors() && program.as_ref().is_some_and(native::is_reached) {
            analysed =
                std::mem::replace(&mut program, native::lower(&mut checked, &Entry::Main(main), &config)?);
        }
    }
    checked.findings.extend(program.iter().flat_map(xten_lower::refuse_opaque));
    program.take_if(|_| checked.has_errors());
    if let Some(program) = program.as_ref().filter(|_| !config.no_check) {
        checked.lint();
        checked.analyse(
            analysed.as_ref().unwrap_or(program),
            xten_analysis::Options { skips_proofs: true, ..config.analysis() },
            &config,
            &|| false,
        );
        // A legal program can be built without the analysis.
        let failures = checked.findings.iter_mut().filter(|finding| finding.rule == rules::INTERNAL_ERROR);
        failures.for_each(|failure| failure.severity = Severity::Warning);
    }

    let outcome = Outcome::of(&checked, Arc::new(config.clone()));
    let mut report = policy::report(vec![outcome], baseline.as_slice(), &|_| false);
    if !config.no_check {
        // A program with warnings may be right, and its builds must stay quick.
        cures::offer(&workspace, &[cures::Program::of(&checked)], &mut report, Severity::Error, &|| false);
    }
    program.iter_mut().for_each(xten_analysis::drop_fences);
    program.iter_mut().for_each(xten_lower::let_counters_wrap);
    let sources = checked.types.sources.clone();
    // Freeing the checker's tables takes time that a build has better uses for.
    rayon::spawn(move || drop(checked));
    Ok(Compilation { report, program, sources, name, config })
}

/// `--main` decides. Next come the files that the user has named, among which the key `main` only chooses.
fn choose_main(
    checked: &mut Checked,
    workspace: &Workspace,
    flags: &Config,
    first: &Path,
) -> Result<(ClassId, MethodId), Error> {
    let mut mains = checked.mains();
    let inputs = workspace.inputs.iter().zip(&checked.given);
    let named_files: Vec<_> = inputs.filter(|(input, _)| input.is_named).map(|(_, &file)| file).collect();
    let is_in_named_file = |&(class, _): &(ClassId, MethodId)| {
        named_files.contains(&checked.types.class(class).header.span.file)
    };
    let named_file_decides = flags.main.is_none() && mains.iter().any(is_in_named_file);
    if named_file_decides {
        mains.retain(is_in_named_file);
    }
    let types = &mut checked.types;
    let names: Vec<String> =
        mains.iter().map(|&(class, _)| types.class(class).full_name.to_string()).collect();
    let named = |wanted: &str| {
        let wanted = wanted.replace('$', ".");
        let exact = names.iter().position(|name| *name == wanted);
        exact
            .or_else(|| names.iter().position(|name| name.ends_with(&format!(".{wanted}"))))
            .map(|at| mains[at])
    };
    let add_one = format!("add `{SIGNATURE}` to a class");
    let wanted = workspace.config.main.as_deref();
    if let Some(wanted) = wanted.filter(|wanted| !named_file_decides || named(wanted).is_some()) {
        let (package, name) = wanted.rsplit_once('.').unwrap_or(("", wanted));
        let on_source_path = || {
            let class = types.find_class(package, name)?;
            types.check_user_code();
            Some((class, types.main_method(class)?))
        };
        return named(wanted).or_else(on_source_path).ok_or_else(|| {
            let help =
                if names.is_empty() { add_one } else { format!("there is one in `{}`", names.join("`, `")) };
            Error::new(format!("there is no class `{wanted}` with a `main`")).with_help(help)
        });
    }
    match (named(&first.file_stem().unwrap_or_default().to_string_lossy()), &mains[..]) {
        (Some(main), _) | (None, &[main]) => Ok(main),
        (None, []) => {
            Err(Error::new(format!("there is no `main` in `{}`", first.display())).with_help(add_one))
        }
        (None, _) => Err(Error::new(format!("several classes have a `main`: `{}`", names.join("`, `")))
            .with_help("choose one with `--main CLASS`")),
    }
}
