//! Lists to which one loop adds a different number in each iteration, such as the places in use. They repeat no element.

use rustc_hash::FxHashSet;
use xten_ir::Model;

use super::encode::{Detail, Encoder};
use super::knowledge::Knowledge;
use super::objects::{AbstractObject, AbstractObjectId};
use super::term::{Slot, Sort, Term};
use super::trace::*;

/// How many rails, with their copies and those that they have grown from, one list may have.
const MOST_RAILS: usize = 256;

#[derive(Clone, Copy)]
pub struct DistinctList {
    pub addition: StoreId,
    /// From then on, it and all its copies have the same elements. `None` if there may be several such lists.
    pub settled: Option<Time>,
}

/// The list that the rails belong to, if no two of its elements are equal.
pub fn distinct_list(known: &mut Knowledge, rails: &[AbstractObjectId]) -> Option<DistinctList> {
    let (addition, copies) = sole_addition(known, rails)?;
    let (trace, store) = (&known.trace, known.trace.stores[addition]);
    let Term::Load(items) = trace.terms.get(store.location.object) else { return None };
    let list = known.canonical(trace.loads[items].location.object);
    let trace = &known.trace;
    let Term::New(list) = trace.terms.get(list) else { return None };
    let made = trace.allocations[list].node;
    let loops: Vec<_> =
        trace.scopes_around(store.at.node).take_while(|&it| !trace.is_within(made, it)).collect();
    let [scope] = loops[..] else { return None };
    let (rounds, end) = (&trace.nodes[scope], trace.nodes[scope].end);
    let is_single = trace.nodes[made].scope == NodeId::ROOT && !trace.allocations[list].in_static;
    let is_over = |node: &NodeId| trace.nodes[*node].start > end;
    let settled = (is_single && copies.iter().all(is_over)).then_some(end);
    (rounds.kind == NodeKind::Loop
        && trace.terms[store.value].sort == Sort::Number
        && trace.nodes[store.at.node].activity == trace.nodes[made].activity
        && Encoder::new(known, Detail::Arithmetic).differs_between_iterations(store.value, scope))
    .then_some(DistinctList { addition, settled })
}

/// The one store that all elements come from, if they then only keep their indices as the list grows or is copied;
/// and where it is copied.
fn sole_addition(known: &Knowledge, rails: &[AbstractObjectId]) -> Option<(StoreId, Vec<NodeId>)> {
    let (trace, objects) = (&known.trace, &known.objects);
    let (mut pending, mut seen, mut found) = (rails.to_vec(), FxHashSet::default(), None);
    let mut copies = Vec::new();
    while let Some(rail) = pending.pop() {
        if !seen.insert(rail) {
            continue;
        }
        match objects.targets[rail] {
            _ if seen.len() > MOST_RAILS => return None,
            AbstractObject::Made(id) if trace.allocations[id].is_written_first => {}
            AbstractObject::Copy(_, node) => {
                copies.push(node);
                pending.extend(objects.originals(rail)?)
            }
            _ => return None,
        }
        for &id in objects.stores_into(rail, Slot::Element(0)) {
            let store = &trace.stores[id];
            let grows =
                || trace.callers(known.program, store.at.origin).any(|it| it.model == Some(Model::Room));
            match store.role {
                Role::Moves(load) if trace.loads[load].location.index == store.location.index && grows() => {
                    pending.extend(objects.of(trace.loads[load].location.object))
                }
                Role::Plain if *found.get_or_insert(id) == id => {}
                _ => return None,
            }
        }
    }
    Some((found?, copies))
}
