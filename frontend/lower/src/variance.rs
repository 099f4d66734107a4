//! A function that takes more or gives less than a function type asks for is also of that type.
//!
//! There is no end to such supertypes, so a class gets only those that the program converts to or
//! tests for. A call through one goes to an adapter, which converts the arguments and the result.

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{ClassId, FuncId};
use xten_types::tree::TypeTest;
use xten_types::{ClassKind, Type};

use crate::Lowering;
use crate::instances::{Instance, Target};

#[derive(Default)]
pub(crate) struct Variance {
    /// The function types that a value of another type can be seen as.
    views: Vec<Type>,
    known_views: FxHashSet<Type>,
    /// Each instantiated class with each function type that it is declared to have.
    functions: Vec<(ClassId, Type)>,
    /// The declared type that stands for a view in a class.
    stand_ins: FxHashMap<(ClassId, Type), Type>,
}

impl Lowering<'_> {
    fn is_function_type(&self, ty: Type) -> bool {
        self.declaration(ty).is_some_and(|class| matches!(class.kind, ClassKind::Function { .. }))
    }

    /// Notes that values of other types are converted to `ty`, or tested for it.
    pub(crate) fn view_as(&mut self, ty: Type) {
        if self.is_function_type(ty) && self.variance.known_views.insert(ty) {
            self.variance.views.push(ty);
            for (class, declared) in self.variance.functions.clone() {
                self.relate(class, declared, ty);
            }
        }
    }

    /// Gives a newly instantiated class the views that it fits.
    pub(crate) fn add_views(&mut self, class: ClassId) {
        let ancestors = self.program.classes[class].ancestors.iter();
        let mut declared: Vec<Type> =
            ancestors.filter_map(|&ancestor| self.type_of_class(ancestor)).collect();
        declared.retain(|&ty| self.is_function_type(ty));
        for ty in declared {
            self.variance.functions.push((class, ty));
            for view in self.variance.views.clone() {
                self.relate(class, ty, view);
            }
        }
    }

    fn relate(&mut self, class: ClassId, declared: Type, view: Type) {
        let ancestor = self.class(view);
        if !self.program.is_subclass(class, ancestor)
            && self.source.holds(&[], TypeTest::Subtype(declared, view))
        {
            self.program.classes[class].ancestors.push(ancestor);
            self.variance.stand_ins.insert((class, view), declared);
            self.place_below(class, ancestor);
        }
    }

    /// What a call of `target` runs in a class that has its owner only as a view.
    pub(crate) fn adapter(&mut self, class: ClassId, target: &Target) -> Option<FuncId> {
        let declared = *self.variance.stand_ins.get(&(class, target.callee.owner))?;
        Some(self.function(Instance::Adapter { declared, view: target.clone() }))
    }
}
