//! Words for a race.

use indexmap::IndexMap;
use xten_ir::{ClassKind, FunctionKind, SiteId};
use xten_source::{Diagnostic, Label, Part, Role, Span};

use super::data_race::RULE;
use super::diagnosis::{Diagnosis, spawns};
use super::grouping::group;
use super::subject::Subject;
use crate::races::knowledge::Knowledge;
use crate::races::objects::AbstractObject;
use crate::races::pairs::{Race, RaceCause};
use crate::races::query::Confidence;
use crate::races::term::Slot;
use crate::races::trace::{Access, Agent, Held, NodeId, Origin};
use crate::rules::clock::advance_without_clock::idle_advances;

/// How many more lines than its two accesses a finding points at; a warning, for each of its `async`s.
pub(super) const FURTHER_LINES: usize = 8;

/// How many calls of a path are named.
const LONGEST_PATH: usize = 5;

/// Joins words as a sentence does.
fn listed(words: &[String]) -> String {
    match words {
        [] => String::new(),
        [only] => only.clone(),
        [most @ .., last] => format!("{} and {last}", most.join(", ")),
    }
}

pub fn findings(known: &Knowledge, causes: Vec<RaceCause>) -> Vec<Diagnostic> {
    let idle = if causes.is_empty() { Vec::new() } else { idle_advances(known.base) };
    let finding = |group: &Vec<&RaceCause>| {
        let race = &group[0].race;
        Report { known, race, diagnosis: Diagnosis::of(known, race, &idle) }.finding(group)
    };
    group(known, &causes, &idle).iter().map(finding).collect()
}

/// The first line of the statement, or of the user's call that led to it.
pub(super) fn line_of(known: &Knowledge, origin: Origin) -> Span {
    whole_first_line(known, known.span(origin))
}

fn whole_first_line(known: &Knowledge, span: Span) -> Span {
    let line = known.base.sources.text(span).lines().next().unwrap_or_default();
    Span { end: span.start + line.trim_end().len() as u32, ..span }
}

struct Report<'r, 'a> {
    known: &'r Knowledge<'a>,
    race: &'r Race,
    diagnosis: Diagnosis,
}

impl Report<'_, '_> {
    fn finding(&self, group: &[&RaceCause]) -> Diagnostic {
        let Race { accesses: [a, b], verdict, .. } = self.race;
        let (subject, certain) =
            (Subject::of(self.known, self.race), verdict.confidence == Confidence::Certain);
        let (what, may) = (subject.words(), if certain { "" } else { "may " });
        let [write, writes, read, reads] = match subject {
            Subject::Collection { .. } => ["change", "changes", "use", "uses"],
            _ => ["write", "writes", "read", "reads"],
        };
        let message = match (a.writes && b.writes, certain) {
            (true, _) => format!("two activities {may}{write} {what} with no order between them"),
            (false, true) => {
                format!("one activity {writes} {what} and another {reads} it, with no order between them")
            }
            (false, false) => format!("one activity may {write} {what} while another may {read} it"),
        };
        let order = if a.writes { [0, 1] } else { [1, 0] };
        let [first, second] = order.map(|side| line_of(self.known, self.race.accesses[side].at.origin));
        let mut finding = RULE.finding(certain, first, message);
        finding = if first == second {
            let does = if a.writes && b.writes {
                "written here by both"
            } else {
                "written here by one, and read by the other"
            };
            finding.with_label(does)
        } else {
            finding
                .with_label(self.describe(order[0], "one"))
                .with_related(second, self.describe(order[1], "the other"))
        };
        finding = self.add_activities(finding);
        finding = self.add_diagnosis(finding);
        finding = self.add_further_lines(finding, group);
        finding.notes.extend(self.notes(&subject, group));
        let finding = self.add_parts(finding, group, order).with_help(self.cure(&subject));
        let mut missing: Vec<_> = group.iter().filter_map(|cause| cause.missing).collect();
        missing.dedup_by_key(|it| self.known.span(it.read));
        // A fact that does not end the heading race would not end the finding.
        let helps = |_: &_| group[0].missing.is_some();
        missing
            .into_iter()
            .filter(helps)
            .fold(finding, |finding, it| super::facts::with_missing(self.known, finding, it))
    }

    fn add_diagnosis(&self, mut finding: Diagnostic) -> Diagnostic {
        let Diagnosis { fill, idle_advance, .. } = self.diagnosis;
        let labels = [
            (fill, "this puts one and the same object into every element"),
            (idle_advance, "this waits for nobody: the activities are on no clock"),
        ];
        for (span, words) in labels {
            finding.related.extend(
                span.map(|it| Label { span: whole_first_line(self.known, it), message: words.into() }),
            );
        }
        self.diagnosis.add_parts(finding)
    }

