//! DWARF for debuggers and profilers: what `-g` adds to an object file.
//!
//! The program is one compilation unit. It claims to be C, since gdb knows no X10 and C's expressions suit
//! it: a reference is a pointer to a structure, and a function's name may have dots.

mod scopes;
mod sections;
mod types;

use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use cranelift::codegen::gimli::write::{
    Address, AttributeValue, DwarfUnit, FileId, FrameTable, LineProgram, LineString, UnitEntryId,
};
use cranelift::codegen::gimli::{self, DwAt, DwTag, constants as dw};
use cranelift::codegen::ir::{Function, SourceLoc, StackSlot};
use cranelift::codegen::isa::TargetIsa;
use cranelift::codegen::isa::unwind::UnwindInfo;
use cranelift_object::object::write::{Object, SymbolId};
use rustc_hash::FxHashMap;
use xten_ir::{FuncId, SecondaryMap, Ty};
use xten_source::{SourceMap, Span};

use crate::Error;
use crate::plan::{Plan, Routine};
use crate::translate::{Location, Variable};

/// Version 4 is read by every tool, and 5 has nothing that is needed here.
const ENCODING: gimli::Encoding =
    gimli::Encoding { format: gimli::Format::Dwarf32, version: 4, address_size: 8 };

/// What the compilation of one routine leaves for its DWARF.
pub struct DebugInfo {
    pub bytes: u32,
    /// The offset at which each location starts; it lasts until the next. The prologue has none.
    pub rows: Vec<(u32, Location)>,
    pub variables: Vec<Variable>,
    /// From the frame pointer.
    pub slot_offsets: SecondaryMap<StackSlot, i64>,
    pub unwinding: Option<UnwindInfo>,
}

/// Cranelift's optimiser makes instructions that have no location, and puts each before its first use.
pub fn locate_rewritten_instructions(function: &mut Function, all: &[Location]) {
    for block in Vec::from_iter(function.layout.blocks()) {
        let mut next = SourceLoc::default();
        for inst in Vec::from_iter(function.layout.block_insts(block).rev()) {
            match all.get(function.srcloc(inst).bits() as usize) {
                Some(location) if location.is_traced_call => next = SourceLoc::default(),
                Some(_) => next = function.srcloc(inst),
                None => function.set_srcloc(inst, next),
            }
        }
    }
}

/// `routines` and their `symbols` are in the order of the plan.
pub fn write(
    object: &mut Object,
    plan: &Plan,
    sources: &SourceMap,
    isa: &dyn TargetIsa,
    routines: &[DebugInfo],
    symbols: &[SymbolId],
) -> Result<(), Error> {
    let mut writer = Writer::new(plan, sources, crate::target::is_x86(isa));
    let (mut frames, mut ranges) = (FrameTable::default(), Vec::new());
    let mut common = isa.create_systemv_cie().ok_or_else(|| Error::internal("the target cannot unwind"))?;
    common.fde_address_encoding = gimli::DwEhPe(dw::DW_EH_PE_pcrel.0 | dw::DW_EH_PE_sdata4.0);
    let common = frames.add_cie(common);
    for (symbol, (&routine, info)) in plan.reach.routines.iter().zip(routines).enumerate() {
        if let Some(UnwindInfo::SystemV(unwinding)) = &info.unwinding {
            frames.add_fde(common, unwinding.to_fde(address(symbol, 0)));
        }
        if let Some(span) = plan.span_of(routine) {
            writer.lines(symbol, span, info);
            let entry = writer.subprogram(symbol, routine, span, info);
            writer.variables(entry, symbol, info);
            writer.inlined_calls(entry, symbol, info);
            ranges.push(range(symbol, &(0..info.bytes)));
        }
    }
    let root = writer.dwarf.unit.root();
    writer.set_ranges(root, ranges);
    writer.describe_classes();
    sections::add(object, &mut writer.dwarf, &frames, symbols)
}

fn address(symbol: usize, offset: u32) -> Address {
    Address::Symbol { symbol, addend: offset.into() }
}

fn range(symbol: usize, offsets: &Range<u32>) -> gimli::write::Range {
    gimli::write::Range::StartLength { begin: address(symbol, offsets.start), length: offsets.len() as u64 }
}

struct Writer<'a> {
    plan: &'a Plan<'a>,
    sources: &'a SourceMap,
    dwarf: DwarfUnit,
    frame_pointer: gimli::Register,
    files: FxHashMap<xten_source::FileId, FileId>,
    /// The entry that the inlined copies of each function refer to.
    origins: FxHashMap<FuncId, UnitEntryId>,
    types: FxHashMap<Ty, UnitEntryId>,
    /// The structures that have no members yet. Filling them in at once could recurse without bound.
    undescribed: Vec<(xten_ir::ClassId, UnitEntryId)>,
}

