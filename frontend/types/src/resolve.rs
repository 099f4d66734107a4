//! From types as they are written to interned ones. Constraints are left to the body checker.

use xten_source::Span;
use xten_syntax as ast;

use crate::declare::qualify;
use crate::fault::count;
use crate::lookup::{LANG, Qualifier, TypeName};
use crate::program::Lazy;
use crate::scope::{Entry, Scope};
use crate::tree::TypeTest;
use crate::*;

/// How deeply type arguments may nest in a type that is written or inferred.
pub(crate) const MAX_TYPE_DEPTH: u32 = 64;

/// How many type arguments it may have in all. Type definitions can double that at each level.
const MAX_TYPE_SIZE: u32 = 1000;

/// The first segment of a type such as `this.T`.
const THIS: &str = "this";

/// The arguments with which the name of a type is used.
#[derive(Clone, Copy)]
pub(crate) struct Usage<'a> {
    pub type_args: usize,
    pub args: &'a [ast::Expr],
    /// The types of `args`, where the body checker has worked them out.
    pub arg_types: &'a [Type],
    /// Type arguments may be left out: before a dot, and where they are inferred.
    pub may_be_raw: bool,
}

impl<'a> Usage<'a> {
    pub const RAW: Self = Self { type_args: 0, args: &[], arg_types: &[], may_be_raw: true };

    fn of(segment: &'a ast::TypeSegment, may_be_raw: bool) -> Self {
        Self { type_args: segment.type_args.len(), args: &segment.args, arg_types: &[], may_be_raw }
    }
}

/// The conjuncts of a constraint.
pub(crate) fn clauses(constraint: &ast::Constraint) -> Vec<&ast::Expr> {
    let mut pending: Vec<_> = constraint.clauses.iter().rev().collect();
    let mut found = Vec::new();
    while let Some(clause) = pending.pop() {
        match &clause.kind {
            ast::ExprKind::Paren(inner) => pending.push(inner),
            ast::ExprKind::Binary { op: ast::BinaryOp::And, left, right, .. } => {
                pending.extend([&**right, left])
            }
            _ => found.push(clause),
        }
    }
    found
}

impl Program {
    pub(crate) fn resolve_type(&mut self, scope: Scope, syntax: &ast::Type) -> Type {
        let ty = match &syntax.kind {
            ast::TypeKind::Void => Type::VOID,
            ast::TypeKind::Error => Type::ERROR,
            ast::TypeKind::Named(segments) => match self.resolve_segments(scope, segments, &[]) {
                Some((name, args)) => self.apply_type_name(&name, &args),
                None => Type::ERROR,
            },
            ast::TypeKind::Function(function) => {
                if let Some(param) = function.type_params.first() {
                    self.report(
                        Fault::InvalidType.at(param.span, "a function type cannot have type parameters"),
                    );
                    return Type::ERROR;
                }
                let params: Vec<_> =
                    function.params.iter().map(|param| self.resolve_param(scope, param)).collect();
                let result = self.resolve_type(scope, &function.result);
                self.function_type(&params, result)
            }
        };
        self.within_limits(ty, syntax.span)
    }

    pub(crate) fn within_limits(&mut self, ty: Type, span: Span) -> Type {
        let message = match (self.types.depth(ty), self.types.size(ty)) {
            (..=MAX_TYPE_DEPTH, ..=MAX_TYPE_SIZE) => return ty,
            (..=MAX_TYPE_DEPTH, _) => {
                format!("this type has more than {MAX_TYPE_SIZE} type arguments in all")
            }
            _ => format!("the arguments of this type nest more than {MAX_TYPE_DEPTH} deep"),
        };
        self.report(Fault::TooDeep.at(span, message));
        Type::ERROR
    }

    /// The type of a variable or a type argument, which cannot be `void`.
    pub(crate) fn resolve_value_type(&mut self, scope: Scope, syntax: &ast::Type) -> Type {
        let ty = self.resolve_type(scope, syntax);
        if ty != Type::VOID {
            return ty;
        }
        self.report(
            Fault::InvalidType.at(syntax.span, "`void` can only be the result of a method or a function"),
        );
        Type::ERROR
    }

    pub(crate) fn resolve_value_types(&mut self, scope: Scope, syntax: &[ast::Type]) -> Vec<Type> {
        syntax.iter().map(|ty| self.resolve_value_type(scope, ty)).collect()
    }

