//! Keeps a short rail in its function's frame, if nothing can reach it once the function or the iteration is over.
//!
//! The optimiser has replaced by locals the rails whose indices are constants. Those here are indexed by variables, as
//! a `StringBuilder`'s is. They are zeroed in the nearest cache, and give the collector no work.

use std::ptr;

use cranelift::codegen::ir::{InstBuilder, Value};
use rustc_hash::FxHashSet;
use xten_abi::layout::{self, INLINE_BYTES};
use xten_ir::{
    self as ir, BinaryOp, Callee, Check, Function, Intrinsic, Local, Operand, Program, Stmt, StmtKind,
};

use super::Translator;

/// A frame may hold this much, so that a recursion can still be deep.
const MOST_BYTES: u64 = 512;
/// Each rail that is tried takes a few walks over its function.
const MOST_TRIED: u32 = 12;
/// A rail that is passed on through more calls than this is taken to escape.
const DEEPEST_CALL: u32 = 3;

/// What a routine has spent so far.
#[derive(Default)]
pub struct FrameRails {
    bytes: u64,
    tried: u32,
}

impl Translator<'_> {
    /// The rail that the statement makes, if it can be in the frame.
    pub fn rail_in_frame(&mut self, stmt: &Stmt) -> Option<Value> {
        let (plan, function) = (self.plan, self.function);
        let StmtKind::Assign(local, ir::Value::NewRail { class, length }) = stmt.kind else { return None };
        let length = length.as_int()?;
        let bytes = layout::rail_bytes(length.try_into().ok()?, plan.layouts.classes[class].bytes)?;
        let is_plain =
            !(plan.options.unoptimised || plan.options.noncoherent || plan.options.sanitize || self.cold);
        let fits = bytes <= INLINE_BYTES.into() && self.frame_rails.bytes + bytes <= MOST_BYTES;
        if !is_plain || !fits || self.frame_rails.tried == MOST_TRIED {
            return None;
        }
        self.frame_rails.tried += 1;
        let scope = enclosing_scope(&function.body, &function.body, stmt)?;
        if calls_itself(plan.program, function) || !is_confined(plan.program, function, local, scope, 0) {
            return None;
        }
        self.frame_rails.bytes += bytes;
        let rail = self.stack_space(bytes as u32);
        let [class, length, zero] =
            [self.data(plan.addresses.classes[&class]), self.word(length), self.word(0)];
        // The spare byte at the end is never read.
        for (offset, word) in
            (0..bytes - 1).step_by(8).zip([class, length].into_iter().chain(std::iter::repeat(zero)))
        {
            self.builder.ins().store(super::TRUSTED, word, rail, offset as i32);
        }
        Some(rail)
    }
}

/// The body of the innermost loop or activity around the statement, or else `scope`.
fn enclosing_scope<'a>(block: &'a [Stmt], scope: &'a [Stmt], wanted: &Stmt) -> Option<&'a [Stmt]> {
    block.iter().find_map(|stmt| {
        if ptr::eq(stmt, wanted) {
            return Some(scope);
        }
        let is_scope = matches!(
            stmt.kind,
            StmtKind::Loop { .. } | StmtKind::For(_) | StmtKind::Async(_) | StmtKind::At(_)
        );
        // The test of a `when` runs many times, but is no loop of the IR.
        let inner = stmt.blocks().into_iter().filter(|_| !matches!(stmt.kind, StmtKind::When { .. }));
        inner
            .into_iter()
            .find_map(|inner| enclosing_scope(inner, if is_scope { inner } else { scope }, wanted))
    })
}

fn walk<'a>(block: &'a [Stmt], mut visit: impl FnMut(&'a Stmt)) {
    block.iter().for_each(|stmt| stmt.walk(&mut visit));
}

fn calls_itself(program: &Program, function: &Function) -> bool {
    let mut found = false;
    walk(&function.body, |stmt| {
        found |= matches!(stmt.kind, StmtKind::Call { callee: Callee::Direct(id), .. } if ptr::eq(&program.functions[id], function));
    });
    found
}

/// The locals that can hold the same rail as this one.
fn holders(rail: Local, scope: &[Stmt]) -> FxHashSet<Local> {
    let mut holders = FxHashSet::from_iter([rail]);
    loop {
        let known = holders.len();
        walk(scope, |stmt| {
            if let StmtKind::Assign(copy, ir::Value::Use(_) | ir::Value::Select { .. }) = stmt.kind
                && stmt
                    .operands()
                    .into_iter()
                    .any(|operand| operand.as_local().is_some_and(|it| holders.contains(&it)))
            {
                holders.insert(copy);
            }
        });
        if holders.len() == known {
            return holders;
        }
    }
}

/// Whether the rail is used only by this activity, and only in one run of the scope. No local is read before it is
/// assigned, so one that nothing outside the scope names carries nothing from one run to the next.
fn is_confined(program: &Program, function: &Function, rail: Local, scope: &[Stmt], depth: u32) -> bool {
    let holders = holders(rail, scope);
    let holds = |operand: &Operand| operand.as_local().is_some_and(|local| holders.contains(&local));
    let mentions = |block: &[Stmt]| {
        let mut count = 0;
        walk(block, |stmt| {
            count += stmt.operands().into_iter().filter(|operand| holds(operand)).count();
            count += stmt.assigned().into_iter().filter(|local| holders.contains(local)).count();
        });
        count
    };
    let stays = |stmt: &Stmt| match &stmt.kind {
        StmtKind::Async(_) | StmtKind::At(_) => mentions(std::slice::from_ref(stmt)) == 0,
        _ if !stmt.operands().into_iter().any(holds) => true,
        StmtKind::Assign(_, value) => matches!(
            value,
            ir::Value::Use(_)
                | ir::Value::Select { .. }
                | ir::Value::Length(_)
                | ir::Value::LoadElement { .. }
                | ir::Value::Binary(BinaryOp::Eq | BinaryOp::Ne, ..)
        ),
        StmtKind::StoreElement { value, .. } => !holds(value),
        StmtKind::Check(check) => matches!(check, Check::NotNull(_)),
        StmtKind::Call { callee: Callee::Intrinsic(intrinsic), .. } => matches!(
            intrinsic,
            Intrinsic::RailCopy | Intrinsic::RailClear | Intrinsic::StringFromRail | Intrinsic::StringToRail
        ),
        StmtKind::Call { callee: Callee::Direct(id), args, .. } => {
            let callee = &program.functions[*id];
            let mut passed = callee.params.iter().zip(args).filter(|(_, arg)| holds(arg));
            depth < DEEPEST_CALL
                && callee.opaque.is_none()
                && passed.all(|(&param, _)| is_confined(program, callee, param, &callee.body, depth + 1))
        }
        _ => false,
    };
    let mut all_stay = true;
    walk(scope, |stmt| all_stay = all_stay && stays(stmt));
    let is_whole = ptr::eq(scope, &function.body[..]);
    all_stay
        && (is_whole
            || (mentions(scope) == mentions(&function.body)
                && !function.params.iter().any(|param| holders.contains(param))))
}
