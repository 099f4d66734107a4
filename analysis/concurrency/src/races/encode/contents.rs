//! What is known of the elements of a rail as a whole.

use xten_omega::Linear;

use super::{Encoder, Value};
use crate::Property;
use crate::races::term::Slot;
use crate::races::trace::{LoadId, MemoryId};

/// How many earlier elements a new one is compared with.
const COMPARED: usize = 8;

/// An element that the formulas mention.
#[derive(Clone)]
pub struct Element {
    /// With the rail and what else decides which of its states is read.
    state: (MemoryId, Vec<Linear>),
    index: Linear,
    value: Value,
    properties: Vec<Property>,
}

impl Encoder<'_, '_> {
    /// Also notes the load, in case a fact about its rail is what is missing.
    pub(super) fn reads_stated_rail(&mut self, id: LoadId) -> bool {
        let load = self.known.trace.loads[id];
        if load.location.slot == Slot::Element(0) && !self.element_loads.contains(&id) {
            self.element_loads.push(id);
        }
        !self.known.properties_of(id).is_empty()
    }

    /// Adds the axioms that the rail's properties give for this element and the others of its state.
    pub(super) fn note_element(
        &mut self,
        load: LoadId,
        mut state: (MemoryId, Vec<Linear>),
        index: Linear,
        value: &Value,
    ) {
        let properties = self.known.properties_of(load);
        if properties.is_empty() || self.elements.iter().any(|it| it.value == *value) {
            return;
        }
        let time = self.known.trace.loads[load].at.time;
        let settled = self.known.list_read_by(load).filter(|list| list.settled.is_some_and(|it| it < time));
        if let Some(list) = settled {
            state = (MemoryId::START, vec![Linear::constant(list.addition.0.into())]);
        }
        let others = self
            .elements
            .iter()
            .rev()
            .filter(|it| (it.state.0, it.state.1.len()) == (state.0, state.1.len()))
            .take(COMPARED);
        let others: Vec<_> = others.cloned().collect();

        for (property, other) in others.iter().flat_map(|other| {
            other.properties.iter().filter(|it| properties.contains(it)).map(move |&it| (it, other))
        }) {
            let formulas = &mut self.formulas;
            let mut differ = |a: &[Linear], b: &[Linear]| {
                let parts: Vec<_> = a.iter().zip(b).map(|(a, b)| formulas.bare_differ(a, b)).collect();
                formulas.any(parts)
            };
            let [values_differ, states_differ] =
                [differ(value, &other.value), differ(&state.1, &other.state.1)];
            let gap = index.clone() - &other.index;
            match property {
                Property::Distinct => {
                    let is_same = formulas.bare(gap, true);
                    self.axioms.push(formulas.any([values_differ, is_same, states_differ]));
                    if settled.is_some() {
                        let cases = [
                            formulas.bare(value[0].clone() - &other.value[0], true),
                            formulas.bare_differ(&index, &other.index),
                            states_differ,
                        ];
                        self.axioms.push(formulas.any(cases));
                    }
                }
                Property::Sorted if value.len() > 1 => {}
                Property::Sorted => {
                    for sign in [1, -1] {
                        let cases = [(value[0].clone() - &other.value[0]) * sign, gap.clone() * -sign - 1]
                            .map(|it| formulas.bare(it, false));
                        self.axioms.push(formulas.any(cases.into_iter().chain([states_differ])));
                    }
                }
            }
        }
        self.elements.push(Element { state, index, value: value.clone(), properties });
    }
}
