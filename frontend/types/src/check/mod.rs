//! The body checker: from the syntax of one method to its typed tree.
//!
//! Expressions are checked bottom-up, each exactly once. An expression with a reported error has the
//! type [`Type::ERROR`], about which nothing more is said.

mod apgas;
mod assign;
mod build;
mod call;
mod claims;
mod classes;
mod closure;
mod constraint;
mod contract;
mod convert;
mod expr;
mod fold;
mod instance;
mod loops;
mod method;
mod misfit;
mod names;
mod native;
mod older;
mod operators;
mod overload;
mod stmt;
mod switch;
mod unknown;
mod well_formed;

pub(crate) use claims::may_constrain;
pub(crate) use expr::literal;
pub(crate) use method::body;

use rustc_hash::FxHashMap;
use xten_source::{Diagnostic, Name, Span};
use xten_syntax as ast;

use self::claims::Claim;
use crate::scope::{BodyId, Entry, Scope, Variable};
use crate::tree::*;
use crate::*;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum CodeKind {
    #[default]
    Method,
    Constructor,
    Closure,
    At,
    Async,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum JumpKind {
    Loop,
    Switch,
}

/// A statement that `break` can leave.
struct JumpTarget {
    names: Vec<Name>,
    kind: JumpKind,
    break_label: LabelId,
    continue_label: LabelId,
}

/// What is particular to the innermost method, closure, `at` or `async`. No jump leaves one.
#[derive(Default)]
struct Code {
    kind: CodeKind,
    /// `None` while it is being inferred.
    result: Option<Type>,
    /// The types of the values returned so far, if the result is being inferred.
    returned: Vec<Type>,
    jumps: Vec<JumpTarget>,
    /// What the enclosing collecting `finish`, or the `offers` clause, takes.
    offers: Option<Type>,
    in_clocked_finish: bool,
    /// Inside a closure or an `at`, where `this` is no longer the object under construction.
    is_detached: bool,
    /// What the constraints on the result, and on what is offered, say.
    result_claims: Vec<Claim>,
    offer_claims: Vec<Claim>,
}

pub(crate) struct Checker<'p> {
    pub program: &'p mut Program,
    id: BodyId,
    class: Option<ClassId>,
    method: Option<MethodId>,
    scope: Scope,
    /// The scope around the variables that a new one must not repeat.
    redeclaration_limit: Scope,
    facts: Vec<TypeTest>,
    locals: Vec<Local>,
    /// What the constraints on locals say.
    claims: FxHashMap<LocalId, Vec<Claim>>,
    origins: older::Origins,
    this: Option<LocalId>,
    labels: u32,
    code: Code,
    /// Whether to run the checks that only find errors.
    is_thorough: bool,
    /// The value that the innermost constraint is about.
    constrained: Option<Expr>,
    /// The type definitions whose constraints are being expanded.
    open_type_defs: Vec<TypeDefId>,
    /// The code is only checked, and will not run: it captures nothing.
    is_dry: bool,
    /// The arguments of `super(…)` or `this(…)` are being checked.
    is_before_super: bool,
    has_failed: bool,
}

impl<'p> Checker<'p> {
    /// `span` is anywhere in the code. `this` is available if `has_this`.
    pub fn new(program: &'p mut Program, scope: Scope, has_this: bool, span: Span) -> Self {
        program.bodies_started += 1;
        let mut checker = Self {
            id: BodyId(program.bodies_started),
            class: program.innermost_class(scope),
            method: None,
            scope,
            redeclaration_limit: scope,
            facts: program.facts(scope),
            locals: Vec::new(),
            claims: FxHashMap::default(),
            origins: older::Origins::default(),
            this: None,
            labels: 0,
            code: Code::default(),
            is_thorough: program.distrusts(span),
            constrained: None,
            open_type_defs: Vec::new(),
            is_dry: false,
            is_before_super: false,
            has_failed: false,
            program,
        };
        if let Some(class) = checker.class.filter(|_| has_this) {
            let ty = checker.program.self_type(class);
            checker.this = Some(checker.new_local("this".into(), ty, false, span));
        }
        checker
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.has_failed = true;
        self.program.report(self.trace_to_origin(diagnostic));
    }

    /// Reports, and gives an expression to go on with.
    fn fail(&mut self, diagnostic: Diagnostic) -> Expr {
        let span = diagnostic.primary.span;
        self.report(diagnostic);
        self.broken(span)
    }