    pub(crate) fn resolve_param(&mut self, scope: Scope, param: &ast::Param) -> Type {
        match &param.ty {
            Some(declared) => self.resolve_value_type(scope, &declared.ty),
            None => {
                self.report(Fault::Declaration.at(param.span, "this parameter needs a type"));
                Type::ERROR
            }
        }
    }

    /// The meaning of the last segment, and its type arguments. `None` has been reported.
    pub(crate) fn resolve_segments(
        &mut self,
        scope: Scope,
        segments: &[ast::TypeSegment],
        arg_types: &[Type],
    ) -> Option<(TypeName, Vec<Type>)> {
        let (last, prefix) = segments.split_last()?;
        // Of `this.T`, where `T` is a parameter of the class, only the `T` counts.
        let prefix = match (prefix, self.innermost_class(scope)) {
            ([only], Some(class)) if only.name.name == THIS && self.has_own_param(class, &last.name.name) => {
                &[]
            }
            _ => prefix,
        };
        let qualifier = self.resolve_prefix(scope, prefix)?;
        let usage = Usage { arg_types, ..Usage::of(last, false) };
        let found = self.find_type_name(scope, qualifier.as_ref(), &last.name, usage);
        let args = self.resolve_value_types(scope, &last.type_args);
        match found {
            Ok(name) => Some((name, args)),
            Err(misfit) => {
                match misfit.as_ref().and_then(|misfit| self.sized_rail(misfit.class()?, last)) {
                    Some(diagnostic) => self.report(diagnostic),
                    None => self.report_type_name(scope, qualifier.as_ref(), &last.name, usage, misfit),
                }
                None
            }
        }
    }

    fn has_own_param(&self, class: ClassId, name: &str) -> bool {
        self.class(class).own_params().iter().any(|&param| self.type_param(param).name == name)
    }

    /// What the segments before the last one stand for, if there are any. `None` has been reported.
    pub(crate) fn resolve_prefix(
        &mut self,
        scope: Scope,
        prefix: &[ast::TypeSegment],
    ) -> Option<Option<Qualifier>> {
        let mut qualifier = None;
        for segment in prefix {
            if let Some(class) = self.innermost_class(scope).filter(|_| segment.name.name == THIS) {
                qualifier = Some(Qualifier::Type(self.self_type(class)));
                continue;
            }
            let usage = Usage::of(segment, true);
            qualifier = Some(match self.find_type_name(scope, qualifier.as_ref(), &segment.name, usage) {
                Ok(name) => {
                    let args = self.resolve_value_types(scope, &segment.type_args);
                    Qualifier::Type(self.apply_qualifier(scope, &name, &args))
                }
                Err(misfit) => match &qualifier {
                    None if misfit.is_none() => Qualifier::Package(segment.name.name.clone()),
                    Some(Qualifier::Package(package)) if misfit.is_none() => {
                        Qualifier::Package(qualify(package, &segment.name.name))
                    }
                    _ => {
                        self.report_type_name(scope, qualifier.as_ref(), &segment.name, usage, misfit);
                        return None;
                    }
                },
            });
        }
        Some(qualifier)
    }

    /// The numbers of its type parameters and value parameters.
    fn arity(&self, name: &TypeName) -> (usize, usize) {
        match *name {
            TypeName::Class(class, _) => (self.class(class).own_params().len(), 0),
            TypeName::TypeDef(id, _) => {
                (self.type_def(id).params.len(), self.type_def(id).syntax.params.len())
            }
            TypeName::Param(..) => (0, 0),
        }
    }