impl<'a> Writer<'a> {
    fn new(plan: &'a Plan<'a>, sources: &'a SourceMap, is_x86: bool) -> Self {
        let main = sources.file(plan.program.functions[plan.program.entries[0]].span.file);
        let folder = std::env::current_dir().unwrap_or_else(|_| ".".into());
        let mut dwarf = DwarfUnit::new(ENCODING);
        dwarf.unit.line_program =
            LineProgram::new(ENCODING, Default::default(), text(&folder), None, text(&main.path), None);
        let frame_pointer = if is_x86 { gimli::X86_64::RBP } else { gimli::AArch64::X29 };
        let (files, origins, types, undescribed) = Default::default();
        let mut writer = Self { plan, sources, dwarf, frame_pointer, files, origins, types, undescribed };
        let root = writer.dwarf.unit.root();
        writer.set_text(root, dw::DW_AT_producer, concat!("xten ", env!("CARGO_PKG_VERSION")).as_bytes());
        writer.set(root, dw::DW_AT_language, AttributeValue::Language(dw::DW_LANG_C99));
        writer.set_text(root, dw::DW_AT_name, main.path.as_os_str().as_bytes());
        writer.set_text(root, dw::DW_AT_comp_dir, folder.as_os_str().as_bytes());
        writer.set(root, dw::DW_AT_low_pc, AttributeValue::Address(Address::Constant(0)));
        writer
    }

    /// An entry with no name if that is empty.
    fn add(&mut self, parent: UnitEntryId, tag: DwTag, name: &str) -> UnitEntryId {
        let entry = self.dwarf.unit.add(parent, tag);
        if !name.is_empty() {
            self.set_text(entry, dw::DW_AT_name, name.as_bytes());
        }
        entry
    }

    fn set(&mut self, entry: UnitEntryId, attribute: DwAt, value: AttributeValue) {
        self.dwarf.unit.get_mut(entry).set(attribute, value);
    }

    fn set_number(&mut self, entry: UnitEntryId, attribute: DwAt, value: u32) {
        self.set(entry, attribute, AttributeValue::Udata(value.into()));
    }

    fn set_text(&mut self, entry: UnitEntryId, attribute: DwAt, text: &[u8]) {
        let string = self.dwarf.strings.add(text);
        self.set(entry, attribute, AttributeValue::StringRef(string));
    }

    fn set_ranges(&mut self, entry: UnitEntryId, ranges: Vec<gimli::write::Range>) {
        let list = self.dwarf.unit.ranges.add(gimli::write::RangeList(ranges));
        self.set(entry, dw::DW_AT_ranges, AttributeValue::RangeListRef(list));
    }

    fn set_position(&mut self, entry: UnitEntryId, [file, line]: [DwAt; 2], span: Span) {
        let id = self.file(span);
        self.set(entry, file, AttributeValue::FileIndex(Some(id)));
        self.set_number(entry, line, self.sources.file(span.file).line(span.start));
    }

    fn file(&mut self, span: Span) -> FileId {
        let lines = &mut self.dwarf.unit.line_program;
        *self.files.entry(span.file).or_insert_with(|| {
            lines.add_file(text(&self.sources.file(span.file).path), lines.default_directory(), None)
        })
    }

    fn lines(&mut self, symbol: usize, start: Span, info: &DebugInfo) {
        self.dwarf.unit.line_program.begin_sequence(Some(address(symbol, 0)));
        let body =
            info.rows.iter().map(|&(offset, location)| (offset, self.plan.program.span(location.site)));
        let mut last = None;
        for (index, (offset, span)) in std::iter::once((0, start)).chain(body).enumerate() {
            let (file, line) = (self.file(span), self.sources.file(span.file).line(span.start));
            let ends_prologue = index == 1;
            if last.replace((file, line)) != Some((file, line)) || ends_prologue {
                let lines = &mut self.dwarf.unit.line_program;
                let row = lines.row();
                (row.address_offset, row.file, row.line) = (offset.into(), file, line.into());
                row.prologue_end = ends_prologue;
                lines.generate_row();
            }
        }
        self.dwarf.unit.line_program.end_sequence(info.bytes.into());
    }

    fn subprogram(&mut self, symbol: usize, routine: Routine, span: Span, info: &DebugInfo) -> UnitEntryId {
        let name = self.plan.display_name(routine, self.sources);
        let entry = self.add(self.dwarf.unit.root(), dw::DW_TAG_subprogram, &name);
        self.set_position(entry, [dw::DW_AT_decl_file, dw::DW_AT_decl_line], span);
        self.set(entry, dw::DW_AT_low_pc, AttributeValue::Address(address(symbol, 0)));
        self.set_number(entry, dw::DW_AT_high_pc, info.bytes);
        let mut frame = gimli::write::Expression::new();
        frame.op_reg(self.frame_pointer);
        self.set(entry, dw::DW_AT_frame_base, AttributeValue::Exprloc(frame));
        if routine == Routine::Function(self.plan.program.entries[0]) {
            self.set(entry, dw::DW_AT_main_subprogram, AttributeValue::Flag(true));
        }
        entry
    }
}

fn text(path: &Path) -> LineString {
    LineString::String(path.as_os_str().as_bytes().to_vec())
}
