//! Operations on numbers.

use cranelift::codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift::codegen::ir::{InstBuilder, MemFlagsData, Type, Value, types};
use xten_ir::{self as ir, BinaryOp, Operand, Ty, UnaryOp};

use super::{Translator, machine_type};

impl Translator<'_> {
    /// `ty` is that of the local that gets the value.
    pub fn value(&mut self, value: &ir::Value, ty: Ty) -> Value {
        match *value {
            ir::Value::Use(operand) => self.operand(operand),
            ir::Value::Unary(op, operand) => self.unary(op, operand, ty),
            ir::Value::Binary(op, left, right) => self.binary(op, left, right),
            ir::Value::Select { condition, then, otherwise } => {
                let values = self.operands(&[condition, then, otherwise]);
                self.builder.ins().select(values[0], values[1], values[2])
            }
            ir::Value::New(class) => self.new_object(class),
            ir::Value::NewRail { class, length } => self.new_rail(class, length),
            ir::Value::Length(rail) => self.length(rail),
            ir::Value::LoadField { object, field } => {
                let variable = self.field(object, field);
                self.read(variable)
            }
            ir::Value::LoadElement { rail, class, index, slot } => {
                let variable = self.element(rail, class, index, slot);
                self.read(variable)
            }
            ir::Value::InstanceOf { object, class } => self.instance_of(object, class),
        }
    }

    fn unary(&mut self, op: UnaryOp, operand: Operand, to: Ty) -> Value {
        let (from, value) = (self.ty(operand), self.operand(operand));
        match op {
            UnaryOp::Neg if from.is_float() => self.builder.ins().fneg(value),
            UnaryOp::Neg => self.builder.ins().ineg(value),
            UnaryOp::Not if from == Ty::Bool => self.builder.ins().icmp_imm_u(IntCC::Equal, value, 0),
            UnaryOp::Not => self.builder.ins().bnot(value),
            UnaryOp::Convert => self.convert(value, from, to),
            UnaryOp::Bitcast if machine_type(from) == machine_type(to) => value,
            UnaryOp::Bitcast => self.builder.ins().bitcast(machine_type(to), MemFlagsData::new(), value),
        }
    }

    fn convert(&mut self, value: Value, from: Ty, to: Ty) -> Value {
        let target = machine_type(to);
        match (from, to) {
            _ if from == to => value,
            (Ty::F32, Ty::F64) => self.builder.ins().fpromote(target, value),
            (Ty::F64, Ty::F32) => self.builder.ins().fdemote(target, value),
            (Ty::F32 | Ty::F64, Ty::U32 | Ty::U64) => self.builder.ins().fcvt_to_uint_sat(target, value),
            (Ty::F32 | Ty::F64, Ty::I64) => self.builder.ins().fcvt_to_sint_sat(target, value),
            (Ty::F32 | Ty::F64, _) => {
                let int = self.builder.ins().fcvt_to_sint_sat(types::I32, value);
                self.resize(int, true, target)
            }
            (Ty::U64, Ty::F32 | Ty::F64) => self.builder.ins().fcvt_from_uint(target, value),
            (_, Ty::F32 | Ty::F64) => {
                let long = self.resize(value, from.is_signed(), types::I64);
                self.builder.ins().fcvt_from_sint(target, long)
            }
            _ => self.resize(value, from.is_signed(), target),
        }
    }

    pub fn resize(&mut self, value: Value, signed: bool, to: Type) -> Value {
        match self.type_of(value).bits().cmp(&to.bits()) {
            std::cmp::Ordering::Equal => value,
            std::cmp::Ordering::Greater => self.builder.ins().ireduce(to, value),
            std::cmp::Ordering::Less if signed => self.builder.ins().sextend(to, value),
            std::cmp::Ordering::Less => self.builder.ins().uextend(to, value),
        }
    }

    fn binary(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Value {
        let (ty, x, y) = (self.ty(left), self.operand(left), self.operand(right));
        match op {
            BinaryOp::Div | BinaryOp::Rem if !ty.is_float() => self.divide(op, ty, x, y, right.as_int()),
            BinaryOp::Rem => {
                let name = if ty == Ty::F32 { "fmodf" } else { "fmod" };
                self.call_c(name, &[x, y], Some(machine_type(ty))).expect("it has a result")
            }
            _ => self.lanewise(op, ty, x, y),
        }
    }

    /// The operations that are one instruction, on scalars or on vectors of `ty`.
    pub fn lanewise(&mut self, op: BinaryOp, ty: Ty, x: Value, y: Value) -> Value {
        let ins = self.builder.ins();
        match op {
            // Only with `<` does Cranelift see a minimum or a maximum in a choice.
            BinaryOp::Gt if ty.is_float() => ins.fcmp(FloatCC::LessThan, y, x),
            _ if op.is_comparison() && ty.is_float() => ins.fcmp(float_condition(op), x, y),
            _ if op.is_comparison() && ty.is_signed() => ins.icmp(signed_condition(op), x, y),
            _ if op.is_comparison() => ins.icmp(signed_condition(op).unsigned(), x, y),
            BinaryOp::Add if ty.is_float() => ins.fadd(x, y),
            BinaryOp::Sub if ty.is_float() => ins.fsub(x, y),
            BinaryOp::Mul if ty.is_float() => ins.fmul(x, y),
            BinaryOp::Div if ty.is_float() => ins.fdiv(x, y),
            BinaryOp::Add => ins.iadd(x, y),
            BinaryOp::Sub => ins.isub(x, y),
            BinaryOp::Mul => ins.imul(x, y),
            BinaryOp::And => ins.band(x, y),
            BinaryOp::Or => ins.bor(x, y),
            BinaryOp::Xor => ins.bxor(x, y),
            BinaryOp::Shl => ins.ishl(x, y),
            BinaryOp::Shr if ty.is_signed() => ins.sshr(x, y),
            BinaryOp::Shr | BinaryOp::ShrLogical => ins.ushr(x, y),
            _ => unreachable!("{op:?} on {ty:?} is not one instruction"),
        }
    }

    /// By a constant, this becomes a multiplication: here for `Long`, and in Cranelift for the rest.
    fn divide(&mut self, op: BinaryOp, ty: Ty, x: Value, y: Value, divisor: Option<i64>) -> Value {
        if let (Ty::I64, Some(divisor @ 3..)) = (ty, divisor)
            && divisor.count_ones() > 1
        {
            return self.divide_by_constant(op, x, divisor);
        }
        let wide = if ty.bytes() == 8 { types::I64 } else { types::I32 };
        let [x, y] = [x, y].map(|value| self.resize(value, ty.is_signed(), wide));
        // Only `MIN / -1` overflows, and on that the instruction traps.
        let may_overflow = ty.bytes() >= 4 && divisor.is_none_or(|divisor| divisor == -1);
        let result = match (op, ty.is_signed()) {
            (BinaryOp::Div, true) if may_overflow => {
                let minus_one = self.integer(wide, -1);
                let negates = self.builder.ins().icmp(IntCC::Equal, y, minus_one);
                self.either(negates, |this| this.builder.ins().ineg(x), |this| this.builder.ins().sdiv(x, y))
            }
            (BinaryOp::Div, true) => self.builder.ins().sdiv(x, y),
            (BinaryOp::Div, false) => self.builder.ins().udiv(x, y),
            (_, true) => self.builder.ins().srem(x, y),
            (_, false) => self.builder.ins().urem(x, y),
        };
        self.resize(result, ty.is_signed(), machine_type(ty))
    }

    /// Cranelift's own sequence has a longer chain of dependences, which is what a hash or a random
    /// number generator waits for.
    fn divide_by_constant(&mut self, op: BinaryOp, x: Value, divisor: i64) -> Value {
        let (multiplier, shift) = reciprocal(divisor);
        let factor = self.word(multiplier);
        let mut high = self.builder.ins().smulhi(x, factor);
        if multiplier < 0 {
            high = self.builder.ins().iadd(high, x);
        }
        let floor = self.builder.ins().sshr_imm_u(high, i64::from(shift));
        let sign = self.builder.ins().sshr_imm_u(x, 63);
        let quotient = self.builder.ins().isub(floor, sign);
        if op == BinaryOp::Div {
            return quotient;
        }
        let product = match [-1, 1].into_iter().find(|&one| divisor.wrapping_add(one).count_ones() == 1) {
            Some(one) => {
                let shifted = self
                    .builder
                    .ins()
                    .ishl_imm_u(quotient, i64::from(divisor.wrapping_add(one).trailing_zeros()));
                if one < 0 {
                    self.builder.ins().iadd(shifted, quotient)
                } else {
                    self.builder.ins().isub(shifted, quotient)
                }
            }
            None => self.builder.ins().imul_imm_s(quotient, divisor),
        };
        self.builder.ins().isub(x, product)
    }
}

