//! Arithmetic, conversions and reductions.

use super::*;

impl Selector<'_> {
    pub(super) fn unary(&mut self, op: Unary, ty: Ty, a: Register) -> Option<Register> {
        let mut with = |op, bits| {
            let constant = self.constant(ty, bits);
            self.binary(op, ty, a, constant)
        };
        let rounding = match op {
            Unary::Neg if ty.is_float() => return with(Binary::Xor, sign_bit(ty)),
            Unary::Abs if ty.is_float() => return with(Binary::And, !sign_bit(ty)),
            Unary::Not => return with(Binary::Xor, u64::MAX),
            Unary::Neg => {
                let zero = self.constant(ty, 0);
                return self.binary(Binary::Sub, ty, zero, a);
            }
            Unary::Abs if ty.bytes() == 8 => {
                let negated = self.unary(Unary::Neg, ty, a)?;
                return Some(self.blend(Ty::F64, a, negated, a));
            }
            Unary::Abs => {
                let choices =
                    [VEX_Vpabsb_ymm_ymmm256, VEX_Vpabsw_ymm_ymmm256, VEX_Vpabsd_ymm_ymmm256, INVALID];
                return Some(self.one(by_size(ty, choices)?, a));
            }
            Unary::Sqrt => {
                return Some(self.one(by_precision(ty, VEX_Vsqrtps_ymm_ymmm256, VEX_Vsqrtpd_ymm_ymmm256), a));
            }
            Unary::Bitcast => return Some(a),
            Unary::Convert => unreachable!("a conversion has two types"),
            Unary::Nearest => 8,
            Unary::Floor => 9,
            Unary::Ceil => 10,
        };
        let opcode = by_precision(ty, VEX_Vroundps_ymm_ymmm256_imm8, VEX_Vroundpd_ymm_ymmm256_imm8);
        Some(self.make(opcode, WHOLE, &[Source(a, WHOLE), Immediate(rounding)]))
    }

    /// `ty` is that of the operands. The last instruction that this writes gives the result.
    pub(super) fn binary(&mut self, op: Binary, ty: Ty, a: Register, b: Register) -> Option<Register> {
        let opcode = match op {
            Binary::And => VEX_Vpand_ymm_ymm_ymmm256,
            Binary::Or => VEX_Vpor_ymm_ymm_ymmm256,
            Binary::Xor => VEX_Vpxor_ymm_ymm_ymmm256,
            _ if ty.is_float() => return self.float_binary(op, ty, a, b),
            Binary::Add => by_size(
                ty,
                [
                    VEX_Vpaddb_ymm_ymm_ymmm256,
                    VEX_Vpaddw_ymm_ymm_ymmm256,
                    VEX_Vpaddd_ymm_ymm_ymmm256,
                    VEX_Vpaddq_ymm_ymm_ymmm256,
                ],
            )?,
            Binary::Sub => {
                return Some(self.two(
                    by_size(
                        ty,
                        [
                            VEX_Vpsubb_ymm_ymm_ymmm256,
                            VEX_Vpsubw_ymm_ymm_ymmm256,
                            VEX_Vpsubd_ymm_ymm_ymmm256,
                            VEX_Vpsubq_ymm_ymm_ymmm256,
                        ],
                    )?,
                    a,
                    b,
                ));
            }
            Binary::Mul if ty.bytes() == 8 => return self.long_product(a, b),
            Binary::Mul => {
                by_size(ty, [INVALID, VEX_Vpmullw_ymm_ymm_ymmm256, VEX_Vpmulld_ymm_ymm_ymmm256, INVALID])?
            }
            Binary::MulHigh => return self.high_product(a, b),
            Binary::Eq => by_size(
                ty,
                [
                    VEX_Vpcmpeqb_ymm_ymm_ymmm256,
                    VEX_Vpcmpeqw_ymm_ymm_ymmm256,
                    VEX_Vpcmpeqd_ymm_ymm_ymmm256,
                    VEX_Vpcmpeqq_ymm_ymm_ymmm256,
                ],
            )?,
            Binary::Gt => {
                let [a, b] = [a, b].map(|side| self.as_signed(ty, side));
                return Some(self.two(
                    by_size(
                        ty,
                        [
                            VEX_Vpcmpgtb_ymm_ymm_ymmm256,
                            VEX_Vpcmpgtw_ymm_ymm_ymmm256,
                            VEX_Vpcmpgtd_ymm_ymm_ymmm256,
                            VEX_Vpcmpgtq_ymm_ymm_ymmm256,
                        ],
                    )?,
                    a,
                    b,
                ));
            }
            Binary::Min | Binary::Max if ty.bytes() == 8 => {
                let greater = self.binary(Binary::Gt, ty, a, b)?;
                return Some(if op == Binary::Max {
                    self.blend(ty, greater, a, b)
                } else {
                    self.blend(ty, greater, b, a)
                });
            }
            Binary::Min if ty.is_signed() => by_size(
                ty,
                [
                    VEX_Vpminsb_ymm_ymm_ymmm256,
                    VEX_Vpminsw_ymm_ymm_ymmm256,
                    VEX_Vpminsd_ymm_ymm_ymmm256,
                    INVALID,
                ],
            )?,
            Binary::Max if ty.is_signed() => by_size(
                ty,
                [
                    VEX_Vpmaxsb_ymm_ymm_ymmm256,
                    VEX_Vpmaxsw_ymm_ymm_ymmm256,
                    VEX_Vpmaxsd_ymm_ymm_ymmm256,
                    INVALID,
                ],
            )?,
            Binary::Min => by_size(
                ty,
                [
                    VEX_Vpminub_ymm_ymm_ymmm256,
                    VEX_Vpminuw_ymm_ymm_ymmm256,
                    VEX_Vpminud_ymm_ymm_ymmm256,
                    INVALID,
                ],
            )?,
            Binary::Max => by_size(
                ty,
                [
                    VEX_Vpmaxub_ymm_ymm_ymmm256,
                    VEX_Vpmaxuw_ymm_ymm_ymmm256,
                    VEX_Vpmaxud_ymm_ymm_ymmm256,
                    INVALID,
                ],
            )?,
            Binary::Shift(shift) => {
                let choices = match shift {
                    BinaryOp::Shl => {
                        [INVALID, INVALID, VEX_Vpsllvd_ymm_ymm_ymmm256, VEX_Vpsllvq_ymm_ymm_ymmm256]
                    }
                    BinaryOp::Shr => [INVALID, INVALID, VEX_Vpsravd_ymm_ymm_ymmm256, INVALID],
                    _ => [INVALID, INVALID, VEX_Vpsrlvd_ymm_ymm_ymmm256, VEX_Vpsrlvq_ymm_ymm_ymmm256],
                };
                return Some(self.two(by_size(ty, choices)?, a, b));
            }
            Binary::Div | Binary::Ge | Binary::Least | Binary::Greatest => return None,
        };
        Some(self.commuting(opcode, a, b))
    }

    /// Lanes that compare, as signed ones, as these do.
    fn as_signed(&mut self, ty: Ty, a: Register) -> Register {
        if ty.is_signed() {
            return a;
        }
        let sign = self.constant(ty, sign_bit(ty));
        self.two(VEX_Vpxor_ymm_ymm_ymmm256, a, sign)
    }

    fn float_binary(&mut self, op: Binary, ty: Ty, a: Register, b: Register) -> Option<Register> {
        Some(match op {
            Binary::Add => {
                self.commuting(by_precision(ty, VEX_Vaddps_ymm_ymm_ymmm256, VEX_Vaddpd_ymm_ymm_ymmm256), a, b)
            }
            Binary::Mul => {
                self.commuting(by_precision(ty, VEX_Vmulps_ymm_ymm_ymmm256, VEX_Vmulpd_ymm_ymm_ymmm256), a, b)
            }
            Binary::Sub => {
                self.two(by_precision(ty, VEX_Vsubps_ymm_ymm_ymmm256, VEX_Vsubpd_ymm_ymm_ymmm256), a, b)
            }
            Binary::Div => {
                self.two(by_precision(ty, VEX_Vdivps_ymm_ymm_ymmm256, VEX_Vdivpd_ymm_ymm_ymmm256), a, b)
            }
            Binary::Min => {
                self.two(by_precision(ty, VEX_Vminps_ymm_ymm_ymmm256, VEX_Vminpd_ymm_ymm_ymmm256), a, b)
            }
            Binary::Max => {
                self.two(by_precision(ty, VEX_Vmaxps_ymm_ymm_ymmm256, VEX_Vmaxpd_ymm_ymm_ymmm256), a, b)
            }
            Binary::Least | Binary::Greatest => {
                // The two orders differ only for zeros, whose signs are then joined, and for NaN.
                let (choice, join) =
                    if op == Binary::Least { (Binary::Min, Binary::Or) } else { (Binary::Max, Binary::And) };
                let (forwards, backwards) = (self.binary(choice, ty, a, b)?, self.binary(choice, ty, b, a)?);
                let (chosen, sum) =
                    (self.binary(join, ty, forwards, backwards)?, self.binary(Binary::Add, ty, a, b)?);
                let unordered = self.compare(UNORDERED, ty, a, b);
                self.blend(ty, unordered, sum, chosen)
            }
            Binary::Eq => self.compare(EQUAL, ty, a, b),
            Binary::Gt => self.compare(GREATER, ty, a, b),
            Binary::Ge => self.compare(AT_LEAST, ty, a, b),
            _ => return None,
        })
    }

    fn compare(&mut self, predicate: u32, ty: Ty, a: Register, b: Register) -> Register {
        let opcode = by_precision(ty, VEX_Vcmpps_ymm_ymm_ymmm256_imm8, VEX_Vcmppd_ymm_ymm_ymmm256_imm8);
        self.make(opcode, WHOLE, &[Reads(a, WHOLE), Source(b, WHOLE), Immediate(predicate)])
    }

    fn upper_words(&mut self, a: Register) -> Option<Register> {
        self.shift(BinaryOp::ShrLogical, Ty::U64, a, 32)
    }

    fn long_product(&mut self, a: Register, b: Register) -> Option<Register> {
        let (high_a, high_b) = (self.upper_words(a)?, self.upper_words(b)?);
        let [low, left, right] =
            [(a, b), (high_a, b), (a, high_b)].map(|(x, y)| self.two(VEX_Vpmuludq_ymm_ymm_ymmm256, x, y));
        let middle = self.binary(Binary::Add, Ty::U64, left, right)?;
        let middle = self.shift(BinaryOp::Shl, Ty::U64, middle, 32)?;
        self.binary(Binary::Add, Ty::U64, low, middle)
    }

    /// `b` is the same in every lane.
    fn high_product(&mut self, a: Register, b: Register) -> Option<Register> {
        let odd = self.upper_words(a)?;
        let [even, odd] = [a, odd].map(|lanes| self.two(VEX_Vpmuldq_ymm_ymm_ymmm256, lanes, b));
        let even = self.upper_words(even)?;
        Some(self.with_upper_words(even, odd))
    }

    fn with_upper_words(&mut self, low: Register, high: Register) -> Register {
        self.make(
            VEX_Vpblendd_ymm_ymm_ymmm256_imm8,
            WHOLE,
            &[Reads(low, WHOLE), Source(high, WHOLE), Immediate(0xaa)],
        )
    }

    pub(super) fn shift(&mut self, op: BinaryOp, ty: Ty, a: Register, count: u32) -> Option<Register> {
        if op == BinaryOp::Shr && matches!(ty.bytes(), 1 | 8) {
            let (shifted, sign) =
                (self.shift(BinaryOp::ShrLogical, ty, a, count)?, self.constant(ty, sign_bit(ty) >> count));
            let flipped = self.binary(Binary::Xor, ty, shifted, sign)?;
            return self.binary(Binary::Sub, ty, flipped, sign);
        }
        if ty.bytes() == 1 {
            let kept = self.constant(ty, if op == BinaryOp::Shl { 0xff << count } else { 0xff >> count });
            let shifted = self.shift(op, Ty::U16, a, count)?;
            return self.binary(Binary::And, ty, shifted, kept);
        }
        let choices = match op {
            BinaryOp::Shl => {
                [INVALID, VEX_Vpsllw_ymm_ymm_imm8, VEX_Vpslld_ymm_ymm_imm8, VEX_Vpsllq_ymm_ymm_imm8]
            }
            BinaryOp::Shr => [INVALID, VEX_Vpsraw_ymm_ymm_imm8, VEX_Vpsrad_ymm_ymm_imm8, INVALID],
            _ => [INVALID, VEX_Vpsrlw_ymm_ymm_imm8, VEX_Vpsrld_ymm_ymm_imm8, VEX_Vpsrlq_ymm_ymm_imm8],
        };
        Some(self.make(by_size(ty, choices)?, WHOLE, &[Reads(a, WHOLE), Immediate(count)]))
    }

    pub(super) fn convert(&mut self, from: Ty, to: Ty, a: Register) -> Option<Register> {
        Some(match (from, to) {
            _ if from.is_integer() && to.is_integer() => self.resize(from, to, a),
            (Ty::F32, Ty::F64) => self.make(VEX_Vcvtps2pd_ymm_xmmm128, WHOLE, &[Source(a, HALF)]),
            (Ty::F64, Ty::F32) => self.make(VEX_Vcvtpd2ps_xmm_ymmm256, HALF, &[Source(a, WHOLE)]),
            (Ty::I32, Ty::F32) => self.one(VEX_Vcvtdq2ps_ymm_ymmm256, a),
            (Ty::I32, Ty::F64) => self.make(VEX_Vcvtdq2pd_ymm_xmmm128, WHOLE, &[Source(a, HALF)]),
            (Ty::I64 | Ty::U32, Ty::F64) => {
                let long = self.resize(from, Ty::I64, a);
                self.double_of_long(long)?
            }
            _ if from.bytes() < 4 => {
                let int = self.resize(from, Ty::I32, a);
                self.convert(Ty::I32, to, int)?
            }
            (Ty::F32 | Ty::F64, _) if to == Ty::I32 || to.bytes() < 4 => {
                let int = self.saturated(from, a)?;
                self.resize(Ty::I32, to, int)
            }
            _ => return None,
        })
    }

    /// Each half becomes the low digits of a double. Taking the leading digits away is exact, so only the sum rounds.
    fn double_of_long(&mut self, a: Register) -> Option<Register> {
        let [low_lead, high_lead, leads] =
            [0x4330_0000_0000_0000, 0x4530_0000_8000_0000, 0x4530_0000_8010_0000]
                .map(|bits| self.constant(Ty::F64, bits));
        let (low, high) = (self.with_upper_words(a, low_lead), self.upper_words(a)?);
        let high = self.binary(Binary::Xor, Ty::U64, high, high_lead)?;
        let high = self.binary(Binary::Sub, Ty::F64, high, leads)?;
        self.binary(Binary::Add, Ty::F64, high, low)
    }

    /// The instructions give the least `I32` for all that does not fit, which is right only below the range.
    fn saturated(&mut self, ty: Ty, a: Register) -> Option<Register> {
        let is_number = self.compare(EQUAL, ty, a, a);
        let number = self.binary(Binary::And, ty, a, is_number)?;
        if ty == Ty::F64 {
            let greatest = self.constant(ty, f64::from(i32::MAX).to_bits());
            let capped = self.binary(Binary::Min, ty, number, greatest)?;
            return Some(self.make(VEX_Vcvttpd2dq_xmm_ymmm256, HALF, &[Source(capped, WHOLE)]));
        }
        let beyond = self.constant(ty, (-(i32::MIN as f32)).to_bits().into());
        let (int, is_beyond) =
            (self.one(VEX_Vcvttps2dq_ymm_ymmm256, number), self.compare(AT_LEAST, ty, a, beyond));
        self.binary(Binary::Xor, Ty::I32, int, is_beyond)
    }

    fn resize(&mut self, from: Ty, to: Ty, a: Register) -> Register {
        let (old, new) = (from.bytes(), to.bytes());
        if old < new {
            let opcode = match (old, new, from.is_signed()) {
                (1, 2, true) => VEX_Vpmovsxbw_ymm_xmmm128,
                (1, 4, true) => VEX_Vpmovsxbd_ymm_xmmm64,
                (1, 8, true) => VEX_Vpmovsxbq_ymm_xmmm32,
                (2, 4, true) => VEX_Vpmovsxwd_ymm_xmmm128,
                (2, 8, true) => VEX_Vpmovsxwq_ymm_xmmm64,
                (4, 8, true) => VEX_Vpmovsxdq_ymm_xmmm128,
                (1, 2, false) => VEX_Vpmovzxbw_ymm_xmmm128,
                (1, 4, false) => VEX_Vpmovzxbd_ymm_xmmm64,
                (1, 8, false) => VEX_Vpmovzxbq_ymm_xmmm32,
                (2, 4, false) => VEX_Vpmovzxwd_ymm_xmmm128,
                (2, 8, false) => VEX_Vpmovzxwq_ymm_xmmm64,
                (4, 8, false) => VEX_Vpmovzxdq_ymm_xmmm128,
                _ => unreachable!("lanes have 1, 2, 4 or 8 bytes"),
            };
            return self.make(opcode, WHOLE, &[Source(a, WHOLE * old / new)]);
        }
        if old == new {
            return a;
        }
        // A shuffle stays within each half. So each half moves its lanes to their final places, and zeroes the rest.
        let order = self.bytes_constant(std::array::from_fn(|at| {
            let (half, byte) = (at as u32 / HALF, at as u32 % HALF);
            let source = byte / new * old + byte % new;
            if source / HALF == half { (source % HALF) as u8 } else { 0x80 }
        }));
        let packed = self.two(VEX_Vpshufb_ymm_ymm_ymmm256, a, order);
        if self.span(from) <= HALF {
            return packed;
        }
        let upper = self.upper_half(packed);
        self.two(VEX_Vpor_ymm_ymm_ymmm256, packed, upper)
    }

    fn shift_bytes(&mut self, a: Register, bytes: u32) -> Register {
        self.make(VEX_Vpsrldq_xmm_xmm_imm8, HALF, &[Reads(a, HALF), Immediate(bytes)])
    }

    pub(super) fn reduce(&mut self, &Reduction { variable, op, operand }: &Reduction) -> Option<()> {
        let (ty, operand, word) = (self.recipe.node(operand).ty, self.of(operand), Word::Total(variable));
        let is_ordered = Reduction::is_ordered(op, ty);
        let total = self.prepared(Life::Carried, |this| match is_ordered {
            true => this.broadcast(ty, word),
            false => {
                let identity = this.constant(ty, bits(Reduction::identity(op, ty)));
                Some(this.one(load_opcode(WHOLE), identity))
            }
        })?;
        if is_ordered {
            self.fold_in_order(op, ty, total, operand)?;
        } else {
            self.binary(op, ty, total, operand)?;
            self.redirect(total);
        }
        let after = self.apart(|this| {
            let mut result = total;
            if !is_ordered {
                let mut width = this.span(ty);
                while width > ty.bytes() {
                    width /= 2;
                    let upper =
                        if width == HALF { this.upper_half(result) } else { this.shift_bytes(result, width) };
                    result = this.binary(op, ty, result, upper)?;
                }
                let start = this.broadcast(ty, word)?;
                result = this.binary(op, ty, start, result)?;
            }
            let word = this.code.word(word);
            this.push(store_opcode(8), &[Memory(Address::Word(word)), Reads(result, 8)]);
            Some(())
        })?;
        self.code.after.extend(after);
        Some(())
    }

    fn fold_in_order(&mut self, op: Binary, ty: Ty, total: Register, mut lanes: Register) -> Option<()> {
        let opcode = match op {
            Binary::Add => by_precision(ty, VEX_Vaddss_xmm_xmm_xmmm32, VEX_Vaddsd_xmm_xmm_xmmm64),
            Binary::Sub => by_precision(ty, VEX_Vsubss_xmm_xmm_xmmm32, VEX_Vsubsd_xmm_xmm_xmmm64),
            Binary::Mul => by_precision(ty, VEX_Vmulss_xmm_xmm_xmmm32, VEX_Vmulsd_xmm_xmm_xmmm64),
            Binary::Min => by_precision(ty, VEX_Vminss_xmm_xmm_xmmm32, VEX_Vminsd_xmm_xmm_xmmm64),
            Binary::Max => by_precision(ty, VEX_Vmaxss_xmm_xmm_xmmm32, VEX_Vmaxsd_xmm_xmm_xmmm64),
            _ => return None,
        };
        for offset in (0..self.span(ty)).step_by(ty.bytes() as usize) {
            if offset == HALF {
                lanes = self.upper_half(lanes);
            }
            let lane = if offset % HALF == 0 { lanes } else { self.shift_bytes(lanes, offset % HALF) };
            let [a, b] = if matches!(op, Binary::Min | Binary::Max) { [lane, total] } else { [total, lane] };
            self.push(opcode, &[Writes(total, HALF), Reads(a, HALF), Reads(b, HALF)]);
        }
        Some(())
    }
}
