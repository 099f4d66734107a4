//! The commands and their flags.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use xten_driver::Config;
use xten_driver::config::*;

fn choice<T: Choice + Send + Sync>() -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(T::ALL.iter().map(|&(name, _)| name))
        .try_map(|word| T::named(&word).ok_or("not a choice"))
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&seconds| seconds > 0.0 && seconds <= 1e9).ok_or("it must be a positive number")
}

/// A linter, native compiler and language server for X10
#[derive(Parser)]
#[command(name = "xten", bin_name = "xten", version, args_override_self = true)]
#[command(
    after_help = "Exit status: 0 if all is well, 1 after an error in the program, 2 after wrong usage.\n\
                  A race or a deadlock fails `check`. `build` reports it and goes on, unless `--deny` or \
                  `--deny-warnings` covers it. `run` exits with the status of the program."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find races, deadlocks and other faults without running the program
    Check(CheckArgs),
    /// Make a stand-alone native executable
    Build(BuildArgs),
    /// Compile a program and run it at once
    Run(RunArgs),
    /// Run a program under every schedule that matters, and report its faults
    Explore(ExploreArgs),
    /// Check a program, then run it, and say of each finding whether it was seen to happen
    Confirm(ConfirmArgs),
    /// Serve an editor over standard input and output
    Lsp {
        /// Some editors pass this; there is no other transport
        #[arg(long, hide = true)]
        stdio: bool,
        #[command(flatten)]
        sources: SourceFlags,
    },
    /// Show the documentation of a rule, or list the rules
    Explain {
        /// A rule, or a category of rules
        rule: Option<String>,
    },
    /// Print a script that completes xten's arguments in a shell
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
    /// Print the manual page, for `man -l -`
    Manual,
}

#[derive(Args)]
pub struct CheckArgs {
    /// Files or folders
    #[arg(value_name = "PATH", default_value = ".")]
    pub paths: Vec<PathBuf>,
    /// How to print the findings [default: human]
    #[arg(long, value_parser = choice::<Format>())]
    format: Option<Format>,
    /// Apply the safe fixes
    #[arg(long)]
    fix: bool,
    /// Show the safe fixes as a patch, and change nothing
    #[arg(long, conflicts_with = "fix")]
    diff: bool,
    /// Check again whenever a source file or `xten.toml` changes, until Ctrl-C
    #[arg(long, conflicts_with_all = ["fix", "diff", "write_baseline", "library"])]
    pub watch: bool,
    /// Parse and stop
    #[arg(long)]
    syntax_only: bool,
    /// Check names and types, and stop
    #[arg(long, conflicts_with_all = ["require_proof", "assumptions"])]
    types_only: bool,
    /// Fail unless the program is proved free of races, clock misuse and deadlocks
    #[arg(long, conflicts_with = "syntax_only")]
    require_proof: bool,
    /// List the assumptions that the proof used, each with its lines
    #[arg(long, conflicts_with = "syntax_only")]
    assumptions: bool,
    /// Go by analysis alone: do not run the program under every schedule, to prove it or to replay an error
    #[arg(long)]
    no_model_checking: bool,
    /// Print what an analysis has traced; the text can change between releases
    #[arg(long, value_name = "ANALYSIS", value_parser = choice::<Traced>())]
    print_trace: Option<Traced>,
    /// Leave this file or folder out of the search; repeatable
    #[arg(long, value_name = "PATH")]
    exclude: Vec<PathBuf>,
    /// Record the present findings in FILE, for --baseline
    #[arg(long, value_name = "FILE", conflicts_with_all = ["fix", "diff"])]
    pub write_baseline: Option<PathBuf>,
    /// Check the types of the whole standard library instead
    #[arg(long, hide = true)]
    pub library: bool,
    #[command(flatten)]
    sources: SourceFlags,
    #[command(flatten)]
    findings: FindingFlags,
}

#[derive(Args)]
pub struct BuildArgs {
    /// Where to write the result [default: the name of the main class]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Write the IR after all passes, Cranelift's IR or an object file, in place of an executable
    #[arg(long, value_parser = choice::<Emit>())]
    emit: Option<Emit>,
    /// Make code for every x86_64 or aarch64 processor [default: only for this very one]
    #[arg(long, value_name = "ARCH")]
    target: Option<String>,
    #[command(flatten)]
    pub program: ProgramArgs,
    #[command(flatten)]
    code: CodeFlags,
}

