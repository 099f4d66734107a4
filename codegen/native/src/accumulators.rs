//! Keeps the floats that a loop carries, such as sums, in registers.
//!
//! On x86-64 a call keeps no float register. The allocator treats a carried value as one with what it was before the
//! loop and is after it. If either of those lives across a call, however rare, it may go through the stack in each
//! iteration. A copy on the way in and on the way out, which the allocator cannot see through, keeps them apart.

use cranelift::codegen::Context;
use cranelift::codegen::cursor::{Cursor, FuncCursor};
use cranelift::codegen::flowgraph::{BlockPredecessor, ControlFlowGraph};
use cranelift::codegen::ir::{Block, BlockArg, Function, Inst, InstBuilder, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// The ways out of loops, by each value that such a loop carries.
#[derive(Default)]
pub struct Exits(FxHashMap<Value, Vec<Block>>);

impl Exits {
    /// Copies what enters an innermost loop, and gives each of its usual exits a block of its own.
    pub fn isolate(
        &mut self,
        func: &mut Function,
        cfg: &mut ControlFlowGraph,
        header: Block,
        blocks: &[Block],
    ) {
        let is_float = |value: &Value| func.dfg.value_type(*value).is_float();
        let mut carried = Vec::from_iter(func.dfg.block_params(header).iter().copied().filter(is_float));
        if carried.is_empty() {
            return;
        }
        let inside: FxHashSet<Block> = blocks.iter().copied().collect();
        for BlockPredecessor { block, inst: branch } in cfg.pred_iter(header) {
            map_floats_passed(func, branch, header, |cursor, value| {
                if !inside.contains(&block) {
                    return copy(cursor, value);
                }
                let definition = cursor.func.dfg.value_def(value);
                let home = definition.inst().map_or_else(
                    || Some(definition.unwrap_block()),
                    |inst| cursor.func.layout.inst_block(inst),
                );
                carried.extend(home.is_some_and(|home| inside.contains(&home)).then_some(value));
                value
            });
        }
        let hot = Vec::from_iter(blocks.iter().copied().filter(|&block| !func.layout.is_cold(block)));
        for block in hot {
            let branch = func.layout.last_inst(block).expect("a block ends in a jump");
            for position in 0..destinations(func, branch) {
                if let Some(exit) = split_exit(func, branch, position, &inside) {
                    carried.iter().for_each(|&value| self.0.entry(value).or_default().push(exit));
                    [block, exit].into_iter().for_each(|changed| cfg.recompute_block(func, changed));
                }
            }
        }
    }

    /// Makes all that follows an exit use copies of the carried values.
    pub fn copy_results(self, context: &mut Context) {
        if self.0.is_empty() {
            return;
        }
        context.flowgraph();
        let Context { func, domtree, .. } = context;
        let mut copies = FxHashMap::<(Value, Block), Value>::default();
        let all = Vec::from_iter(func.layout.blocks().flat_map(|block| func.layout.block_insts(block)));
        for inst in all {
            let block = func.layout.inst_block(inst).expect("it is in the layout");
            let leaves = |value: Value| {
                Some((
                    value,
                    *self.0.get(&value)?.iter().find(|&&exit| domtree.block_dominates(exit, block))?,
                ))
            };
            for (value, exit) in Vec::from_iter(func.dfg.inst_values(inst).filter_map(leaves)) {
                let own = *(copies.entry((value, exit))).or_insert_with(|| {
                    copy(&mut FuncCursor::new(func).at_first_insertion_point(exit), value)
                });
                func.dfg.map_inst_values(inst, |used| if used == value { own } else { used });
            }
        }
    }
}

fn copy(cursor: &mut FuncCursor, value: Value) -> Value {
    cursor.ins().bor(value, value)
}

fn destinations(func: &Function, branch: Inst) -> usize {
    func.dfg.insts[branch].branch_destination(&func.dfg.jump_tables, &func.dfg.exception_tables).len()
}

/// Replaces the floats that a branch passes to a block. The cursor is at the branch.
fn map_floats_passed(
    func: &mut Function,
    branch: Inst,
    to: Block,
    mut replace: impl FnMut(&mut FuncCursor, Value) -> Value,
) {
    for position in 0..destinations(func, branch) {
        let dfg = &func.dfg;
        let call = dfg.insts[branch].branch_destination(&dfg.jump_tables, &dfg.exception_tables)[position];
        if call.block(&dfg.value_lists) != to {
            continue;
        }
        let mut args = Vec::from_iter(call.args(&dfg.value_lists));
        for arg in &mut args {
            if let BlockArg::Value(value) = arg
                && func.dfg.value_type(*value).is_float()
            {
                *value = replace(&mut FuncCursor::new(func).at_inst(branch), *value);
            }
        }
        redirect(func, branch, position, to, &args);
    }
}

/// Puts a block on an edge, if that leaves the loop for code that is not cold.
fn split_exit(
    func: &mut Function,
    branch: Inst,
    position: usize,
    inside: &FxHashSet<Block>,
) -> Option<Block> {
    let dfg = &func.dfg;
    let call = dfg.insts[branch].branch_destination(&dfg.jump_tables, &dfg.exception_tables)[position];
    let (target, args) = (call.block(&dfg.value_lists), Vec::from_iter(call.args(&dfg.value_lists)));
    if inside.contains(&target) || func.layout.is_cold(target) {
        return None;
    }
    let exit = func.dfg.make_block();
    func.layout.insert_block(exit, target);
    FuncCursor::new(func).at_bottom(exit).ins().jump(target, &args);
    redirect(func, branch, position, exit, &[]);
    Some(exit)
}

fn redirect(func: &mut Function, branch: Inst, position: usize, to: Block, args: &[BlockArg]) {
    let (call, dfg) = (func.dfg.block_call(to, args), &mut func.dfg);
    dfg.insts[branch].branch_destination_mut(&mut dfg.jump_tables, &mut dfg.exception_tables)[position] =
        call;
}
