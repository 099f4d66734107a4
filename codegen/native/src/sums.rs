//! Sums that Cranelift's optimiser must leave whole, and the check that it has.
//!
//! The collector can stop a thread at any instruction, and keeps an object only if a register or the stack points into
//! it. The optimiser may turn `rail + (i + (j + k))` into `(rail + i) + (j + k)`, whose first part can lie anywhere.
//! So an object and an offset are added by `uadd_overflow`, which it does not rewrite, and the sum is always inside
//! the object. [`Guarded::are_whole`] confirms that for each function, and then [`restore`] makes the sums plain, for
//! instruction selection to fold into the accesses.

use cranelift::codegen::cursor::{Cursor, FuncCursor};
use cranelift::codegen::ir::{Block, Function, Inst, InstBuilder, InstructionData, Opcode, Value};
use rustc_hash::FxHashMap;

/// The loads and stores whose addresses are such sums.
pub struct Guarded(Vec<Inst>);

impl Guarded {
    pub fn find(func: &Function) -> Self {
        let all = func.layout.blocks().flat_map(|block| func.layout.block_insts(block));
        Self(all.filter(|&inst| is_guarded(func, inst)).collect())
    }

    /// Whether each of them that is left still has its sum.
    pub fn are_whole(&self, func: &Function) -> bool {
        self.0.iter().all(|&inst| func.layout.inst_block(inst).is_none() || is_guarded(func, inst))
    }
}

fn is_guarded(func: &Function, access: Inst) -> bool {
    let (InstructionData::Load { arg: address, .. } | InstructionData::Store { args: [_, address], .. }) =
        func.dfg.insts[access]
    else {
        return false;
    };
    func.dfg.value_def(address).inst().is_some_and(|sum| func.dfg.insts[sum].opcode() == Opcode::UaddOverflow)
}

/// Equal sums become aliases of one, so that a load and a store can be one instruction.
pub fn restore(func: &mut Function, block: Block) {
    let mut known = FxHashMap::<[Value; 2], Value>::default();
    for inst in Vec::from_iter(func.layout.block_insts(block)) {
        if let InstructionData::Binary { opcode: Opcode::UaddOverflow, args } = func.dfg.insts[inst] {
            let sum = func.dfg.first_result(inst);
            func.dfg.clear_results(inst);
            let mut cursor = FuncCursor::new(func).at_inst(inst);
            match *known.entry(args).or_insert(sum) {
                first if first == sum => _ = cursor.ins().with_result(sum).iadd(args[0], args[1]),
                first => cursor.func.dfg.change_to_alias(sum, first),
            }
            cursor.remove_inst();
        }
    }
}

#[cfg(test)]
mod tests {
    use cranelift::codegen::Context;
    use cranelift::codegen::ir::{AbiParam, MemFlagsData, types};

    use super::*;

    /// Optimises a load of `rail + (i + (j + k))`. Gives the function, its load, and what was guarded before.
    fn optimised(add: fn(&mut FuncCursor, Value, Value) -> Value) -> (Function, Inst, Guarded) {
        let mut func = Function::new();
        func.signature.params = vec![AbiParam::new(types::I64); 4];
        func.signature.returns = vec![AbiParam::new(types::I8)];
        let block = func.dfg.make_block();
        let [rail, i, j, k] = [(); 4].map(|()| func.dfg.append_block_param(block, types::I64));
        let mut cursor = FuncCursor::new(&mut func);
        cursor.insert_block(block);
        let inner = cursor.ins().iadd(j, k);
        let index = cursor.ins().iadd(i, inner);
        let address = add(&mut cursor, rail, index);
        let byte = cursor.ins().load(types::I8, MemFlagsData::trusted(), address, 16);
        cursor.ins().return_(&[byte]);
        let (load, guarded) = (func.dfg.value_def(byte).unwrap_inst(), Guarded::find(&func));
        let mut context = Context::for_function(func);
        context
            .optimize(&*crate::target::isa(&Default::default()).unwrap(), &mut Default::default())
            .unwrap();
        (context.func, load, guarded)
    }

    #[test]
    fn an_address_stays_its_object_plus_the_whole_offset() {
        let (mut func, load, guarded) = optimised(|cursor, x, y| cursor.ins().uadd_overflow(x, y).0);
        assert!(guarded.0 == [load] && guarded.are_whole(&func));
        let block = func.layout.entry_block().unwrap();
        restore(&mut func, block);
        assert!(!guarded.are_whole(&func));
        let sum = func.dfg.value_def(func.dfg.inst_args(load)[0]).unwrap_inst();
        assert_eq!(func.dfg.inst_args(sum)[0], func.dfg.block_params(block)[0]);
    }
}
