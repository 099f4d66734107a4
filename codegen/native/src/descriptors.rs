//! Writes the tables of [`xten_abi`] that describe a program to the runtime.

use std::mem::offset_of;

use cranelift::codegen::isa::TargetIsa;
use xten_abi::layout::ELEMENTS;
use xten_abi::{
    self as abi, CallDescriptor, ClassDescriptor, CodeDescriptor, LoopDescriptor, ProgramDescriptor,
    SiteDescriptor, SiteKind, Slot, SlotKind, StaticDescriptor,
};
use xten_ir::{ClassId, ClassKind, Copying, EntityRef, FieldId, FuncId, FunctionKind, Program, Ty};
use xten_source::{SourceMap, printable};

use crate::data::{Address, Data, Pointer, Texts};
use crate::image::Code;
use crate::plan::{Addresses, Plan, Routine, Shape, runtime_hook, runtime_rails};

pub fn write(plan: &Plan, isa: &dyn TargetIsa, sources: &SourceMap, code: &[Code]) -> Data {
    let data = plan.addresses.reserved.clone();
    let mut writer = Writer { plan, data, texts: Texts::default(), root: plan.addresses.program };
    writer.entry_points(isa);
    writer.classes();
    writer.objects();
    writer.statics();
    writer.code(code, sources);
    writer.sites(sources);
    let Writer { mut data, texts, root, .. } = writer;
    if let Some(start) = data.table::<u8>(root, offset_of!(ProgramDescriptor, text), texts.bytes.len()).next()
    {
        data.write(start, 0, &texts.bytes);
    }
    data
}

struct Writer<'a> {
    plan: &'a Plan<'a>,
    data: Data,
    texts: Texts,
    /// The [`ProgramDescriptor`].
    root: Address,
}

