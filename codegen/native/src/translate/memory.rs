//! Allocation, type tests, and the fields and elements of objects.

use std::mem::offset_of;

use cranelift::codegen::ir::condcodes::IntCC;
use cranelift::codegen::ir::{InstBuilder, InstructionData, Opcode, Value, types};
use xten_abi::layout::{ELEMENTS, GRANULE, INLINE_BYTES, LENGTH, inline_class};
use xten_abi::{Allocator, Context, Entry, Run};
use xten_ir::{ClassId, ClassKind, FieldId, Operand, Program, Ty};

use super::cache::Route;
use super::{IMMUTABLE, TRUSTED, Translator, WORD, machine_type};
use crate::data::Address;
use crate::plan::{Addresses, Routine, Test};
use crate::target::is_x86;

/// A variable of the heap, at `object + scaled + offset`.
#[derive(Clone, Copy)]
pub struct HeapVariable {
    pub object: Value,
    pub scaled: Option<Value>,
    pub offset: i32,
    /// The part of `offset` that comes from the index. Without it, `object + scaled` may lie outside the object.
    pub displacement: i32,
    pub ty: Ty,
    pub route: Route,
}

impl HeapVariable {
    pub fn at(object: Value, offset: u32, ty: Ty, route: Route) -> Self {
        Self { object, scaled: None, offset: offset as i32, displacement: 0, ty, route }
    }
}

