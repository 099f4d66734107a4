//! The trace as text, for those who work on the analysis.

use super::logic::{Logic, Ref};
use super::trace::{Point, Trace, WaitKind};
use crate::base::Base;

/// Each event, in the order of the trace, with its activity and the condition on which it happens.
pub(crate) fn print(base: &Base, trace: &Trace, logic: &Logic) -> String {
    let object = |target: &Ref| {
        let index: Vec<_> = target.index.iter().map(|at| logic.show(at)).collect();
        format!("object {}[{}]", target.object.0, index.join(", "))
    };
    let mut events: Vec<(&Point, String)> = Vec::new();
    for (id, activity) in trace.activities.iter().enumerate() {
        events.extend(activity.spawn.iter().map(|spawn| (spawn, format!("spawns activity {id}"))));
    }
    for wait in &trace.waits {
        let what = match &wait.kind {
            WaitKind::Finish(id) => format!("waits at finish {id}"),
            WaitKind::Advance { clock, .. } => format!("advances {}", object(clock)),
            WaitKind::Lock(lock) => format!("locks {}", object(lock)),
            WaitKind::Latch(target) | WaitKind::Monitor(target) => format!("awaits {}", object(target)),
            WaitKind::When { condition, .. } => format!("waits until {}", logic.show_guard(*condition)),
            WaitKind::End => "ends".into(),
        };
        let locks = wait.holdings.locks.iter().map(|held| held.object);
        let held = locks.chain(wait.holdings.clocks.iter().map(|held| held.object));
        events.push((&wait.point, held.fold(what, |what, held| format!("{what}, with object {}", held.0))));
    }
    events.extend(trace.signals.iter().map(|it| (&it.point, format!("releases {}", object(&it.target)))));
    events
        .extend(trace.writes.iter().map(|it| (&it.point, format!("writes object {}", it.location.object.0))));
    events.extend(trace.misuses.iter().map(|it| (&it.point, format!("misuses a clock: {:?}", it.action))));
    events.extend(trace.illegal.iter().map(|it| (&it.point, format!("in atomic: {:?}", it.operation))));
    events.extend(trace.gaps.iter().map(|it| (&it.point, format!("gap: {:?}", it.cause))));
    events.sort_by_key(|(point, _)| point.time);
    let line = |(point, what): (&Point, String)| {
        let span = trace.spots[point.spot].span;
        let line = base.sources.file(span.file).line(span.start);
        format!("line {line}: activity {} {what}; if {}\n", point.activity, logic.show_guard(point.guard))
    };
    events.into_iter().map(line).collect()
}
