//! Safe initialisation: no code outside a class may see one of its objects under construction.
//!
//! A constructor, a field's initialiser, and the methods that they call on `this` may use `this` only
//! to reach a field, or to call a method that cannot be overridden or that promises the same.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use xten_source::Span;
use xten_syntax as ast;

use crate::check::Checker;
use crate::passes::walk::{Visitor, expr_children, stmt_children};
use crate::program::{FieldSource, Lazy};
use crate::tree::*;
use crate::*;

/// What one body does with `this`.
#[derive(Default)]
pub(crate) struct Uses {
    pub reads: Vec<(FieldId, Span)>,
    writes: Vec<FieldId>,
    calls: Vec<(MethodId, bool, Span)>,
    /// Each use that hands it on, with the way in which it does.
    escapes: Vec<(Span, &'static str)>,
    first: Option<Span>,
}

struct Finder<'p> {
    program: &'p Program,
    this: LocalId,
    /// How the closure or `at` around this code would hand on `this`.
    capture: Option<&'static str>,
    uses: Uses,
}

impl Finder<'_> {
    fn capturing(&mut self, how: &'static str, body: &mut Block) {
        let outer = self.capture.replace(how);
        self.block(body);
        self.capture = outer;
    }

    /// Whether it is `this` or `super`. If not, it is visited.
    fn is_this(&mut self, expr: &mut Expr) -> bool {
        let inner = if let ExprKind::Convert(Conversion::Up, inner) = &expr.kind { inner } else { &*expr };
        let found =
            self.capture.is_none() && matches!(inner.kind, ExprKind::Local(local) if local == self.this);
        match found {
            true => _ = self.uses.first.get_or_insert(expr.span),
            false => self.expr(expr),
        }
        found
    }
}

impl Visitor for Finder<'_> {
    fn stmt(&mut self, stmt: &mut Stmt) {
        stmt_children(self, stmt);
    }

    fn expr(&mut self, expr: &mut Expr) {
        let is_hidden = |field: FieldId| self.program.field(field).kind == FieldKind::Hidden;
        match &mut expr.kind {
            ExprKind::Local(local) if *local == self.this => {
                self.uses.first.get_or_insert(expr.span);
                self.uses.escapes.push((expr.span, self.capture.unwrap_or("this code hands out")));
            }
            ExprKind::Field { field, .. } if is_hidden(field.field) => {}
            // Constraints mention properties freely, and the tests made from them come along.
            ExprKind::Field { object, field }
                if self.capture.is_some()
                    && self.program.field(field.field).header.flags.is_property
                    && matches!(object.kind, ExprKind::Local(_)) => {}
            ExprKind::Field { object, field } => {
                if self.is_this(object) {
                    self.uses.reads.push((field.field, expr.span));
                }
            }
            ExprKind::SetField { object, field, value } => {
                if self.is_this(object) {
                    self.uses.writes.push(field.field);
                }
                self.expr(value);
            }
            ExprKind::Call(call) => {
                if call.receiver.as_mut().is_some_and(|receiver| self.is_this(receiver)) {
                    self.uses.calls.push((call.callee.method, call.is_virtual, expr.span));
                }
                self.exprs(&mut call.args);
            }
            // `GlobalRef(this)` is the one way that X10 gives an object to know itself from the start.
            ExprKind::New(new) if self.program.is_named(expr.ty, "x10.lang.GlobalRef") => {
                new.args.iter_mut().for_each(|arg| _ = self.is_this(arg))
            }
            ExprKind::At(at) => {
                self.expr(&mut at.place);
                self.capturing("an `at` copies", &mut at.body);
            }
            ExprKind::Closure(closure) => self.capturing("a closure captures", &mut closure.body),
            _ => expr_children(self, expr),
        }
    }
}

impl Program {
    fn uses_of_this(&mut self, method: MethodId) -> Uses {
        let Some((body, this)) = self.body(method).and_then(|body| Some((body.clone(), body.this?))) else {
            return Uses::default();
        };
        let mut finder = Finder { program: self, this, capture: None, uses: Uses::default() };
        finder.block(&mut body.block.clone());
        finder.uses
    }

