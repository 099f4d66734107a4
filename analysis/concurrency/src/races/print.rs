//! The trace as text, for those who work on the analysis.

use std::fmt::Write;

use super::knowledge::Knowledge;
use super::pairs::RaceCause;
use super::term::{Conditions, Location, Slot, Term, TermId};
use super::trace::*;

/// Deeper parts of a term are shown by their numbers.
const DEEPEST: u32 = 5;

/// The tree of activities and loops, with each access at its leaf.
pub fn print(known: &Knowledge) -> String {
    let trace = &known.trace;
    let place = |origin| {
        let span = known.span(origin);
        format!("line {}", known.base.sources.file(span.file).line(span.start))
    };
    let mut lines: Vec<(Time, u32, String)> = Vec::new();
    for (id, node) in trace.nodes.iter().skip(1) {
        lines.push((node.start, node.depth, format!("#{} {:?}, {}", id.0, node.kind, place(node.origin))));
    }
    for access in trace.accesses.values() {
        let verb = if access.writes { "write" } else { "read" };
        let mut line =
            format!("{verb} {}, {}", location(known, access.location, DEEPEST), place(access.at.origin));
        let Known { branches, awaited, .. } = access.at.known;
        for (word, list) in [("if", branches), ("having waited for", awaited)] {
            for condition in trace.terms.since(list, Conditions::NONE) {
                _ = write!(line, "; {word} {}", term(known, condition, DEEPEST));
            }
        }
        for held in &access.locks {
            _ = write!(line, "; holding {}", term(known, held.lock, DEEPEST));
        }
        line += if access.atomic { "; atomic" } else { "" };
        lines.push((access.at.time, trace.nodes[access.at.node].depth + 1, line));
    }
    lines.sort();
    lines.into_iter().map(|(_, depth, line)| format!("{}{line}\n", "  ".repeat(depth as usize - 1))).collect()
}

/// The pair of accesses behind each finding, with the calls inside the library too.
pub fn causes(known: &Knowledge, causes: &[RaceCause]) -> String {
    let mut text = String::new();
    for RaceCause { race, .. } in causes {
        _ = writeln!(text, "{:?} race, {:?}", race.verdict.confidence, race.overlap);
        for Access { location: at, at: point, .. } in &race.accesses {
            let calls: Vec<_> =
                known.trace.callers(known.program, point.origin).map(|it| &*it.name).collect();
            let (at, place) = (location(known, *at, 2 * DEEPEST), term(known, point.place, 2 * DEEPEST));
            _ = writeln!(
                text,
                "  #{} {at}\n    at place {place}\n    in {}",
                point.node.0,
                calls.join(" < ")
            );
        }
    }
    text
}

fn location(known: &Knowledge, Location { object, slot, index }: Location, depth: u32) -> String {
    let object = term(known, object, depth);
    match slot {
        Slot::Field(field) => format!("{object}.{}", known.program.fields[field].name),
        Slot::Element(_) => format!("{object}({})", term(known, index, depth)),
        other => format!("{object}.{other:?}"),
    }
}

fn term(known: &Knowledge, id: TermId, depth: u32) -> String {
    let trace = &known.trace;
    let Some(depth) = depth.checked_sub(1) else { return format!("t{}", id.0) };
    let part = |id| term(known, id, depth);
    let named =
        |name: &Option<xten_source::Name>| format!("{}?{}", name.as_deref().unwrap_or_default(), id.0);
    match trace.terms.get(id) {
        Term::Int(value) => value.to_string(),
        Term::Counter(scope) => format!("counter#{}", scope.0),
        Term::Unknown(unknown) => named(&trace.unknowns[unknown].name),
        Term::Carried(carried) => named(&trace.carried[carried].name),
        Term::Binary(op, a, b) => format!("{op:?}({}, {})", part(a), part(b)),
        Term::Not(a) => format!("!{}", part(a)),
        Term::Select(condition, a, b) => format!("({} ? {} : {})", part(condition), part(a), part(b)),
        Term::New(made) => {
            format!("{}@{}", known.program.classes[trace.allocations[made].class].declared_name, made.0)
        }
        Term::Copy(original, node) => format!("copy#{}({})", node.0, part(original)),
        Term::Fixed(at) => location(known, at, depth),
        Term::Load(load) | Term::Stored(load, _) => location(known, trace.loads[load].location, depth),
        other => format!("{other:?}"),
    }
}
