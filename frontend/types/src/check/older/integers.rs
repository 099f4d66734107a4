//! `Long`s that were `Int`s: before X10 2.4, so were plain literals, sizes, indices and the numbers of places.
//!
//! Only such a value is narrowed by a fix, and so that it is computed in 32 bits as it was then. One that the
//! program declares as a `Long` was one already, and might not fit.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use xten_source::Span;

use super::{Rewrite, operand};
use crate::check::Checker;
use crate::passes::walk::{self, EachExpr, Visitor};
use crate::program::{FieldSource, Lazy, MethodSource};
use crate::tree::*;
use crate::*;

const REASON: &str = "sizes, indices and plain literals are `Long`s since X10 2.4";

/// Members of the library that gave an `Int`, in whichever class.
const COUNTS: &[&str] = &[
    "size",
    "length",
    "capacity",
    "id",
    "rank",
    "numPlaces",
    "numAllPlaces",
    "indexOf",
    "lastIndexOf",
    "binarySearch",
    "offset",
    "maxOffset",
];

/// Classes of the library of which every member that gives a `Long` gave an `Int`.
const INDEX_SPACES: &[&str] = &["x10.lang.Point", "x10.lang.LongRange", "x10.regionarray.Region"];

/// How many inferred fields and results in a row are followed.
const MAX_INFERENCES: u32 = 4;

/// Whether the low 32 bits of the result depend only on those of the operands.
fn wraps(value: &Expr) -> bool {
    use BinaryOp::*;
    match &value.kind {
        ExprKind::Binary(Add | Sub | Mul | And | Or | Xor, left, right) => wraps(left) && wraps(right),
        ExprKind::Binary(..) => false,
        ExprKind::Unary(_, inner) => wraps(inner),
        ExprKind::Conditional { then, otherwise, .. } => wraps(then) && wraps(otherwise),
        _ => true,
    }
}

/// The operands whose type decides that of the operation.
pub(super) fn operands(value: &Expr) -> Vec<&Expr> {
    match &value.kind {
        ExprKind::Binary(op, left, _) if op.is_shift() => vec![left],
        ExprKind::Binary(_, left, right) | ExprKind::Conditional { then: left, otherwise: right, .. } => {
            vec![left, right]
        }
        ExprKind::Unary(_, inner) => vec![inner],
        ExprKind::Convert(_, inner) if inner.span == value.span => vec![inner],
        _ => Vec::new(),
    }
}

fn is_int_or_narrower(ty: Type) -> bool {
    ty.primitive().is_some_and(|ty| ty.is_signed() && ty.is_integer() && ty.bits() <= 32)
}

