//! Errors whose cause lies where a value was defined. `c ? n : 0` was an `Int`, and is now an `Any`: no error in
//! itself, but one wherever it is used.

use rustc_hash::{FxHashMap, FxHashSet};
use xten_source::{Diagnostic, Edit, Span};

use super::{Rewrite, operand};
use crate::check::Checker;
use crate::check::convert::widens_type;
use crate::passes::walk;
use crate::tree::*;
use crate::*;

const REASON: &str =
    "it is an `Any` because numbers of two types meet; plain literals and sizes are `Long`s since X10 2.4";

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

fn is_float(ty: Type) -> bool {
    ty.primitive().is_some_and(Primitive::is_float)
}

/// The values that `?:` chooses from, as they are written; or else the value itself.
fn branches(value: &Expr) -> Vec<&Expr> {
    match &value.kind {
        ExprKind::Conditional { then, otherwise, .. } if value.ty == Type::ANY => {
            [branches(then), branches(otherwise)].concat()
        }
        ExprKind::Convert(Conversion::Up, written) if written.span == value.span => branches(written),
        _ => vec![value],
    }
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
            ExprKind::Conditional { .. } => self.unmixed(value),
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

    /// Narrows the value, if it is a `Long` or has one in a branch; or widens an integer beside a fraction.
    fn unmixed(&mut self, value: &Expr) -> Option<Rewrite> {
        if let Some(fraction) = branches(value).iter().map(|branch| branch.ty).find(|&ty| is_float(ty)) {
            return self.with_branches_widened(value, fraction);
        }
        let text = self.was_int(value, 0).then(|| self.int_text(value, false))??;
        (text != self.text(value.span)).then(|| Rewrite::new(REASON, value.span, text))
    }

    /// For `c ? x : 0` as a `Float` or a `Double`.
    pub(super) fn with_branches_widened(&mut self, value: &Expr, to: Type) -> Option<Rewrite> {
        let branches = branches(value);
        (value.ty == Type::ANY && is_float(to) && branches.len() > 1).then_some(())?;
        let edits =
            branches.into_iter().filter(|branch| branch.ty != to).map(|branch| self.widened(branch, to));
        let edits =
            edits.map(|edit| edit.map(|edit| (edit.span, edit.replacement))).collect::<Option<Vec<_>>>()?;
        Some(Rewrite::new(REASON, value.span, self.splice(value.span, edits)?))
    }

    /// The same for the result of a closure.
    pub(super) fn with_result_widened(&mut self, value: &Expr, to: Type) -> Option<Rewrite> {
        let ExprKind::Closure(closure) = &value.kind else { return None };
        let ((taken, _), (given, wanted)) =
            (self.program.function_parts(value.ty)?, self.program.function_parts(to)?);
        let mut results = Vec::new();
        walk::returns(&mut closure.body.clone(), &mut |result, _| results.extend(result.take()));
        results
            .iter()
            .filter(|_| taken == given)
            .find_map(|result| self.with_branches_widened(result, wanted))
    }

    fn widened(&self, value: &Expr, to: Type) -> Option<Edit> {
        let cast = || Edit {
            span: value.span,
            replacement: format!("({} as {})", operand(self.text(value.span)), self.name_of(to)),
        };
        widens_type(value.ty, to).then(|| self.suffix_edit(value, to).unwrap_or_else(cast))
    }

    /// Notes how to mend one `return` that makes the inferred result an `Any`. A later round finds the next.
    pub(in crate::check) fn note_mixed_result(&mut self, method: MethodId, block: &Block) {
        if !self.is_thorough {
            return;
        }
        let mut results = Vec::new();
        walk::returns(&mut block.clone(), &mut |result, _| results.extend(result.take()));
        let all: Vec<_> = results.iter().flat_map(branches).collect();
        let edit = match all.iter().map(|result| result.ty).find(|&ty| is_float(ty)) {
            Some(fraction) => {
                let others = all.iter().filter(|result| result.ty != fraction);
                others
                    .map(|result| self.widened(result, fraction))
                    .collect::<Option<Vec<_>>>()
                    .and_then(|mut it| it.pop())
            }
            None if results.iter().all(|result| self.was_int(result, 0)) => {
                results.iter().find_map(|result| self.unmixed(result)).map(|rewrite| rewrite.edit)
            }
            None => None,
        };
        self.program.method_info_mut(method).unmixing = edit;
    }

    fn unmixed_result(&self, method: MethodId) -> Option<Rewrite> {
        self.program.method_info(method).unmixing.clone().map(|edit| Rewrite { reason: REASON, edit })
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
