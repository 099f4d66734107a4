//! Operations on primitives, which are carried out at once if their operands are constants.

use std::cmp::Ordering;

use xten_source::Span;

use crate::tree::*;
use crate::{LocalId, Primitive, Type};

fn rounded(value: f64, ty: Primitive) -> Constant {
    Constant::Float(if ty == Primitive::Float { f64::from(value as f32) } else { value })
}

fn finish(folded: Option<Constant>, otherwise: ExprKind, ty: Type, span: Span) -> Expr {
    Expr { kind: folded.map_or(otherwise, ExprKind::Constant), ty, span }
}

pub(super) fn unary(op: UnaryOp, operand: Expr, span: Span) -> Expr {
    let ty = operand.ty;
    let folded = operand.as_constant().zip(ty.primitive()).and_then(|(value, ty)| match (op, value) {
        (UnaryOp::Not, Constant::Bool(value)) => Some(Constant::Bool(!value)),
        (UnaryOp::Not, Constant::Int(value)) => Some(Constant::Int(ty.wrap(!value))),
        (UnaryOp::Neg, Constant::Int(value)) => Some(Constant::Int(ty.wrap(value.wrapping_neg()))),
        (UnaryOp::Neg, Constant::Float(value)) => Some(Constant::Float(-value)),
        _ => None,
    });
    finish(folded, ExprKind::Unary(op, Box::new(operand)), ty, span)
}

pub(super) fn binary(op: BinaryOp, left: Expr, right: Expr, span: Span) -> Expr {
    let folded = match (left.as_constant(), right.as_constant(), left.ty.primitive()) {
        (Some(a), Some(b), Some(ty)) => binary_value(op, a, b, ty),
        _ => None,
    };
    let ty = if op.is_comparison() { Type::BOOLEAN } else { left.ty };
    finish(folded, ExprKind::Binary(op, Box::new(left), Box::new(right)), ty, span)
}

pub(super) fn numeric(value: Expr, to: Primitive) -> Expr {
    if value.ty == to.ty() {
        return value;
    }
    let folded = value
        .as_constant()
        .zip(value.ty.primitive())
        .and_then(|(value, from)| numeric_value(value, from, to));
    let span = value.span;
    finish(folded, ExprKind::Convert(Conversion::Numeric, Box::new(value)), to.ty(), span)
}

/// The number that the bits of an integer stand for.
fn widen(bits: i64, ty: Primitive) -> i128 {
    if ty.is_signed() { i128::from(bits) } else { i128::from(bits as u64) }
}

fn numeric_value(value: &Constant, from: Primitive, to: Primitive) -> Option<Constant> {
    Some(match (value, to) {
        (&Constant::Int(bits), Primitive::Float) => Constant::Float(f64::from(widen(bits, from) as f32)),
        (&Constant::Int(bits), Primitive::Double) => Constant::Float(widen(bits, from) as f64),
        (&Constant::Int(bits), _) => Constant::Int(to.wrap(bits)),
        (&Constant::Float(value), _) if to.is_float() => rounded(value, to),
        // Rust's casts saturate too, and take NaN to 0.
        (&Constant::Float(value), _) if to.is_integer() => {
            let (least, most) = if to.is_signed() {
                (-1 << (to.bits() - 1), (1 << (to.bits() - 1)) - 1)
            } else {
                (0, (1 << to.bits()) - 1)
            };
            Constant::Int((value as i128).clamp(least, most) as i64)
        }
        _ => return None,
    })
}

fn compare(op: BinaryOp, order: Option<Ordering>) -> Constant {
    Constant::Bool(order.map_or(op == BinaryOp::Ne, |order| match op {
        BinaryOp::Eq => order.is_eq(),
        BinaryOp::Ne => order.is_ne(),
        BinaryOp::Lt => order.is_lt(),
        BinaryOp::Le => order.is_le(),
        BinaryOp::Gt => order.is_gt(),
        _ => order.is_ge(),
    }))
}

fn binary_value(op: BinaryOp, left: &Constant, right: &Constant, ty: Primitive) -> Option<Constant> {
    use BinaryOp::*;
    Some(match (left, right) {
        (&Constant::Bool(a), &Constant::Bool(b)) => match op {
            And => Constant::Bool(a & b),
            Or => Constant::Bool(a | b),
            Xor => Constant::Bool(a ^ b),
            _ => compare(op, Some(a.cmp(&b))),
        },
        (&Constant::Float(a), &Constant::Float(b)) => match op {
            Add => rounded(a + b, ty),
            Sub => rounded(a - b, ty),
            Mul => rounded(a * b, ty),
            Div => rounded(a / b, ty),
            Rem => rounded(a % b, ty),
            _ => compare(op, a.partial_cmp(&b)),
        },
        (&Constant::Int(a), &Constant::Int(b)) => {
            let count = b as u32 % ty.bits();
            let (a, b) = (widen(a, ty), widen(b, ty));
            let result = match op {
                Add => a + b,
                Sub => a - b,
                Mul => a.wrapping_mul(b),
                Div => a.checked_div(b)?,
                Rem => a.checked_rem(b)?,
                And => a & b,
                Or => a | b,
                Xor => a ^ b,
                Shl => a << count,
                Shr => a >> count,
                ShrLogical => (a & ((1 << ty.bits()) - 1)) >> count,
                _ => return Some(compare(op, Some(a.cmp(&b)))),
            };
            Constant::Int(ty.wrap(result as i64))
        }
        _ => return None,
    })
}

/// The value of an expression over constants and the locals that `known` has values for.
pub(super) fn evaluate(expr: &Expr, known: &dyn Fn(LocalId) -> Option<Constant>) -> Option<Constant> {
    let operand = |expr: &Expr| Some(Expr::constant(evaluate(expr, known)?, expr.ty, expr.span));
    let folded = match &expr.kind {
        ExprKind::Constant(constant) => return Some(constant.clone()),
        ExprKind::Local(local) => return known(*local),
        ExprKind::Conditional { condition, then, otherwise } => {
            return evaluate(
                if evaluate(condition, known)? == Constant::Bool(true) { then } else { otherwise },
                known,
            );
        }
        ExprKind::Unary(op, value) => unary(*op, operand(value)?, expr.span),
        ExprKind::Binary(op, left, right) => binary(*op, operand(left)?, operand(right)?, expr.span),
        ExprKind::Convert(Conversion::Numeric, value) => numeric(operand(value)?, expr.ty.primitive()?),
        _ => return None,
    };
    folded.as_constant().cloned()
}
