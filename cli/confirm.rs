//! `xten confirm`: checks a program, explores it, and says of each finding whether it was seen to happen.

mod matching;

use std::time::Duration;

use xten_driver::config::Format;
use xten_driver::{Compilation, Error, allow_or_deny, is_allowed_by_comment};
use xten_explore::{Coverage, Finding, Found, Kind, Outcome, Search};
use xten_source::{Category, Diagnostic, Severity};

use crate::args::ConfirmArgs;
use crate::explore::{self, Teller};
use crate::terminal::{count, say};
use crate::ticker::Ticker;
use crate::{CANNOT_START, FAULT_FOUND};
use matching::{Cause, Matcher, can_be_seen};

/// Of a longer stack, only the innermost calls are told.
const STACK_LINES: usize = 6;

pub fn confirm(args: ConfirmArgs) -> Result<u8, Error> {
    let Compilation { mut report, program, sources, name, config } =
        xten_driver::compile_despite_denials(&args.program.files, &explore::for_exploring(args.config()))?;
    report.diagnostics.iter_mut().for_each(|diagnostic| diagnostic.observed = Some(false));
    let Some(program) = program else { return explore::print(&report, &config).map(|()| FAULT_FOUND) };
    let loaded = explore::load(&program, &sources, &name, &args.args, &config)?;
    let run = || {
        if std::env::var_os("X10_NTHREADS").is_none() {
            // With one thread to a place, a program that divides its work by their number spawns nothing.
            // SAFETY: this runs in a fork, which has no other thread.
            unsafe { std::env::set_var("X10_NTHREADS", "2") };
        }
        _ = loaded.run();
    };

    let teller = Teller { program: &program, sources: &sources };
    let matcher = Matcher::new(&report, &teller);
    let (budget, mut ticker) = (Duration::from_secs_f64(args.budget), Ticker::new());
    let search = Search {
        budget,
        records_accesses: true,
        progress: &mut |runs| ticker.show(|| format!("Explored {}", count(runs, "schedule"))),
        is_satisfied: &|found| matcher.has_seen_all(found),
    };
    let mut outcome = xten_explore::search(&run, search).map_err(explore::from_explore)?;
    drop(ticker);
    let (examples, causes): (Vec<Found>, Vec<Cause>) =
        matcher.causes(std::mem::take(&mut outcome.found)).unzip();
    outcome.found = examples;
    xten_explore::narrate(&run, &mut outcome, budget).map_err(explore::from_explore)?;

    let mut unforeseen = Vec::new();
    for (found, Cause { findings, other_sites }) in outcome.found.iter().zip(causes) {
        for &index in &findings {
            let diagnostic = &mut report.diagnostics[index];
            (diagnostic.severity, diagnostic.observed) = (Severity::Error, Some(true));
            diagnostic.notes.extend(evidence(found, &other_sites, &teller));
        }
        let mut new = teller.diagnostic(&found.finding);
        let is_allowed = !config.ignore_allow_comments && is_allowed_by_comment(&new, &sources);
        if findings.is_empty() && !is_allowed && allow_or_deny(&config, &mut new) {
            new.observed = Some(found.finding.kind != Kind::EndlessPolling);
            let other = |new: Diagnostic, site| new.with_related(teller.span(site), "this access races too");
            unforeseen.push(other_sites.into_iter().fold(new, other));
        }
    }
    for (index, diagnostic) in report.diagnostics.iter_mut().enumerate() {
        if can_be_seen(diagnostic) && diagnostic.observed == Some(false) {
            diagnostic.notes.push(absence(diagnostic.category, &matcher.reach(index, &outcome), &outcome));
        }
    }
    let is_denied = config.deny_warnings && !unforeseen.is_empty();
    report.add(&sources, unforeseen);
    report.sort();
    explore::print(&report, &config)?;
    if !matches!(config.format, Some(Format::Json | Format::Sarif))
        || matches!(outcome.coverage, Coverage::Failed(_))
    {
        say(&summary(&report.diagnostics, &outcome, args.budget));
    }
    Ok(match outcome.coverage {
        _ if report.fails() || is_denied => FAULT_FOUND,
        Coverage::Failed(_) => CANNOT_START,
        _ => 0,
    })
}

