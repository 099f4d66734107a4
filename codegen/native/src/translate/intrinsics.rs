//! The operations that the library cannot write in X10.

use std::mem::offset_of;

use cranelift::codegen::ir::condcodes::IntCC;
use cranelift::codegen::ir::{InstBuilder, Value};
use xten_abi::{ClassDescriptor, Context, Entry};
use xten_ir::{Intrinsic, Operand, Ty};

use super::{IMMUTABLE, Translator, WORD};
use crate::target::is_x86;

impl Translator<'_> {
    pub fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        operands: &[Operand],
        result: Option<Ty>,
    ) -> Option<Value> {
        let args = self.operands(operands);
        if self.plan.options.noncoherent
            && let Some(result) = self.cached_intrinsic(intrinsic, operands, &args)
        {
            return result;
        }
        let entry = match intrinsic {
            Intrinsic::Sqrt => return Some(self.builder.ins().sqrt(args[0])),
            Intrinsic::Abs => return Some(self.builder.ins().fabs(args[0])),
            Intrinsic::Floor => return Some(self.builder.ins().floor(args[0])),
            Intrinsic::Ceil => return Some(self.builder.ins().ceil(args[0])),
            Intrinsic::Nearest => return Some(self.builder.ins().nearest(args[0])),
            Intrinsic::Least => return Some(self.builder.ins().fmin(args[0], args[1])),
            Intrinsic::Greatest => return Some(self.builder.ins().fmax(args[0], args[1])),
            Intrinsic::CountOnes => return Some(self.builder.ins().popcnt(args[0])),
            Intrinsic::LeadingZeros => return Some(self.builder.ins().clz(args[0])),
            Intrinsic::TrailingZeros => return Some(self.builder.ins().ctz(args[0])),
            Intrinsic::Export | Intrinsic::Import => return Some(args[0]),
            Intrinsic::Here => return Some(self.context_constant(offset_of!(Context, here))),
            Intrinsic::StringUnit => return Some(self.string_unit(operands[0], operands[1])),
            Intrinsic::StringToRail => return Some(self.string_to_rail(operands[0], &args)),
            Intrinsic::TypeName => {
                let class = self.class_of(args[0]);
                return Some(self.load(WORD, IMMUTABLE, class, offset_of!(ClassDescriptor, name)));
            }
            Intrinsic::Constructed if !is_x86(self.unit.isa) => {
                self.builder.ins().fence();
                return None;
            }
            Intrinsic::Constructed | Intrinsic::Fence => return None,
            Intrinsic::StreamReads
            | Intrinsic::StreamMayRead
            | Intrinsic::StreamMayWrite
            | Intrinsic::StreamCopy
            | Intrinsic::StreamMarks
            | Intrinsic::StreamWrites
            | Intrinsic::StreamOverwrites
            | Intrinsic::OpenStrip
            | Intrinsic::LocalCopy
            | Intrinsic::Gather
            | Intrinsic::Gathered
            | Intrinsic::CloseStrip => unreachable!("only the non-coherent target has strips"),
            Intrinsic::SameValue if operands.contains(&Operand::NULL) => {
                return Some(self.builder.ins().icmp(IntCC::Equal, args[0], args[1]));
            }
            Intrinsic::RailCopy => Entry::RailCopy,
            Intrinsic::RailClear => Entry::RailClear,
            Intrinsic::StringFromRail => match self.string_from_rail(operands[0], &args) {
                None => Entry::StringFromRail,
                string => return string,
            },
            Intrinsic::IdentityHash => Entry::IdentityHash,
            Intrinsic::SameValue => Entry::SameValue,
            Intrinsic::CaptureStack => Entry::CaptureStack,
            Intrinsic::PlaceLocalLoad => Entry::PlaceLocalLoad,
            Intrinsic::PlaceLocalStore => Entry::PlaceLocalStore,
            Intrinsic::Collector => Entry::Collector,
            Intrinsic::CollectorPlace => Entry::CollectorPlace,
            Intrinsic::ImplicitClock => Entry::ImplicitClock,
            Intrinsic::Serialize => Entry::Serialize,
            Intrinsic::SerializedBytes => Entry::SerializedBytes,
            Intrinsic::DeserializeFrom => Entry::DeserializeFrom,
            Intrinsic::Deserialize => Entry::Deserialize,
        };
        match result {
            Some(ty) => Some(self.ask(entry, &args, ty)),
            None => self.call_entry(entry, &args),
        }
    }
}
