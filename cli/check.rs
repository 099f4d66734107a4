//! `xten check`.

use std::sync::Arc;

use xten_check::config::Format;
use xten_check::{Baseline, Change, Config, Error, Report, Workspace};
use xten_source::Severity;

use crate::args::CheckArgs;
use crate::progress::Progress;
use crate::terminal::{self, count, say};
use crate::{FAULT_FOUND, paths, render};

pub fn check(args: CheckArgs) -> Result<u8, Error> {
    let flags = args.config();
    if args.library {
        return conclude(&xten_check::check_library(), &flags);
    }
    let mut workspace = Workspace::open(Arc::default(), &args.paths, &flags)?;
    paths::warn_of_missing_folders(&workspace.config);
    if workspace.is_empty() {
        say("warning: there is no `.x10` file to check");
    }
    if let Some(path) = &args.write_baseline {
        paths::check_output(path, "--write-baseline")?;
        workspace.ignore_baselines();
        let report = workspace.check(&Progress::new())?;
        Baseline::write(path, &report)?;
        say(&format!("Recorded {} in {}.", count(report.diagnostics.len(), "finding"), path.display()));
        return Ok(0);
    }
    let config = workspace.config.clone();
    if !config.fix && !config.diff {
        let report = workspace.check(&Progress::new())?;
        return conclude(&report, &config);
    }

    let unfixed_fails = config.diff && workspace.check(&())?.fails();
    let (changes, report) = xten_check::fix_all(workspace, &Progress::new())?;
    let fixes = count(changes.iter().map(|change| change.fixes).sum(), "fix");
    let files = count(changes.len(), "file");
    if config.diff {
        terminal::print(changes.iter().map(patch).collect::<String>().as_bytes())?;
        say(&format!("`--fix` would apply {fixes} to {files}."));
        return Ok(if unfixed_fails { FAULT_FOUND } else { 0 });
    }
    changes.iter().try_for_each(Change::write)?;
    say(&format!("Applied {fixes} to {files}."));
    conclude(&report, &config)
}

fn patch(change: &Change) -> String {
    let name = terminal::printable(&change.before().path.to_string_lossy()).into_owned();
    let diff = similar::TextDiff::from_lines(change.before().text(), &change.after);
    let patch = diff.unified_diff().header(&name, &name).to_string();
    // In a file the patch must be exact; on a terminal it must be harmless.
    if terminal::is_interactive(&std::io::stdout()) { render::harmless(&patch) } else { patch }
}

/// Prints the report and its summary, and gives the exit status.
pub fn conclude(report: &Report, config: &Config) -> Result<u8, Error> {
    let format = config.format.unwrap_or(Format::Human);
    terminal::print(&render::render(
        report,
        format,
        terminal::wants_color(config.color, &std::io::stdout()),
    ))?;
    if !matches!(format, Format::Json | Format::Sarif) {
        say(&summary(report));
    }
    Ok(if report.fails() { FAULT_FOUND } else { 0 })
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
    match report.diagnostics.iter().filter(|diagnostic| diagnostic.fix.is_some()).count() {
        0 => summary + ".",
        fixable => format!("{summary}. `xten check --fix` can fix {fixable}."),
    }
}