#[derive(Args)]
pub struct RunArgs {
    #[command(flatten)]
    pub program: ProgramArgs,
    /// The arguments of the program
    #[arg(last = true, help_heading = None)]
    pub args: Vec<OsString>,
    #[command(flatten)]
    code: CodeFlags,
}

#[derive(Args)]
pub struct ExploreArgs {
    /// How to print the findings [default: human]
    #[arg(long, value_parser = choice::<Format>())]
    format: Option<Format>,
    /// How long to search
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    pub budget: f64,
    /// Write the schedules of the findings to FILE
    #[arg(long, value_name = "FILE")]
    pub save: Option<PathBuf>,
    /// Run only the schedules in FILE, with the program's output on standard error
    #[arg(long, value_name = "FILE", conflicts_with = "save")]
    pub replay: Option<PathBuf>,
    #[command(flatten)]
    pub program: ProgramArgs,
    /// The arguments of the program
    #[arg(last = true, help_heading = None)]
    pub args: Vec<OsString>,
}

#[derive(Args)]
pub struct ConfirmArgs {
    /// How to print the findings [default: human]
    #[arg(long, value_parser = choice::<Format>())]
    format: Option<Format>,
    /// How long to run the program
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    pub budget: f64,
    #[command(flatten)]
    pub program: ProgramArgs,
    /// The arguments of the program
    #[arg(last = true, help_heading = None)]
    pub args: Vec<OsString>,
}

