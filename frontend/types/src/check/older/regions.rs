//! Before X10 2.4 a range was a region of points, and a rail an array.

use xten_source::{Diagnostic, Edit};
use xten_syntax as ast;

use super::{Rewrite, offer, operand};
use crate::check::Checker;
use crate::signature::exact;
use crate::tree::*;
use crate::*;

const RANGES: &str = "a range is no longer a region since X10 2.4";

const RAILS: &str = "a rail is no longer an `Array` since X10 2.4";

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

    fn region_text(&self, value: &Expr) -> Option<String> {
        let sides = self.sides(value).filter(|sides| sides.len() <= MAX_SIDES)?;
        let sides: Vec<_> = sides.into_iter().map(|side| self.text(side.span)).collect();
        Some(format!("Region.make({})", sides.join(", ")))
    }

    pub(super) fn as_region(&mut self, value: &Expr, to: Type) -> Option<Rewrite> {
        let text = self.region_text(value).filter(|_| self.class_name(to) == "x10.regionarray.Region")?;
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

    /// For `new Array[T](size, …)`. Any other array may have another rank or first index.
    pub(super) fn as_rail(&mut self, value: &Expr, to: Type) -> Option<Rewrite> {
        let ExprKind::New(new) = &value.kind else { return None };
        let is_fresh_row =
            self.class_name(value.ty) == "x10.regionarray.Array" && new.args.first()?.ty == Type::LONG;
        if !is_fresh_row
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

    /// The error, if the variable of a loop is declared for the elements that its range once had.
    pub(in crate::check) fn older_loop(
        &mut self,
        variable: &ast::Param,
        domain: &Expr,
    ) -> Option<Diagnostic> {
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
                Edit { span: variable.span, replacement: only.name.to_string() }
            }
            _ => Edit { span: domain.span, replacement: self.region_text(domain)? },
        };
        Some(offer(diagnostic, edit))
    }
}
