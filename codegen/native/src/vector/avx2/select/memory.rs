//! Loads and stores: of whole vectors, of pairs such as a `Complex`, or lane by lane.

use super::*;

impl Selector<'_> {
    fn is_dense(&self, ty: Ty, access: Access) -> bool {
        self.recipe.streams[access.stream].stride == Some(ty.bytes().into())
    }

    /// Whether a node is a plain access of the 8 bytes beside those of `access`.
    fn is_neighbour(&self, access: Access, node: Node) -> bool {
        let (Op::Load { access: other, mask: None } | Op::Store { access: other, mask: None, .. }) = node.op
        else {
            return false;
        };
        let has_room = self.recipe.streams[access.stream].stride.is_none_or(|stride| stride.abs() >= 16);
        has_room
            && node.ty.bytes() == 8
            && other.stream == access.stream
            && other.offset.abs_diff(access.offset) == 8
    }

    pub(super) fn load(&mut self, id: Id, ty: Ty, access: Access, mask: Option<Id>) -> Option<Register> {
        let (span, first) = (self.span(ty), Memory(Address::Lane(access, 0)));
        match (self.is_dense(ty, access), mask) {
            (true, None) => {
                let register = self.make(load_opcode(span), span, &[first]);
                self.loaded.push(register);
                Some(register)
            }
            (true, Some(mask)) => {
                let opcode = match (ty.bytes(), span) {
                    (4, HALF) => VEX_Vpmaskmovd_xmm_xmm_m128,
                    (4, _) => VEX_Vpmaskmovd_ymm_ymm_m256,
                    (8, _) => VEX_Vpmaskmovq_ymm_ymm_m256,
                    _ => return None,
                };
                Some(self.make(opcode, span, &[Reads(self.of(mask), span), first]))
            }
            (false, None) => {
                let mut later = self
                    .recipe
                    .live()
                    .filter(|&(other, _)| other > id)
                    .take_while(|(_, node)| !node.op.is_store());
                match later
                    .find(|&(other, node)| self.registers[other].is_none() && self.is_neighbour(access, node))
                {
                    Some((other, node)) if ty.bytes() == 8 => {
                        let offset = node.op.access()?.offset;
                        let pair = self.load_pairs(Access { offset: offset.min(access.offset), ..access });
                        self.registers[other] = Some(pair[usize::from(offset > access.offset)]);
                        Some(pair[usize::from(offset < access.offset)])
                    }
                    _ => self.gather(ty, access),
                }
            }
            (false, Some(_)) => None,
        }
    }

    /// The first and the second halves of 16 bytes in each of four lanes.
    fn load_pairs(&mut self, access: Access) -> [Register; 2] {
        let [even, odd] = [0, 1].map(|lane| {
            let low = self.make(load_opcode(HALF), HALF, &[Memory(Address::Lane(access, lane))]);
            let high = Memory(Address::Lane(access, lane + 2));
            self.make(VEX_Vinsertf128_ymm_ymm_xmmm128_imm8, WHOLE, &[Reads(low, WHOLE), high, Immediate(1)])
        });
        self.interleave(even, odd)
    }

    fn interleave(&mut self, a: Register, b: Register) -> [Register; 2] {
        [VEX_Vunpcklpd_ymm_ymm_ymmm256, VEX_Vunpckhpd_ymm_ymm_ymmm256].map(|opcode| self.two(opcode, a, b))
    }

    fn gather(&mut self, ty: Ty, access: Access) -> Option<Register> {
        let choices = [
            VEX_Vpinsrb_xmm_xmm_r32m8_imm8,
            VEX_Vpinsrw_xmm_xmm_r32m16_imm8,
            VEX_Vpinsrd_xmm_xmm_rm32_imm8,
            VEX_Vpinsrq_xmm_xmm_rm64_imm8,
        ];
        let (insert, per_half) = (by_size(ty, choices)?, HALF / ty.bytes());
        let mut halves = Vec::new();
        for lane in 0..self.code.lanes {
            let (element, position) = (Memory(Address::Lane(access, lane)), lane % per_half);
            let filled = if position == 0 && ty.bytes() >= 4 {
                self.make(load_opcode(ty.bytes()), ty.bytes(), &[element])
            } else {
                let earlier = if position == 0 { self.constant(ty, 0) } else { halves.pop()? };
                self.make(insert, HALF, &[Reads(earlier, HALF), element, Immediate(position)])
            };
            halves.push(filled);
        }
        Some(match halves[..] {
            [low, high] => {
                let inputs = [Reads(low, WHOLE), Reads(high, HALF), Immediate(1)];
                self.make(VEX_Vinsertf128_ymm_ymm_xmmm128_imm8, WHOLE, &inputs)
            }
            _ => halves[0],
        })
    }

    pub(super) fn upper_half(&mut self, a: Register) -> Register {
        self.make(VEX_Vextractf128_xmmm128_ymm_imm8, HALF, &[Reads(a, WHOLE), Immediate(1)])
    }

    pub(super) fn store(
        &mut self,
        id: Id,
        ty: Ty,
        access: Access,
        value: Register,
        mask: Option<Id>,
    ) -> Option<()> {
        let (span, first) = (self.span(ty), Memory(Address::Lane(access, 0)));
        match (self.is_dense(ty, access), mask) {
            (true, None) => self.push(store_opcode(span), &[first, Reads(value, span)]),
            (true, Some(mask)) => {
                let opcode = match (ty.bytes(), span) {
                    (4, HALF) => VEX_Vpmaskmovd_m128_xmm_xmm,
                    (4, _) => VEX_Vpmaskmovd_m256_ymm_ymm,
                    (8, _) => VEX_Vpmaskmovq_m256_ymm_ymm,
                    _ => return None,
                };
                self.push(opcode, &[first, Reads(self.of(mask), span), Reads(value, span)]);
            }
            (false, None) => {
                let next = self.recipe.live().find(|&(other, node)| other > id && node.op.access().is_some());
                if let Some(earlier) = self.deferred.take() {
                    self.store_pairs([earlier, (access, value)]);
                } else if ty.bytes() == 8
                    && next.is_some_and(|(_, node)| node.op.is_store() && self.is_neighbour(access, node))
                {
                    self.deferred = Some((access, value));
                } else {
                    self.scatter(ty, access, value)?;
                }
            }
            (false, Some(_)) => return None,
        }
        Some(())
    }

    fn store_pairs(&mut self, mut parts: [(Access, Register); 2]) {
        parts.sort_by_key(|(access, _)| access.offset);
        let pairs = self.interleave(parts[0].1, parts[1].1);
        for lane in 0..4 {
            let (element, pair) = (Memory(Address::Lane(parts[0].0, lane)), pairs[lane as usize % 2]);
            match lane {
                0 | 1 => self.push(store_opcode(HALF), &[element, Reads(pair, HALF)]),
                _ => {
                    self.push(VEX_Vextractf128_xmmm128_ymm_imm8, &[element, Reads(pair, WHOLE), Immediate(1)])
                }
            }
        }
    }

    fn scatter(&mut self, ty: Ty, access: Access, mut value: Register) -> Option<()> {
        let choices = [
            VEX_Vpextrb_r32m8_xmm_imm8,
            VEX_Vpextrw_r32m16_xmm_imm8,
            VEX_Vpextrd_rm32_xmm_imm8,
            VEX_Vpextrq_rm64_xmm_imm8,
        ];
        let (extract, per_half) = (by_size(ty, choices)?, HALF / ty.bytes());
        for lane in 0..self.code.lanes {
            if lane == per_half {
                value = self.upper_half(value);
            }
            let (element, position) = (Memory(Address::Lane(access, lane)), lane % per_half);
            match (position, ty.bytes()) {
                (0, 4 | 8) => self.push(store_opcode(ty.bytes()), &[element, Reads(value, HALF)]),
                (_, 8) => self.push(VEX_Vmovhpd_m64_xmm, &[element, Reads(value, HALF)]),
                _ => self.push(extract, &[element, Reads(value, HALF), Immediate(position)]),
            }
        }
        Some(())
    }
}
