//! The nested parts of a routine: the scopes of its variables, and the calls that were inlined into it.

use std::hash::{BuildHasherDefault, Hash};
use std::ops::Range;

use cranelift::codegen::gimli::constants as dw;
use cranelift::codegen::gimli::write::{AttributeValue, Expression, UnitEntryId};
use indexmap::IndexMap;
use rustc_hash::FxHasher;
use xten_ir::{FuncId, Site};

use super::types::Member;
use super::{DebugInfo, Writer, range};
use crate::translate::{Location, Variable};

type Extents<Scope> = IndexMap<Scope, Vec<Range<u32>>, BuildHasherDefault<FxHasher>>;

/// The code of each scope, with a scope before those inside it. `around` gives a location's, innermost first.
fn extents<Scope: Hash + Eq>(info: &DebugInfo, around: impl Fn(Location) -> Vec<Scope>) -> Extents<Scope> {
    let mut extents = Extents::default();
    let ends = info.rows.iter().skip(1).map(|&(offset, _)| offset).chain([info.bytes]);
    for (&(start, location), end) in info.rows.iter().zip(ends) {
        for scope in around(location).into_iter().rev() {
            let ranges: &mut Vec<Range<u32>> = extents.entry(scope).or_default();
            match ranges.last_mut().filter(|last| last.end == start) {
                Some(last) => last.end = end,
                None => ranges.push(start..end),
            }
        }
    }
    extents
}

impl Writer<'_> {
    /// Each variable gets a block of its own inside that of the one before it, so that it is not shown
    /// before its declaration.
    pub(super) fn variables(&mut self, routine: UnitEntryId, symbol: usize, info: &DebugInfo) {
        for parameter in info.variables.iter().filter(|variable| variable.is_parameter) {
            self.variable(routine, parameter, info);
        }
        let extents = extents(info, |location| {
            let in_scope = std::iter::successors(location.newest_variable, |&id| info.variables[id].previous);
            in_scope.take_while(|&id| !info.variables[id].is_parameter).collect()
        });
        let mut blocks = Vec::new();
        for (&id, ranges) in &extents {
            let outer = info.variables[id].previous.and_then(|previous| extents.get_index_of(&previous));
            let block = self.add(outer.map_or(routine, |index| blocks[index]), dw::DW_TAG_lexical_block, "");
            self.set_ranges(block, ranges.iter().map(|offsets| range(symbol, offsets)).collect());
            self.variable(block, &info.variables[id], info);
            blocks.push(block);
        }
    }

    fn variable(&mut self, scope: UnitEntryId, variable: &Variable, info: &DebugInfo) {
        let is_struct = !variable.leaves[0].path.is_empty();
        let (mut location, mut members, mut bytes) = (Expression::new(), Vec::new(), 0);
        for leaf in &variable.leaves {
            location.op_fbreg(info.slot_offsets[leaf.slot]);
            if let Some(offset) = leaf.shared_at {
                location.op_deref();
                location.op_plus_uconst(offset.into());
            }
            if is_struct {
                location.op_piece(leaf.ty.bytes().into());
            }
            members.push(Member { path: &leaf.path, ty: leaf.ty, offset: bytes });
            bytes += leaf.ty.bytes();
        }
        let ty = if is_struct { self.flattened_struct(&members, bytes) } else { self.scalar(members[0].ty) };
        let tag = if variable.is_parameter { dw::DW_TAG_formal_parameter } else { dw::DW_TAG_variable };
        let entry = self.add(scope, tag, &variable.name);
        self.set(entry, dw::DW_AT_type, AttributeValue::UnitRef(ty));
        self.set(entry, dw::DW_AT_location, AttributeValue::Exprloc(location));
    }

    /// The body of an `async` in an inlined method starts inside that call, so its frames are shown too.
    pub(super) fn inlined_calls(&mut self, routine: UnitEntryId, symbol: usize, info: &DebugInfo) {
        let sites = &self.plan.program.sites;
        let call_around = |site: Site| Some((site.inlined_at?, site.function));
        let extents = extents(info, |location| {
            std::iter::successors(call_around(sites[location.site]), |&(call, _)| call_around(sites[call]))
                .collect()
        });
        let mut entries = Vec::new();
        for (&(call, callee), ranges) in &extents {
            let outer = call_around(sites[call]).and_then(|outer| extents.get_index_of(&outer));
            let entry = self.add(outer.map_or(routine, |at| entries[at]), dw::DW_TAG_inlined_subroutine, "");
            let origin = self.origin(callee);
            self.set(entry, dw::DW_AT_abstract_origin, AttributeValue::UnitRef(origin));
            self.set_position(entry, [dw::DW_AT_call_file, dw::DW_AT_call_line], sites[call].span);
            self.set_ranges(entry, ranges.iter().map(|offsets| range(symbol, offsets)).collect());
            entries.push(entry);
        }
    }

    fn origin(&mut self, function: FuncId) -> UnitEntryId {
        if let Some(&known) = self.origins.get(&function) {
            return known;
        }
        let name = self.plan.display_name(crate::plan::Routine::Function(function), self.sources);
        let entry = self.add(self.dwarf.unit.root(), dw::DW_TAG_subprogram, &name);
        let span = self.plan.program.functions[function].span;
        self.set_position(entry, [dw::DW_AT_decl_file, dw::DW_AT_decl_line], span);
        self.set(entry, dw::DW_AT_inline, AttributeValue::Inline(dw::DW_INL_inlined));
        self.origins.insert(function, entry);
        entry
    }
}
