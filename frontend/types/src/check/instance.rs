//! The way to what surrounds a piece of code: `this`, enclosing instances, and the variables that a
//! local class captures.

use xten_source::Span;
use xten_syntax as ast;

use super::Checker;
use super::names::Meaning;
use crate::tree::*;
use crate::*;

impl Checker<'_> {
    pub(super) fn needs_instance(&mut self, name: &str, span: Span) -> Expr {
        let message = match name {
            "this" | "super" => format!("there is no `{name}` in static code"),
            _ => format!("`{name}` belongs to an instance, and there is none here"),
        };
        let help = format!("use it on an object, as in `object.{name}`, or declare it `static`");
        let help = (!matches!(name, "this" | "super")).then_some(help);
        self.fail(xten_source::Diagnostic { help, ..Fault::Inaccessible.at(span, message) })
    }

    /// Whether this code can reach an instance of an enclosing class.
    pub(super) fn has_instance(&self, class: ClassId) -> bool {
        let mut inside = self.program.nest(self.class).into_iter().take_while(|&inner| inner != class);
        self.this.is_some() && inside.all(|inner| self.program.class_info(inner).outer.is_some())
    }

    /// The instance of an enclosing class, which the member `name` needs.
    pub(super) fn instance(&mut self, class: ClassId, name: &str, span: Span) -> Expr {
        let (Some(this), Some(mut current)) = (self.this, self.class) else {
            return self.needs_instance(name, span);
        };
        if self.is_before_super && current == class && !self.is_dry {
            return self.fail(Fault::Escape.at(
                span,
                format!("`{name}` cannot be used before the constructor that this calls has run"),
            ));
        }
        let mut object = self.local(this, span);
        while current != class {
            let (Some(field), Some(enclosing)) =
                (self.program.class_info(current).outer, self.program.class(current).enclosing)
            else {
                return self.needs_instance(name, span);
            };
            let owner = object.ty;
            (object, current) = (self.read_field(object, FieldRef { field, owner }, span), enclosing);
        }
        object
    }

    /// The class that `Outer.this` names, or the innermost one.
    pub(super) fn enclosing_class(&mut self, path: Option<&ast::Path>) -> Option<ClassId> {
        let Some(path) = path else { return self.class };
        let name = path.last();
        let found = self
            .program
            .nest(self.class)
            .into_iter()
            .find(|&class| self.program.class(class).header.name == name.name);
        match found {
            Some(class) => self.program.note_use(name.span, Symbol::Class(class)),
            None => self.report(
                Fault::UnknownName.at(path.span, format!("`{}` is not a class around this code", name.name)),
            ),
        }
        found
    }

    pub(super) fn this_value(&mut self, path: Option<&ast::Path>, span: Span) -> Expr {
        match self.enclosing_class(path) {
            Some(class) => self.instance(class, "this", span),
            None if path.is_some() => self.broken(span),
            None => self.needs_instance("this", span),
        }
    }

    pub(super) fn super_meaning(&mut self, path: Option<&ast::Path>, span: Span) -> Meaning {
        let this = self.this_value(path, span);
        if this.is_broken() || self.program.is_incomplete(&self.facts, this.ty) {
            return Meaning::Value(self.broken(span));
        }
        let parent = self.program.supertypes(this.ty).class.unwrap_or(Type::ANY);
        Meaning::Super(self.upcast(this, parent))
    }

    pub(super) fn read_variable(&mut self, id: VariableId, span: Span) -> Expr {
        let variable = self.program.variable(id).clone();
        if variable.is_var && self.constrained.is_some() {
            let message = format!("a constraint cannot mention the `var` `{}`", variable.name);
            return self
                .fail(Fault::Constraint.at(span, message).with_related(variable.span, "declared here"));
        }
        if variable.body == self.id {
            self.note_if_mixed_local(variable.local);
            return self.local(variable.local, span);
        }
        if variable.is_var {
            let message =
                format!("a local class cannot use the `var` `{}` of the code around it", variable.name);
            let diagnostic = Fault::Capture.at(span, message).with_related(variable.span, "declared here");
            return self.fail(diagnostic.with_help("copy it to a `val`, or keep it in a `Cell`"));
        }
        if self.is_dry {
            let local = self.temporary(variable.ty, span);
            return self.local(local, span);
        }
        if let Some(constant) = variable.constant {
            return Expr::constant(constant, variable.ty, span);
        }
        let mut nest = self.program.nest(self.class).into_iter();
        let Some(class) = nest.find(|&class| self.program.class_info(class).host == Some(variable.body))
        else {
            return self.needs_instance(&variable.name, span);
        };
        if self.program.class(class).kind == ClassKind::Struct {
            let message = "xten does not support a local struct that captures a variable";
            return self.fail(Fault::Unsupported.at(span, message).with_help("pass it to the constructor"));
        }
        let Some(field) = self.capture(class, id) else {
            let message = "xten does not support a class that both instantiates itself and captures a `val` declared without a value";
            return self.fail(Fault::Unsupported.at(span, message));
        };
        // The captured variables are in place before any constructor runs.
        let is_before_super = std::mem::take(&mut self.is_before_super);
        let object = self.instance(class, &variable.name, span);
        self.is_before_super = is_before_super;
        let owner = object.ty;
        self.read_field(object, FieldRef { field, owner }, span)
    }

    /// The field in which a local class keeps a variable. `None` if it is too late to add one.
    pub(super) fn capture(&mut self, class: ClassId, id: VariableId) -> Option<FieldId> {
        let info = self.program.class_info(class);
        if let Some(&(_, field)) = info.captures.iter().find(|(captured, _)| *captured == id) {
            return Some(field);
        }
        if !info.is_open {
            return None;
        }
        let variable = self.program.variable(id).clone();
        let field = self.program.add_hidden_field(class, &variable.name, variable.span, variable.ty);
        self.program.class_info_mut(class).captures.push((id, field));
        Some(field)
    }
}