/// The low 64 bits of a multiplier, and the least shift, with which the high half of a product divides
/// any `i64` (Granlund and Montgomery, *Division by Invariant Integers using Multiplication*).
fn reciprocal(divisor: i64) -> (i64, u32) {
    let candidates = (0..63).map(|shift| ((1u128 << (64 + shift)) / divisor as u128 + 1, shift));
    let mut exact = candidates.filter(|&(m, shift)| m * divisor as u128 - (1 << (64 + shift)) <= 2 << shift);
    let (multiplier, shift) = exact.next().expect("a shift of the divisor's logarithm is always enough");
    (multiplier as i64, shift)
}

fn signed_condition(op: BinaryOp) -> IntCC {
    match op {
        BinaryOp::Eq => IntCC::Equal,
        BinaryOp::Ne => IntCC::NotEqual,
        BinaryOp::Lt => IntCC::SignedLessThan,
        BinaryOp::Le => IntCC::SignedLessThanOrEqual,
        BinaryOp::Gt => IntCC::SignedGreaterThan,
        _ => IntCC::SignedGreaterThanOrEqual,
    }
}

fn float_condition(op: BinaryOp) -> FloatCC {
    match op {
        BinaryOp::Eq => FloatCC::Equal,
        BinaryOp::Ne => FloatCC::NotEqual,
        BinaryOp::Lt => FloatCC::LessThan,
        BinaryOp::Le => FloatCC::LessThanOrEqual,
        BinaryOp::Gt => FloatCC::GreaterThan,
        _ => FloatCC::GreaterThanOrEqual,
    }
}

#[cfg(test)]
mod tests {
    use super::reciprocal;

    #[test]
    fn reciprocals_divide_exactly() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut divisors: Vec<i64> =
            (3..200).chain([65_537, i32::MAX.into(), i64::MAX - 1, i64::MAX]).collect();
        divisors.extend((0..500).map(|_| random.i64(0..) >> random.u32(0..60) | 3));
        for divisor in divisors.into_iter().filter(|divisor| divisor.count_ones() > 1) {
            let (multiplier, shift) = reciprocal(divisor);
            let edge = i64::MAX / divisor * divisor;
            for x in [
                0,
                1,
                -1,
                divisor,
                -divisor,
                edge,
                edge - 1,
                -edge,
                1 - edge,
                i64::MAX,
                i64::MIN,
                random.i64(..),
            ] {
                let high = ((i128::from(x) * i128::from(multiplier as u64)) >> 64) as i64;
                assert_eq!((high >> shift) - (x >> 63), x / divisor, "{x} / {divisor}");
            }
        }
    }
}
