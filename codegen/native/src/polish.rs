//! Changes to loops between Cranelift's optimiser and its register allocator. The optimiser would undo them.

use cranelift::codegen::Context;
use cranelift::codegen::cursor::{Cursor, FuncCursor};
use cranelift::codegen::flowgraph::ControlFlowGraph;
use cranelift::codegen::ir::condcodes::{CondCode, IntCC};
use cranelift::codegen::ir::{Block, Function, Inst, InstBuilder, InstructionData, Opcode, Value, ValueDef};
use cranelift::codegen::loop_analysis::{Loop, LoopAnalysis};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::accumulators::Exits;

/// A loop with more invariants of one register class than this would spill its copies.
const MOST_COPIES: usize = 12;

pub fn run(context: &mut Context, calls_keep_floats: bool) {
    context.flowgraph();
    context.compute_loop_analysis();
    let Context { func, cfg, loop_analysis: loops, .. } = context;
    crate::schedule::run(func, cfg);
    Vec::from_iter(func.layout.blocks()).into_iter().for_each(|block| crate::sums::restore(func, block));
    func.dfg.resolve_all_aliases();
    let mut members = FxHashMap::<Loop, Vec<Block>>::default();
    for block in Vec::from_iter(func.layout.blocks()) {
        if let Some(innermost) = loops.innermost_loop(block) {
            members.entry(innermost).or_default().push(block);
            put_exit_last(func, loops, innermost, block);
        }
    }
    let outer: FxHashSet<Loop> = loops.loops().filter_map(|inner| loops.loop_parent(inner)).collect();
    let mut exits = Exits::default();
    for innermost in loops.loops().filter(|candidate| !outer.contains(candidate)) {
        let (header, blocks) = (loops.loop_header(innermost), &members[&innermost]);
        let hot = blocks.iter().filter(|&&block| !func.layout.is_cold(block));
        let hot: Vec<Inst> = hot.flat_map(|&block| func.layout.block_insts(block)).collect();
        if hot.iter().any(|&inst| func.dfg.insts[inst].opcode().is_call()) {
            continue;
        }
        if !calls_keep_floats {
            exits.isolate(func, cfg, header, blocks);
        }
        copy_invariants(func, cfg, header, blocks, &hot);
    }
    exits.copy_results(context);
    context.flowgraph();
}

/// Cranelift lays a branch's first successor out last. Making that the exit keeps the loop in one piece.
fn put_exit_last(func: &mut Function, loops: &LoopAnalysis, innermost: Loop, block: Block) {
    let Some(branch) = func.layout.last_inst(block) else { return };
    let InstructionData::Brif { opcode, arg, blocks: [first, second] } = func.dfg.insts[branch] else {
        return;
    };
    let [stays, other] = [first, second].map(|call| call.block(&func.dfg.value_lists));
    if !loops.is_in_loop(stays, innermost) || loops.is_in_loop(other, innermost) {
        return;
    }
    let definition = func.dfg.value_def(arg).inst().map(|inst| func.dfg.insts[inst]);
    let mut cursor = FuncCursor::new(func).at_inst(branch);
    let arg = match definition {
        Some(InstructionData::IntCompare { cond, args: [x, y], .. }) => {
            cursor.ins().icmp(cond.complement(), x, y)
        }
        // aarch64 has no instruction for the complements, which hold for NaN.
        Some(InstructionData::FloatCompare { .. }) => return,
        _ => cursor.ins().icmp_imm_u(IntCC::Equal, arg, 0),
    };
    func.dfg.insts[branch] = InstructionData::Brif { opcode, arg, blocks: [second, first] };
}

/// Gives a loop its own copy of each value that it only reads, as a parameter of its header.
///
/// The allocator splits a long-lived value wherever some other code wants its register, and then may move
/// it to and from the stack in every iteration. A copy that lives only in the loop keeps its register.
fn copy_invariants(
    func: &mut Function,
    cfg: &ControlFlowGraph,
    header: Block,
    blocks: &[Block],
    hot: &[Inst],
) {
    let inside: FxHashSet<Block> = blocks.iter().copied().collect();
    let instructions = |func: &Function, block: Block| Vec::from_iter(func.layout.block_insts(block));
    let mut invariants: Vec<Value> = hot.iter().flat_map(|&inst| func.dfg.inst_values(inst)).collect();
    invariants.retain(|&value| match func.dfg.value_def(value) {
        ValueDef::Param(block, _) => !inside.contains(&block),
        ValueDef::Result(inst, _) => {
            // These become part of the instructions that use them.
            let folds = matches!(func.dfg.insts[inst].opcode(), Opcode::Iconst | Opcode::StackAddr);
            !folds && func.layout.inst_block(inst).is_some_and(|block| !inside.contains(&block))
        }
        ValueDef::Union(..) => false,
    });
    invariants.sort_unstable();
    invariants.dedup();
    let (integers, floats): (Vec<Value>, Vec<Value>) =
        invariants.into_iter().partition(|&value| func.dfg.value_type(value).is_int());
    let originals: Vec<Value> =
        [integers, floats].into_iter().filter(|class| class.len() <= MOST_COPIES).flatten().collect();

    let mut copies = FxHashMap::default();
    for &original in &originals {
        let ty = func.dfg.value_type(original);
        copies.insert(original, func.dfg.append_block_param(header, ty));
    }
    for predecessor in cfg.pred_iter(header) {
        let dfg = &mut func.dfg;
        for call in dfg.insts[predecessor.inst]
            .branch_destination_mut(&mut dfg.jump_tables, &mut dfg.exception_tables)
        {
            if call.block(&dfg.value_lists) == header {
                originals.iter().for_each(|&original| call.append_argument(original, &mut dfg.value_lists));
            }
        }
    }
    // The blocks of failed checks use the copies too, or the originals would have to stay at hand.
    let exits = blocks.iter().flat_map(|&block| cfg.succ_iter(block));
    let failures = exits.filter(|&exit| func.layout.is_cold(exit) && cfg.pred_iter(exit).count() == 1);
    let users: Vec<Block> = blocks.iter().copied().chain(failures).collect();
    for block in users {
        for inst in instructions(func, block) {
            func.dfg.map_inst_values(inst, |value| copies.get(&value).copied().unwrap_or(value));
        }
    }
}
