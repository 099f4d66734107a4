//! What the whole program's classes tell about a virtual call or a test of a class.

use xten_ir::{ClassId, FuncId, Program, SecondaryMap, SelectorId};

/// More tests than this cost more than a call through a table.
const MOST_CASES: usize = 4;

pub struct Dispatch {
    targets: SecondaryMap<SelectorId, Vec<(ClassId, FuncId)>>,
    /// The instantiated classes at or below each class.
    instances: SecondaryMap<ClassId, Vec<ClassId>>,
}

impl Dispatch {
    pub fn new(program: &Program) -> Self {
        let mut dispatch = Dispatch { targets: SecondaryMap::new(), instances: SecondaryMap::new() };
        for (id, class) in program.classes.iter().filter(|(_, class)| class.instantiated) {
            for (&selector, &function) in &class.methods {
                dispatch.targets[selector].push((id, function));
            }
            for &above in class.ancestors.iter().chain(&[id, Program::ANY]) {
                dispatch.instances[above].push(id);
            }
        }
        dispatch
    }

    pub fn targets(&self, selector: SelectorId) -> impl Iterator<Item = FuncId> {
        self.targets[selector].iter().map(|&(_, function)| function)
    }

    /// The one function that the selector can reach on a receiver of the given class or below it.
    pub fn only_target(&self, program: &Program, selector: SelectorId, receiver: ClassId) -> Option<FuncId> {
        let mut targets = self.instances[receiver]
            .iter()
            .filter_map(|&class| program.classes[class].methods.get(&selector).copied());
        let first = targets.next()?;
        targets.all(|other| other == first).then_some(first)
    }

    /// The few functions that the selector can reach on a receiver of the given class or below it. Each but the
    /// last comes with a class, and is the target for just its objects.
    pub fn cases(
        &self,
        program: &Program,
        selector: SelectorId,
        receiver: ClassId,
    ) -> Option<Vec<(ClassId, FuncId)>> {
        let mut groups: Vec<(FuncId, Vec<ClassId>)> = Vec::new();
        for &class in &self.instances[receiver] {
            let target = *program.classes[class].methods.get(&selector)?;
            match groups.iter().position(|group| group.0 == target) {
                Some(known) => groups[known].1.push(class),
                None if groups.len() < MOST_CASES => groups.push((target, vec![class])),
                None => return None,
            }
        }
        let root = |classes: &[ClassId]| {
            let covers = |&root: &ClassId| self.instances[root].iter().all(|class| classes.contains(class));
            let heads = |&root: &ClassId| classes.iter().all(|&class| program.is_subclass(class, root));
            classes.iter().copied().find(|class| covers(class) && heads(class))
        };
        groups.sort_by_key(|(_, classes)| root(classes).is_none());
        let ((last, _), tested) = groups.split_last()?;
        let tested = tested.iter().map(|(target, classes)| Some((root(classes)?, *target)));
        tested.chain([Some((receiver, *last))]).collect()
    }

    /// The targets at or below a class, for those classes that a test tells from all others.
    pub fn exact_cases(
        &self,
        selector: SelectorId,
        receiver: ClassId,
    ) -> impl Iterator<Item = (ClassId, FuncId)> {
        let is_exact = move |&(class, _): &(ClassId, FuncId)| {
            self.instances[class].iter().all(|&below| below == class)
                && self.instances[receiver].contains(&class)
        };
        self.targets[selector].iter().copied().filter(is_exact)
    }

    /// Whether every object of the declared class is a `tested`, or none is.
    pub fn conforms(&self, program: &Program, declared: ClassId, tested: ClassId) -> Option<bool> {
        let mut answers = self.instances[declared].iter().map(|&class| program.is_subclass(class, tested));
        let first = answers.next()?;
        answers.all(|other| other == first).then_some(first)
    }
}
