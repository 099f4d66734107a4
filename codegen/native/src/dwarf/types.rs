//! X10's types as C's: numbers, pointers and structures.

use std::mem::offset_of;

use cranelift::codegen::gimli::constants as dw;
use cranelift::codegen::gimli::write::{AttributeValue, Expression, UnitEntryId};
use xten_abi::layout::{ELEMENTS, HEADER_BYTES, LENGTH};
use xten_abi::{ClassDescriptor, string};
use xten_ir::{ClassId, ClassKind, Program, Ty};

use super::Writer;

/// One leaf of a structure.
#[derive(Clone, Copy)]
pub struct Member<'a> {
    /// It has dots if it is inside a struct, as in `position.x`.
    pub path: &'a str,
    pub ty: Ty,
    pub offset: u32,
}

impl Writer<'_> {
    pub(super) fn scalar(&mut self, ty: Ty) -> UnitEntryId {
        if let Some(&known) = self.types.get(&ty) {
            return known;
        }
        let entry = match ty {
            Ty::Bool => self.number("Boolean", dw::DW_ATE_boolean, ty),
            Ty::I8 => self.number("Byte", dw::DW_ATE_signed, ty),
            Ty::I16 => self.number("Short", dw::DW_ATE_signed, ty),
            Ty::I32 => self.number("Int", dw::DW_ATE_signed, ty),
            Ty::I64 => self.number("Long", dw::DW_ATE_signed, ty),
            Ty::U8 => self.number("UByte", dw::DW_ATE_unsigned, ty),
            // `Char` or `UShort`. By this name gdb shows both the number and the character.
            Ty::U16 => self.number("char16_t", dw::DW_ATE_UTF, ty),
            Ty::U32 => self.number("UInt", dw::DW_ATE_unsigned, ty),
            Ty::U64 => self.number("ULong", dw::DW_ATE_unsigned, ty),
            Ty::F32 => self.number("Float", dw::DW_ATE_float, ty),
            Ty::F64 => self.number("Double", dw::DW_ATE_float, ty),
            Ty::Ref(class) => {
                let name = self.plan.program.classes[class].name.replace("x10.lang.", "");
                let structure = self.structure(&name, self.object_bytes(class));
                self.undescribed.push((class, structure));
                self.pointer(Some(structure))
            }
            // The object may be in another process.
            Ty::Remote(_) => self.pointer(None),
        };
        self.types.insert(ty, entry);
        entry
    }

    /// The IR keeps only the leaves of a struct, so its type has no name.
    pub(super) fn flattened_struct(&mut self, members: &[Member], bytes: u32) -> UnitEntryId {
        let structure = self.structure("", bytes);
        self.members(structure, members, bytes);
        structure
    }

    pub(super) fn describe_classes(&mut self) {
        let plan = self.plan;
        while let Some((id, structure)) = self.undescribed.pop() {
            let (class, shape) = (&plan.program.classes[id], &plan.layouts.classes[id]);
            match class.kind {
                ClassKind::String => self.characters(structure),
                ClassKind::Rail(_) => self.elements(structure, id),
                ClassKind::Interface => self.class_word(structure),
                _ => {
                    let member = |(&field, &(ty, offset))| {
                        let path: &str = &plan.program.fields[field].name;
                        Member { path, ty, offset }
                    };
                    let members: Vec<Member> = class.fields.iter().zip(&shape.slots).map(member).collect();
                    self.members(structure, &members, self.object_bytes(id));
                }
            }
        }
    }

    fn object_bytes(&self, class: ClassId) -> u32 {
        match self.plan.program.classes[class].kind {
            ClassKind::String | ClassKind::Rail(_) => ELEMENTS,
            _ => self.plan.layouts.classes[class].bytes.max(HEADER_BYTES),
        }
    }

    fn number(&mut self, name: &str, encoding: dw::DwAte, ty: Ty) -> UnitEntryId {
        let entry = self.add(self.dwarf.unit.root(), dw::DW_TAG_base_type, name);
        self.set(entry, dw::DW_AT_encoding, AttributeValue::Encoding(encoding));
        self.set_number(entry, dw::DW_AT_byte_size, ty.bytes());
        entry
    }

    fn pointer(&mut self, target: Option<UnitEntryId>) -> UnitEntryId {
        let entry = self.add(self.dwarf.unit.root(), dw::DW_TAG_pointer_type, "");
        self.set_number(entry, dw::DW_AT_byte_size, 8);
        target.into_iter().for_each(|ty| self.set(entry, dw::DW_AT_type, AttributeValue::UnitRef(ty)));
        entry
    }

    fn structure(&mut self, name: &str, bytes: u32) -> UnitEntryId {
        let entry = self.add(self.dwarf.unit.root(), dw::DW_TAG_structure_type, name);
        self.set_number(entry, dw::DW_AT_byte_size, bytes);
        entry
    }

    fn member(&mut self, structure: UnitEntryId, name: &str, ty: UnitEntryId, offset: u32) {
        let entry = self.add(structure, dw::DW_TAG_member, name);
        self.set(entry, dw::DW_AT_type, AttributeValue::UnitRef(ty));
        self.set_number(entry, dw::DW_AT_data_member_location, offset);
    }

    /// The leaves of an inner struct need not be adjacent, so it is described as covering the whole.
    fn members(&mut self, structure: UnitEntryId, members: &[Member], bytes: u32) {
        let outer = |member: &Member<'_>| member.path.split_once('.').map(|(name, _)| name.to_owned());
        for group in members.chunk_by(|a, b| outer(a).is_some() && outer(a) == outer(b)) {
            let Some(name) = outer(&group[0]) else {
                let ty = self.scalar(group[0].ty);
                self.member(structure, group[0].path, ty, group[0].offset);
                continue;
            };
            let inner: Vec<Member> = group
                .iter()
                .map(|member| Member { path: &member.path[name.len() + 1..], ..*member })
                .collect();
            let ty = self.flattened_struct(&inner, bytes);
            self.member(structure, &name, ty, 0);
        }
    }

    /// The size, and an array whose length the debugger reads from that.
    fn elements(&mut self, structure: UnitEntryId, class: ClassId) {
        let long = self.scalar(Ty::I64);
        self.member(structure, "size", long, LENGTH);
        let shape = &self.plan.layouts.classes[class];
        let element = match shape.slots[..] {
            [] => return,
            [(ty, _)] => self.scalar(ty),
            _ => {
                let names: Vec<String> = (0..shape.slots.len()).map(|index| format!("_{index}")).collect();
                let slots = shape.slots.iter().zip(&names);
                let members = Vec::from_iter(slots.map(|(&(ty, offset), path)| Member { path, ty, offset }));
                self.flattened_struct(&members, shape.bytes)
            }
        };
        let array = self.array(element, u64::MAX);
        self.member(structure, "elements", array, ELEMENTS);
    }

    /// A string is one of two variants, which the debugger tells apart by a bit of the size.
    fn characters(&mut self, structure: UnitEntryId) {
        let (unsigned, length_bits) = (self.scalar(Ty::U32), string::WIDE.ilog2());
        let bit_field = |this: &mut Self, parent, name, first: u32, bits: u32| {
            let entry = this.add(parent, dw::DW_TAG_member, name);
            this.set(entry, dw::DW_AT_type, AttributeValue::UnitRef(unsigned));
            this.set_number(entry, dw::DW_AT_data_bit_offset, 8 * string::SIZE + first);
            this.set_number(entry, dw::DW_AT_bit_size, bits);
            entry
        };
        bit_field(self, structure, "size", 0, length_bits);
        let variants = self.add(structure, dw::DW_TAG_variant_part, "");
        let is_wide = bit_field(self, variants, "wide", length_bits, 1);
        self.set(variants, dw::DW_AT_discr, AttributeValue::UnitRef(is_wide));
        let units = [self.number("char", dw::DW_ATE_unsigned_char, Ty::U8), self.scalar(Ty::U16)];
        for (value, unit) in (0..).zip(units) {
            let (variant, array) =
                (self.add(variants, dw::DW_TAG_variant, ""), self.array(unit, string::LONGEST.into()));
            self.set_number(variant, dw::DW_AT_discr_value, value);
            self.member(variant, "chars", array, ELEMENTS);
        }
    }

    /// An array at [`ELEMENTS`], whose length is these bits of the word before it.
    fn array(&mut self, element: UnitEntryId, length_mask: u64) -> UnitEntryId {
        let (long, array) =
            (self.scalar(Ty::I64), self.add(self.dwarf.unit.root(), dw::DW_TAG_array_type, ""));
        self.set(array, dw::DW_AT_type, AttributeValue::UnitRef(element));
        let mut count = Expression::new();
        count.op(dw::DW_OP_push_object_address);
        count.op_constu((ELEMENTS - LENGTH).into());
        count.op(dw::DW_OP_minus);
        count.op_deref();
        count.op_constu(length_mask);
        count.op(dw::DW_OP_and);
        let bounds = self.add(array, dw::DW_TAG_subrange_type, "");
        self.set(bounds, dw::DW_AT_type, AttributeValue::UnitRef(long));
        self.set(bounds, dw::DW_AT_count, AttributeValue::Exprloc(count));
        array
    }

    /// An interface has no fields, but `*value.class.name` tells what the object is.
    fn class_word(&mut self, structure: UnitEntryId) {
        let descriptor = self.structure("", size_of::<ClassDescriptor>() as u32);
        let string = self.scalar(Ty::Ref(Program::STRING));
        self.member(descriptor, "name", string, offset_of!(ClassDescriptor, name) as u32);
        let pointer = self.pointer(Some(descriptor));
        self.member(structure, "class", pointer, 0);
    }
}
