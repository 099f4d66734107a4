//! Moves floating-point arithmetic up to its operands, to spare registers.
//!
//! Cranelift's optimiser leaves loads where they are, and puts arithmetic just before its first use. In a long
//! formula every operand is then loaded, and spilled, before any is used. An operation that is the only user of
//! an operand frees a register for the one that it takes, so it does no harm to run it as early as it can.

use cranelift::codegen::entity::SecondaryMap;
use cranelift::codegen::flowgraph::ControlFlowGraph;
use cranelift::codegen::ir::{Block, Function, Inst, Opcode, Value};
use rustc_hash::FxHashMap;

pub fn run(func: &mut Function, cfg: &ControlFlowGraph) {
    let mut uses: SecondaryMap<Value, u32> = SecondaryMap::new();
    for inst in func.layout.blocks().flat_map(|block| func.layout.block_insts(block)) {
        func.dfg.inst_values(inst).for_each(|value| uses[value] += 1);
    }
    let next = |block: Block| continuation(func, cfg, block);
    let mut continues: SecondaryMap<Block, bool> = SecondaryMap::new();
    func.layout.blocks().filter_map(next).for_each(|block| continues[block] = true);
    let starts = func.layout.blocks().filter(|&block| !continues[block]);
    let traces: Vec<Vec<Inst>> = starts
        .map(|start| std::iter::successors(Some(start), |&block| next(block)))
        .map(|blocks| blocks.flat_map(|block| func.layout.block_insts(block)).collect())
        .collect();
    traces.iter().for_each(|trace| hoist(func, trace, &uses));
}

/// The block that runs after this one unless a check fails, and after no other.
fn continuation(func: &Function, cfg: &ControlFlowGraph, block: Block) -> Option<Block> {
    let mut hot = cfg.succ_iter(block).filter(|&successor| !func.layout.is_cold(successor));
    let only = hot.next().filter(|_| hot.next().is_none() && !func.layout.is_cold(block))?;
    (cfg.pred_iter(only).count() == 1).then_some(only)
}

fn hoist(func: &mut Function, trace: &[Inst], uses: &SecondaryMap<Value, u32>) {
    // Each instruction that stays heads a group, which the hoisted ones join at its end.
    let mut group_ends = trace.to_vec();
    let mut groups: FxHashMap<Value, usize> = FxHashMap::default();
    for (position, &inst) in trace.iter().enumerate() {
        let is_arithmetic = matches!(
            func.dfg.insts[inst].opcode(),
            Opcode::Fadd | Opcode::Fsub | Opcode::Fmul | Opcode::Fneg
        );
        let operands = func.dfg.inst_args(inst);
        let frees = operands.iter().any(|operand| uses[*operand] == 1 && groups.contains_key(operand));
        let latest = operands.iter().filter_map(|operand| groups.get(operand).copied()).max();
        let group = latest.filter(|_| is_arithmetic && frees).unwrap_or(position);
        if group != position {
            func.layout.remove_inst(inst);
            let after = func.layout.next_inst(group_ends[group]).expect("a block does not end in a value");
            func.layout.insert_inst(inst, after);
            group_ends[group] = inst;
        }
        groups.extend(func.dfg.inst_results(inst).iter().map(|&result| (result, group)));
    }
}
