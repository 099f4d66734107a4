//! What the whole program's classes tell about a virtual call or a test of a class.

use xten_ir::{ClassId, FuncId, Program, SecondaryMap, SelectorId};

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

    /// Whether every object of the declared class is a `tested`, or none is.
    pub fn conforms(&self, program: &Program, declared: ClassId, tested: ClassId) -> Option<bool> {
        let mut answers = self.instances[declared].iter().map(|&class| program.is_subclass(class, tested));
        let first = answers.next()?;
        answers.all(|other| other == first).then_some(first)
    }
}