/// What the run showed: the stacks of a race, or where each activity was; and the schedule, unless any will do.
fn evidence(
    Found { finding, needs_search, .. }: &Found,
    other_sites: &[u32],
    teller: &Teller,
) -> Vec<String> {
    let Finding { message, labels, story, race, .. } = finding;
    let mut seen = format!("seen: {message}");
    match race {
        Some(race) => {
            for (stack, verb) in race.stacks.iter().zip(["one", "the other"]) {
                let mut calls: Vec<String> = stack.iter().map(|&site| teller.line(site)).collect();
                calls.dedup();
                calls.truncate(STACK_LINES);
                seen += &format!("\n  {verb} at {}", calls.join("\n    called from "));
            }
            if !other_sites.is_empty() {
                seen += &format!("\n  also racing: {}", list_of_lines(other_sites, teller));
            }
        }
        None => seen
            .extend(labels.iter().map(|label| format!("\n  {}: {}", teller.line(label.site), label.message))),
    }
    let is_telling = !story.is_empty() && (race.is_none() || *needs_search);
    let story =
        labels.first().filter(|_| is_telling).map(|label| teller.story(story, teller.span(label.site)));
    [seen].into_iter().chain(story).collect()
}

/// Such as `A.x10:3, 7, B.x10:2`.
fn list_of_lines(sites: &[u32], teller: &Teller) -> String {
    let mut sites = sites.to_vec();
    sites.sort_by_key(|&site| (teller.span(site).file.0, teller.span(site).start));
    let of_file = |sites: &[u32]| {
        let file = teller.sources.file(teller.span(sites[0]).file);
        let lines: Vec<String> =
            sites.iter().map(|&site| file.line(teller.span(site).start).to_string()).collect();
        format!("{}:{}", file.path.display(), lines.join(", "))
    };
    sites
        .chunk_by(|&a, &b| teller.span(a).file == teller.span(b).file)
        .map(of_file)
        .collect::<Vec<_>>()
        .join(", ")
}

/// `reach` has the place of each access of a race, and whether a run made it.
fn absence(category: Category, reach: &[(String, bool)], outcome: &Outcome) -> String {
    let unseen = match outcome.coverage {
        Coverage::Complete => "not seen in any schedule with this input and number of places".into(),
        _ => format!("not seen in the {} tried", count(outcome.runs, "schedule")),
    };
    let missed: Vec<&str> =
        reach.iter().filter(|(_, is_reached)| !is_reached).map(|(at, _)| &at[..]).collect();
    match missed[..] {
        _ if category != Category::Race => unseen,
        [] if reach.len() == 1 => format!("{unseen}, though the access was reached"),
        [] => format!("{unseen}, though both accesses were reached"),
        _ => format!("{unseen}; no run reached {} while another activity could run", missed.join(" or ")),
    }
}

fn summary(diagnostics: &[Diagnostic], outcome: &Outcome, budget: f64) -> String {
    let seen = diagnostics.iter().filter(|it| it.observed == Some(true)).count();
    let unseen = diagnostics.iter().filter(|it| it.observed != Some(true) && can_be_seen(it)).count();
    let ending = match explore::shortfall(&outcome.coverage, budget) {
        None => " The search was complete.".into(),
        Some(_) if unseen == 0 && outcome.coverage == Coverage::EnoughFound => String::new(),
        Some(reason) => format!(" The search was cut short: {reason}."),
    };
    format!(
        "Explored {}: {} seen, {unseen} not seen.{ending}",
        count(outcome.runs, "schedule"),
        count(seen, "finding")
    )
}
