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
    /// The locals of inferred type that were `Int`s, and those that were `Box`es.
    pub(super) ints: FxHashSet<LocalId>,
    pub(super) boxes: FxHashSet<LocalId>,
    /// The reads of constants that are declared as `Long`s.
    pub(super) long_constants: Vec<Span>,
    /// The closures that locals of inferred type hold.
    pub(super) closures: FxHashMap<LocalId, Expr>,
    /// How to make each local that is an `Any` for this reason an `Int` again.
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
            self.origins.boxes.insert(local);
        }
        if matches!(value.kind, ExprKind::Closure(_)) {
            self.origins.closures.insert(local, value.clone());
        }
        self.origins.last_mixed = None;
        self.note_if_mixed(value);
        if let Some(rewrite) = self.origins.last_mixed.take() {
            self.origins.mixed_locals.insert(local, rewrite);
        }
    }

    pub(in crate::check) fn note_if_mixed(&mut self, value: &Expr) {
        if value.ty != Type::ANY || !self.is_thorough {
            return;
        }
        let rewrite = match &value.kind {
            ExprKind::Local(local) => self.origins.mixed_locals.get(local).cloned(),
            ExprKind::Conditional { .. } => self.unmixed(value, 0),
            ExprKind::Call(call) => self.unmixed_result(call.callee.method),
            &ExprKind::Field { field: FieldRef { field, .. }, .. } | &ExprKind::Static(field) => {
                self.program.field(field).initialiser.and_then(|initialiser| self.unmixed_result(initialiser))
            }
            _ => None,
        };
        if let Some(rewrite) = rewrite.filter(|rewrite| rewrite.edit.span.file == value.span.file) {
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
        match self.origins.last_mixed.clone().filter(|_| is_about_any && diagnostic.fix.is_none()) {
            Some(rewrite) => {
                let diagnostic = diagnostic.with_related(rewrite.edit.span, "the `Any` comes from here");
                rewrite.explain(diagnostic)
            }
            None => diagnostic,
        }
    }
}
