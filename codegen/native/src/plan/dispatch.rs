//! Virtual calls and type tests, made cheap by knowing every class.
//!
//! Selectors that no class has together share a slot, so a call through an interface costs the same
//! two loads as any other. Descriptors are laid out with each class's subclasses next to it, so most
//! type tests compare addresses.

use rustc_hash::FxHashMap;
use xten_ir::{ClassId, FuncId, Program, SecondaryMap, SelectorId};

use super::Reach;
use super::layout::lineage;

#[derive(Clone, Copy)]
pub enum Test {
    Never,
    NotNull,
    /// The object's class is one of these two, or lies between them.
    Between(ClassId, ClassId),
    /// This bit is set in the bytes before the class's descriptor.
    Flag(u32),
}

pub struct Dispatch {
    /// The classes that have objects, in the order of their descriptors.
    pub order: Vec<ClassId>,
    /// A selector that no allocated class has is absent.
    pub slots: FxHashMap<SelectorId, u32>,
    pub tables: SecondaryMap<ClassId, Vec<Option<FuncId>>>,
    pub tests: FxHashMap<ClassId, Test>,
    pub flags: SecondaryMap<ClassId, Vec<u32>>,
    pub flag_count: u32,
}

impl Dispatch {
    pub fn new(program: &Program, reach: &Reach) -> Self {
        let mut order: Vec<ClassId> = reach.classes.iter().copied().collect();
        order.sort_by_cached_key(|&class| {
            Vec::from_iter(lineage(program, class)).into_iter().rev().collect::<Vec<_>>()
        });
        let mut dispatch = Self {
            order,
            slots: FxHashMap::default(),
            tables: SecondaryMap::new(),
            tests: FxHashMap::default(),
            flags: SecondaryMap::new(),
            flag_count: 0,
        };
        dispatch.assign_slots(program, reach);
        for &class in &reach.tested {
            let test = dispatch.test(program, class);
            dispatch.tests.insert(class, test);
        }
        dispatch
    }

    fn assign_slots(&mut self, program: &Program, reach: &Reach) {
        let mut selectors: Vec<_> =
            reach.selectors.iter().filter(|(_, classes)| !classes.is_empty()).collect();
        // The commonest take the lowest slots, which keeps the tables short.
        selectors.sort_by_key(|(_, classes)| std::cmp::Reverse(classes.len()));
        for (&selector, classes) in selectors {
            let is_free =
                |slot: usize, class: ClassId| self.tables[class].get(slot).is_none_or(Option::is_none);
            let mut slot = 0;
            while !classes.iter().all(|&class| is_free(slot, class)) {
                slot += 1;
            }
            for &class in classes {
                let table = &mut self.tables[class];
                table.resize(table.len().max(slot + 1), None);
                table[slot] = Some(program.classes[class].methods[&selector]);
            }
            self.slots.insert(selector, slot as u32);
        }
    }

    fn test(&mut self, program: &Program, tested: ClassId) -> Test {
        let conforms = |&index: &usize| program.is_subclass(self.order[index], tested);
        let members: Vec<usize> = (0..self.order.len()).filter(conforms).collect();
        match members[..] {
            [] => Test::Never,
            _ if members.len() == self.order.len() => Test::NotNull,
            [only] => Test::Between(self.order[only], self.order[only]),
            [first, .., last] if last - first + 1 == members.len() => {
                Test::Between(self.order[first], self.order[last])
            }
            _ => {
                for index in members {
                    self.flags[self.order[index]].push(self.flag_count);
                }
                self.flag_count += 1;
                Test::Flag(self.flag_count - 1)
            }
        }
    }
}
