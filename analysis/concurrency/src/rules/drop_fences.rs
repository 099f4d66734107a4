//! Takes out of the IR what the memory model gives no meaning.

use xten_ir::{Block, Callee, Intrinsic, Program, StmtKind};

/// Drops every `Fences` call and `@Volatile` mark, so that no later pass can give them a meaning.
pub fn drop_fences(program: &mut Program) {
    for field in program.fields.values_mut() {
        field.volatile = false;
    }
    for function in program.functions.values_mut() {
        drop_from(&mut function.body);
    }
}

fn drop_from(block: &mut Block) {
    block.retain_mut(|stmt| {
        stmt.blocks_mut().into_iter().for_each(drop_from);
        !matches!(stmt.kind, StmtKind::Call { callee: Callee::Intrinsic(Intrinsic::Fence), .. })
    });
}
