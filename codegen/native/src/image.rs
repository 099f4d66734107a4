//! A compiled program that has no addresses yet.

use cranelift::codegen::binemit::Reloc;
use cranelift::codegen::control::ControlPlane;
use cranelift::codegen::ir::{ExternalName, Signature, SourceLoc};
use cranelift::codegen::{CodegenResult, CompiledCode, Context, FinalizedRelocTarget};
use cranelift_module::{DataDescription, FuncId, Linkage, Module, ModuleReloc, ModuleRelocTarget};
use rayon::prelude::*;
use xten_abi::NO_SITE;
use xten_ir::SecondaryMap;
use xten_source::SourceMap;

use crate::data::{Data, Pointer};
use crate::dwarf::{self, DebugInfo};
use crate::plan::{Plan, Routine};
use crate::target::is_x86;
use crate::translate::{self, Location, Symbol, Translated, Unit};
use crate::vector::avx2::Leaf;
use crate::{Error, aliases, descriptors, polish, sums};

const CODE_ALIGNMENT: u64 = 32;

pub struct Image<'a> {
    plan: &'a Plan<'a>,
    /// In the order of the plan's routines.
    code: Vec<Code>,
    data: Data,
}

pub struct Code {
    pub bytes: Vec<u8>,
    relocations: Vec<Relocation>,
    /// The return offset and the site of each call of X10 code.
    pub calls: Vec<(u32, u32)>,
    /// The offsets at which the innermost loop changes, and its site from there on.
    pub loops: Vec<(u32, u32)>,
    pub frame_bytes: u32,
    debug_info: Option<DebugInfo>,
}

struct Relocation {
    offset: u32,
    kind: Reloc,
    target: Symbol,
    addend: i64,
}

impl<'a> Image<'a> {
    pub fn compile(unit: &Unit<'a>, sources: &SourceMap) -> Result<Self, Error> {
        let routines = Vec::from_iter(&unit.plan.reach.routines).into_par_iter().with_max_len(1);
        let code = routines.map(|&routine| compile(unit, routine)).collect::<Result<Vec<_>, _>>()?;
        let data = descriptors::write(unit.plan, unit.isa, sources, &code);
        Ok(Self { plan: unit.plan, code, data })
    }

    /// No less than it takes in memory.
    pub fn bytes(&self) -> usize {
        let padded = |code: &Code| code.bytes.len() + CODE_ALIGNMENT as usize + 24 * code.relocations.len();
        self.data.bytes.len() + self.code.iter().map(padded).sum::<usize>()
    }

    pub fn imports(&self) -> impl Iterator<Item = &str> {
        self.code.iter().flat_map(|code| &code.relocations).filter_map(|relocation| {
            match &relocation.target {
                Symbol::Import(name) => Some(name.as_str()),
                _ => None,
            }
        })
    }

    /// That of each routine under `-g`, and otherwise nothing.
    pub fn take_debug_info(&mut self) -> Vec<DebugInfo> {
        self.code.iter_mut().filter_map(|code| code.debug_info.take()).collect()
    }

    /// Returns `main`.
    pub fn define(self, module: &mut dyn Module) -> Result<FuncId, Error> {
        let main = self.plan.reach.index_of(Routine::Main);
        Ok(self.define_all(module)?[main])
    }

    /// Returns the routines, in the order of the plan.
    pub fn define_all(self, module: &mut dyn Module) -> Result<Vec<FuncId>, Error> {
        // The code is compiled already, so the module has no use for signatures.
        let signature = Signature::new(module.isa().default_call_conv());
        let reach = &self.plan.reach;
        let mut ids = Vec::with_capacity(self.code.len());
        for &routine in &reach.routines {
            let linkage = if routine == Routine::Main { Linkage::Export } else { Linkage::Local };
            ids.push(module.declare_function(&self.plan.name(routine), linkage, &signature)?);
        }
        let id_of = |routine: Routine| ids[reach.index_of(routine)];
        let data = module.declare_data("xten.data", Linkage::Local, false, false)?;

        for (code, &id) in self.code.iter().zip(&ids) {
            let mut relocations = Vec::with_capacity(code.relocations.len());
            for &Relocation { offset, kind, ref target, addend } in &code.relocations {
                let name: ModuleRelocTarget = match target {
                    Symbol::Routine(routine) => id_of(*routine).into(),
                    Symbol::Data => data.into(),
                    Symbol::Leaf(_) => unreachable!("a leaf is part of its routine"),
                    Symbol::Import(name) => {
                        module.declare_function(name, Linkage::Import, &signature)?.into()
                    }
                };
                relocations.push(ModuleReloc { offset, kind, name, addend });
            }
            module.define_function_bytes(id, CODE_ALIGNMENT, &code.bytes, &relocations)?;
        }

        let mut description = DataDescription::new();
        description.define(self.data.bytes.into());
        description.set_align(Data::ALIGNMENT as u64);
        let itself = module.declare_data_in_data(data, &mut description);
        for (at, pointer) in self.data.pointers {
            match pointer {
                Pointer::Data(address) => description.write_data_addr(at, itself, address.into()),
                Pointer::Code(routine) => {
                    let function = module.declare_func_in_data(id_of(routine), &mut description);
                    description.write_function_addr(at, function);
                }
            }
        }
        module.define_data(data, &description)?;
        Ok(ids)
    }
}

