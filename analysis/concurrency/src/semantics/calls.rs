//! The one resolution of calls. A call runs a body, a model, or something unknown, and never nothing.

use xten_ir::{
    Callee, ClassId, ClassKind, Copying, FuncId, Model, Opaque, Operand, Program, SelectorId, SiteId, Stmt,
    StmtKind, Ty,
};
use xten_source::Name;

use crate::base::{Base, InstanceId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Body(InstanceId),
    /// A tracer that has no use for the model reads the body.
    Modelled(InstanceId, Model),
    Unknown(Unknown),
}

/// Code that the analyses cannot read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unknown {
    /// It is assumed to touch only the rails and the synchronizers that it is given.
    Native(Name),
    /// A method with a compile error, which could do anything.
    Invalid(Name),
    /// A method of an object that a library's caller or native code made, such as a callback. It could do
    /// anything to what it can reach.
    Outside(Name),
}

impl Unknown {
    pub fn name(&self) -> &Name {
        match self {
            Self::Native(name) | Self::Invalid(name) | Self::Outside(name) => name,
        }
    }
}

/// The class and the method, without the package.
pub(crate) fn short_name(program: &Program, function: FuncId) -> Name {
    let function = &program.functions[function];
    format!("{}.{}", function.owner.rsplit('.').next().unwrap_or_default(), function.name).into()
}

/// `Rail[Long]` for `x10.lang.Rail[x10.lang.Long]`, wherever it stands in the name of a method.
fn without_packages(name: &str) -> Name {
    let words = name.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_');
    words
        .filter(|word| *word == "void." || !(word.ends_with('.') && word.starts_with(char::is_lowercase)))
        .collect::<String>()
        .into()
}

impl Base<'_> {
    /// What runs when `caller` calls `function` at `site`.
    pub(crate) fn resolve(&self, caller: InstanceId, site: SiteId, function: FuncId) -> Target {
        let (declared, name) = (&self.program.functions[function], || short_name(self.program, function));
        match (declared.opaque, self.callee(caller, site, function), declared.model) {
            (Some(Opaque::Native), ..) => Target::Unknown(Unknown::Native(name())),
            (Some(Opaque::Invalid), ..) => Target::Unknown(Unknown::Invalid(name())),
            (None, None, _) => Target::Unknown(Unknown::Outside(name())),
            (None, Some(instance), Some(model)) => Target::Modelled(instance, model),
            (None, Some(instance), None) => Target::Body(instance),
        }
    }

    /// What a virtual call runs on a receiver whose class is not part of the program, if it can get one.
    pub(crate) fn resolve_outside(
        &self,
        caller: InstanceId,
        selector: SelectorId,
        receiver: Operand,
    ) -> Option<Unknown> {
        let is_outside = |&object: &_| {
            let object = self.object(object);
            // The runtime passes the hooks only exceptions that the program has made.
            object.made_at.is_none()
                && !self.program.classes[object.class].instantiated
                && !self.program.is_subclass(object.class, Program::THROWABLE)
        };
        let name = || without_packages(&self.program.selectors[selector].name);
        self.points_to(caller, receiver).iter().any(is_outside).then(|| Unknown::Outside(name()))
    }

    /// Whether only the compiled program knows if two references are one object. It shares some strings, and the
    /// closures of one expression that capture nothing.
    pub(crate) fn may_share_identity(&self, instance: InstanceId, operands: [Operand; 2]) -> bool {
        let classes = operands.map(|operand| {
            let is_text = operand != Operand::NULL
                && self.function(instance).type_of(operand) == Ty::Ref(Program::STRING);
            let targets = self.points_to(instance, operand).iter().map(|&it| self.object(it).class);
            targets.chain(is_text.then_some(Program::STRING))
        });
        let is_shared = |&class: &ClassId| {
            let declared = &self.program.classes[class];
            class == Program::STRING || (declared.kind == ClassKind::Closure && declared.fields.is_empty())
        };
        let [one, other] = classes;
        one.filter(is_shared).any(|class| other.clone().any(|it| it == class))
    }

    /// Some unknown code that the statement itself can call.
    pub(crate) fn unknown_callee(&self, caller: InstanceId, stmt: &Stmt) -> Option<Unknown> {
        let StmtKind::Call { callee, args, .. } = &stmt.kind else { return None };
        if let Callee::Virtual(selector) = *callee
            && let Some(unknown) = self.resolve_outside(caller, selector, args[0])
        {
            return Some(unknown);
        }
        let functions = self.callees(caller, stmt).into_iter().map(|callee| self.instance(callee).function);
        functions.filter(|&function| self.program.functions[function].opaque.is_some()).find_map(|function| {
            if let Target::Unknown(unknown) = self.resolve(caller, stmt.site, function) {
                Some(unknown)
            } else {
                None
            }
        })
    }
}

/// The methods that the runtime calls to copy an object.
pub(crate) fn copying_methods(program: &Program) -> impl Iterator<Item = FuncId> {
    let methods = program.classes.values().flat_map(|class| match class.copying {
        Copying::Fields { after } => [after, None],
        Copying::Custom { write, read } => [Some(write), Some(read)],
        Copying::Refused => [None, None],
    });
    methods.flatten()
}