    fn add_parts(&self, mut finding: Diagnostic, group: &[&RaceCause], order: [usize; 2]) -> Diagnostic {
        let known = self.known;
        let access = |span, writes| Part { role: if writes { Role::Write } else { Role::Read }, span };
        let pair = order.map(|side| &self.race.accesses[side]);
        finding.parts.extend(pair.map(|it| access(known.span(it.at.origin), it.writes)));
        let sites = group.iter().flat_map(|cause| &cause.sites);
        let nodes = group.iter().flat_map(|cause| spawns(known, &cause.race)).flatten();
        let further = sites.map(|&(site, writes)| access(known.program.span(site), writes)).chain(
            nodes.map(|node| Part { role: Role::Spawn, span: known.span(known.trace.nodes[node].origin) }),
        );
        for part in further {
            finding.parts.extend(Some(part).filter(|it| !finding.parts.contains(it)));
        }
        let participants = group.iter().flat_map(|cause| &cause.participants);
        finding.with_parts(Role::Participant, participants.map(|&site| known.program.span(site)))
    }

    fn describe(&self, side: usize, who: &str) -> String {
        let access = &self.race.accesses[side];
        let verb = if access.writes { "written" } else { "read" };
        match () {
            _ if access.agent == Agent::Copy => format!("read here by {who}, as `at` copies it"),
            _ if access.atomic => format!("{verb} here by {who}, inside `atomic`"),
            _ => format!("{verb} here by {who}"),
        }
    }

