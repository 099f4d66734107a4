//! Which objects have one owner at a time; see the tracer's `handovers`.

use rustc_hash::FxHashSet;
use xten_ir::{Function, Model};

use super::knowledge::Knowledge;
use super::objects::{AbstractObject, AbstractObjectId};
use super::term::{Sort, TermId};

/// The originals of the objects that can be in lists twice, or in one while an activity owns them.
pub fn shared_between_owners(known: &Knowledge) -> FxHashSet<AbstractObjectId> {
    let (trace, objects) = (&known.trace, &known.objects);
    let is_of_list = |&rail: &AbstractObjectId| match objects.targets[objects.root(rail)] {
        AbstractObject::Made(id) => trace.allocations[id].is_written_first,
        _ => true,
    };
    let hands_over =
        |function: &Function| matches!(function.model, Some(Model::Gives | Model::Takes | Model::Room));
    let stored = trace.stores.values().filter(|store| {
        let mut calls = trace
            .callers(known.program, store.at.origin)
            .take_while(|it| known.base.sources.is_library(it.span));
        trace.terms[store.value].sort == Sort::Reference
            && objects.of(store.location.object).iter().any(is_of_list)
            && !calls.any(hands_over)
    });
    let unowned = stored.map(|store| store.value).chain(trace.given_unowned.iter().copied());
    unowned.flat_map(|value| objects.of(value)).map(|&object| objects.root(object)).collect()
}

pub fn has_one_owner(known: &mut Knowledge, object: TermId) -> bool {
    if known.shared_between_owners.is_none() {
        known.shared_between_owners = Some(shared_between_owners(known));
    }
    known.targets(object).iter().map(|&it| known.objects.root(it)).all(|root| {
        matches!(known.objects.targets[root], AbstractObject::Made(_))
            && known.shared_between_owners.as_ref().is_some_and(|it| !it.contains(&root))
    })
}
