//! `xten check`.

mod proof;

use std::sync::Arc;

use xten_driver::config::Format;
use xten_driver::{Baseline, Change, Config, Error, Report, Workspace};
use xten_source::Severity;

use crate::args::CheckArgs;
use crate::progress::Progress;
use crate::terminal::{self, count, say};
use crate::{CANNOT_START, FAULT_FOUND, patch, paths, render};

pub fn check(args: CheckArgs) -> Result<u8, Error> {
    let flags = args.config();
    if args.library {
        return conclude(&xten_driver::check_library(), &flags);
    }
    let mut workspace = Workspace::open(Arc::default(), &args.paths, &flags)?;
    paths::warn_of_missing_folders(&workspace.config);
    if workspace.is_empty() {
        say("warning: there is no `.x10` file to check");
    }
    if let Some(path) = &args.write_baseline {
        paths::check_output(path, "--write-baseline")?;
        workspace.prepare_baseline(path);
        let report = workspace.check(&Progress::new())?;
        let kept = match Baseline::write(path, &report, &args.paths)? {
            0 => String::new(),
            kept => format!(", and kept {kept} of other files"),
        };
        say(&format!("Recorded {} in {}{kept}.", count(report.diagnostics.len(), "finding"), path.display()));
        return Ok(0);
    }
    let config = workspace.config.clone();
    if !config.fix && !config.diff {
        let report = workspace.check(&Progress::new())?;
        return conclude(&report, &config);
    }

    let unfixed_fails = config.diff && workspace.check(&())?.fails();
    let (changes, report) = xten_driver::fix_all(workspace, &Progress::new())?;
    if config.diff {
        let is_shown = terminal::is_interactive(&std::io::stdout());
        for change in &changes {
            terminal::print(&if is_shown { patch::readable(change) } else { patch::exact(change)? })?;
        }
        say(&format!("`--fix` would apply {}.", tally(&changes)));
        return Ok(if unfixed_fails { FAULT_FOUND } else { 0 });
    }
    let (written, refused): (Vec<_>, Vec<_>) =
        changes.into_iter().partition(|change| change.write().inspect_err(terminal::say_error).is_ok());
    say(&format!("Applied {}.", tally(&written)));
    if refused.is_empty() {
        return conclude(&report, &config);
    }
    // The report must be of the files as they are.
    let report = Workspace::open(Arc::default(), &args.paths, &flags)?.check(&Progress::new())?;
    conclude(&report, &config).map(|_| CANNOT_START)
}

fn tally(changes: &[Change]) -> String {
    let fixes = changes.iter().map(|change| change.fixes).sum();
    format!("{} to {}", count(fixes, "fix"), count(changes.len(), "file"))
}

/// Prints the report and its summary, and gives the exit status.
pub fn conclude(report: &Report, config: &Config) -> Result<u8, Error> {
    let format = config.format.unwrap_or(Format::Human);
    terminal::print(&render::render(
        report,
        format,
        terminal::wants_color(config.color, &std::io::stdout()),
    ))?;
    let is_for_tools = matches!(format, Format::Json | Format::Sarif);
    let mut listing = report.traces.clone();
    listing
        .extend(report.proof.iter().filter(|_| config.assumptions).map(|it| proof::assumptions(report, it)));
    match is_for_tools {
        true => listing.lines().for_each(say),
        false => terminal::print(listing.as_bytes())?,
    }
    let lacks_proof = config.require_proof && !report.is_proved();
    if !is_for_tools || lacks_proof {
        say(&summary(report));
    }
    Ok(if report.fails() || lacks_proof { FAULT_FOUND } else { 0 })
}

fn summary(report: &Report) -> String {
    let counts = [Severity::Error, Severity::Warning, Severity::Note].map(|it| (report.count(it), it.name()));
    let found: Vec<_> =
        counts.iter().filter(|(number, _)| *number > 0).map(|&(number, noun)| count(number, noun)).collect();
    let found = if found.is_empty() { "no findings".to_owned() } else { found.join(", ") };
    let mut summary = format!("Checked {}: {found}", count(report.files, "file"));
    if report.in_baseline > 0 {
        summary += &format!(" (and {} in the baseline)", report.in_baseline);
    }
    summary += ".";
    summary.extend(report.proof.iter().map(|it| format!(" {}", proof::verdict(it))));
    match report.diagnostics.iter().filter(|diagnostic| diagnostic.fix.is_some()).count() {
        0 => summary,
        fixable if report.fixable_unnamed.is_empty() => {
            format!("{summary} `xten check --fix` can fix {fixable}.")
        }
        fixable => {
            let files: Vec<_> =
                report.fixable_unnamed.iter().map(|path| path.display().to_string()).collect();
            format!("{summary} `xten check --fix` can fix {fixable} if it is also given {}", files.join(" "))
        }
    }
}