    /// The first words of a compound statement, up to its body.
    fn head(&self, node: NodeId) -> Span {
        let span = line_of(self.known, self.known.trace.nodes[node].origin);
        let line = self.known.base.sources.text(span);
        let mut depth = 0;
        let closing = line.char_indices().find(|&(_, c)| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            c == ')' && depth == 0
        });
        let length = match line.find("async") {
            Some(start) if !line.starts_with("for") && !line[..start].contains(['{', '>']) => {
                start + "async".len()
            }
            _ => closing.map_or(line.trim_end().len(), |(end, _)| end + 1),
        };
        Span { end: span.start + length as u32, ..span }
    }

    fn add_activities(&self, mut finding: Diagnostic) -> Diagnostic {
        let Race { accesses, overlap, verdict, .. } = self.race;
        if overlap.across {
            let values = verdict
                .witness
                .iterations
                .each_ref()
                .map(|iterations| iterations.iter().find(|iteration| iteration.0 == overlap.common));
            let words = match values {
                [Some((_, name, first)), Some((.., second))] if first != second => {
                    format!("iterations {name} = {first} and {name} = {second} run at the same time")
                }
                _ => "its iterations run at the same time".into(),
            };
            finding = finding.with_related(self.head(overlap.common), words);
        }
        let spawns = spawns(self.known, self.race).map(|node| Some(self.head(node?)));
        let order = if accesses[0].writes { ["one", "the other"] } else { ["the other", "one"] };
        let starts = match spawns {
            [Some(one), Some(other)] if one == other => vec![(one, "both activities start here".into())],
            _ => spawns
                .into_iter()
                .zip(order)
                .filter_map(|(span, who)| {
                    Some((
                        span?,
                        format!("{who} activity starts here").replace("the other activity", "the other"),
                    ))
                })
                .collect::<Vec<(Span, String)>>(),
        };
        for (span, words) in starts {
            if !finding
                .related
                .iter()
                .chain([&finding.primary])
                .any(|label| label.span.contains(span) || span.contains(label.span))
            {
                finding = finding.with_related(span, words);
            }
        }
        finding
    }

    fn add_further_lines(&self, mut finding: Diagnostic, group: &[&RaceCause]) -> Diagnostic {
        let sources = self.known.base.sources;
        let line = |span: Span| (span.file, sources.file(span.file).line(span.start));
        let mut lines: Vec<_> =
            self.race.accesses.iter().map(|access| line(line_of(self.known, access.at.origin))).collect();
        let mut by_spawn: IndexMap<SiteId, Vec<&RaceCause>> = IndexMap::new();
        let is_certain = self.race.verdict.confidence == Confidence::Certain;
        for cause in group {
            by_spawn
                .entry(if is_certain { self.race.spawn } else { cause.race.spawn })
                .or_default()
                .push(cause);
        }
        for causes in by_spawn.values() {
            let most = lines.len() + FURTHER_LINES;
            // Each cause gets its first pair shown before any gets more.
            let first_pairs = causes.iter().flat_map(|cause| cause.sites.iter().take(2));
            for &(site, writes) in first_pairs.chain(causes.iter().flat_map(|cause| &cause.sites)) {
                let span = whole_first_line(self.known, self.known.program.span(site));
                if !lines.contains(&line(span)) && lines.len() < most {
                    lines.push(line(span));
                    let access = if writes { "write" } else { "read" };
                    finding = finding.with_related(span, format!("this {access} is not ordered either"));
                }
            }
        }
        finding
    }

    fn notes(&self, subject: &Subject, group: &[&RaceCause]) -> Vec<String> {
        let Race { accesses, verdict, target, .. } = self.race;
        let mut notes: Vec<_> = self.collision(subject).into_iter().collect();
        let order = if accesses[0].writes { [0, 1] } else { [1, 0] };
        match order.map(|side| self.call_path(&accesses[side])) {
            [Some(one), Some(other)] if one == other => notes.push(format!("both get there by {one}")),
            paths => notes.extend(
                paths
                    .into_iter()
                    .zip(["one", "the other"])
                    .filter_map(|(path, who)| Some(format!("{who} gets there by {}", path?))),
            ),
        }
        let mut others: Vec<_> = group
            .iter()
            .map(|cause| Subject::of(self.known, &cause.race).words())
            .filter(|words| *words != subject.words())
            .collect();
        others.sort_unstable();
        others.dedup();
        if !others.is_empty() {
            notes.push(format!("the same goes for {}", listed(&others)));
        }
        if group[0].has_more && verdict.confidence != Confidence::Certain {
            notes.push("other accesses of this activity may be unordered too; they are examined once these are mended".into());
        }
        if accesses.iter().any(|access| access.agent == Agent::UnseenCode) {
            notes.push("a native method is taken to read and write every rail that it is given".into());
        }
        let is_foreign = matches!(self.known.objects.targets[*target], AbstractObject::Foreign(_));
        notes.extend(
            match verdict.confidence {
                Confidence::Undecided => Some("the solver reached its limit before it could rule this out"),
                Confidence::Possible if verdict.unknown_object && is_foreign => {
                    Some("this needs a caller to pass one object by two ways")
                }
                Confidence::Possible if verdict.unknown_index && accesses.iter().all(|it| it.agent != Agent::UnseenCode) => Some(
                    "the index comes from data that is not modelled, so two activities may get the same one",
                ),
                Confidence::Possible if verdict.unknown_object => {
                    Some("the two references could not be shown to be different objects")
                }
                _ => None,
            }
            .map(String::from),
        );
        if accesses[0].atomic != accesses[1].atomic {
            notes.push("`atomic` excludes only other `atomic` and `when` blocks".into());
        }
        if self.volatile_type().is_some() {
            notes.push("`@Volatile` orders nothing in X10's memory model".into());
        }
        notes.push("a data race makes the behaviour of the whole program undefined".into());
        notes
    }

    /// The values for which the two meet, apart from those that the loop's label gives.
    fn collision(&self, subject: &Subject) -> Option<String> {
        let Race { verdict, overlap, .. } = self.race;
        let witness = &verdict.witness;
        let index =
            witness.index.filter(|_| matches!(subject, Subject::Element(_)) && !verdict.unknown_index)?;
        let bind = |name: &str, value: i128| format!("{name} = {value}");
        let [one, other] = witness.iterations.each_ref().map(|iterations| {
            iterations.iter().map(|(_, name, value)| bind(name, *value)).collect::<Vec<_>>().join(", ")
        });
        let mut note = format!("both reach element {index}");
        let is_news = witness
            .iterations
            .iter()
            .flatten()
            .any(|iteration| iteration.0 != overlap.common || !overlap.across);
        match (one.is_empty(), other.is_empty()) {
            _ if !is_news => {}
            (false, false) if one != other => note += &format!(", one with {one} and the other with {other}"),
            _ => note += &format!(" with {}", if one.is_empty() { other } else { one }),
        }
        let mut inputs: Vec<_> = witness.inputs.iter().map(|(name, value)| bind(name, *value)).collect();
        inputs.dedup();
        if !inputs.is_empty() {
            note += &format!(", if {}", listed(&inputs));
        }
        Some(note)
    }

    /// The user's calls from the entry point to the access, if there are any.
    fn call_path(&self, access: &Access) -> Option<String> {
        let Knowledge { base, program, trace, .. } = self.known;
        let origins = std::iter::successors(Some(access.at.origin), |origin| trace.frames[origin.frame].call);
        let mut steps: Vec<_> = origins
            .filter(|origin| !base.is_library(origin.site))
            .map(|origin| {
                let (function, span) =
                    (&program.functions[trace.frames[origin.frame].function], program.span(origin.site));
                let owner = function.owner.rsplit('.').next().unwrap_or_default();
                let closure = if function.kind == FunctionKind::Closure { "a closure in " } else { "" };
                format!(
                    "{closure}`{owner}.{}` (line {})",
                    function.name,
                    base.sources.file(span.file).line(span.start)
                )
            })
            .collect();
        steps.dedup();
        steps.reverse();
        if steps.len() > LONGEST_PATH {
            steps.splice(1..=steps.len() - LONGEST_PATH, ["…".into()]);
        }
        (steps.len() > 1).then(|| steps.join(" → "))
    }

    /// The atomic type to use, if the field is `@Volatile`.
    fn volatile_type(&self) -> Option<&'static str> {
        use xten_ir::Ty;
        let Slot::Field(field) = self.race.accesses[0].location.slot else { return None };
        let field = &self.known.program.fields[field];
        field.volatile.then_some(match field.ty {
            Ty::Bool => "AtomicBoolean",
            Ty::I64 | Ty::U64 => "AtomicLong",
            Ty::F32 => "AtomicFloat",
            Ty::F64 => "AtomicDouble",
            Ty::Ref(_) | Ty::Remote(_) => "AtomicReference",
            _ => "AtomicInteger",
        })
    }

    fn cure(&self, subject: &Subject) -> String {
        let (trace, Race { accesses: [a, b], overlap, verdict, .. }) = (&self.known.trace, self.race);
        let holds_lock = |access: &Access| access.locks.iter().any(Held::is_lock);
        let is_clocked = |access: &Access| {
            access.progress.clocks.iter().any(|on| on.registered != crate::races::term::Terms::ZERO)
        };
        let has_waited = a.at.known.awaited != b.at.known.awaited;
        let is_parent =
            !overlap.across && trace.nodes[b.at.node].activity == trace.nodes[overlap.common].activity;
        if let Some(atomic) = self.volatile_type() {
            return format!("make it an `x10.util.concurrent.{atomic}`");
        }
        let Diagnosis { fill, idle_advance, unawaited, later, .. } = self.diagnosis;
        let is_placed = matches!(subject, Subject::Element(_)) && !verdict.unknown_index;
        match subject {
            _ if fill.is_some() => "give each element an object of its own, as in `new Rail[T](n, (i:Long) => new T(…))`",
            _ if idle_advance.is_some() => "put the activities on one clock: `clocked finish` around them, and `clocked async` for each",
            _ if a.atomic != b.atomic => "put the other access in `atomic` too, and a test in the same block as the write that depends on it",
            _ if holds_lock(a) && holds_lock(b) => "hold one and the same lock for both accesses",
            _ if holds_lock(a) != holds_lock(b) => "hold the lock for the other access too",
            _ if a.agent == Agent::Copy || b.agent == Agent::Copy => "copy only what the `at` needs into a `val` first, or wait for the writer with `finish`",
            _ if is_clocked(a) && is_clocked(b) && !(a.writes && b.writes) => "put the two in different phases: advance the clock between them, and do not resume or drop it before the first",
            _ if has_waited => "make the access before the signal is given, and wait on every path for the activity that makes it",
            _ if is_parent => "wait for the activity first: put its `async` in a `finish` that ends before the other access",
            _ if is_placed && later.is_some() => "wait for the earlier activities first: put them in a `finish` that ends before the later ones start",
            _ if is_placed && unawaited.is_some() => "let each iteration wait for its activities, with a `finish` inside the loop",
            Subject::Collection { class, .. } if class == "Random" => "give each activity a generator of its own",
            Subject::Collection { .. } => "put every use in `atomic`, or give each activity its own and merge them after the `finish`",
            Subject::Element(_) if verdict.unknown_index && a.writes && b.writes => "put the update in `atomic`",
            Subject::Element(_) if a.writes && b.writes => "give each activity elements of its own, or put the update in `atomic`",
            Subject::Element(_) => "write the results to a second rail, or order the two with a `finish` or a clock",
            _ if overlap.across && self.is_loop_variable() => "copy it into a `val` before the `async`, and use that inside",
            _ if overlap.across && a.writes && b.writes => "put the update in `atomic`, or use a collecting `finish` with `offer`",
            _ => "put both accesses in `atomic`, or order them with a `finish`",
        }
        .into()
    }

    /// Whether the activity reads a local that its spawner goes on to assign.
    fn is_loop_variable(&self) -> bool {
        let Knowledge { base, program, trace, objects, .. } = self.known;
        let [a, b] = &self.race.accesses;
        let is_local =
            program.classes[objects.class(base, trace, self.race.target)].kind == ClassKind::Variable;
        is_local
            && !a.writes
            && trace.nodes[b.at.node].activity == trace.nodes[self.race.overlap.common].activity
    }
}