impl Checker<'_> {
    /// Notes a local whose type is inferred from these values.
    pub(in crate::check) fn note_former_int(&mut self, local: LocalId, values: &[&Expr]) {
        if self.is_thorough
            && self.holds_longs(self.locals[local.index()].ty)
            && values.iter().all(|value| self.was_int(value, 0))
        {
            self.origins.ints.insert(local);
        }
    }

    /// Notes a `return` of a method whose result is inferred.
    pub(in crate::check) fn note_return(&mut self, value: &Expr) {
        if self.is_thorough && self.origins.first_return.is_none() {
            self.origins.first_return = Some(self.narrowed(value, Type::INT));
        }
    }

    /// Notes the read of a constant, which leaves no trace of its field in the tree.
    pub(in crate::check) fn note_constant(&mut self, field: FieldId, span: Span) {
        if self.is_thorough && self.states_type(field) && self.program.field_type(field) == Type::LONG {
            self.origins.long_constants.push(span);
        }
    }

    fn states_type(&self, field: FieldId) -> bool {
        match &self.program.field_info(field).source {
            FieldSource::Declared(fields, index) => fields.declarators[*index].ty.is_some(),
            FieldSource::Property(..) | FieldSource::Hidden => true,
        }
    }

    fn holds_longs(&self, ty: Type) -> bool {
        ty == Type::LONG
            || (self.class_name(ty) == "x10.lang.Rail" && self.program.types.args(ty) == [Type::LONG])
    }

    /// Of a rail, it speaks of the elements. `inferences` counts the bodies of other members that have been entered.
    pub(super) fn was_int(&mut self, value: &Expr, inferences: u32) -> bool {
        if is_int_or_narrower(value.ty) {
            return true;
        }
        let parts = operands(value);
        if !parts.is_empty() {
            return parts.into_iter().all(|part| self.was_int(part, inferences));
        }
        match &value.kind {
            _ if !self.holds_longs(value.ty) => false,
            ExprKind::Rail(elements) => elements.iter().all(|element| self.was_int(element, inferences)),
            &ExprKind::Constant(Constant::Int(number)) => {
                let is_bit_pattern = ["0x", "<<"].iter().any(|mark| self.text(value.span).contains(mark));
                let fits = i32::try_from(number).is_ok() || (is_bit_pattern && u32::try_from(number).is_ok());
                fits && !self.says_long(value.span)
            }
            ExprKind::At(at) => match &at.body[..] {
                [Stmt { kind: StmtKind::Return(Some(result)), .. }] => self.was_int(result, inferences),
                _ => false,
            },
            ExprKind::Local(local) => inferences == 0 && self.origins.ints.contains(local),
            &ExprKind::Field { field: FieldRef { field, .. }, .. } | &ExprKind::Static(field) => {
                let Field { header, owner, initialiser, .. } = self.program.field(field);
                match self.program.sources.is_library(header.span) {
                    true => self.gave_int(*owner, &header.name),
                    false => initialiser.is_some_and(|initialiser| self.infers_int(initialiser, inferences)),
                }
            }
            ExprKind::Call(call) if call.receiver.as_ref().is_some_and(|it| self.gives_bounds(it)) => true,
            ExprKind::Call(call) => {
                let Method { header, owner, .. } = self.program.method(call.callee.method);
                // These give a `Long` because they are given one.
                let deciding = match (self.program.class(*owner).full_name.as_str(), header.name.as_str()) {
                    ("x10.lang.Math", "min" | "max" | "abs") => &call.args[..],
                    ("x10.util.OptionsParser", declare::APPLY) => &call.args[1..],
                    ("x10.lang.Rail", declare::APPLY) => call.receiver.as_slice(),
                    _ => &[],
                };
                match self.program.sources.is_library(header.span) {
                    true if !deciding.is_empty() => deciding.iter().all(|arg| self.was_int(arg, inferences)),
                    true => self.gave_int(*owner, &header.name),
                    false => self.infers_int(call.callee.method, inferences),
                }
            }
            _ => false,
        }
    }

    /// Whether it is `region.min()` or the like: a function from an axis to an index.
    fn gives_bounds(&self, value: &Expr) -> bool {
        self.program.function_parts(value.ty).is_some()
            && matches!(&value.kind, ExprKind::Call(call) if INDEX_SPACES.contains(&self.class_name(call.callee.owner)))
    }

    fn gave_int(&self, class: ClassId, member: &str) -> bool {
        COUNTS.contains(&member) || INDEX_SPACES.contains(&self.program.class(class).full_name.as_str())
    }

    /// The body from which the result of a method, or the type of a field, has been inferred.
    pub(super) fn inferring_body(&self, method: MethodId) -> Option<Arc<Body>> {
        let info = self.program.method_info(method);
        let is_inferred = match &info.source {
            MethodSource::Written(syntax) => syntax.result.is_none(),
            &MethodSource::Initialiser(field) => !self.states_type(field),
            _ => false,
        };
        if let (Lazy::Done(body), true) = (&info.body, is_inferred) { body.clone() } else { None }
    }

    fn infers_int(&mut self, method: MethodId, inferences: u32) -> bool {
        let Some(body) = self.inferring_body(method).filter(|_| inferences < MAX_INFERENCES) else {
            return false;
        };
        let mut results = Vec::new();
        walk::returns(&mut body.block.clone(), &mut |result, _| results.extend(result.take()));
        !results.is_empty() && results.iter().all(|result| self.was_int(result, inferences + 1))
    }

    /// Whether a constant expression has a `Long` in it by a suffix, a cast or a declaration.
    fn says_long(&self, span: Span) -> bool {
        let is_long = |word: &str| {
            word.eq_ignore_ascii_case("long")
                || (word.starts_with(|c: char| c.is_ascii_digit()) && word.ends_with(['l', 'L']))
        };
        let is_inside =
            |read: &Span| read.file == span.file && span.start <= read.start && read.end <= span.end;
        self.text(span).split(|c: char| !c.is_alphanumeric() && c != '_').any(is_long)
            || self.origins.long_constants.iter().any(is_inside)
    }

    /// Whether suffixes on its literals are all that it takes to make it an `Int`.
    fn needs_only_suffixes(&self, value: &Expr) -> bool {
        let parts = operands(value);
        is_int_or_narrower(value.ty)
            || self.suffix_edit(value, Type::INT).is_some()
            || (!parts.is_empty() && parts.into_iter().all(|part| self.needs_only_suffixes(part)))
    }

    /// The text of a former `Int` as an `Int`. `is_operand` says that an operator is applied to it.
    pub(super) fn int_text(&self, value: &Expr, is_operand: bool) -> Option<String> {
        let text = self.text(value.span);
        if is_int_or_narrower(value.ty) {
            return Some(text.to_owned());
        }
        if let Some(suffix) = self.suffix_edit(value, Type::INT) {
            return Some(format!("{text}{}", suffix.replacement));
        }
        if value.ty == Type::LONG && wraps(value) && !self.needs_only_suffixes(value) {
            // A temporary of the checker's has the span of whatever it was made for.
            if matches!(value.kind, ExprKind::Local(local) if self.locals[local.index()].name != text) {
                return None;
            }
            let cast = format!("{} as Int", operand(text));
            let file = self.program.sources.file(value.span.file).text();
            let is_enclosed = file[..value.span.range().start].ends_with('(')
                && file[value.span.range().end..].starts_with(')');
            return Some(if is_operand && !is_enclosed { format!("({cast})") } else { cast });
        }
        let is_operation = !matches!(value.kind, ExprKind::Convert(..));
        let parts = operands(value).into_iter();
        let parts = parts.map(|part| Some((part.span, self.int_text(part, is_operand || is_operation)?)));
        self.splice(value.span, parts.collect::<Option<Vec<_>>>()?)
    }

    fn narrowed_text(&mut self, value: &Expr, is_operand: bool) -> Option<String> {
        self.was_int(value, 0).then(|| self.int_text(value, is_operand)).flatten()
    }

    pub(super) fn narrowed(&mut self, value: &Expr, to: Type) -> Option<Rewrite> {
        let replacement = match &value.kind {
            ExprKind::Call(call) if to == Type::INT && Some(call.callee.method) == self.method => {
                return self.origins.first_return.clone()?;
            }
            _ if to == Type::INT => self.narrowed_text(value, false)?,
            ExprKind::New(range)
                if self.class_name(to) == "x10.lang.IntRange"
                    && self.class_name(value.ty) == "x10.lang.LongRange" =>
            {
                self.with_parts_narrowed(value.span, &range.args, true)?
            }
            _ => return None,
        };
        (replacement != self.text(value.span)).then(|| Rewrite::new(REASON, value.span, replacement))
    }

    fn with_parts_narrowed(&mut self, whole: Span, parts: &[Expr], are_operands: bool) -> Option<String> {
        let parts = parts.iter().map(|part| Some((part.span, self.narrowed_text(part, are_operands)?)));
        let parts = parts.collect::<Option<Vec<_>>>()?;
        self.splice(whole, parts)
    }

    /// For a closure whose inferred result was an `Int`.
    pub(super) fn with_int_result(&mut self, value: &Expr, to: Type) -> Option<Rewrite> {
        let ExprKind::Closure(closure) = &value.kind else { return None };
        let ((taken, _), (given, result)) =
            (self.program.function_parts(value.ty)?, self.program.function_parts(to)?);
        if taken != given || result != Type::INT {
            return None;
        }
        let mut results = Vec::new();
        walk::returns(&mut closure.body.clone(), &mut |result, _| results.extend(result.take()));
        let replacement = self.with_parts_narrowed(value.span, &results, false)?;
        (replacement != self.text(value.span)).then(|| Rewrite::new(REASON, value.span, replacement))
    }

    /// For `==` between an `Int` and a `Long`, which once converted its operands.
    pub(in crate::check) fn comparable(&mut self, left: &Expr, right: &Expr) -> Option<Rewrite> {
        if let Some(rewrite) = self.as_unsigned(left, right.ty).or_else(|| self.as_unsigned(right, left.ty)) {
            return Some(rewrite);
        }
        let (short, long) = if left.ty == Type::LONG { (right, left) } else { (left, right) };
        if (short.ty, long.ty) != (Type::INT, Type::LONG) {
            return None;
        }
        Some(match self.narrowed_text(long, true) {
            Some(narrowed) => Rewrite::new(REASON, long.span, narrowed),
            None => {
                let widened = format!("({} as Long)", operand(self.text(short.span)));
                Rewrite::new("every `Int` is exactly a `Long`", short.span, widened)
            }
        })
    }

    /// For a variable that holds a function of an `Int`, as the initialiser of a rail.
    pub(super) fn called_with_int(&mut self, value: &Expr, to: Type) -> Option<Rewrite> {
        let ((taken, gives), (given, wanted)) =
            (self.program.function_parts(value.ty)?, self.program.function_parts(to)?);
        // A closure cannot capture a `var`, and must not read a field later than the call did.
        let ExprKind::Local(local) = value.kind else { return None };
        let Local { name, is_var: false, .. } = self.locals[local.index()].clone() else { return None };
        let fits = taken[..] == [Type::INT] && given[..] == [Type::LONG] && self.conforms(gives, wanted);
        let index = if name == "index" { "i" } else { "index" };
        (fits && name == self.text(value.span))
            .then(|| Rewrite::new(REASON, value.span, format!("({index}:Long) => {name}({index} as Int)")))
    }

    /// For `(i:Int) => …` as the initialiser of a rail. The body goes on computing with an `Int`.
    pub(super) fn with_long_index(&mut self, value: &Expr, to: Type) -> Option<Rewrite> {
        let ExprKind::Closure(closure) = &value.kind else { return None };
        let (&[index], (wanted, _)) = (&closure.params[..], self.program.function_parts(to)?) else {
            return None;
        };
        let Local { name, span: declared, ty, is_var, .. } = self.locals[index.index()].clone();
        if ty != Type::INT || is_var || wanted[..] != [Type::LONG] {
            return None;
        }
        if name.is_empty() {
            let rest =
                ["(Int)", "(int)"].iter().find_map(|param| self.text(value.span).strip_prefix(param))?;
            return Some(Rewrite::new(REASON, value.span, format!("(Long){rest}")));
        }
        let after_name = self.text(Span { start: declared.end, ..value.span });
        let written = after_name.trim_start().strip_prefix(':')?.trim_start();
        let start = value.span.end - written.len() as u32;
        written.strip_prefix("Int").or(written.strip_prefix("int"))?.trim_start().strip_prefix(')')?;

        let (mut uses, mut of_namesakes) = (Vec::new(), FxHashSet::default());
        let mut collect = |expr: &mut Expr| match expr.kind {
            ExprKind::Local(local) if local == index => uses.push(expr.span),
            ExprKind::Local(local) if self.locals[local.index()].name == name => {
                of_namesakes.extend([expr.span, self.locals[local.index()].span]);
            }
            _ => {}
        };
        EachExpr(&mut collect).expr(&mut value.clone());
        uses.sort();
        uses.dedup();
        // Any other mention, as in a local class or a constraint, would go on to see a `Long`.
        let mentions = written.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|&word| word == name);
        if mentions.count() != uses.len() + of_namesakes.len()
            || uses.iter().any(|&span| self.text(span) != name)
        {
            return None;
        }
        let retyped = (Span { start, end: start + 3, ..declared }, "Long".to_owned());
        let casts = uses.into_iter().map(|span| (span, format!("({name} as Int)")));
        Some(Rewrite::new(
            REASON,
            value.span,
            self.splice(value.span, std::iter::once(retyped).chain(casts))?,
        ))
    }
}
