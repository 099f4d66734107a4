//! The functions and statics that the program has been found to need.

use rustc_hash::FxHashMap;
use xten_ir::{self as ir, FuncId, FunctionKind};
use xten_source::{Category, Diagnostic, Name, Span};
use xten_types::{self as types, MethodKind, MethodRef, Substitution, Type};

use crate::Lowering;
use crate::builder::Builder;
use crate::generated::AnyMethod;

/// A method with all its type arguments.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Target {
    pub callee: MethodRef,
    pub type_args: Vec<Type>,
}

impl From<MethodRef> for Target {
    fn from(callee: MethodRef) -> Self {
        Self { callee, type_args: Vec::new() }
    }
}

/// What one function of the IR is made from.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Instance {
    Method(Target),
    /// Fits the receiver's own method to a virtual call of `target`: it unboxes the receiver, boxes the
    /// result, or both.
    Bridge {
        receiver: Type,
        target: Target,
    },
    /// Calls a function of the type `declared` as one of the type that owns `view`.
    Adapter {
        declared: Type,
        view: Target,
    },
    /// What a struct has if it declares nothing else; with `Any` as the receiver, what a class has.
    Default {
        receiver: Type,
        method: AnyMethod,
    },
    /// Runs the `@TransientInitExpr`s of a class.
    AfterCopy(Type),
}

/// What a function takes and gives.
pub(crate) struct Signature {
    pub this: Option<Type>,
    pub params: Vec<Type>,
    pub result: Type,
}

#[derive(Default)]
pub(crate) struct Instances {
    ids: FxHashMap<Instance, FuncId>,
    /// A stack, so that a recursion whose type arguments grow meets its limit before it spreads.
    unbuilt: Vec<(FuncId, Instance, Span)>,
    statics: FxHashMap<types::FieldId, ir::StaticId>,
}