    /// The reads and writes of a method, and of those of its class that it calls on `this`.
    pub(crate) fn deep_uses_of_this(&mut self, first: MethodId) -> Uses {
        let class = self.method(first).owner;
        let (mut reached, mut all) = (IndexSet::from([first]), Uses::default());
        let mut next = 0;
        while let Some(&method) = reached.get_index(next) {
            let uses = self.uses_of_this(method);
            all.reads.extend(uses.reads);
            all.writes.extend(uses.writes);
            reached.extend(
                uses.calls.iter().map(|call| call.0).filter(|&callee| self.method(callee).owner == class),
            );
            next += 1;
        }
        all
    }

    /// A `var` whose type has no zero needs a value from each constructor.
    fn require_values(&mut self, constructor: MethodId, fields: &[FieldId]) {
        let delegates = |stmt: &Stmt| matches!(stmt.kind, StmtKind::Construct { constructor: other, .. } if self.method(other.method).owner == self.method(constructor).owner);
        if !matches!(&self.method_info(constructor).body, Lazy::Done(Some(body)) if !body.block.iter().any(delegates))
        {
            return;
        }
        let (scope, span) = (self.method_info(constructor).scope, self.method(constructor).header.span);
        for &field in fields {
            let FieldSource::Declared(syntax, index) = self.field_info(field).source.clone() else {
                continue;
            };
            let declarator = &syntax.declarators[index];
            let Some(written) = declarator
                .ty
                .as_ref()
                .filter(|_| syntax.mutability == ast::Mutability::Var && declarator.init.is_none())
            else {
                continue;
            };
            let ty = self.field_type(field);
            if syntax.modifiers.annotations.is_empty()
                && Checker::new(self, scope, true, span).lacks_zero(
                    &written.ty,
                    ty,
                    declarator.binding.name.as_ref(),
                )
                && !self.deep_uses_of_this(constructor).writes.contains(&field)
            {
                let header = &self.field(field).header;
                let at = if self.method_syntax(constructor).is_some() { span } else { header.span };
                let message =
                    format!("no value is given to `{}`, and its type has no zero to start with", header.name);
                self.report(Fault::Unassigned.at(at, message).with_related(written.ty.span, "this type"));
            }
        }
    }

    fn has_annotation(&self, method: MethodId, name: &str) -> bool {
        self.method(method).header.annotation(name).is_some()
    }

    pub(super) fn validate_construction(&mut self, class: ClassId) {
        let declared = self.class(class).clone();
        // The library's classes are trusted to hand out only what is ready.
        if self.sources.is_library(declared.header.span) {
            return;
        }
        let mut pending = Vec::new();
        for &method in &declared.methods {
            if self.method(method).kind == MethodKind::Constructor {
                self.require_values(method, &declared.fields);
            }
            if self.method(method).kind == MethodKind::Constructor
                || self.has_annotation(method, "NonEscaping")
            {
                pending.push((method, None));
            } else if self.has_annotation(method, "NoThisAccess")
                && let Some(span) = self.uses_of_this(method).first
            {
                self.report(
                    Fault::Escape
                        .at(span, "a `@NoThisAccess` method cannot use `this`, `super` or their members"),
                );
            }
        }
        let mut seen = FxHashSet::default();
        while let Some((method, caller)) = pending.pop() {
            let uses = self.uses_of_this(method);
            let mut problems: Vec<_> = uses
                .escapes
                .iter()
                .map(|&(span, how)| {
                    (
                        span,
                        format!("{how} `this` before it is fully constructed"),
                        "do this after `new`, in a static factory method",
                    )
                })
                .collect();
            for (callee, is_virtual, span) in uses.calls {
                let Method { header, owner, kind, .. } = self.method(callee);
                let is_promised = header.flags.is_property
                    || ["NonEscaping", "NoThisAccess"].iter().any(|name| self.has_annotation(callee, name));
                if is_promised || self.sources.is_library(header.span) {
                    continue;
                }
                if *owner != class || is_virtual {
                    let message =
                        format!("`{}` is called on `this` before that is fully constructed", header.name);
                    problems.push((
                        span,
                        message,
                        if *owner == class {
                            "make the method `private` or `final`"
                        } else {
                            "mark the method `@NonEscaping`"
                        },
                    ));
                } else if seen.insert(callee) {
                    pending.push((callee, (*kind == MethodKind::Method).then_some(span)));
                }
            }
            for (span, message, help) in problems {
                let diagnostic = Fault::Escape.at(span, message).with_help(help);
                self.report(caller.into_iter().fold(diagnostic, |diagnostic, call| {
                    diagnostic.with_related(call, "called during construction here")
                }));
            }
        }
    }
}
