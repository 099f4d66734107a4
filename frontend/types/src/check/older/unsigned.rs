//! Before X10 2.4, `1u` was a `UInt`, and a plain literal beside one became one too.

use super::Rewrite;
use super::integers::operands;
use crate::check::Checker;
use crate::tree::*;
use crate::*;

const REASON: &str = "`1` is a `Long` and `1u` a `ULong` since X10 2.4";

impl Checker<'_> {
    /// For arithmetic on `UInt`s and literals, where a `UInt` is wanted.
    pub(super) fn as_unsigned(&mut self, value: &Expr, to: Type) -> Option<Rewrite> {
        let is_wide = matches!(value.ty.primitive(), Some(Primitive::Long | Primitive::ULong));
        (to.primitive() == Some(Primitive::UInt) && (is_wide || value.ty == Type::ANY)).then_some(())?;
        let text = self.unsigned_text(value, to)?;
        (text != self.text(value.span)).then(|| Rewrite::new(REASON, value.span, text))
    }

    fn unsigned_text(&self, value: &Expr, uint: Type) -> Option<String> {
        let (text, parts) = (self.text(value.span), operands(value));
        if value.ty == uint {
            return Some(text.to_owned());
        }
        if let ExprKind::Constant(Constant::Int(0..=0xffff_ffff)) = value.kind {
            let digits = text.strip_suffix(['u', 'U']).unwrap_or(text);
            let suffix = if digits == text { "un" } else { "n" };
            return digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| format!("{text}{suffix}"));
        }
        let edits = parts.iter().map(|part| Some((part.span, self.unsigned_text(part, uint)?)));
        self.splice(value.span, edits.collect::<Option<Vec<_>>>()?).filter(|_| !parts.is_empty())
    }
}
