//! Errors whose cause lies where a value was defined. `c ? n : 0` was an `Int`, and is now an `Any`: no error in
//! itself, but one wherever it is used.

use rustc_hash::{FxHashMap, FxHashSet};
use xten_source::{Diagnostic, Span};

use super::Rewrite;
use crate::check::Checker;
use crate::passes::walk;
use crate::tree::*;
use crate::*;

const REASON: &str =
    "it is an `Any` because an `Int` meets a `Long`; plain literals and sizes are `Long`s since X10 2.4";

/// What the code being checked has shown of the types that an older X10 gave it.
#[derive(Default)]
pub(in crate::check) struct Origins {
    /// The locals of inferred type that were `Int`s.
    pub(super) ints: FxHashSet<LocalId>,
    /// Those that were `Box`es, and how to make them so again.
    pub(super) boxes: FxHashMap<LocalId, Option<Rewrite>>,
    /// Once the method has had a `return`, which gives a recursive call its type: how to make that an `Int` again.
    pub(super) first_return: Option<Option<Rewrite>>,
    /// The reads of constants that are declared as `Long`s.
    pub(super) long_constants: Vec<Span>,
    /// The values of the locals of inferred type that a fix may have to rewrite.
    definitions: FxHashMap<LocalId, Expr>,
    /// For the variable of each loop over a rail, where that rail is written.
    pub(super) loop_domains: FxHashMap<LocalId, Span>,
    /// How to give each local that is an `Any` for this reason, or a rail of functions, its type back.
    mixed_locals: FxHashMap<LocalId, Rewrite>,
    /// The same for the last such value in the present statement.
    pub last_mixed: Option<Rewrite>,
}

impl Checker<'_> {
    /// Notes a local whose type is inferred from this value.
    pub(in crate::check) fn note_origin(&mut self, local: LocalId, value: &Expr) {
        if !self.is_thorough {
            return;
        }
        self.note_former_int(local, &[value]);
        if self.map_lookup(value).is_some() {
            let boxed = self.boxed_lookup(value);
            self.origins.boxes.insert(local, boxed);
        }
        if matches!(value.kind, ExprKind::Closure(_))
            || self.is_range_product(value)
            || self.is_fresh_row(value)
        {
            self.origins.definitions.insert(local, value.clone());
        }
        self.origins.last_mixed = self.rail_of_its_initialiser(value, None);
        self.note_if_mixed(value);
        if let Some(rewrite) = self.origins.last_mixed.take() {
            self.origins.mixed_locals.insert(local, rewrite);
        }
    }

    /// The value from which the type of a local, or of a field of this file, was inferred.
    pub(super) fn definition_to_rewrite(&self, value: &Expr) -> Option<Expr> {
        let field = match value.kind {
            ExprKind::Local(local) => return self.origins.definitions.get(&local).cloned(),
            ExprKind::Field { field: FieldRef { field, .. }, .. } | ExprKind::Static(field) => field,
            _ => return None,
        };
        let body = self.inferring_body(self.program.field(field).initialiser?)?;
        let StmtKind::Return(Some(definition)) = &body.block.first()?.kind else { return None };
        (definition.span.file == value.span.file && self.is_range_product(definition))
            .then(|| definition.clone())
    }

    /// `new Rail(n, (i:Int) => …)` once called the function for each element, and now holds it `n` times.
    fn rail_of_its_initialiser(&mut self, value: &Expr, wanted: Option<Type>) -> Option<Rewrite> {
        let (ExprKind::New(new), "x10.lang.Rail") = (&value.kind, self.class_name(value.ty)) else {
            return None;
        };
        let [_, function] = &new.args[..] else { return None };
        let (params, element) = self.program.function_parts(function.ty)?;
        let head = self.text(value.span).split('(').next()?.trim_end();
        let is_initialiser =
            matches!(function.kind, ExprKind::Closure(_)) && matches!(params[..], [Type::INT | Type::LONG]);
        (is_initialiser && head.ends_with("Rail")).then(|| {
            let span = Span { end: value.span.start + head.len() as u32, ..value.span };
            let reason = "without a type argument, each element of the rail is the function itself";
            Rewrite::new(reason, span, format!("{head}[{}]", self.name_of(wanted.unwrap_or(element))))
        })
    }

    /// The same, where a rail of the function's results is wanted.
    pub(super) fn with_element_type(&mut self, value: &Expr, to: Type) -> Option<Rewrite> {
        let element = (self.class_name(to) == "x10.lang.Rail").then(|| self.program.types.args(to)[0])?;
        // A rail of functions or of `Any` could hold the function itself.
        (self.program.function_parts(element).is_none() && element != Type::ANY).then_some(())?;
        self.rail_of_its_initialiser(value, Some(element))
    }

    pub(in crate::check) fn note_if_mixed_local(&mut self, local: LocalId) {
        if let Some(rewrite) = self.origins.mixed_locals.get(&local) {
            self.origins.last_mixed = Some(rewrite.clone());
        }
    }

    pub(in crate::check) fn note_if_mixed(&mut self, value: &Expr) {
        if value.ty != Type::ANY || !self.is_thorough {
            return;
        }
        let rewrite = match &value.kind {
            &ExprKind::Local(local) => return self.note_if_mixed_local(local),
            ExprKind::Conditional { .. } => self.unmixed(value, 0),
            ExprKind::Call(call) => self.unmixed_result(call.callee.method),
            &ExprKind::Field { field: FieldRef { field, .. }, .. } | &ExprKind::Static(field) => {
                self.program.field(field).initialiser.and_then(|initialiser| self.unmixed_result(initialiser))
            }
            _ => None,
        };
        if let Some(rewrite) = rewrite.filter(|rewrite| !self.program.sources.is_library(rewrite.edit.span)) {
            self.origins.last_mixed = Some(rewrite);
        }
    }

    /// Narrows the value, if it is a `Long` or has one in a branch.
    fn unmixed(&mut self, value: &Expr, inferences: u32) -> Option<Rewrite> {
        let text = self.was_int(value, inferences).then(|| self.int_text(value, false))??;
        (text != self.text(value.span)).then(|| Rewrite::new(REASON, value.span, text))
    }

    /// Narrows one `return` that makes the inferred result an `Any`. A later round finds the next.
    fn unmixed_result(&mut self, method: MethodId) -> Option<Rewrite> {
        let mut results = Vec::new();
        let mut block = self.inferring_body(method)?.block.clone();
        walk::returns(&mut block, &mut |result, _| results.extend(result.take()));
        results.iter().all(|result| self.was_int(result, 1)).then_some(())?;
        results.iter().find_map(|result| self.unmixed(result, 1))
    }

    /// Adds the cause to an error about an `Any`, if the statement has met one that was an `Int`.
    pub(in crate::check) fn trace_to_origin(&self, diagnostic: Diagnostic) -> Diagnostic {
        let is_about_any = diagnostic.message.split(|c: char| !c.is_alphanumeric()).any(|word| word == "Any");
        let symptom = match self.origins.last_mixed.as_ref().map(|rewrite| rewrite.reason) {
            Some(REASON) => is_about_any.then_some("the `Any`"),
            _ => ["(Int) => ", "(Long) => "]
                .iter()
                .any(|it| diagnostic.message.contains(it))
                .then_some("the function"),
        };
        match self.origins.last_mixed.clone().zip(symptom).filter(|_| diagnostic.fix.is_none()) {
            Some((rewrite, symptom)) => {
                rewrite.explain_from(diagnostic, format!("{symptom} comes from here"))
            }
            None => diagnostic,
        }
    }
}
