//! The `xten` command: arguments, files and printing.

mod args;
mod build;
mod check;
mod confirm;
mod explain;
mod explore;
mod manual;
mod memory;
mod patch;
mod paths;
mod progress;
mod render;
mod terminal;
mod ticker;
mod watch;
mod x10cpp;
mod x10lib;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use xten_driver::{Error, catching};

use crate::args::{Cli, Command};

/// An error-level diagnostic.
const FAULT_FOUND: u8 = 1;
/// Wrong usage or unreadable input.
const CANNOT_START: u8 = 2;

fn main() -> ExitCode {
    memory::prepare();
    match run_command_line() {
        Ok(status) => ExitCode::from(status),
        Err(error) => {
            terminal::say_error(&error);
            ExitCode::from(CANNOT_START)
        }
    }
}

fn run_command_line() -> Result<u8, Error> {
    let x10cpp::Translation { words, remarks, library } = x10cpp::translate(std::env::args_os().collect())?;
    let command = Cli::parse_from(words).command;
    remarks.iter().for_each(|remark| terminal::say(&format!("note: {remark}")));
    // A panic is caught and reported as an internal error. Rust's own message is for developers.
    if std::env::var_os("RUST_BACKTRACE").is_none_or(|setting| setting == "0") {
        std::panic::set_hook(Box::new(|_| {}));
    }
    let status = on_large_stack(command)?;
    library.filter(|_| status == 0).map_or(Ok(()), |(path, library)| library.write(&path)).map(|()| status)
}

fn on_large_stack(command: Command) -> Result<u8, Error> {
    let internal = |cause: String| {
        Error::new(format!("internal error: {cause}"))
            .with_help("this is a fault in xten; please report it with the input")
    };
    xten_driver::start_thread_pool()?;
    let thread = xten_driver::thread_builder().spawn(move || catching(|| execute(command)));
    let thread = thread.map_err(|cause| Error::new(format!("cannot start a thread: {cause}")))?;
    thread.join().unwrap_or_else(|_| Err("a panic while handling a panic".to_owned())).map_err(internal)?
}

fn execute(command: Command) -> Result<u8, Error> {
    match command {
        Command::Check(args) if args.watch => watch::watch(&args.paths, &args.config()),
        Command::Check(args) => check::check(args),
        Command::Build(args) => build::build(args),
        Command::Run(args) => build::run(args),
        Command::Explore(args) => {
            paths::check_no_arguments(&args.program.files)?;
            args.save.iter().try_for_each(|file| paths::check_output(file, "--save"))?;
            explore::explore(args)
        }
        Command::Confirm(args) => {
            paths::check_no_arguments(&args.program.files)?;
            confirm::confirm(args)
        }
        Command::Lsp { sources, .. } => {
            xten_lsp::serve(sources.config()).map_err(|cause| Error::new(format!("cannot serve: {cause}")))
        }
        Command::Manual => manual::print(),
        Command::Explain { rule } => explain::explain(rule.as_deref()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "xten", &mut script);
            terminal::print(&script).map(|()| 0)
        }
    }
}
