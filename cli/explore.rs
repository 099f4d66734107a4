//! `xten explore`.

use std::ffi::OsString;
use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use xten_driver::config::{Format, OptLevel, Sanitizer};
use xten_driver::{Compilation, Config, Error, allow_or_deny, rules, write_atomically};
use xten_explore::{Coverage, Finding, Kind, Outcome, Schedule, Search, Step, name_of};
use xten_ir::{EntityRef, Program, SiteId};
use xten_native::{Backend, Loaded};
use xten_source::{Category, Diagnostic, SourceMap, Span};

use crate::args::ExploreArgs;
use crate::terminal::{self, count, say};
use crate::ticker::Ticker;
use crate::{CANNOT_START, FAULT_FOUND, build, render};

const SCHEDULES_VERSION: u32 = 1;
/// Of a longer story, only the end is told.
const STORY_LINES: usize = 40;

#[derive(Serialize, Deserialize)]
struct SavedSchedules {
    version: u32,
    /// The class whose `main` ran.
    program: String,
    schedules: Vec<Schedule>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    orders_guards: bool,
}

pub fn explore(args: ExploreArgs) -> Result<u8, Error> {
    let saved = args.replay.as_deref().map(read_schedules).transpose()?;
    let flags = Config { no_check: true, ..for_exploring(args.config()) };
    let Compilation { mut report, program, sources, name, config } =
        xten_driver::compile(&args.program.files, &flags)?;
    let Some(program) = program else { return print(&report, &config).map(|()| FAULT_FOUND) };
    if let Some(saved) = saved.as_ref().filter(|saved| saved.program != name) {
        return Err(Error::new(format!("the schedules are for `{}`, not `{name}`", saved.program)));
    }
    let loaded = load(&program, &sources, &name, &args.args, &config)?;

    let (run, budget) = (|| _ = loaded.run(), Duration::from_secs_f64(args.budget));
    let outcome = match &saved {
        Some(saved) => xten_explore::replay(&run, &saved.schedules, saved.orders_guards, budget),
        None => {
            let mut ticker = Ticker::new();
            let mut progress = |runs| ticker.show(|| format!("Explored {}", count(runs, "schedule")));
            let search =
                Search { budget, records_accesses: false, progress: &mut progress, is_satisfied: &|_| false };
            xten_explore::search(&run, search)
                .and_then(|mut outcome| xten_explore::narrate(&run, &mut outcome, budget).map(|()| outcome))
        }
    };
    let mut outcome = outcome.map_err(from_explore)?;

    let teller = Teller { program: &program, sources: &sources };
    let mut diagnostics: Vec<Diagnostic> = Vec::new();
    outcome.found.retain(|found| {
        let mut new = teller.diagnostic(&found.finding);
        let is_shown = allow_or_deny(&config, &mut new);
        // Instances of one generic method have different sites, but one source.
        let is_known = diagnostics.iter().any(|old| {
            (old.rule, old.primary.span, &old.related) == (new.rule, new.primary.span, &new.related)
        });
        diagnostics.extend((is_shown && !is_known).then_some(new));
        is_shown
    });
    let findings = diagnostics.len();
    report.add(&sources, diagnostics);
    report.sort();
    print(&report, &config)?;
    if let Some(path) = args.save.as_deref().filter(|_| findings > 0) {
        write_schedules(path, name, &outcome)?;
    }
    say(&summary(&outcome, findings, saved.is_some(), args.budget));
    if report.fails() || (config.deny_warnings && findings > 0) {
        return Ok(FAULT_FOUND);
    }
    // A search that could not run the program to its end has shown nothing.
    Ok(if matches!(outcome.coverage, Coverage::Failed(_)) { CANNOT_START } else { 0 })
}

/// Unoptimised code does exactly what the source says.
pub fn for_exploring(flags: Config) -> Config {
    Config { opt_level: Some(OptLevel::None), sanitize: Some(Sanitizer::Race), ..flags }
}

pub fn load(
    program: &Program,
    sources: &SourceMap,
    name: &str,
    args: &[OsString],
    config: &Config,
) -> Result<Loaded, Error> {
    let options = xten_native::Options { target: None, noncoherent: false, ..build::native_options(config) };
    Backend::new(program, sources, &options)
        .and_then(|backend| backend.load(name, args))
        .map_err(build::from_native)
}

pub fn print(report: &xten_driver::Report, config: &Config) -> Result<(), Error> {
    let color = terminal::wants_color(config.color, &std::io::stdout());
    terminal::print(&render::render(report, config.format.unwrap_or(Format::Human), color))
}

fn summary(outcome: &Outcome, findings: usize, is_replay: bool, budget: f64) -> String {
    let runs = count(outcome.runs, "schedule");
    let found = if findings == 0 { "no findings".into() } else { count(findings, "finding") };
    let (verb, noun) = if is_replay { ("Replayed", "replay") } else { ("Explored", "search") };
    match shortfall(&outcome.coverage, budget) {
        None if is_replay => format!("Replayed {runs}: {found}."),
        None => format!("Explored {runs}: {found}. The search was complete."),
        Some(reason) => format!("{verb} {runs}: {found}. The {noun} was cut short: {reason}."),
    }
}

