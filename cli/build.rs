//! `xten build` and `xten run`.

use std::path::{Path, PathBuf};

use xten_driver::config::{BarrierKind, Emit, Format, Memory, MemoryModel, OptLevel};
use xten_driver::{Compilation, Config, Error, verify, write_atomically};
use xten_ir::Program;
use xten_native::Backend;

use crate::args::{BuildArgs, RunArgs};
use crate::{FAULT_FOUND, paths, render, terminal};

pub fn build(args: BuildArgs) -> Result<u8, Error> {
    let mut compilation = compile(&args.program.files, &args.config())?;
    let Some(program) = optimised(&mut compilation)? else { return Ok(FAULT_FOUND) };
    let Compilation { sources, config, name, .. } = &compilation;
    let extension = match config.emit {
        None => "",
        Some(Emit::Ir) => ".ir",
        Some(Emit::Clif) => ".clif",
        Some(Emit::Object) => ".o",
    };
    let output = config.output.clone().unwrap_or_else(|| format!("{name}{extension}").into());
    paths::check_output(&output, "-o")?;
    let backend = || Backend::new(&program, sources, &native_options(config)).map_err(from_native);
    let bytes = match config.emit {
        None => return link(&backend()?, &output).map(|()| 0),
        Some(Emit::Ir) => program.to_string().into_bytes(),
        Some(Emit::Clif) => backend()?.clif().map_err(from_native)?.into_bytes(),
        Some(Emit::Object) => backend()?.object().map_err(from_native)?,
    };
    let is_standard_output = output == Path::new("-") || output == Path::new("/dev/stdout");
    if is_standard_output { terminal::print(&bytes) } else { write_atomically(&output, &bytes) }.map(|()| 0)
}

/// Links in a scratch folder, so that a failure or an interruption leaves nothing behind.
fn link(backend: &Backend, output: &Path) -> Result<(), Error> {
    let executable = xten_driver::with_scratch_folder(output.parent().unwrap_or(output), |folder| {
        let linked = folder.join("executable");
        backend.build(&linked).map_err(from_native)?;
        std::fs::read(&linked).map_err(|cause| Error::io("read", &linked, &cause))
    })??;
    xten_driver::write_executable(output, &executable)
}

pub fn run(args: RunArgs) -> Result<u8, Error> {
    paths::check_no_arguments(&args.program.files)?;
    let mut compilation = compile(&args.program.files, &args.config())?;
    let Some(program) = optimised(&mut compilation)? else { return Ok(FAULT_FOUND) };
    if args.config().debug_info {
        terminal::say("note: `-g` is ignored: a debugger needs an executable, which `xten build -g` makes");
    }
    let options =
        xten_native::Options { target: None, debug_info: false, ..native_options(&compilation.config) };
    let backend = Backend::new(&program, &compilation.sources, &options).map_err(from_native)?;
    // From here on a panic is the runtime's, and nothing catches it.
    drop(std::panic::take_hook());
    backend.run(&compilation.name, &args.args).map(|status| status as u8).map_err(from_native)
}

/// Prints the findings to standard error.
fn compile(files: &[PathBuf], flags: &Config) -> Result<Compilation, Error> {
    let compilation = xten_driver::compile(files, flags)?;
    paths::warn_of_missing_folders(&compilation.config);
    let color = terminal::wants_color(compilation.config.color, &std::io::stderr());
    terminal::print_aside(&render::render(&compilation.report, Format::Human, color));
    let is_valid = !compilation.report.diagnostics.iter().any(|diagnostic| diagnostic.stops_compilation());
    if compilation.program.is_none() && is_valid {
        terminal::say("error: stopped, because `--deny` or `--deny-warnings` covers a finding above");
    }
    Ok(compilation)
}

/// The IR after all passes, unless the findings stop the build.
fn optimised(compilation: &mut Compilation) -> Result<Option<Program>, Error> {
    let config = &compilation.config;
    let options = native_options(config);
    if config.omit_barriers.is_some() && !options.noncoherent {
        return Err(Error::new("only the non-coherent target has barriers to omit")
            .with_help("add `--memory noncoherent`"));
    }
    let Some(mut program) = compilation.program.take() else { return Ok(None) };
    if !options.unoptimised {
        let optimise =
            if options.sanitize { xten_passes::optimise_for_sanitizer } else { xten_passes::optimise };
        optimise(&mut program);
        verify(&program, "optimising");
    }
    if options.noncoherent {
        let omitted = config.omit_barriers.map(|kind| match kind {
            BarrierKind::Release => xten_barriers::Kind::Release,
            BarrierKind::Acquire => xten_barriers::Kind::Acquire,
        });
        xten_barriers::insert(&mut program, omitted.filter(|_| config.omit_group.is_none()));
        if !options.unoptimised && !config.keep_barriers {
            xten_barriers::limit_scopes(&mut program);
        }
        if let Some((kind, text)) = omitted.zip(config.omit_group.as_ref())
            && !xten_barriers::leave_out_of_scopes(&mut program, kind, text)
        {
            return Err(Error::new(format!("no group of shared objects has `{text}` in its name"))
                .with_help("`--emit ir` names the groups in each barrier's scope; `-O0` and `--keep-barriers` make none"));
        }
        // The sanitizer knows variables by their homes.
        if !options.unoptimised && !options.sanitize {
            xten_barriers::run_loops_on_copies(&mut program);
        }
        verify(&program, "inserting barriers");
    }
    Ok(Some(program))
}

pub fn native_options(config: &Config) -> xten_native::Options {
    xten_native::Options {
        unoptimised: config.opt_level == Some(OptLevel::None),
        debug_info: config.debug_info,
        noncoherent: config.memory == Some(Memory::Noncoherent),
        sanitize: config.sanitize.is_some(),
        transactional: config.memory_model == Some(MemoryModel::Transactional),
        target: config.target.clone(),
    }
}

pub fn from_native(error: xten_native::Error) -> Error {
    let text = error.to_string();
    let (message, quoted) = text.split_once('\n').unwrap_or((&text, ""));
    Error { quoted: quoted.to_owned(), ..Error::new(message) }
}