fn machine_code(unit: &Unit, context: &mut Context, locations: &[Location]) -> CodegenResult<CompiledCode> {
    let control = &mut ControlPlane::default();
    aliases::assign_region(&mut context.func);
    let guarded = sums::Guarded::find(&context.func);
    context.optimize(unit.isa, control)?;
    assert!(guarded.are_whole(&context.func), "Cranelift took apart an address that the collector must see");
    if !unit.plan.options.unoptimised {
        polish::run(context, !is_x86(unit.isa));
        context.verify_if(unit.isa)?;
        dwarf::locate_rewritten_instructions(&mut context.func, locations);
    }
    let code = unit.isa.compile_function(
        &context.func,
        &context.domtree,
        &mut Default::default(),
        false,
        control,
    )?;
    Ok(code.apply_params(&context.func.params))
}

fn compile(unit: &Unit, routine: Routine) -> Result<Code, Error> {
    let Translated { function, symbols, leaves, locations } = translate::routine(unit, routine);
    let mut context = Context::for_function(function);
    let compiled = machine_code(unit, &mut context, &locations.all);
    let compiled =
        compiled.map_err(|error| Error::internal(format!("in `{}`: {error:?}", unit.plan.name(routine))))?;
    let buffer = &compiled.buffer;

    let mut relocations = Vec::with_capacity(buffer.relocs().len());
    for relocation in buffer.relocs() {
        let target = match &relocation.target {
            FinalizedRelocTarget::ExternalName(ExternalName::User(name)) => {
                symbols[context.func.params.user_named_funcs()[*name].index as usize].clone()
            }
            FinalizedRelocTarget::ExternalName(ExternalName::LibCall(call)) => {
                Symbol::Import(cranelift_module::default_libcall_names()(*call).into())
            }
            other => return Err(Error::internal(format!("unexpected relocation against {other:?}"))),
        };
        let (offset, kind, addend) = (relocation.offset, relocation.kind, relocation.addend);
        relocations.push(Relocation { offset, kind, target, addend });
    }

    let ranges = buffer.get_srclocs_sorted();
    let location = |at: SourceLoc| locations.all.get(at.bits() as usize).copied();
    let calls = buffer.call_sites().filter_map(|call| {
        let range = ranges.get(ranges.partition_point(|range| range.end < call.ret_addr))?;
        let location = location(range.loc).filter(|it| it.is_traced_call && range.start < call.ret_addr)?;
        Some((call.ret_addr, unit.plan.reach.site_index(location.site)))
    });
    let mut calls: Vec<_> = calls.collect();
    calls.sort_unstable();

    let rows = ranges.iter().filter(|range| range.start < range.end);
    let rows = rows.filter_map(|range| Some((range.start, location(range.loc)?)));
    let loop_site = |at: Location| at.innermost_loop.map_or(NO_SITE, |site| unit.plan.reach.site_index(site));
    let mut loops = Vec::from_iter(rows.clone().map(|(offset, at)| (offset, loop_site(at))));
    loops.dedup_by_key(|&mut (_, site)| site);

    let frame = buffer.frame_layout().expect("emission records it");
    let (mut bytes, frame_bytes) = (buffer.data().to_vec(), frame.frame_to_fp_offset);
    let mut debug_info = None;
    if unit.plan.options.debug_info {
        let mut slot_offsets = SecondaryMap::new();
        for (slot, place) in frame.stackslots.iter() {
            slot_offsets[slot] = i64::from(place.offset) - i64::from(frame_bytes);
        }
        let unwinding = compiled.create_unwind_info(unit.isa).map_err(Error::internal)?;
        let (bytes, rows) = (bytes.len() as u32, rows.collect());
        debug_info = Some(DebugInfo { bytes, rows, variables: locations.variables, slot_offsets, unwinding });
    }
    append_leaves(&mut bytes, &mut relocations, &leaves);
    Ok(Code { bytes, relocations, calls, loops, frame_bytes, debug_info })
}

/// Puts a routine's vector loops after its own code, and points its calls of them there.
fn append_leaves(bytes: &mut Vec<u8>, relocations: &mut Vec<Relocation>, leaves: &[Leaf]) {
    let mut entries = Vec::new();
    for leaf in leaves {
        bytes.resize(bytes.len().next_multiple_of(CODE_ALIGNMENT as usize), 0);
        entries.push(bytes.len() + leaf.entry);
        bytes.extend(&leaf.bytes);
    }
    relocations.retain(|&Relocation { offset, kind, ref target, addend }| {
        let &Symbol::Leaf(index) = target else { return true };
        assert_eq!(kind, Reloc::X86CallPCRel4, "a leaf is called directly");
        let distance = entries[index] as i64 + addend - i64::from(offset);
        bytes[offset as usize..][..4].copy_from_slice(&(distance as i32).to_le_bytes());
        false
    });
}
