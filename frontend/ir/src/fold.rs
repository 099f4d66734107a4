//! The pure operations, on constants.

use std::cmp::Ordering;

use crate::{BinaryOp, Const, Ty, UnaryOp};

impl Const {
    pub fn f32(value: f32) -> Self {
        Const::F32(value.to_bits())
    }

    pub fn f64(value: f64) -> Self {
        Const::F64(value.to_bits())
    }

    fn int(ty: Ty, value: i64) -> Self {
        Const::Int(ty, ty.wrap(value))
    }

    fn as_float(self) -> Option<f64> {
        match self {
            Const::F32(bits) => Some(f32::from_bits(bits).into()),
            Const::F64(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }
}

/// The number that a normalised integer stands for.
fn exact(ty: Ty, value: i64) -> i128 {
    if ty == Ty::U64 { (value as u64).into() } else { value.into() }
}

impl UnaryOp {
    /// The value, of type `result`, that the operation gives.
    pub fn fold(self, operand: Const, result: Ty) -> Option<Const> {
        Some(match (self, operand) {
            (UnaryOp::Neg, Const::Int(ty, value)) => Const::int(ty, value.wrapping_neg()),
            (UnaryOp::Neg, Const::F32(bits)) => Const::F32(bits ^ 1 << 31),
            (UnaryOp::Neg, Const::F64(bits)) => Const::F64(bits ^ 1 << 63),
            (UnaryOp::Not, Const::Bool(value)) => Const::Bool(!value),
            (UnaryOp::Not, Const::Int(ty, value)) => Const::int(ty, !value),
            (UnaryOp::Convert | UnaryOp::Bitcast, Const::Int(_, value)) if result.is_integer() => {
                Const::int(result, value)
            }
            (UnaryOp::Convert, Const::Int(ty, value)) if result == Ty::F32 => {
                Const::f32(exact(ty, value) as f32)
            }
            (UnaryOp::Convert, Const::Int(ty, value)) => Const::f64(exact(ty, value) as f64),
            (UnaryOp::Convert, _) => {
                let value = operand.as_float()?;
                match result {
                    Ty::F32 => Const::f32(value as f32),
                    Ty::F64 => Const::f64(value),
                    Ty::I64 => Const::int(result, value as i64),
                    Ty::U64 => Const::int(result, value as u64 as i64),
                    Ty::U32 => Const::int(result, (value as u32).into()),
                    _ => Const::int(result, (value as i32).into()),
                }
            }
            (UnaryOp::Bitcast, Const::Int(_, bits)) if result == Ty::F32 => Const::F32(bits as u32),
            (UnaryOp::Bitcast, Const::Int(_, bits)) => Const::F64(bits as u64),
            (UnaryOp::Bitcast, Const::F32(bits)) if result.is_integer() => Const::int(result, bits.into()),
            (UnaryOp::Bitcast, Const::F64(bits)) if result.is_integer() => Const::int(result, bits as i64),
            _ => return None,
        })
    }
}

impl BinaryOp {
    /// The value that the operation gives; none for a division by zero.
    pub fn fold(self, left: Const, right: Const) -> Option<Const> {
        match (left, right) {
            (Const::Int(ty, a), Const::Int(_, b)) => self.fold_integers(ty, a, b),
            // Rounding a double's result again gives the float's, as a double has over twice the digits.
            (Const::F32(_), Const::F32(_)) => self.fold_floats(left, right, |value| Const::f32(value as f32)),
            (Const::F64(_), Const::F64(_)) => self.fold_floats(left, right, Const::f64),
            (Const::Bool(a), Const::Bool(b)) if !self.is_comparison() => match self {
                BinaryOp::And => Some(Const::Bool(a & b)),
                BinaryOp::Or => Some(Const::Bool(a | b)),
                BinaryOp::Xor => Some(Const::Bool(a ^ b)),
                _ => None,
            },
            _ => match self {
                BinaryOp::Eq => Some(Const::Bool(left == right)),
                BinaryOp::Ne => Some(Const::Bool(left != right)),
                _ => None,
            },
        }
    }

    fn fold_integers(self, ty: Ty, a: i64, b: i64) -> Option<Const> {
        let width = 8 * ty.bytes();
        let count = b as u32 % width;
        let value = match self {
            BinaryOp::Add => a.wrapping_add(b),
            BinaryOp::Sub => a.wrapping_sub(b),
            BinaryOp::Mul => a.wrapping_mul(b),
            BinaryOp::Div => exact(ty, a).checked_div(exact(ty, b))? as i64,
            BinaryOp::Rem => exact(ty, a).checked_rem(exact(ty, b))? as i64,
            BinaryOp::And => a & b,
            BinaryOp::Or => a | b,
            BinaryOp::Xor => a ^ b,
            BinaryOp::Shl => a << count,
            BinaryOp::Shr => (exact(ty, a) >> count) as i64,
            BinaryOp::ShrLogical => ((a as u64 & u64::MAX >> (64 - width)) >> count) as i64,
            _ => return self.compare(Some(exact(ty, a).cmp(&exact(ty, b)))),
        };
        Some(Const::int(ty, value))
    }

    fn fold_floats(self, left: Const, right: Const, make: fn(f64) -> Const) -> Option<Const> {
        let (a, b) = (left.as_float()?, right.as_float()?);
        Some(make(match self {
            BinaryOp::Add => a + b,
            BinaryOp::Sub => a - b,
            BinaryOp::Mul => a * b,
            BinaryOp::Div => a / b,
            BinaryOp::Rem => a % b,
            _ => return self.compare(a.partial_cmp(&b)),
        }))
    }

    fn compare(self, order: Option<Ordering>) -> Option<Const> {
        Some(Const::Bool(match self {
            BinaryOp::Eq => order.is_some_and(Ordering::is_eq),
            BinaryOp::Ne => !order.is_some_and(Ordering::is_eq),
            BinaryOp::Lt => order.is_some_and(Ordering::is_lt),
            BinaryOp::Le => order.is_some_and(Ordering::is_le),
            BinaryOp::Gt => order.is_some_and(Ordering::is_gt),
            BinaryOp::Ge => order.is_some_and(Ordering::is_ge),
            _ => return None,
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_wrap_and_know_their_sign() {
        let min = Const::int(Ty::I32, i32::MIN.into());
        assert_eq!(BinaryOp::Div.fold(min, Const::int(Ty::I32, -1)), Some(min));
        assert_eq!(BinaryOp::Rem.fold(min, Const::int(Ty::I32, 0)), None);
        assert_eq!(BinaryOp::ShrLogical.fold(min, Const::int(Ty::I64, 63)), Some(Const::int(Ty::I32, 1)));
        assert_eq!(
            BinaryOp::Gt.fold(Const::int(Ty::U64, -1), Const::int(Ty::U64, 1)),
            Some(Const::Bool(true))
        );
    }

    #[test]
    fn floats_saturate_and_nan_is_unordered() {
        let nan = Const::f64(f64::NAN);
        assert_eq!(UnaryOp::Convert.fold(nan, Ty::I64), Some(Const::int(Ty::I64, 0)));
        assert_eq!(UnaryOp::Convert.fold(Const::f64(1e20), Ty::I8), Some(Const::int(Ty::I8, -1)));
        assert_eq!(BinaryOp::Ne.fold(nan, nan), Some(Const::Bool(true)));
        assert_eq!(BinaryOp::Le.fold(nan, nan), Some(Const::Bool(false)));
    }
}
