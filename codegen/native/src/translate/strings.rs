//! Strings, as [`xten_abi::string`] lays them out.
//!
//! The commonest operations on narrow strings are done here, a chunk at a time. The runtime does them for wide
//! strings, and under `-O0`. On the non-coherent target it also does those that make a string.

use cranelift::codegen::ir::condcodes::IntCC;
use cranelift::codegen::ir::{InstBuilder, MemFlagsData, Value, types};
use xten_abi::Entry;
use xten_abi::layout::{ELEMENTS, GRANULE};
use xten_abi::string::{self, CHUNK, HASH, LONGEST, SIZE, WIDE};
use xten_ir::{ClassKind, Const, Operand, Program, Ty};

use super::cache::Route;
use super::memory::HeapVariable;
use super::{TRUSTED, Translator, WORD};
use crate::target::is_x86;

const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

impl Translator<'_> {
    /// Its [`SIZE`], as a word.
    fn string_size(&mut self, text: Operand) -> Value {
        if let Operand::Const(Const::String(id)) = text {
            return self.word(string::size_of(&self.plan.program.strings[id]).into());
        }
        let route = Route::Immutable { extent: GRANULE };
        let variable = HeapVariable::at(self.operand(text), SIZE, Ty::U32, route);
        let size = self.read(variable);
        self.builder.ins().uextend(WORD, size)
    }

    pub fn is_wide(&mut self, text: Operand) -> Value {
        let size = self.string_size(text);
        let size = self.builder.ins().ireduce(types::I32, size);
        self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, size, 0)
    }

    pub fn string_length(&mut self, text: Operand) -> Value {
        let size = self.string_size(text);
        self.builder.ins().band_imm_u(size, i64::from(LONGEST))
    }

    pub fn string_unit(&mut self, text: Operand, index: Operand) -> Value {
        let read = |this: &mut Self, ty: Ty| {
            let route = Route::Immutable { extent: 0 };
            let variable = this.indexed(text, index, ty.bytes(), (ty, 0), route);
            let unit = this.read(variable);
            this.resize(unit, false, types::I16)
        };
        if let Operand::Const(Const::String(id)) = text {
            let is_wide = string::size_of(&self.plan.program.strings[id]) & WIDE != 0;
            return read(self, if is_wide { Ty::U16 } else { Ty::U8 });
        }
        let is_wide = self.is_wide(text);
        self.either(is_wide, |this| read(this, Ty::U16), |this| read(this, Ty::U8))
    }

    fn works_on_chunks(&self) -> bool {
        !(self.plan.options.unoptimised || self.plan.options.noncoherent || self.cold)
    }

    /// Does the work of a service where it can, and otherwise makes the `call`. `None` if it leaves all to that.
    pub fn string_service(
        &mut self,
        name: &str,
        args: &[Operand],
        call: impl FnOnce(&mut Self) -> Value,
    ) -> Option<Value> {
        let are_int = |this: &Self, operands: [Operand; 2]| operands.map(|it| this.ty(it)) == [Ty::I32; 2];
        match (name, args) {
            _ if self.plan.options.unoptimised || self.cold => None,
            ("string_equals", &[left, right]) => Some(self.same_units(left, right, call)),
            ("string_word", &[text, Operand::Const(Const::Bool(is_second))]) => {
                Some(self.string_word(text, is_second))
            }
            _ if !self.works_on_chunks() => None,
            ("string_hash", &[text]) => Some(self.kept_hash(text, call)),
            ("string_slice", &[text, from, to]) if are_int(self, [from, to]) => {
                let is_wide = self.is_wide(text);
                Some(self.either(is_wide, call, |this| {
                    let [text, from, to] = [text, from, to].map(|operand| this.operand(operand));
                    let [from, to] = [from, to].map(|index| this.builder.ins().uextend(WORD, index));
                    let count = this.builder.ins().isub(to, from);
                    this.narrow_string(text, from, count)
                }))
            }
            _ => None,
        }
    }

    fn same_units(&mut self, left: Operand, right: Operand, call: impl FnOnce(&mut Self) -> Value) -> Value {
        let sizes = [left, right].map(|text| self.string_size(text));
        let [left, right] = [left, right].map(|text| self.operand(text));
        // A short string has one chunk, and so tells itself from any other by that and its size.
        let least = self.builder.ins().umin(sizes[0], sizes[1]);
        let are_long =
            self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThanOrEqual, least, i64::from(CHUNK));
        self.either(are_long, call, |this| {
            let mut differences = this.builder.ins().bxor(sizes[0], sizes[1]);
            for is_second in [false, true] {
                let [a, b] = [left, right].map(|text| this.half_of_first_chunk(text, is_second));
                let own = this.builder.ins().bxor(a, b);
                differences = this.builder.ins().bor(differences, own);
            }
            this.builder.ins().icmp_imm_u(IntCC::Equal, differences, 0)
        })
    }

    fn kept_hash(&mut self, text: Operand, call: impl FnOnce(&mut Self) -> Value) -> Value {
        let text = self.operand(text);
        let kept = self.load(types::I32, TRUSTED, text, HASH as usize);
        // A new string has none, so the call is not rare.
        let (compute, keep, join) = (self.new_block(), self.new_block(), self.new_block());
        self.builder.ins().brif(kept, join, &[kept.into()], compute, &[]);
        self.enter(compute);
        let hash = call(self);
        // A literal cannot be written, and gets here only with a hash of 0.
        self.builder.ins().brif(hash, keep, &[], join, &[hash.into()]);
        self.enter(keep);
        self.store(hash, text, HASH as usize);
        self.builder.ins().jump(join, &[hash.into()]);
        self.enter(join);
        self.builder.append_block_param(join, types::I32)
    }

    /// `None` if it is left to the runtime.
    pub fn string_from_rail(&mut self, rail: Operand, args: &[Value]) -> Option<Value> {
        let Ty::Ref(class) = self.ty(rail) else { return None };
        let has_bytes = matches!(self.plan.program.classes[class].kind, ClassKind::Rail(_))
            && self.plan.layouts.classes[class].bytes == 1;
        (has_bytes && self.works_on_chunks() && !self.plan.options.sanitize).then(|| {
            let is_too_long =
                self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, args[2], i64::from(LONGEST));
            let refuse = |this: &mut Self| this.ask(Entry::StringFromRail, args, Ty::I64);
            self.either(is_too_long, refuse, |this| this.narrow_string(args[0], args[1], args[2]))
        })
    }

    pub fn string_to_rail(&mut self, text: Operand, args: &[Value]) -> Value {
        if !self.works_on_chunks() || self.plan.options.sanitize {
            return self.integer(types::I8, 0);
        }
        let is_wide = self.is_wide(text);
        let decline = |this: &mut Self| this.integer(types::I8, 0);
        self.either(is_wide, decline, |this| {
            let to = this.computed_once_sum(args[1], args[2]);
            let whole = this.builder.ins().iadd_imm_s(args[3], -i64::from(CHUNK));
            this.copy_chunks(args[0], to, whole, |_, last| last);
            this.integer(types::I8, 1)
        })
    }

    fn half_of_first_chunk(&mut self, string: Value, is_second: bool) -> Value {
        let route = Route::Immutable { extent: ELEMENTS + CHUNK };
        self.read(HeapVariable::at(string, ELEMENTS + 8 * u32::from(is_second), Ty::I64, route))
    }

    fn string_word(&mut self, text: Operand, is_second: bool) -> Value {
        let string = self.operand(text);
        let word = self.half_of_first_chunk(string, is_second);
        if !is_second {
            return word;
        }
        let (size, zero) = (self.string_size(text), self.word(0));
        let mark = self.builder.ins().iadd_imm_u(size, 1);
        let mark = self.builder.ins().ishl_imm_u(mark, 56);
        let marked = self.builder.ins().bor(word, mark);
        let is_short = self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThan, size, i64::from(CHUNK));
        self.builder.ins().select(is_short, marked, zero)
    }

    /// A new string of some bytes of a rail or of a narrow string.
    fn narrow_string(&mut self, source: Value, start: Value, count: Value) -> Value {
        let string = self.allocate_rail(Program::STRING, count);
        let from = self.computed_once_sum(source, start);
        let whole = self.builder.ins().band_imm_s(count, -i64::from(CHUNK));
        self.copy_chunks(from, string, whole, |this, last| {
            let places = Vec::from_iter(0..CHUNK as u8);
            let places = this.builder.func.dfg.constants.insert(places.into());
            let places = this.builder.ins().vconst(types::I8X16, places);
            let rest = this.builder.ins().band_imm_u(count, i64::from(CHUNK - 1));
            let rest = this.builder.ins().ireduce(types::I8, rest);
            let rest = this.builder.ins().splat(types::I8X16, rest);
            let kept = this.builder.ins().icmp(IntCC::SignedGreaterThan, rest, places);
            this.builder.ins().band(last, kept)
        });
        if !is_x86(self.unit.isa) {
            self.builder.ins().fence();
        }
        string
    }

    /// Copies `whole` bytes, which make up chunks, and then what `finish` makes of one more chunk. Each address is
    /// of an object plus an index, so it lies inside that object and keeps it from the collector.
    fn copy_chunks(
        &mut self,
        from: Value,
        to: Value,
        whole: Value,
        finish: impl FnOnce(&mut Self, Value) -> Value,
    ) {
        let (body, end) = (self.new_block(), self.new_block());
        let zero = self.word(0);
        self.builder.ins().brif(whole, body, &[zero.into()], end, &[]);
        self.builder.switch_to_block(body);
        let offset = self.builder.append_block_param(body, WORD);
        self.copy_chunk(from, to, offset, |_, chunk| chunk);
        let next = self.builder.ins().iadd_imm_u(offset, i64::from(CHUNK));
        let goes_on = self.builder.ins().icmp(IntCC::UnsignedLessThan, next, whole);
        self.builder.ins().brif(goes_on, body, &[next.into()], end, &[]);
        self.builder.seal_block(body);
        self.enter(end);
        self.copy_chunk(from, to, whole, finish);
    }

    fn copy_chunk(
        &mut self,
        from: Value,
        to: Value,
        offset: Value,
        change: impl FnOnce(&mut Self, Value) -> Value,
    ) {
        let [from, to] = [from, to].map(|start| self.computed_once_sum(start, offset));
        let chunk = self.load(types::I8X16, UNALIGNED, from, ELEMENTS as usize);
        let chunk = change(self, chunk);
        self.builder.ins().store(UNALIGNED, chunk, to, ELEMENTS as i32);
    }
}
