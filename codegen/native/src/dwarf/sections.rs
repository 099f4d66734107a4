//! Puts DWARF into an ELF object, with its relocations.

use cranelift::codegen::gimli::write::{
    DwarfUnit, EhFrame, EndianVec, FrameTable, RelocateWriter, Relocation, RelocationTarget, Sections,
};
use cranelift::codegen::gimli::{self, LittleEndian};
use cranelift_object::object::write::{self as elf, Object, StandardSection, SymbolId};
use cranelift_object::object::{RelocationEncoding, RelocationFlags, RelocationKind, SectionKind};
use rustc_hash::FxHashMap;

use crate::Error;

#[derive(Clone)]
struct Section {
    bytes: EndianVec<LittleEndian>,
    relocations: Vec<Relocation>,
}

impl RelocateWriter for Section {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}

/// A symbol in an address is an index of `symbols`.
pub fn add(
    object: &mut Object,
    dwarf: &mut DwarfUnit,
    frames: &FrameTable,
    symbols: &[SymbolId],
) -> Result<(), Error> {
    let empty = Section { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() };
    let (mut sections, mut unwinding) = (Sections::new(empty.clone()), EhFrame(empty));
    dwarf
        .write(&mut sections)
        .and_then(|()| frames.write_eh_frame(&mut unwinding))
        .map_err(Error::internal)?;

    let mut written = vec![(object.section_id(StandardSection::EhFrame), &unwinding.0)];
    let mut ids = FxHashMap::<gimli::SectionId, elf::SectionId>::default();
    sections.for_each(|kind, section| {
        if !section.bytes.slice().is_empty() {
            let id = object.add_section(Vec::new(), kind.name().into(), SectionKind::Debug);
            ids.insert(kind, id);
            written.push((id, section));
        }
        Ok::<(), Error>(())
    })?;
    for (index, (id, section)) in written.into_iter().enumerate() {
        object.append_section_data(id, section.bytes.slice(), if index == 0 { 8 } else { 1 });
        for &Relocation { offset, size, target, addend, eh_pe } in &section.relocations {
            let symbol = match target {
                RelocationTarget::Symbol(index) => symbols[index],
                RelocationTarget::Section(kind) => object.section_symbol(ids[&kind]),
            };
            // Only the unwinding table has encoded pointers, and they are relative.
            let kind = if eh_pe.is_some() { RelocationKind::Relative } else { RelocationKind::Absolute };
            let flags =
                RelocationFlags::Generic { kind, encoding: RelocationEncoding::Generic, size: 8 * size };
            let relocation = elf::Relocation { offset: offset as u64, symbol, addend, flags };
            object.add_relocation(id, relocation).map_err(Error::internal)?;
        }
    }
    Ok(())
}
