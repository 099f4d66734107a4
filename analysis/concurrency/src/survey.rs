//! The entries of the ledger that need no trace. They hold even if neither tracer has anything to do.

mod unfollowed;

use xten_ir::{FunctionKind, Model, Opaque, StmtKind};

use crate::base::{Base, Effects, InstanceId};
use crate::ledger::{Assumption, Cause, Ledger, WaitGap};
use crate::semantics::calls::{Unknown, copying_methods, short_name};

pub(crate) fn survey(base: &Base) -> Ledger {
    let mut ledger = Ledger::default();
    let effects = base.entries().iter().fold(Effects::NONE, |sum, &entry| sum | base.effects(entry));
    let is_concurrent = effects.intersects(Effects::CONCURRENCY);
    for instance in base.instances() {
        survey_function(base, instance, is_concurrent, &mut ledger);
        let function = base.function(instance);
        let is_users = !base.sources.is_library(function.span);
        for stmt in &function.body {
            stmt.walk(&mut |stmt| match stmt.kind {
                StmtKind::Loop { .. } if is_users && is_concurrent => {
                    ledger.assume(Assumption::Termination, base.program.span(stmt.site))
                }
                StmtKind::Call { .. } if base.effects(instance).intersects(Effects::OPAQUE) => {
                    let span = base.user_span(instance, stmt.site);
                    match base.unknown_callee(instance, stmt) {
                        Some(Unknown::Native(_)) => ledger.assume(Assumption::NativeCode, span),
                        Some(Unknown::Outside(name)) => ledger.gap(span, Cause::OutsideCode(name)),
                        Some(Unknown::Invalid(_)) | None => {}
                    }
                }
                _ => {}
            });
        }
    }
    for &entry in base.entries().iter().filter(|_| base.program.is_library && is_concurrent) {
        ledger.assume(Assumption::LibraryCallers, base.function(entry).span);
    }
    let meetings = base.instances().filter(|&it| base.function(it).model == Some(Model::Meeting));
    if let Some(first) = meetings.filter_map(|it| Some(base.program.span(base.instance(it).context?))).min() {
        ledger.gap(first, Cause::Waits(WaitGap::Collective));
    }
    survey_copying(base, &mut ledger);
    unfollowed::survey(base, effects, &mut ledger);
    ledger
}

fn survey_function(base: &Base, instance: InstanceId, is_concurrent: bool, ledger: &mut Ledger) {
    let function = base.function(instance);
    let name = || short_name(base.program, base.instance(instance).function);
    if function.opaque == Some(Opaque::Invalid) {
        ledger.gap(function.span, Cause::InvalidMethod(name()));
    }
    if is_concurrent && base.is_recursive(instance) && !base.sources.is_library(function.span) {
        match function.kind {
            FunctionKind::StaticInitialiser => {
                ledger.gap(function.span, Cause::Waits(WaitGap::InitialiserCycle(name())))
            }
            _ => ledger.assume(Assumption::Termination, function.span),
        }
    }
}

/// The trace of waits does not follow the methods that copy an object.
fn survey_copying(base: &Base, ledger: &mut Ledger) {
    for instance in copying_methods(base.program).filter_map(|method| base.uncalled(method)) {
        let (span, effects) = (base.function(instance).span, base.effects(instance));
        if !base.sources.is_library(span) && effects.intersects(Effects::WAITS | Effects::ILLEGAL_IN_ATOMIC) {
            let spawns = effects.intersects(Effects::SPAWNS);
            ledger.gap(span, if spawns { Cause::CopyingSpawns } else { Cause::Waits(WaitGap::Copying) });
        }
    }
}