    /// On failure, gives a meaning that does not take these arguments, if there is one.
    pub(crate) fn find_type_name(
        &mut self,
        scope: Scope,
        qualifier: Option<&Qualifier>,
        name: &ast::Ident,
        usage: Usage,
    ) -> Result<TypeName, Option<TypeName>> {
        if name.name.is_empty() {
            return Err(None);
        }
        let fits_exactly = |program: &Self, meaning: &TypeName| {
            program.arity(meaning) == (usage.type_args, usage.args.len())
        };
        let fits = |program: &Self, meaning: &TypeName| {
            let is_raw = usage.may_be_raw && usage.type_args == 0 && usage.args.is_empty();
            fits_exactly(program, meaning) || (is_raw && meaning.class().is_some())
        };
        let mut meanings = match qualifier {
            Some(qualifier) => self.qualified_types(qualifier, &name.name),
            None => self.visible_types(scope, name, &|program, meaning| {
                usage.args.is_empty() && fits(program, meaning)
            }),
        };
        // Naming a primitive does not load its file, which has the likes of `Long(n)`.
        if !usage.args.is_empty()
            && let Some(class) = meanings.iter().find_map(TypeName::class).filter(|class| class.is_built_in())
        {
            self.load_built_in(class);
            meanings.extend(self.package_types(LANG, &name.name));
        }
        let fitting: Vec<_> = meanings.iter().filter(|meaning| fits(self, meaning)).collect();
        let by_values =
            fitting.iter().find(|meaning| fitting.len() == 1 || self.takes_values(scope, meaning, usage));
        let Some(&found) = by_values.or(fitting.first()) else { return Err(meanings.into_iter().next()) };
        self.note_use(name.span, found.symbol());
        if let Some(class) = found.class() {
            self.check_class_access(scope, class, name.span);
        }
        Ok(found.clone())
    }

    /// Tells apart type definitions that differ only in the types of their value parameters.
    fn takes_values(&mut self, scope: Scope, meaning: &TypeName, usage: Usage) -> bool {
        let TypeName::TypeDef(id, _) = *meaning else { return true };
        let (syntax, inside) = (self.type_def(id).syntax.clone(), self.type_def(id).scope);
        syntax.params.iter().zip(usage.args).enumerate().all(|(index, (param, arg))| {
            let given = match &arg.kind {
                _ if index < usage.arg_types.len() => Some(usage.arg_types[index]),
                ast::ExprKind::Literal(literal) => Some(check::literal(literal).1),
                ast::ExprKind::Name(name) => {
                    self.find_variable(scope, &name.name).map(|found| self.variable(found).ty)
                }
                _ => None,
            };
            given.is_none_or(|given| {
                let wanted = self.resolve_param(inside, param);
                match self.types.has_params(wanted) || self.types.has_params(given) {
                    true => self.may_overlap(&[], given, wanted),
                    false => self.conforms(&[], given, wanted),
                }
            })
        })
    }

    pub(crate) fn find_variable(&self, scope: Scope, name: &str) -> Option<VariableId> {
        self.scopes.entries(scope).find_map(|entry| match entry {
            Entry::Variable(variable) if self.variable(variable).name == name => Some(variable),
            _ => None,
        })
    }

    pub(crate) fn report_type_name(
        &mut self,
        scope: Scope,
        qualifier: Option<&Qualifier>,
        name: &ast::Ident,
        usage: Usage,
        misfit: Option<TypeName>,
    ) {
        let Some(misfit) = misfit else { return self.report_unknown_type(scope, qualifier, name) };
        let (type_params, params) = self.arity(&misfit);
        let (wanted, given, noun) = match params == usage.args.len() {
            true => (type_params, usage.type_args, "type argument"),
            false => (params, usage.args.len(), "value argument"),
        };
        let message =
            format!("`{}` takes {}, but has {} here", name.name, count(wanted, noun), count(given, noun));
        let mut diagnostic = Fault::InvalidType.at(name.span, message);
        if let Some(span) = self.definition(misfit.symbol()) {
            diagnostic = diagnostic.with_related(span, "declared here");
        }
        if let Some(class) = misfit.class().filter(|_| params != usage.args.len()) {
            let ty = self.static_type(class);
            diagnostic = self.older_array(ty, &diagnostic).unwrap_or(diagnostic);
        }
        self.report(diagnostic);
    }

    /// Type arguments that are left out are `Any`.
    pub(crate) fn apply_type_name(&mut self, name: &TypeName, args: &[Type]) -> Type {
        match name {
            TypeName::Param(_, ty) => *ty,
            TypeName::Class(class, outer) => {
                let mut all = [outer, args].concat();
                all.resize(self.class(*class).params.len(), Type::ANY);
                self.types.class(*class, &all)
            }
            TypeName::TypeDef(definition, outer) => {
                let expansion = self.expand_type_def(*definition);
                let mut substitution = outer.clone();
                substitution.bind(&self.type_def(*definition).params, args);
                self.types.substitute(expansion, &substitution)
            }
        }
    }