/// Why the search was cut short, if it was.
pub fn shortfall(coverage: &Coverage, budget: f64) -> Option<String> {
    Some(match coverage {
        Coverage::Complete => return None,
        Coverage::OutOfTime => format!("its {budget} s ran out; `--budget` gives it longer"),
        Coverage::EnoughFound => "further schedules brought no new finding".into(),
        Coverage::TooLarge => "a run had too many activities or steps to try every order".into(),
        Coverage::Nondeterministic => "the program did not act the same under the same schedule".into(),
        Coverage::Failed(message) => format!("a run broke off: {message}"),
    })
}

pub fn from_explore(error: xten_explore::Error) -> Error {
    match error {
        xten_explore::Error::System(cause) => {
            Error::new(format!("cannot start a run of the program: {cause}"))
        }
        xten_explore::Error::Setting(message) => Error::new(message),
        xten_explore::Error::Mismatch => Error::new("the program does not follow the saved schedule")
            .with_help("replay it with the source, arguments and X10_NPLACES that it was saved with"),
    }
}

fn read_schedules(path: &Path) -> Result<SavedSchedules, Error> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    let shown = path.display();
    let text = std::fs::read_to_string(path)
        .map_err(|cause| Error::new(format!("cannot read `{shown}`: {cause}")))?;
    let text = text.trim_start_matches('\u{feff}');
    let malformed = |cause| {
        Error::new(format!("`{shown}` holds no schedules: {cause}"))
            .with_help("`xten explore --save FILE` writes them")
    };
    match serde_json::from_str::<Versioned>(text).map_err(malformed)?.version {
        SCHEDULES_VERSION => serde_json::from_str(text).map_err(malformed),
        version => Err(Error::new(format!(
            "`{shown}` has format version {version}, and this xten reads version {SCHEDULES_VERSION}"
        ))),
    }
}

fn write_schedules(path: &Path, program: String, outcome: &Outcome) -> Result<(), Error> {
    let mut schedules: Vec<Schedule> = outcome.found.iter().map(|found| found.schedule.clone()).collect();
    schedules.sort();
    schedules.dedup();
    let saved = SavedSchedules {
        version: SCHEDULES_VERSION,
        program,
        schedules,
        orders_guards: outcome.orders_guards,
    };
    let text = serde_json::to_string(&saved).map_err(|cause| Error::new(cause.to_string()))?;
    write_atomically(path, (text + "\n").as_bytes())
}

pub fn rule_of(kind: Kind) -> (&'static str, Category) {
    match kind {
        Kind::Race => ("data-race", Category::Race),
        Kind::ClockUse => ("unregistered-clock", Category::Clock),
        Kind::IllegalInAtomic => ("blocking-in-atomic", Category::Atomic),
        Kind::Deadlock => (rules::OBSERVED_DEADLOCK, Category::Deadlock),
        Kind::EndlessPolling => (rules::ENDLESS_POLLING, Category::Deadlock),
        Kind::Uncaught => (rules::UNCAUGHT_EXCEPTION, Category::Exception),
    }
}

/// Puts findings in terms of the source.
pub struct Teller<'a> {
    pub program: &'a Program,
    pub sources: &'a SourceMap,
}

impl Teller<'_> {
    pub fn span(&self, site: u32) -> Span {
        self.program.span(SiteId::new(site as usize))
    }

    /// As `file:line`.
    pub fn line(&self, site: u32) -> String {
        let span = self.span(site);
        let file = self.sources.file(span.file);
        format!("{}:{}", file.path.display(), file.line(span.start))
    }

    pub fn diagnostic(&self, finding: &Finding) -> Diagnostic {
        let (rule, category) = rule_of(finding.kind);
        let main = self.program.functions[self.program.entries[0]].span;
        let span = finding.labels.first().map_or(main, |label| self.span(label.site));
        let new = if finding.kind == Kind::EndlessPolling { Diagnostic::warning } else { Diagnostic::error };
        let mut diagnostic = new(category, rule, span, finding.message.clone());
        for (index, label) in finding.labels.iter().enumerate() {
            diagnostic = match index {
                0 => diagnostic.with_label(&label.message),
                _ => diagnostic.with_related(self.span(label.site), &label.message),
            };
        }
        if finding.story.is_empty() {
            diagnostic
        } else {
            diagnostic.with_note(self.story(&finding.story, span))
        }
    }

    pub fn story(&self, steps: &[Step], fault: Span) -> String {
        let skipped = steps.len().saturating_sub(STORY_LINES);
        let mut story = String::from(if skipped == 0 { "the schedule:" } else { "the end of the schedule:" });
        for (index, step) in steps[skipped..].iter().enumerate() {
            story += &format!("\n{:>3}. {} {}", index + 1, name_of(step.activity), step.action);
            if let Some(span) = step.site.map(|site| self.span(site)) {
                let file = self.sources.file(span.file);
                story += &format!(" at line {}", file.line(span.start));
                if span.file != fault.file {
                    story += &format!(" of {}", terminal::printable(&file.path.to_string_lossy()));
                }
            }
        }
        story
    }
}