impl Lowering<'_> {
    pub(crate) fn substitution(&self, target: &Target) -> Substitution {
        self.source.call_substitution(target.callee, &target.type_args)
    }

    pub(crate) fn signature(&mut self, target: &Target) -> Signature {
        let MethodRef { method, owner } = target.callee;
        let substitution = self.substitution(target);
        let params = self.source.param_types(method);
        let params = self.source.types.substitute_all(&params, &substitution);
        let declaration = self.source.method(method);
        if declaration.kind == MethodKind::Constructor && self.is_built_by_value(owner) {
            return Signature { this: None, params, result: owner };
        }
        let this = (!declaration.header.flags.is_static).then_some(owner);
        let result = self.source.return_type(method);
        Signature { this, params, result: self.source.types.substitute(result, &substitution) }
    }

    pub(crate) fn method(&mut self, target: Target) -> FuncId {
        self.function(Instance::Method(target))
    }

    /// Declares the function, if it is new. Its parameters and body come later.
    pub(crate) fn function(&mut self, instance: Instance) -> FuncId {
        if let Some(&id) = self.instances.ids.get(&instance) {
            return id;
        }
        let function = match &instance {
            Instance::Method(target) => self.declare_method(target),
            Instance::Bridge { receiver, target } => {
                let name = format!("{}$bridge", self.source.method(target.callee.method).header.name);
                let result = self.signature(target).result;
                self.declare_member(*receiver, name.into(), &target.type_args, result)
            }
            Instance::Adapter { declared, view } => {
                let result = self.signature(view).result;
                self.declare_member(*declared, "operator()$adapter".into(), &[], result)
            }
            Instance::Default { receiver, method } => {
                self.declare_member(*receiver, method.name().into(), &[], method.result())
            }
            Instance::AfterCopy(ty) => self.declare_member(*ty, "$afterCopy".into(), &[], Type::VOID),
        };
        let id = self.program.functions.push(function);
        self.check_function_count();
        self.instances.ids.insert(instance.clone(), id);
        self.instances.unbuilt.push((id, instance, self.cause));
        id
    }

    /// A generated function of the class of `owner`.
    fn declare_member(&mut self, owner: Type, name: Name, type_args: &[Type], result: Type) -> ir::Function {
        let all_args = [self.source.types.args(owner), type_args].concat();
        let class = self.source.class_of(owner).map(|class| self.source.class(class));
        let model = class.and_then(|class| self.model(&class.header));
        let (owner, span) =
            class.map(|class| (class.full_name.clone(), class.header.span)).unwrap_or_default();
        ir::Function {
            owner,
            name,
            type_arguments: self.type_list(&all_args),
            span,
            kind: FunctionKind::Generated,
            inlining: ir::Inlining::Default,
            params: Vec::new(),
            results: self.shape(result).types().collect(),
            locals: Default::default(),
            labels: Default::default(),
            body: Vec::new(),
            opaque: None,
            model,
        }
    }

    pub(crate) fn type_list(&mut self, types: &[Type]) -> Name {
        let names: Vec<String> = types.iter().map(|&ty| self.type_name(ty)).collect();
        if names.is_empty() { Name::default() } else { format!("[{}]", names.join(",")).into() }
    }

    fn declare_method(&mut self, target: &Target) -> ir::Function {
        let result = self.signature(target).result;
        let mut function =
            self.declare_member(target.callee.owner, Name::default(), &target.type_args, result);
        let types::Method { header, kind, .. } = self.source.method(target.callee.method);
        let is_static = header.flags.is_static;
        (function.name, function.span) = (header.name.clone(), header.span);
        function.kind = match kind {
            MethodKind::Constructor => FunctionKind::Constructor,
            MethodKind::Initialiser(_) if is_static => FunctionKind::StaticInitialiser,
            _ if is_static => FunctionKind::Static,
            _ => FunctionKind::Method,
        };
        function.model = self.model(header).or(function.model);
        if header.annotation("NoInline").is_some() {
            function.inlining = ir::Inlining::Never;
        } else if header.annotation("Inline").is_some() {
            function.inlining = ir::Inlining::Wanted;
        }
        if is_static {
            function.type_arguments = self.type_list(&target.type_args);
        }
        function
    }

    /// Builds one declared function; false if there is none left.
    pub(crate) fn build_next(&mut self) -> bool {
        let Some((id, instance, cause)) = self.instances.unbuilt.pop() else { return false };
        self.cause = cause;
        let mut builder = Builder::new(self, id);
        match instance {
            Instance::Method(target) => builder.method_or_native(&target),
            Instance::Bridge { receiver, target } => builder.bridge(receiver, &target),
            Instance::Adapter { declared, view } => builder.adapter(declared, &view),
            Instance::Default { receiver, method } => builder.default_method(receiver, method),
            Instance::AfterCopy(ty) => builder.after_copy(ty),
        }
        builder.finish();
        true
    }

    pub(crate) fn static_field(&mut self, field: types::FieldId) -> ir::StaticId {
        if let Some(&id) = self.instances.statics.get(&field) {
            return id;
        }
        let types::Field { header, owner, initialiser, .. } = self.source.field(field).clone();
        let name = format!("{}.{}", self.source.class(owner).full_name, header.name).into();
        let owner = self.source.static_type(owner);
        let initialiser = match initialiser {
            Some(method) => self.method(MethodRef { method, owner }.into()),
            None => {
                let ty = self.source.field_type(field);
                let function = self.declare_member(owner, header.name.clone(), &[], ty);
                let opaque = Some(ir::Opaque::Native);
                self.program.functions.push(ir::Function { span: header.span, opaque, ..function })
            }
        };
        let id = self.program.statics.push(ir::Static { name, span: header.span, initialiser });
        self.instances.statics.insert(field, id);
        id
    }

    /// Files of the user's can take the place of the library's, so even this is no reason to panic.
    fn library_lacks(&mut self, what: String) {
        let message = format!("`{what}` is not as xten's own library has it");
        self.fault.get_or_insert(Diagnostic::error(
            Category::Unsupported,
            "unsupported",
            self.cause,
            message,
        ));
    }

    pub(crate) fn library_type(&mut self, package: &str, name: &str, args: &[Type]) -> Type {
        match self.source.find_class(package, name) {
            Some(class) => self.source.types.class(class, args),
            None => {
                self.library_lacks(format!("{package}.{name}"));
                Type::ERROR
            }
        }
    }

    /// The method of `owner` with this name and these numbers of type arguments and parameters.
    pub(crate) fn library_method(
        &mut self,
        owner: Type,
        name: &str,
        type_args: &[Type],
        arity: usize,
    ) -> Option<Target> {
        let class = self.source.class_of(owner)?;
        let method = self.source.methods_named(class, name).into_iter().find(|&method| {
            self.source.method(method).type_params.len() == type_args.len()
                && self.source.param_types(method).len() == arity
        });
        let Some(method) = method else {
            self.library_lacks(format!("{}.{name}", self.source.class(class).full_name));
            return None;
        };
        let owner = if self.source.method(method).header.flags.is_static {
            self.source.static_type(class)
        } else {
            owner
        };
        Some(Target { callee: MethodRef { method, owner }, type_args: type_args.to_vec() })
    }
}
