//! What the rules that read a trace have in common.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use xten_source::{Diagnostic, SourceMap, Span};

use crate::semantics::inputs::Inputs;
use crate::simulation::{Replay, Replayer, Schedules};
use crate::waits::logic::{Likelihood, Logic};
use crate::waits::trace::{ActivityId, Point, SpotId, Trace};

/// How many of the calls that lead to a statement are shown.
const MOST_CALLS: usize = 4;
/// A longer piece of source is not quoted.
const LONGEST_QUOTE: usize = 40;

pub(crate) struct Findings<'a> {
    pub sources: &'a SourceMap,
    pub trace: &'a Trace,
    pub logic: &'a mut Logic,
    replayer: Replayer<'a>,
    /// A statement is met once for each call and iteration, and reported once: at its worst.
    found: IndexMap<(&'static str, Span, Span), Diagnostic, FxBuildHasher>,
}

impl<'a> Findings<'a> {
    pub fn new(
        sources: &'a SourceMap,
        trace: &'a Trace,
        logic: &'a mut Logic,
        replayer: Replayer<'a>,
    ) -> Self {
        Self { sources, trace, logic, replayer, found: IndexMap::default() }
    }

    /// `None` if it cannot happen, and else whether it is certain to for some input.
    pub fn certainty(&mut self, point: &Point) -> Option<bool> {
        match self.logic.judge(&[point.guard]) {
            Likelihood::Impossible => None,
            Likelihood::Possible => Some(false),
            Likelihood::Certain(values) => Some(
                !self.trace.is_all_in_gaps
                    && !self.trace.may_exit
                    && self.stands(&values.of_inputs(&self.trace.inputs)),
            ),
        }
    }

    /// Whether running the program leaves an error with this witness standing.
    pub fn stands(&mut self, witness: &Inputs) -> bool {
        self.replayer.replay(witness, Schedules::All) != Replay::Refuted
    }

    pub fn add(&mut self, finding: Diagnostic) {
        self.add_about(Span::default(), finding);
    }

    /// For a rule that can report several things at one place.
    pub fn add_about(&mut self, subject: Span, mut finding: Diagnostic) {
        let mut seen = vec![finding.primary.clone()];
        finding.related.retain(|label| {
            let is_new = !self.sources.is_library(label.span) && !seen.contains(label);
            seen.push(label.clone());
            is_new
        });
        let key = (finding.rule, finding.primary.span, subject);
        if self.found.get(&key).is_none_or(|earlier| earlier.severity < finding.severity) {
            self.found.insert(key, finding);
        }
    }

    pub fn into_diagnostics(self) -> impl Iterator<Item = Diagnostic> {
        self.found.into_values()
    }

    pub fn span(&self, spot: SpotId) -> Span {
        first_line(self.sources, self.trace.spots[spot].span)
    }

    /// Labels the calls that lead to the spot, back to the function that holds `outer` if that is given.
    pub fn with_calls(&self, mut finding: Diagnostic, spot: SpotId, outer: Option<SpotId>) -> Diagnostic {
        let last = outer.and_then(|outer| self.trace.spots[outer].caller);
        let calls =
            std::iter::successors(self.trace.spots[spot].caller, |&call| self.trace.spots[call].caller);
        let calls: Vec<SpotId> = calls.take_while(|&call| Some(call) != last).collect();
        // The ends of a long chain say most.
        let is_shown =
            |position: usize| position < MOST_CALLS / 2 || position + MOST_CALLS / 2 >= calls.len();
        for (_, &call) in calls.iter().enumerate().filter(|(position, _)| is_shown(*position)) {
            if finding.related.iter().chain([&finding.primary]).all(|label| label.span != self.span(call)) {
                finding = finding.with_related(self.span(call), "reached through this call");
            }
        }
        finding
    }

    /// "`a`" for the call `a.lock()`.
    pub fn receiver(&self, spot: SpotId) -> Option<String> {
        let (receiver, call) = self.sources.text(self.span(spot)).trim_end_matches(';').rsplit_once('.')?;
        let is_call = call.strip_suffix("()").is_some_and(|name| name.chars().all(char::is_alphanumeric));
        (is_call && receiver.len() <= LONGEST_QUOTE && receiver != "Clock").then(|| format!("`{receiver}`"))
    }

    pub fn activity(&self, id: ActivityId) -> String {
        let activity = &self.trace.activities[id];
        let Some(spawn) = &activity.spawn else { return "`main`".into() };
        let span = self.span(spawn.spot);
        let line = self.sources.file(span.file).line(span.start);
        match (activity.entry == id, spawn.loops.is_empty()) {
            (true, _) => format!("a caller of the method on line {line}"),
            (false, true) => format!("the activity from line {line}"),
            (false, false) => format!("an activity from line {line}"),
        }
    }
}

/// A label on a whole block would bury its statements.
pub(crate) fn first_line(sources: &SourceMap, span: Span) -> Span {
    let text = sources.text(span);
    let line = text.find(['\n', '\r']).map_or(text, |end| text[..end].trim_end_matches(['{', ' ', '\t']));
    Span { end: span.start + line.len() as u32, ..span }
}
