//! Before X10 2.4 a range was a region of points, and a rail an array.

use xten_source::{Diagnostic, Edit, Span};
use xten_syntax as ast;

use super::{Rewrite, offer, operand};
use crate::check::Checker;
use crate::signature::exact;
use crate::tree::*;
use crate::*;

const RANGES: &str = "a range is no longer a region since X10 2.4";

const RAILS: &str = "a rail is no longer an `Array` since X10 2.4";

const POINTS: &str = "a loop over a rail gives its elements since X10 2.4, and no longer its points";

/// Where the first `..` outside all brackets is.
fn outermost_dots(text: &str) -> Option<usize> {
    let mut depth = 0;
    let is_it = |&(at, character): &(usize, char)| {
        depth += i32::from("([".contains(character)) - i32::from(")]".contains(character));
        depth == 0 && text[at..].starts_with("..")
    };
    text.char_indices().find(is_it).map(|(at, _)| at)
}

/// `Region.make` takes at most this many ranges.
const MAX_SIDES: usize = 4;

impl Checker<'_> {
    fn is_range(&self, ty: Type) -> bool {
        matches!(self.class_name(ty), "x10.lang.LongRange" | "x10.lang.IntRange")
    }

    /// The ranges of `a * b * …`.
    fn sides<'e>(&self, value: &'e Expr) -> Option<Vec<&'e Expr>> {
        match &value.kind {
            _ if self.is_range(value.ty) => Some(vec![value]),
            ExprKind::Call(call) if self.program.method(call.callee.method).header.name == "operator*" => {
                let [last] = &call.args[..] else { return None };
                Some([self.sides(call.receiver.as_ref()?)?, self.sides(last)?].concat())
            }
            _ => None,
        }
    }

    pub(super) fn is_range_product(&self, value: &Expr) -> bool {
        self.sides(value).is_some_and(|sides| sides.len() > 1)
    }

    /// For a member of `Region` that is asked of a product of ranges.
    pub(super) fn region_receiver(&mut self, receiver: &Expr, member: &str) -> Option<Rewrite> {
        let product = self.definition_to_rewrite(receiver).unwrap_or_else(|| receiver.clone());
        let region = self
            .is_range_product(&product)
            .then(|| self.program.find_class("x10.regionarray", "Region"))??;
        let region = self.program.static_type(region);
        (!self.methods(region, member).is_empty()).then(|| self.as_region(&product, region))?
    }

    /// For a method of `Array`, such as `reduce`, that is asked of a rail.
    pub(super) fn array_receiver(&mut self, receiver: &Expr, method: &str) -> Option<Rewrite> {
        if self.class_name(receiver.ty) != "x10.lang.Rail" || !matches!(method, "map" | "reduce" | "scan") {
            return None;
        }
        let array = self.program.find_class("x10.regionarray", "Array")?;
        let element = self.program.types.args(receiver.ty).to_vec();
        let array = self.program.types.class(array, &element);
        self.as_array(receiver, array)
    }

    /// For `Array.copy` between two rails. `call` is the whole call.
    pub(in crate::check) fn copy_of_rails(&self, owner: Type, args: &[Expr], call: Span) -> Option<Rewrite> {
        let rails = args.iter().filter(|arg| self.class_name(arg.ty) == "x10.lang.Rail").count();
        let is_copy =
            self.class_name(owner).ends_with("array.Array") && self.text(call).starts_with("Array.copy");
        let class = Span { end: call.start + "Array".len() as u32, ..call };
        (is_copy && rails == 2).then(|| Rewrite::new(RAILS, class, "Rail".to_owned()))
    }

    fn region_text(&self, value: &Expr) -> Option<String> {
        let sides = self.sides(value).filter(|sides| sides.len() <= MAX_SIDES)?;
        let sides: Vec<_> = sides.into_iter().map(|side| self.text(side.span)).collect();
        Some(format!("Region.make({})", sides.join(", ")))
    }

    pub(super) fn as_region(&mut self, value: &Expr, to: Type) -> Option<Rewrite> {
        let is_region = |ty| self.class_name(ty) == "x10.regionarray.Region";
        let text = match &value.kind {
            _ if !is_region(to) => return None,
            ExprKind::Rail(sides) if !sides.is_empty() && sides.iter().all(|side| is_region(side.ty)) => {
                let sides: Vec<_> = sides.iter().map(|side| operand(self.text(side.span))).collect();
                format!("({})", sides.join(" * "))
            }
            ExprKind::Rail(sides) if !sides.is_empty() && sides.iter().all(|side| self.is_range(side.ty)) => {
                format!("Region.make({})", self.text(value.span))
            }
            _ => self.region_text(value)?,
        };
        Some(Rewrite::new(RANGES, value.span, text))
    }

    /// Where a distribution stood for its places.
    pub(super) fn as_place_group(&self, value: &Expr, to: Type) -> Option<Rewrite> {
        if self.class_name(value.ty) != "x10.regionarray.Dist" || self.class_name(to) != "x10.lang.PlaceGroup"
        {
            return None;
        }
        let text = match self.text(value.span) {
            "Dist.makeUnique()" => "Place.places()".to_owned(),
            dist => format!("{}.places()", operand(dist)),
        };
        Some(Rewrite::new("this takes the places themselves since X10 2.4", value.span, text))
    }

    /// The array is a view of the rail, so writes to either still show in both.
    pub(super) fn as_array(&mut self, value: &Expr, to: Type) -> Option<Rewrite> {
        if self.class_name(to) != "x10.regionarray.Array" || self.class_name(value.ty) != "x10.lang.Rail" {
            return None;
        }
        let element = self.program.types.args(to)[0];
        let rail = self.lang_type("Rail", &[element], value.span);
        let elements = match value.ty == rail {
            true => self.text(value.span).to_owned(),
            false => self.with_elements_converted(value, rail)?.edit.replacement,
        };
        let text = format!("new Array[{}]({elements})", self.name_of(element));
        Some(Rewrite::new(RAILS, value.span, text))
    }

    /// Whether it is `new Array[T](size, …)`. Any other array may have another rank or first index.
    pub(super) fn is_fresh_row(&self, value: &Expr) -> bool {
        let ExprKind::New(new) = &value.kind else { return false };
        self.class_name(value.ty) == "x10.regionarray.Array"
            && new.args.first().is_some_and(|size| size.ty == Type::LONG)
    }

    /// The rail that holds the elements of an array.
    pub(super) fn storage_of(&self, array: &Expr) -> Rewrite {
        Rewrite::new(RAILS, array.span, format!("{}.raw()", operand(self.text(array.span))))
    }

    pub(super) fn as_rail(&mut self, value: &Expr, to: Type) -> Option<Rewrite> {
        if !self.is_fresh_row(value)
            || to != self.lang_type("Rail", self.program.types.args(value.ty).to_vec().as_slice(), value.span)
        {
            return None;
        }
        let rest = self.text(value.span).strip_prefix("new")?.trim_start().strip_prefix("Array")?;
        Some(Rewrite::new(RAILS, value.span, format!("new Rail{rest}")))
    }

    /// For an operator between a range and a place, or a range and something of `x10.regionarray`.
    pub(in crate::check) fn region_operand(&self, left: &Expr, right: &Expr) -> Option<Rewrite> {
        [(left, right), (right, left)].into_iter().find_map(|(range, other)| {
            let class = self.class_name(other.ty);
            let text = self
                .region_text(range)
                .filter(|_| class == "x10.lang.Place" || class.starts_with("x10.regionarray."))?;
            Some(Rewrite::new(RANGES, range.span, text))
        })
    }

    /// For `0..n-1` and `i+1..n`, in which `..` takes its operands first. `whole` is the operation at `op`.
    pub(in crate::check) fn bound_of_range(
        &self,
        [left, right]: [&Expr; 2],
        op: Span,
        whole: Span,
    ) -> Option<Rewrite> {
        let is_number = |value: &Expr| value.ty.primitive().is_some_and(Primitive::is_integer);
        let (text, op) = (self.text(whole), op.start.checked_sub(whole.start)? as usize);
        let replacement = match () {
            () if self.is_range(left.ty) && is_number(right) => {
                let (first, last) = text.split_at(outermost_dots(text.get(..op)?)? + "..".len());
                format!("{first}({})", last.trim_start())
            }
            () if is_number(left) && self.is_range(right.ty) => {
                let (first, last) = text.split_at(op + outermost_dots(text.get(op..)?)?);
                format!("({}){last}", first.trim_end())
            }
            () => return None,
        };
        Some(Rewrite::new("`..` binds more tightly than arithmetic", whole, replacement))
    }

    /// Notes the variable of a loop over a rail.
    pub(in crate::check) fn note_loop_domain(&mut self, variable: &ast::Param, domain: Span) {
        let name = variable.binding.name.as_ref().filter(|_| self.is_thorough && variable.ty.is_none());
        if let Some(found) = name.and_then(|name| self.program.find_variable(self.scope, &name.name)) {
            self.origins.loop_domains.insert(self.program.variable(found).local, domain);
        }
    }

    /// For `rail(p)` in `for (p in rail)`, which went over the points of the rail. `call` is the whole access.
    pub(in crate::check) fn indexed_by_element(&self, index: &Expr, call: Span) -> Option<Rewrite> {
        let ExprKind::Local(local) = index.kind else { return None };
        let domain = *self.origins.loop_domains.get(&local)?;
        let (rail, name) = (self.text(domain), self.text(index.span));
        let is_own_index = self.text(call).starts_with(&format!("{rail}({name})"));
        let is_number = index.ty.primitive().is_some_and(Primitive::is_integer);
        (is_own_index && !is_number)
            .then(|| Rewrite::new(POINTS, domain, format!("{}.range()", operand(rail))))
    }

    /// For `for ([i] in rail)`, unless the elements have coordinates.
    fn exploded_rail_loop(&self, variable: &ast::Param, domain: &Expr) -> Option<Diagnostic> {
        let (None, [index], "x10.lang.Rail") =
            (&variable.binding.name, &variable.binding.components[..], self.class_name(domain.ty))
        else {
            return None;
        };
        let element = self.program.types.args(domain.ty)[0];
        if element == Type::ERROR || self.can_explode(element) {
            return None;
        }
        let replacement = format!("{} in {}.range()", index.name, operand(self.text(domain.span)));
        let diagnostic = Fault::Outdated.at(variable.span, "the elements of this rail have no coordinates");
        let header = Span { start: variable.span.start, ..domain.span };
        let is_plain =
            self.text(Span { start: variable.span.end, end: domain.span.start, ..header }).trim() == "in";
        is_plain.then(|| Rewrite::new(POINTS, header, replacement).explain(diagnostic))
    }

    /// The error, if the variable of a loop is declared for the elements that its range once had.
    pub(in crate::check) fn older_loop(
        &mut self,
        variable: &ast::Param,
        domain: &Expr,
    ) -> Option<Diagnostic> {
        if let Some(diagnostic) = self.exploded_rail_loop(variable, domain) {
            return Some(diagnostic);
        }
        let written = exact(&variable.ty).filter(|_| self.is_range(domain.ty))?;
        let declared = self.program.resolve_value_type(self.scope, written);
        if declared == Type::INT && self.class_name(domain.ty) == "x10.lang.LongRange" {
            let range = self.lang_type("IntRange", &[], domain.span);
            let message = "the loop's variable is an `Int`, but this is a range of `Long`s";
            return Some(self.narrowed(domain, range)?.explain(Fault::Mismatch.at(domain.span, message)));
        }
        if self.class_name(declared) != "x10.lang.Point" {
            return None;
        }
        let diagnostic = Fault::Outdated
            .at(variable.span, "the elements of a range are numbers, not points")
            .with_note(RANGES);
        let edit = match (&variable.binding.name, &variable.binding.components[..]) {
            (None, [only]) if variable.mutability != ast::Mutability::Var => {
                self.word_edit(variable.span, &only.name)
            }
            _ => Edit { span: domain.span, replacement: self.region_text(domain)? },
        };
        Some(offer(diagnostic, edit))
    }
}