    /// Stands for an expression whose error has been reported.
    fn broken(&mut self, span: Span) -> Expr {
        self.typed(ExprKind::Constant(Constant::Null), Type::ERROR, span)
    }

    fn typed(&mut self, kind: ExprKind, ty: Type, span: Span) -> Expr {
        let mut ty = self.program.within_limits(ty, span);
        if self.program.types.has_errors(ty) {
            (self.has_failed, ty) = (true, Type::ERROR);
        }
        Expr { kind, ty, span }
    }

    fn name_of(&self, ty: Type) -> String {
        self.program.type_name(ty)
    }

    fn conforms(&mut self, sub: Type, sup: Type) -> bool {
        self.program.conforms(&self.facts, sub, sup)
    }

    fn join(&mut self, types: impl IntoIterator<Item = Type>) -> Option<Type> {
        types.into_iter().reduce(|a, b| self.program.join(&self.facts, a, b))
    }

    /// Resolves a type, and checks its guards and constraints.
    fn value_type(&mut self, syntax: &ast::Type) -> Type {
        self.variable_type(syntax, None)
    }

    /// In the constraints of its type, the name of a variable means `self`.
    fn variable_type(&mut self, syntax: &ast::Type, name: Option<&ast::Ident>) -> Type {
        let ty = self.program.resolve_value_type(self.scope, syntax);
        self.validate_type(syntax, name);
        self.has_failed |= self.program.types.has_errors(ty);
        ty
    }

    fn new_local(&mut self, name: Name, ty: Type, is_var: bool, span: Span) -> LocalId {
        self.has_failed |= self.program.types.has_errors(ty);
        self.locals.push(Local { name, span, ty, is_var, is_shared: false });
        LocalId(self.locals.len() as u32 - 1)
    }

    fn new_label(&mut self) -> LabelId {
        self.labels += 1;
        LabelId(self.labels - 1)
    }

    /// Brings a new variable into scope.
    fn declare(&mut self, name: &ast::Ident, ty: Type, is_var: bool) -> VariableId {
        let local = self.new_local(Name::default(), ty, is_var, name.span);
        self.declare_as(name, local)
    }

    /// Brings a temporary into scope under a name.
    fn declare_as(&mut self, name: &ast::Ident, local: LocalId) -> VariableId {
        if self.is_thorough
            && let Some(earlier) = self.redeclared(&name.name)
        {
            let diagnostic = Fault::Duplicate.at(name.span, format!("`{}` is already declared", name.name));
            self.report(diagnostic.with_related(earlier, "the earlier declaration"));
        }
        let named = &mut self.locals[local.index()];
        (named.name, named.span) = (name.name.clone(), name.span);
        let variable = self.name_local(name, local);
        self.program.note_use(name.span, Symbol::Variable(variable));
        variable
    }

    fn redeclared(&self, name: &str) -> Option<Span> {
        let mut scope = self.scope;
        let may_clash = !name.is_empty() && self.program.scopes.may_have_variable(name);
        while may_clash && scope != self.redeclaration_limit {
            let (entry, parent) = self.program.scopes.pop(scope)?;
            match entry {
                Entry::Variable(other) if self.program.variable(other).name == name => {
                    return Some(self.program.variable(other).span);
                }
                _ => scope = parent,
            }
        }
        None
    }

    fn name_local(&mut self, name: &ast::Ident, local: LocalId) -> VariableId {
        let Local { ty, is_var, .. } = self.locals[local.index()];
        let variable = VariableId(self.program.variables.len() as u32);
        self.program.scopes.note_variable(name.name.clone());
        self.program.variables.push(Variable {
            name: name.name.clone(),
            span: name.span,
            ty,
            is_var,
            is_blank: false,
            constant: None,
            body: self.id,
            local,
        });
        self.enter(Entry::Variable(variable));
        variable
    }

    fn enter(&mut self, entry: Entry) {
        self.scope = self.program.scopes.push(self.scope, entry);
    }

    /// What `check` declares is out of scope afterwards.
    fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let (scope, limit) = (self.scope, self.redeclaration_limit);
        let result = check(self);
        (self.scope, self.redeclaration_limit) = (scope, limit);
        result
    }

    /// Checks the inside of a closure, an `at` or an `async`, and gives back what became of `code`.
    fn within<T>(&mut self, code: Code, check: impl FnOnce(&mut Self) -> T) -> (T, Code) {
        let outer = std::mem::replace(&mut self.code, code);
        let result = self.scoped(check);
        (result, std::mem::replace(&mut self.code, outer))
    }
}