    /// Inside a generic class, its bare name before a dot stands for the class with its own parameters.
    fn apply_qualifier(&mut self, scope: Scope, name: &TypeName, args: &[Type]) -> Type {
        match name.class() {
            Some(class) if args.is_empty() && self.nest(self.innermost_class(scope)).contains(&class) => {
                self.self_type(class)
            }
            _ => self.apply_type_name(name, args),
        }
    }

    pub(crate) fn expand_type_def(&mut self, definition: TypeDefId) -> Type {
        let info = &mut self.type_defs[definition.index()];
        match info.ty {
            Lazy::Done(ty) => ty,
            Lazy::Running => {
                let message = format!("the type `{}` is defined in terms of itself", info.header.name);
                let span = info.header.span;
                self.report(Fault::InvalidType.at(span, message));
                Type::ERROR
            }
            Lazy::Pending => {
                info.ty = Lazy::Running;
                let (syntax, scope) = (info.syntax.clone(), info.scope);
                let ty = self.resolve_type(scope, &syntax.ty);
                self.type_defs[definition.index()].ty = Lazy::Done(ty);
                ty
            }
        }
    }

    /// What a guard says about types.
    pub(crate) fn resolve_guard(&mut self, scope: Scope, guard: Option<&ast::Constraint>) -> Vec<TypeTest> {
        let clauses = guard.map(clauses).unwrap_or_default();
        clauses.into_iter().flat_map(|clause| self.resolve_type_tests(scope, clause)).collect()
    }

    /// The tests that make up an expression about types; none if it is about values.
    pub(crate) fn resolve_type_tests(&mut self, scope: Scope, clause: &ast::Expr) -> Vec<TypeTest> {
        match &clause.kind {
            ast::ExprKind::Subtype { sub, sup } => {
                vec![TypeTest::Subtype(self.resolve_type(scope, sub), self.resolve_type(scope, sup))]
            }
            ast::ExprKind::HasZero(ty) => vec![TypeTest::HasZero(self.resolve_type(scope, ty))],
            ast::ExprKind::IsRef(ty) => vec![TypeTest::IsRef(self.resolve_type(scope, ty))],
            ast::ExprKind::Binary { op: ast::BinaryOp::Eq, left, right, .. } => {
                let Some(left) = self.expression_as_type(scope, left) else { return Vec::new() };
                let Some(right) = self.expression_as_type(scope, right) else { return Vec::new() };
                vec![TypeTest::Subtype(left, right), TypeTest::Subtype(right, left)]
            }
            _ => Vec::new(),
        }
    }

    fn expression_as_type(&mut self, scope: Scope, expr: &ast::Expr) -> Option<Type> {
        match self.expression_as_qualifier(scope, expr)? {
            Qualifier::Type(ty) => Some(ty),
            Qualifier::Package(_) => None,
        }
    }

    fn expression_as_qualifier(&mut self, scope: Scope, expr: &ast::Expr) -> Option<Qualifier> {
        let (qualifier, name) = match &expr.kind {
            ast::ExprKind::Type(ty) => return Some(Qualifier::Type(self.resolve_type(scope, ty))),
            ast::ExprKind::Name(name) if !self.names_value(scope, &name.name) => (None, name),
            ast::ExprKind::Field { target, name } => {
                (Some(self.expression_as_qualifier(scope, target)?), name)
            }
            _ => return None,
        };
        let usage = Usage { may_be_raw: false, ..Usage::RAW };
        match (self.find_type_name(scope, qualifier.as_ref(), name, usage), qualifier) {
            (Ok(found), _) => Some(Qualifier::Type(self.apply_type_name(&found, &[]))),
            (_, None) => Some(Qualifier::Package(name.name.clone())),
            (_, Some(Qualifier::Package(package))) => Some(Qualifier::Package(qualify(&package, &name.name))),
            (_, Some(Qualifier::Type(_))) => None,
        }
    }

    fn names_value(&self, scope: Scope, name: &str) -> bool {
        self.scopes.entries(scope).any(|entry| match entry {
            Entry::Variable(variable) => self.variable(variable).name == name,
            Entry::Class(class) | Entry::ClassHeader(class) => self.field_named(class, name).is_some(),
            Entry::Method(method) => self.param_names(method).iter().any(|param| param == name),
            _ => false,
        })
    }
}