#[derive(Args)]
pub struct ProgramArgs {
    /// The files of the program; those that they use are found by package and name [default: the file of
    /// the `main` in `xten.toml`]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The class to start in [default: the one named like the first file, else the only one with a main]
    #[arg(long, value_name = "CLASS")]
    main: Option<String>,
    #[command(flatten)]
    sources: SourceFlags,
    #[command(flatten)]
    findings: FindingFlags,
    #[command(flatten)]
    native: NativeFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Native code")]
struct NativeFlags {
    /// Link native code with this library; repeatable
    #[arg(short, long, value_name = "NAME")]
    link: Vec<String>,
    /// Where to look for libraries; repeatable
    #[arg(short = 'L', long, value_name = "DIR")]
    library_path: Vec<PathBuf>,
    /// Where to look for headers; repeatable
    #[arg(long, value_name = "DIR")]
    include_path: Vec<PathBuf>,
    /// Give this to the C++ compiler as it compiles and links; repeatable
    #[arg(long, value_name = "FLAG", allow_hyphen_values = true)]
    cxx_flag: Vec<String>,
    /// The C++ compiler [default: $CXX, else c++]
    #[arg(long, value_name = "COMMAND")]
    cxx: Option<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Sources")]
pub struct SourceFlags {
    /// Where to look for classes by package and name; repeatable
    #[arg(short = 'I', long, value_name = "DIR")]
    source_path: Vec<PathBuf>,
    /// A name for @Ifdef and @Ifndef; repeatable
    #[arg(long, value_name = "NAME")]
    define: Vec<String>,
    /// Take every `assert` to do nothing
    #[arg(long)]
    no_assertions: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Findings")]
struct FindingFlags {
    /// Do not report this rule or category; repeatable
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    allow: Vec<String>,
    /// Make this rule or category an error that fails the command; repeatable
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    deny: Vec<String>,
    /// Fail on warnings, and stop a build at a concurrency error. It leaves out global-ref-away-from-home,
    /// mismatched-equals, native-fallback, string-identity and try-around-async
    #[arg(long)]
    deny_warnings: bool,
    /// Report the findings that `// xten: allow(…)` comments hide
    #[arg(long)]
    ignore_allow_comments: bool,
    /// Report only the findings that FILE does not hold
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// The rules of X10 2.6, or the type system of "Types for X10 Clocks" [default: x10]
    #[arg(long, value_parser = choice::<ClockRules>())]
    clocks: Option<ClockRules>,
    /// What orders two atomic blocks [default: standard]
    #[arg(long, value_name = "MODEL", value_parser = choice::<MemoryModel>())]
    memory_model: Option<MemoryModel>,
    /// When to print in colour [default: auto]
    #[arg(long, value_name = "WHEN", value_parser = choice::<Color>())]
    color: Option<Color>,
}

#[derive(Args)]
#[command(next_help_heading = "Code")]
struct CodeFlags {
    /// Skip the concurrency analyses
    #[arg(long)]
    no_check: bool,
    /// -O0 turns the optimiser off [default: 2]
    #[arg(short = 'O', long, value_name = "LEVEL", value_parser = choice::<OptLevel>())]
    opt_level: Option<OptLevel>,
    /// Put DWARF in the executable, for gdb and perf; with -O0 it has the variables too
    #[arg(short = 'g', long)]
    debug_info: bool,
    /// Do not check indices against the bounds of rails and arrays
    #[arg(long)]
    unchecked_bounds: bool,
    /// Detect races while the program runs; it exits with 66 if there was one
    #[arg(long, value_name = "WHAT", value_parser = choice::<Sanitizer>())]
    sanitize: Option<Sanitizer>,
    /// The machine that the program is for [default: coherent]
    #[arg(long, value_parser = choice::<Memory>())]
    memory: Option<Memory>,
    /// To test the non-coherent target: leave this kind of barrier out
    #[arg(long, value_name = "KIND", value_parser = choice::<BarrierKind>())]
    omit_barriers: Option<BarrierKind>,
    /// With --omit-barriers: keep those barriers, but take the groups whose names hold this out of their scopes
    #[arg(long, value_name = "TEXT", requires = "omit_barriers")]
    omit_group: Option<String>,
    /// To measure the non-coherent target: keep the barriers that are proved needless
    #[arg(long)]
    keep_barriers: bool,
}

impl SourceFlags {
    pub fn config(&self) -> Config {
        Config {
            source_path: self.source_path.clone(),
            define: self.define.clone(),
            no_assertions: self.no_assertions,
            ..Config::default()
        }
    }
}

impl FindingFlags {
    fn add_to(&self, config: Config) -> Config {
        let Self { deny_warnings, ignore_allow_comments, clocks, memory_model, color, .. } = *self;
        let (allow, deny, baseline) = (self.allow.clone(), self.deny.clone(), self.baseline.clone());
        Config {
            allow,
            deny,
            deny_warnings,
            ignore_allow_comments,
            baseline,
            clocks,
            memory_model,
            color,
            ..config
        }
    }
}

impl NativeFlags {
    fn add_to(&self, config: Config) -> Config {
        let (library_path, include_path) = (self.library_path.clone(), self.include_path.clone());
        let (link, cxx_flag, cxx) = (self.link.clone(), self.cxx_flag.clone(), self.cxx.clone());
        Config { link, library_path, include_path, cxx_flag, cxx, ..config }
    }
}

impl CodeFlags {
    fn add_to(&self, config: Config) -> Config {
        let Self {
            no_check,
            opt_level,
            debug_info,
            unchecked_bounds,
            sanitize,
            memory,
            omit_barriers,
            ref omit_group,
            keep_barriers,
        } = *self;
        Config {
            no_check,
            opt_level,
            debug_info,
            unchecked_bounds,
            sanitize,
            memory,
            omit_barriers,
            omit_group: omit_group.clone(),
            keep_barriers,
            ..config
        }
    }
}

impl CheckArgs {
    pub fn config(&self) -> Config {
        let Self {
            format, fix, diff, syntax_only, types_only, require_proof, assumptions, print_trace, ..
        } = *self;
        let exclude = self.exclude.clone();
        Config {
            format,
            fix,
            diff,
            syntax_only,
            types_only,
            require_proof,
            assumptions,
            print_trace,
            no_model_checking: self.no_model_checking,
            exclude,
            ..self.findings.add_to(self.sources.config())
        }
    }
}

impl ProgramArgs {
    fn config(&self) -> Config {
        Config { main: self.main.clone(), ..self.native.add_to(self.findings.add_to(self.sources.config())) }
    }
}

impl BuildArgs {
    pub fn config(&self) -> Config {
        let (output, emit, target) = (self.output.clone(), self.emit, self.target.clone());
        Config { output, emit, target, ..self.code.add_to(self.program.config()) }
    }
}

impl ExploreArgs {
    pub fn config(&self) -> Config {
        Config { format: self.format, ..self.program.config() }
    }
}

impl ConfirmArgs {
    pub fn config(&self) -> Config {
        Config { format: self.format, ..self.program.config() }
    }
}

impl RunArgs {
    pub fn config(&self) -> Config {
        self.code.add_to(self.program.config())
    }
}