impl Writer<'_> {
    fn callback(&mut self, base: Address, offset: usize, function: FuncId) {
        self.data.point(base, offset, Pointer::Code(Routine::Adapter(function)));
    }

    fn point_to_class(&mut self, base: Address, offset: usize, class: ClassId) {
        self.data.point(base, offset, Pointer::Data(self.plan.addresses.classes[&class]));
    }

    fn text(&mut self, base: Address, offset: usize, text: &str) {
        let text = self.texts.intern(text);
        self.data.write_u32(base, offset, text);
    }

    fn entry_points(&mut self, isa: &dyn TargetIsa) {
        let (Plan { program, options, .. }, root) = (self.plan, self.root);
        let flags = [
            (options.noncoherent, abi::flags::NONCOHERENT),
            (options.sanitize, abi::flags::SANITIZED),
            (options.transactional, abi::flags::TRANSACTIONAL),
            (program.native.compiled.is_some(), abi::flags::FOREIGN),
        ];
        let flags = flags.into_iter().filter(|&(set, _)| set).map(|(_, flag)| flag).sum::<u64>();
        let settings = isa.isa_flags();
        let is_on = |name: &str| settings.iter().any(|it| it.name == name && it.as_bool() == Some(true));
        let flags = flags | abi::extensions::flags(is_on);
        self.data.write_u64(root, offset_of!(ProgramDescriptor, flags), flags);
        self.callback(root, offset_of!(ProgramDescriptor, main), program.entries[0]);
        for (index, hook) in abi::Hook::ALL.into_iter().enumerate() {
            if let Some(&function) = program.hooks.get(&runtime_hook(hook)) {
                self.callback(root, offset_of!(ProgramDescriptor, hooks) + 8 * index, function);
            }
        }
        self.point_to_class(root, offset_of!(ProgramDescriptor, string_class), Program::STRING);
        let rails = [
            offset_of!(ProgramDescriptor, string_rail_class),
            offset_of!(ProgramDescriptor, throwable_rail_class),
        ];
        for (offset, class) in rails.into_iter().zip(runtime_rails(program)) {
            class.into_iter().for_each(|class| self.point_to_class(root, offset, class));
        }
    }

    fn classes(&mut self) {
        let plan = self.plan;
        let mut all: Vec<Address> = plan.dispatch.order.iter().map(|&class| self.class(class)).collect();
        for (id, (region, &(captures, results))) in
            plan.reach.regions.iter().zip(&plan.addresses.records).enumerate()
        {
            self.shape(captures, abi::ClassKind::Record, &region.captures.shape, &[]);
            self.data.point(
                captures,
                offset_of!(ClassDescriptor, run_or_write),
                Pointer::Code(Routine::Region(id)),
            );
            if let Some(results) = results {
                self.shape(results, abi::ClassKind::Record, &region.results.shape, &[]);
            }
            all.extend([captures].into_iter().chain(results));
        }
        let table = self.data.table::<u64>(self.root, offset_of!(ProgramDescriptor, classes), all.len());
        for (index, (entry, descriptor)) in table.zip(all).enumerate() {
            self.data.point(entry, 0, Pointer::Data(descriptor));
            self.data.write_u64(descriptor, offset_of!(ClassDescriptor, index), index as u64);
        }
    }

    fn class(&mut self, id: ClassId) -> Address {
        let plan = self.plan;
        let (class, at) = (&plan.program.classes[id], plan.addresses.classes[&id]);
        let (kind, fields) = match class.kind {
            ClassKind::Object | ClassKind::Interface | ClassKind::Closure => {
                (abi::ClassKind::Object, &class.fields[..])
            }
            ClassKind::Boxed => (abi::ClassKind::Boxed, &class.fields[..]),
            ClassKind::Variable => (abi::ClassKind::Variable, &class.fields[..]),
            ClassKind::String => (abi::ClassKind::String, &[][..]),
            ClassKind::Rail(_) => (abi::ClassKind::Rail, &[][..]),
        };
        self.shape(at, kind, &plan.layouts.classes[id], fields);

        // A program sees a closure under the name of its function type.
        let function_type = class.ancestors.first().filter(|_| class.kind == ClassKind::Closure);
        let named = function_type.map_or(class, |&ty| &plan.program.classes[ty]);
        let name: Vec<u16> = named.name.encode_utf16().collect();
        let string = Addresses::string(&mut self.data, &name);
        self.string(string, &name);
        self.data.point(at, offset_of!(ClassDescriptor, name), Pointer::Data(string));

        let (copying, write, read) = match class.copying {
            Copying::Fields { after } => (abi::Copying::Fields, None, after),
            Copying::Custom { write, read } => (abi::Copying::Custom, Some(write), Some(read)),
            Copying::Refused => (abi::Copying::Refused, None, None),
        };
        self.data.write(at, offset_of!(ClassDescriptor, copying), &[copying as u8]);
        write
            .into_iter()
            .for_each(|write| self.callback(at, offset_of!(ClassDescriptor, run_or_write), write));
        read.into_iter().for_each(|read| self.callback(at, offset_of!(ClassDescriptor, read_or_after), read));

        for (slot, method) in plan.dispatch.tables[id].iter().enumerate() {
            if let Some(method) = *method {
                self.data.point(
                    at,
                    Addresses::METHOD_TABLE + 8 * slot,
                    Pointer::Code(Routine::Function(method)),
                );
            }
        }
        for (offset, mask) in plan.dispatch.flags[id].iter().map(|&flag| Addresses::flag(flag)) {
            self.data.bytes[at.strict_add_signed(offset) as usize] |= mask;
        }
        at
    }

    /// `fields` names the slots, or is empty.
    fn shape(&mut self, at: Address, kind: abi::ClassKind, shape: &Shape, fields: &[FieldId]) {
        let (mut order, others): (Vec<usize>, Vec<usize>) =
            (0..shape.slots.len()).partition(|&index| shape.slots[index].0.is_pointer());
        self.data.write_u32(at, offset_of!(ClassDescriptor, bytes), shape.bytes);
        self.data.write_u32(at, offset_of!(ClassDescriptor, pointer_slots), order.len() as u32);
        self.data.write(at, offset_of!(ClassDescriptor, kind), &[kind as u8]);
        order.extend(others);
        for (slot, index) in
            self.data.table::<Slot>(at, offset_of!(ClassDescriptor, slots), order.len()).zip(order)
        {
            let (ty, offset) = shape.slots[index];
            let field = fields.get(index).map(|&field| &self.plan.program.fields[field]);
            self.data.write_u32(slot, offset_of!(Slot, offset), offset);
            self.text(slot, offset_of!(Slot, name), field.map_or("", |field| &field.name));
            self.data.write(slot, offset_of!(Slot, kind), &[slot_kind(ty) as u8]);
            self.data.write(
                slot,
                offset_of!(Slot, transient),
                &[field.is_some_and(|field| field.transient).into()],
            );
        }
    }

    fn objects(&mut self) {
        let Plan { program, addresses, reach, dispatch, .. } = self.plan;
        self.data.point(addresses.nothing, 0, Pointer::Data(addresses.nothing_class));
        for class in &dispatch.order {
            addresses.singletons.get(class).into_iter().for_each(|&at| self.point_to_class(at, 0, *class));
        }
        for string in &reach.strings {
            self.string(addresses.strings[string], &program.strings[*string]);
        }
    }

    fn string(&mut self, at: Address, units: &[u16]) {
        self.point_to_class(at, 0, Program::STRING);
        let size = abi::string::size_of(units);
        self.data.write_u32(at, abi::string::SIZE as usize, size);
        self.data.write_u32(at, abi::string::HASH as usize, abi::string::hash(units));
        let width = if size & abi::string::WIDE == 0 { 1 } else { 2 };
        let bytes: Vec<u8> =
            units.iter().flat_map(|unit| unit.to_le_bytes().into_iter().take(width)).collect();
        self.data.write(at, ELEMENTS as usize, &bytes);
    }

    fn statics(&mut self) {
        let (Plan { program, addresses, reach, .. }, root) = (self.plan, self.root);
        self.data.write_u64(root, offset_of!(ProgramDescriptor, static_bytes), addresses.static_bytes.into());
        let table = self.data.table::<StaticDescriptor>(
            root,
            offset_of!(ProgramDescriptor, statics),
            reach.statics.len(),
        );
        for (at, id) in table.zip(&reach.statics) {
            self.callback(at, offset_of!(StaticDescriptor, initialiser), program.statics[*id].initialiser);
            self.data.write_u32(at, offset_of!(StaticDescriptor, offset), addresses.statics[id]);
            self.text(at, offset_of!(StaticDescriptor, name), &program.statics[*id].name);
        }
    }

    fn code(&mut self, code: &[Code], sources: &SourceMap) {
        let data = &mut self.data;
        let largest_frame = code.iter().map(|code| code.frame_bytes).max().unwrap_or(0);
        data.write_u64(self.root, offset_of!(ProgramDescriptor, largest_frame), largest_frame.into());
        let table = data.table::<CodeDescriptor>(self.root, offset_of!(ProgramDescriptor, code), code.len());
        let (mut calls, mut loops) = (Vec::<(u32, u32)>::new(), Vec::<(u32, u32)>::new());
        for ((at, code), &routine) in table.zip(code).zip(&self.plan.reach.routines) {
            data.point(at, offset_of!(CodeDescriptor, start), Pointer::Code(routine));
            let spawned_at = match routine {
                Routine::Region(region) => {
                    self.plan.reach.site_index(self.plan.reach.regions[region].stmt.site)
                }
                _ => abi::NO_SITE,
            };
            for (offset, value) in [
                (offset_of!(CodeDescriptor, bytes), code.bytes.len() as u32),
                (
                    offset_of!(CodeDescriptor, name),
                    self.texts.intern(&self.plan.display_name(routine, sources)),
                ),
                (offset_of!(CodeDescriptor, spawned_at), spawned_at),
                (offset_of!(CodeDescriptor, first_call), calls.len() as u32),
                (offset_of!(CodeDescriptor, call_count), code.calls.len() as u32),
                (offset_of!(CodeDescriptor, first_loop), loops.len() as u32),
                (offset_of!(CodeDescriptor, loop_count), code.loops.len() as u32),
            ] {
                data.write_u32(at, offset, value);
            }
            calls.extend(&code.calls);
            loops.extend(&code.loops);
        }
        let table =
            data.table::<LoopDescriptor>(self.root, offset_of!(ProgramDescriptor, loops), loops.len());
        for (at, (offset, site)) in table.zip(loops) {
            data.write_u32(at, offset_of!(LoopDescriptor, offset), offset);
            data.write_u32(at, offset_of!(LoopDescriptor, site), site);
        }
        let table =
            data.table::<CallDescriptor>(self.root, offset_of!(ProgramDescriptor, calls), calls.len());
        for (at, (return_offset, site)) in table.zip(calls) {
            data.write_u32(at, offset_of!(CallDescriptor, return_offset), return_offset);
            data.write_u32(at, offset_of!(CallDescriptor, site), site);
        }
    }

    fn sites(&mut self, sources: &SourceMap) {
        let Plan { program, reach, .. } = self.plan;
        let table = self.data.table::<SiteDescriptor>(
            self.root,
            offset_of!(ProgramDescriptor, sites),
            reach.sites.len(),
        );
        for (at, &id) in table.zip(&reach.sites) {
            let site = &program.sites[id];
            let (function, file) = (&program.functions[site.function], sources.file(site.span.file));
            self.text(
                at,
                offset_of!(SiteDescriptor, function),
                &format!("{}.{}", function.owner, function.name),
            );
            self.text(at, offset_of!(SiteDescriptor, file), &printable(&file.path.to_string_lossy()));
            let position = file.position(site.span.start);
            let kind = match function.kind {
                FunctionKind::Generated => SiteKind::Generated,
                _ if sources.is_library(site.span) => SiteKind::Library,
                _ => SiteKind::User,
            };
            for (offset, value) in [
                (offset_of!(SiteDescriptor, line), position.line),
                (offset_of!(SiteDescriptor, column), position.column),
                (
                    offset_of!(SiteDescriptor, inlined_at),
                    site.inlined_at.map_or(abi::NO_SITE, |call| reach.site_index(call)),
                ),
                (offset_of!(SiteDescriptor, origin), id.index() as u32),
                (offset_of!(SiteDescriptor, kind), kind as u32),
            ] {
                self.data.write_u32(at, offset, value);
            }
        }
    }
}

fn slot_kind(ty: Ty) -> SlotKind {
    match ty {
        Ty::Bool | Ty::I8 | Ty::U8 => SlotKind::Bits8,
        Ty::I16 | Ty::U16 => SlotKind::Bits16,
        Ty::I32 | Ty::U32 => SlotKind::Bits32,
        Ty::I64 | Ty::U64 => SlotKind::Bits64,
        Ty::F32 => SlotKind::F32,
        Ty::F64 => SlotKind::F64,
        Ty::Ref(_) => SlotKind::Ref,
        Ty::Remote(_) => SlotKind::Remote,
    }
}