impl Translator<'_> {
    pub fn field(&mut self, object: Operand, id: FieldId) -> HeapVariable {
        let field = &self.plan.program.fields[id];
        let route = Route::Field { extent: self.plan.layouts.classes[field.owner].bytes };
        HeapVariable::at(self.operand(object), self.plan.layouts.fields[id], field.ty, route)
    }

    pub fn element(&mut self, rail: Operand, class: ClassId, index: Operand, slot: u32) -> HeapVariable {
        let (shape, object) = (&self.plan.layouts.classes[class], self.operand(rail));
        let route = if self.is_copy(object) { Route::Direct } else { Route::Element };
        self.indexed(rail, index, shape.bytes, shape.slots[slot as usize], route)
    }

    /// The slot, of a type and an offset, in one of an object's elements of so many bytes.
    pub fn indexed(
        &mut self,
        object: Operand,
        index: Operand,
        bytes: u32,
        (ty, slot_offset): (Ty, u32),
        route: Route,
    ) -> HeapVariable {
        let (object, index) = (self.operand(object), self.operand(index));
        // Neighbouring elements then share their address but for the displacement.
        let splits = is_x86(self.unit.isa) && !self.plan.options.unoptimised;
        let (index, step) = if splits { self.split_constant(index) } else { (index, 0) };
        let scaled = Some(self.builder.ins().imul_imm_u(index, i64::from(bytes)));
        let displacement = step * bytes as i32;
        let offset = (ELEMENTS + slot_offset) as i32 + displacement;
        HeapVariable { object, scaled, offset, displacement, ty, route }
    }

    /// A value and a small constant whose sum is `value`.
    fn split_constant(&self, value: Value) -> (Value, i32) {
        let dfg = &self.builder.func.dfg;
        let definition = |value: Value| dfg.value_def(value).inst().map(|inst| dfg.insts[inst]);
        let small = |value: Value| match definition(value)? {
            InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => {
                i8::try_from(imm.bits()).ok().map(i32::from)
            }
            _ => None,
        };
        let split = match definition(value) {
            Some(InstructionData::Binary { opcode: Opcode::Iadd, args: [x, y] }) => {
                small(y).map(|constant| (x, constant)).or_else(|| Some((y, small(x)?)))
            }
            Some(InstructionData::Binary { opcode: Opcode::Isub, args: [x, y] }) => {
                small(y).map(|constant| (x, -constant))
            }
            _ => None,
        };
        split.unwrap_or((value, 0))
    }

    /// The variable's home, as an address inside its object and a constant.
    pub fn address_of(&mut self, variable: HeapVariable) -> (Value, i32) {
        let Some(mut scaled) = variable.scaled else { return (variable.object, variable.offset) };
        if variable.displacement != 0 {
            scaled = self.builder.ins().iadd_imm_s(scaled, i64::from(variable.displacement));
        }
        (self.computed_once_sum(variable.object, scaled), variable.offset - variable.displacement)
    }

    pub fn read(&mut self, variable: HeapVariable) -> Value {
        if self.plan.options.noncoherent && variable.route != Route::Direct {
            return self.read_cached(variable);
        }
        let (base, offset) = self.address_of(variable);
        self.builder.ins().load(machine_type(variable.ty), TRUSTED, base, offset)
    }

    pub fn write(&mut self, variable: HeapVariable, value: Value) {
        if self.plan.options.noncoherent && variable.route != Route::Direct {
            return self.write_cached(variable, value);
        }
        let (base, offset) = self.address_of(variable);
        self.builder.ins().store(TRUSTED, value, base, offset);
    }

    /// Of a rail or a string. The IR's type is wider than either after an unchecked cast.
    pub fn length(&mut self, object: Operand) -> Value {
        let of_rail = |this: &mut Self| {
            let rail = this.operand(object);
            if this.plan.options.noncoherent {
                return this.read_cached_header(rail, LENGTH, false);
            }
            this.load(WORD, TRUSTED, rail, LENGTH as usize)
        };
        let Ty::Ref(class) = self.ty(object) else { return of_rail(self) };
        match self.plan.program.classes[class].kind {
            ClassKind::Rail(_) => of_rail(self),
            ClassKind::String => self.string_length(object),
            _ => {
                let (value, string) =
                    (self.operand(object), self.data(self.plan.addresses.classes[&Program::STRING]));
                let actual = self.class_of(value);
                let is_string = self.builder.ins().icmp(IntCC::Equal, actual, string);
                self.either(is_string, |this| this.string_length(object), of_rail)
            }
        }
    }

    pub fn class_of(&mut self, object: Value) -> Value {
        if self.plan.options.noncoherent {
            return self.read_cached_header(object, 0, true);
        }
        self.load(WORD, TRUSTED, object, 0)
    }

    pub fn new_object(&mut self, class: ClassId) -> Value {
        match self.plan.addresses.singletons.get(&class) {
            Some(&singleton) => self.data(singleton),
            None => {
                self.allocate(self.plan.addresses.classes[&class], self.plan.layouts.classes[class].bytes)
            }
        }
    }

    pub fn allocate(&mut self, class: Address, bytes: u32) -> Value {
        if self.plan.options.noncoherent {
            return self.allocate_cached(class, bytes);
        }
        let class = self.data(class);
        let ask_runtime = |this: &mut Self| this.refill(Entry::Allocate, &[class]);
        match inline_class(bytes) {
            Some((index, step)) if !self.cold => {
                let allocator = self.load(WORD, TRUSTED, self.context, offset_of!(Context, allocator));
                let step = self.word(step.into());
                self.bump(allocator, index, step, &[class], ask_runtime)
            }
            _ => ask_runtime(self),
        }
    }

    pub fn new_rail(&mut self, class: ClassId, length: Operand) -> Value {
        if self.plan.options.noncoherent {
            let count = self.operand(length);
            return self.allocate_cached_rail(class, count, length.as_int());
        }
        // An empty rail, such as a new list has, needs no spare byte. Its length is the zero of a new cell.
        if length.as_int() == Some(0) && !self.cold {
            let (class, zero, step) =
                (self.data(self.plan.addresses.classes[&class]), self.word(0), self.word(GRANULE.into()));
            let allocator = self.load(WORD, TRUSTED, self.context, offset_of!(Context, allocator));
            return self
                .bump(allocator, 0, step, &[class], |this| this.refill(Entry::AllocateRail, &[class, zero]));
        }
        let length = self.operand(length);
        self.allocate_rail(class, length)
    }

    pub fn allocate_rail(&mut self, class: ClassId, length: Value) -> Value {
        if self.plan.options.noncoherent {
            return self.allocate_cached_rail(class, length, None);
        }
        let element = self.plan.layouts.classes[class].bytes;
        let class = self.data(self.plan.addresses.classes[&class]);
        let ask_runtime = |this: &mut Self| this.refill(Entry::AllocateRail, &[class, length]);
        if self.cold || element == 0 {
            return ask_runtime(self);
        }
        // This follows `rail_bytes` and `inline_class`.
        let longest = (INLINE_BYTES - ELEMENTS - 1) / element;
        let is_long = self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, length, i64::from(longest));
        self.either(is_long, ask_runtime, |this| {
            const { assert!(size_of::<Run>() == GRANULE as usize) };
            let bytes = this.builder.ins().imul_imm_u(length, i64::from(element));
            let bytes = this.builder.ins().iadd_imm_u(bytes, i64::from(ELEMENTS));
            let run_offset = this.builder.ins().band_imm_s(bytes, -i64::from(GRANULE));
            let step = this.builder.ins().iadd_imm_u(run_offset, i64::from(GRANULE));
            let allocator = this.load(WORD, TRUSTED, this.context, offset_of!(Context, allocator));
            let shifted = this.builder.ins().iadd(allocator, run_offset);
            this.bump(shifted, 0, step, &[class, length], ask_runtime)
        })
    }

    /// An ordinary call, however rare, would keep every float of the loop around it on the stack.
    pub fn refill(&mut self, entry: Entry, args: &[Value]) -> Value {
        if self.loop_depth == 0 {
            return self.call_entry_unchecked(entry, args).expect("the entry has a result");
        }
        self.locate();
        let (mut words, result) = (Vec::from_iter(args.iter().map(|&arg| self.widen(arg))), self.note());
        words.push(result);
        self.call_routine(Routine::Refill(entry), &words);
        self.load(WORD, TRUSTED, result, 0)
    }

    /// Takes a cell from one of an allocator's runs, and writes the `header` words to it.
    fn bump(
        &mut self,
        allocator: Value,
        index: usize,
        step: Value,
        header: &[Value],
        ask_runtime: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let run = offset_of!(Allocator, runs) + index * size_of::<Run>();
        let object = self.load(WORD, TRUSTED, allocator, run + offset_of!(Run, cursor));
        let limit = self.load(WORD, TRUSTED, allocator, run + offset_of!(Run, limit));
        let exhausted = self.builder.ins().icmp(IntCC::Equal, object, limit);
        self.either(exhausted, ask_runtime, |this| {
            let cursor = this.builder.ins().iadd(object, step);
            this.store(cursor, allocator, run + offset_of!(Run, cursor));
            for (index, &word) in header.iter().enumerate() {
                this.store(word, object, 8 * index);
            }
            object
        })
    }

    pub fn instance_of(&mut self, object: Operand, class: ClassId) -> Value {
        let (object, addresses) = (self.operand(object), &self.plan.addresses);
        let class_of = |this: &mut Self| {
            if this.non_null.contains(&object) {
                return this.class_of(object);
            }
            let nothing = this.data(addresses.nothing);
            let object = this.builder.ins().select(object, object, nothing);
            this.class_of(object)
        };
        match self.plan.dispatch.tests[&class] {
            Test::Never => self.integer(types::I8, 0),
            Test::NotNull => self.builder.ins().icmp_imm_u(IntCC::NotEqual, object, 0),
            Test::Between(first, last) => {
                let (first, last) = (addresses.classes[&first], addresses.classes[&last]);
                let (actual, lowest) = (class_of(self), self.data(first));
                if first == last {
                    return self.builder.ins().icmp(IntCC::Equal, actual, lowest);
                }
                let distance = self.builder.ins().isub(actual, lowest);
                self.builder.ins().icmp_imm_u(
                    IntCC::UnsignedLessThanOrEqual,
                    distance,
                    i64::from(last - first),
                )
            }
            Test::Flag(flag) => {
                let (actual, (offset, mask)) = (class_of(self), Addresses::flag(flag));
                let flags = self.builder.ins().load(types::I8, IMMUTABLE, actual, offset);
                let flag = self.builder.ins().band_imm_u(flags, i64::from(mask));
                self.builder.ins().icmp_imm_u(IntCC::NotEqual, flag, 0)
            }
        }
    }
}
