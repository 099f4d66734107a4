//! Which findings of the check are the faults that the runs have shown. They are matched by their code.

use std::ops::Range;
use std::path::PathBuf;

use xten_driver::Report;
use xten_explore::{Finding, Found, Kind, Outcome};
use xten_source::{Category, Diagnostic, SourceMap, Span};

use crate::explore::{Teller, rule_of};

/// Whether it claims a fault that a run could show.
pub fn can_be_seen(diagnostic: &Diagnostic) -> bool {
    matches!(diagnostic.category, Category::Race | Category::Clock | Category::Deadlock | Category::Atomic)
        && !diagnostic.rule.starts_with("unchecked-")
}

/// A span that can be compared with one of another source map.
struct Code {
    file: PathBuf,
    line: u32,
    bytes: Range<usize>,
}

impl Code {
    fn of(span: Span, sources: &SourceMap) -> Self {
        let file = sources.file(span.file);
        Self { file: file.path.clone(), line: file.line(span.start), bytes: span.range() }
    }

    /// The lines keep a label on a whole loop from meeting all that is in it.
    fn meets(&self, other: &Self) -> bool {
        self.line == other.line
            && self.bytes.start < other.bytes.end
            && other.bytes.start < self.bytes.end
            && self.file == other.file
    }
}

/// A finding of the check.
struct Claim {
    /// Its position in the report.
    index: usize,
    category: Category,
    /// The primary one first.
    labels: Vec<Code>,
    /// Of a race between two expressions, the position of the second among the labels.
    other_access: Option<usize>,
}

impl Claim {
    fn mentions(&self, code: &Code) -> bool {
        self.labels.iter().any(|label| label.meets(code))
    }
}

/// What a fault stands for.
pub struct Cause {
    /// The positions of findings in the report. There is none if the check has not foreseen it.
    pub findings: Vec<usize>,
    /// The accesses of further races with this cause, one for each line.
    pub other_sites: Vec<u32>,
}

pub struct Matcher<'a> {
    claims: Vec<Claim>,
    teller: &'a Teller<'a>,
}

impl<'a> Matcher<'a> {
    pub fn new(report: &Report, teller: &'a Teller<'a>) -> Self {
        let claim = |(index, diagnostic): (usize, &Diagnostic)| {
            let labels = || [&diagnostic.primary].into_iter().chain(&diagnostic.related);
            let is_access = |words: &str| words.starts_with("read ") || words.starts_with("written ");
            Claim {
                index,
                category: diagnostic.category,
                labels: labels().map(|label| Code::of(label.span, &report.sources)).collect(),
                other_access: diagnostic
                    .related
                    .iter()
                    .position(|label| is_access(&label.message))
                    .map(|at| at + 1),
            }
        };
        let claims =
            report.diagnostics.iter().enumerate().filter(|(_, it)| can_be_seen(it)).map(claim).collect();
        Self { claims, teller }
    }

    fn code(&self, site: u32) -> Code {
        Code::of(self.teller.span(site), self.teller.sources)
    }

    /// The two accesses of a race, or all the labels of another fault.
    fn sites(fault: &Finding) -> impl Iterator<Item = u32> {
        fault.labels.iter().take(if fault.race.is_some() { 2 } else { usize::MAX }).map(|label| label.site)
    }

    fn shown_by(&self, fault: &Finding) -> Vec<usize> {
        if fault.kind == Kind::EndlessPolling {
            return Vec::new();
        }
        let codes: Vec<Code> = Self::sites(fault).map(|site| self.code(site)).collect();
        let alike = || self.claims.iter().filter(|claim| claim.category == rule_of(fault.kind).1);
        let is_shown = |claim: &&Claim| {
            codes.iter().any(|code| claim.labels[0].meets(code))
                && (fault.race.is_none() || codes.iter().all(|code| claim.mentions(code)))
        };
        let mut shown: Vec<usize> = alike().filter(is_shown).map(|claim| claim.index).collect();
        if shown.is_empty() && fault.race.is_none() {
            // The head of a finding about a wait may be its cause, where no activity is stuck.
            let is_near = |claim: &&Claim| codes.iter().any(|code| claim.mentions(code));
            shown.extend(alike().find(is_near).map(|claim| claim.index));
        }
        shown
    }

    pub fn has_seen_all(&self, found: &[Found]) -> bool {
        let seen: Vec<usize> = found.iter().flat_map(|found| self.shown_by(&found.finding)).collect();
        !self.claims.is_empty() && self.claims.iter().all(|claim| seen.contains(&claim.index))
    }

    /// One fault for each cause. Races have one cause if they share an access, or their methods and `async`s.
    pub fn causes(&self, found: Vec<Found>) -> impl Iterator<Item = (Found, Cause)> + use<> {
        struct Group {
            example: Found,
            cause: Cause,
            races: Vec<(u64, Vec<Code>)>,
        }
        let mut faults: Vec<_> =
            found.into_iter().map(|found| (self.shown_by(&found.finding), found)).collect();
        // Those that show a finding come first, so that the rest can join them.
        faults.sort_by_key(|(findings, _)| findings.is_empty());
        let mut groups: Vec<Group> = Vec::new();
        for (shown, found) in faults {
            let sites: Vec<u32> = Self::sites(&found.finding).collect();
            let codes: Vec<Code> = sites.iter().map(|&site| self.code(site)).collect();
            let setting = found.finding.race.as_ref().map(|race| race.setting);
            let is_akin = |(other, accesses): &(u64, Vec<Code>)| {
                setting.is_some_and(|it| {
                    it == *other || accesses.iter().any(|a| codes.iter().any(|b| a.meets(b)))
                })
            };
            let has_shown = |group: &Group, index: &usize| group.cause.findings.contains(index);
            let findings: Vec<usize> = shown
                .iter()
                .copied()
                .filter(|index| !groups.iter().any(|group| has_shown(group, index)))
                .collect();
            let known = groups.iter_mut().find(|group| match shown.first() {
                Some(index) => findings.is_empty() && has_shown(group, index),
                None => group.races.iter().any(is_akin),
            });
            let Some(group) = known else {
                let races = Vec::from_iter(setting.map(|setting| (setting, codes)));
                groups.push(Group {
                    example: found,
                    cause: Cause { findings, other_sites: Vec::new() },
                    races,
                });
                continue;
            };
            for (&site, code) in sites.iter().zip(&codes) {
                let is_on_line = |other: Code| (other.line, &other.file) == (code.line, &code.file);
                let told = Self::sites(&group.example.finding).chain(group.cause.other_sites.iter().copied());
                if !told.map(|other| self.code(other)).any(is_on_line) {
                    group.cause.other_sites.push(site);
                }
            }
            group.races.extend(setting.map(|setting| (setting, codes)));
        }
        groups.into_iter().map(|group| (group.example, group.cause))
    }

    /// The place of each access of a finding about a race, and whether a run made it.
    pub fn reach(&self, index: usize, outcome: &Outcome) -> Vec<(String, bool)> {
        let Some(claim) = self.claims.iter().find(|claim| claim.index == index) else { return Vec::new() };
        let reach = |label: usize| {
            let access = &claim.labels[label];
            let mut reached = outcome.reached.iter().flat_map(|sites| sites.iter());
            (
                format!("{}:{}", access.file.display(), access.line),
                reached.any(|&site| self.code(site).meets(access)),
            )
        };
        [0].into_iter().chain(claim.other_access).map(reach).collect()
    }
}
