//! Questions about the shape of code, and a way to write more of it.

use xten_ir::{
    BinaryOp, Block, Callee, Function, Intrinsic, Label, Local, Operand, SiteId, Stmt, StmtKind, Ty, UnaryOp,
    Value,
};

pub fn walk<'a>(block: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt)) {
    block.iter().for_each(|stmt| stmt.walk(visit));
}

pub fn any(block: &[Stmt], test: &impl Fn(&Stmt) -> bool) -> bool {
    block.iter().any(|stmt| test(stmt) || stmt.blocks().iter().any(|inner| any(inner, test)))
}

pub fn is_loop(stmt: &Stmt) -> bool {
    matches!(stmt.kind, StmtKind::Loop { .. } | StmtKind::For(_))
}

pub fn has_loop(block: &[Stmt]) -> bool {
    any(block, &is_loop)
}

/// Whether part of the block becomes a function of its own. Such code is never copied in place,
/// since each of those functions must have its own locals.
pub fn has_outlined_region(block: &[Stmt]) -> bool {
    any(block, &|stmt| matches!(stmt.kind, StmtKind::Async(_) | StmtKind::At(_)))
}

pub fn is_jump(stmt: &Stmt) -> bool {
    matches!(stmt.kind, StmtKind::Break(_) | StmtKind::Continue(_) | StmtKind::Return(_) | StmtKind::Throw(_))
}

pub fn ends_in_jump(block: &[Stmt]) -> bool {
    block.last().is_some_and(is_jump)
}

/// Whether control can leave the statement by a jump that is no `throw`.
pub fn jumps_out(stmt: &Stmt) -> bool {
    let (mut own, mut leaves) = (Vec::new(), false);
    stmt.walk(&mut |inner| match &inner.kind {
        StmtKind::Block { label, .. } | StmtKind::Loop { label, .. } => own.push(*label),
        StmtKind::For(region) => own.push(region.label),
        StmtKind::Break(label) | StmtKind::Continue(label) => leaves |= !own.contains(label),
        StmtKind::Return(_) => leaves = true,
        _ => {}
    });
    leaves
}

/// Whether the block is a path to an exception, which is taken to be rare.
pub fn is_cold(block: &[Stmt]) -> bool {
    matches!(block.last(), Some(Stmt { kind: StmtKind::Throw(_), .. }))
        && !any(block, &|stmt| is_jump(stmt) && !matches!(stmt.kind, StmtKind::Throw(_)))
}

/// The condition under which control passes an `if` whose only branch jumps away, and that branch.
pub fn exit_test(stmt: &Stmt) -> Option<(Operand, bool, &[Stmt])> {
    let StmtKind::If { condition, then, otherwise } = &stmt.kind else { return None };
    let (passes, exit, other) =
        if then.is_empty() { (true, otherwise, then) } else { (false, then, otherwise) };
    (other.is_empty() && ends_in_jump(exit)).then_some((*condition, passes, exit.as_slice()))
}

/// Whether the statement can be dropped when its results are unused.
pub fn is_removable(stmt: &Stmt) -> bool {
    match &stmt.kind {
        StmtKind::Assign(..) => true,
        StmtKind::Call { callee, .. } => {
            is_pure(callee) || *callee == Callee::Intrinsic(Intrinsic::StringFromRail)
        }
        _ => false,
    }
}

pub fn is_pure(callee: &Callee) -> bool {
    callee.effects().is_some_and(|row| row.is_pure())
}

/// Whether the value can be computed anywhere: it reads no memory and cannot trap.
pub fn is_arithmetic(function: &Function, value: &Value) -> bool {
    match value {
        Value::Binary(BinaryOp::Div | BinaryOp::Rem, _, divisor) => {
            function.type_of(*divisor).is_float() || divisor.as_int().is_some_and(|divisor| divisor != 0)
        }
        // Moved out from under a test of its class, a choice of objects would have a false type.
        Value::Select { then, .. } => !function.type_of(*then).is_pointer(),
        Value::Use(_) | Value::Unary(..) | Value::Binary(..) => true,
        _ => false,
    }
}

/// Roughly the number of machine instructions.
pub fn size(block: &[Stmt]) -> usize {
    let mut total = 0;
    walk(block, &mut |stmt| {
        total += match &stmt.kind {
            StmtKind::Assign(_, Value::Use(_)) | StmtKind::Block { .. } | StmtKind::Return(_) => 0,
            StmtKind::Assign(_, Value::New(_) | Value::NewRail { .. }) => 6,
            StmtKind::Call { callee: Callee::Intrinsic(_), .. } => 1,
            StmtKind::Call { args, .. } => 3 + args.len(),
            StmtKind::For(_) | StmtKind::Try { .. } | StmtKind::Finally { .. } => 3,
            StmtKind::Finish(_) | StmtKind::Async(_) | StmtKind::At(_) => 15,
            StmtKind::Atomic { .. } | StmtKind::When { .. } => 8,
            _ => 1,
        }
    });
    total
}

/// The size without the paths to exceptions.
pub fn hot_size(block: &[Stmt]) -> usize {
    fn cold_size(block: &[Stmt]) -> usize {
        let inner = block.iter().flat_map(Stmt::blocks);
        inner.map(|inner| if is_cold(inner) { size(inner) } else { cold_size(inner) }).sum()
    }
    size(block) - cold_size(block)
}

/// The label that the statement declares or jumps to.
pub fn label_mut(stmt: &mut Stmt) -> Option<&mut Label> {
    match &mut stmt.kind {
        StmtKind::Block { label, .. }
        | StmtKind::Loop { label, .. }
        | StmtKind::Break(label)
        | StmtKind::Continue(label) => Some(label),
        StmtKind::For(region) => Some(&mut region.label),
        _ => None,
    }
}

/// A copy that can stand beside the original: the same locals, and new labels for its own regions.
pub fn duplicate(function: &mut Function, stmt: &Stmt) -> Stmt {
    let mut renamed = rustc_hash::FxHashMap::default();
    let mut copy = stmt.clone();
    copy.walk_mut(&mut |stmt| {
        let declares = !is_jump(stmt);
        if let Some(label) = label_mut(stmt) {
            if declares {
                renamed.insert(*label, function.new_label());
            }
            *label = renamed.get(label).copied().unwrap_or(*label);
        }
    });
    copy
}

/// Appends statements to a block.
pub struct Builder<'a> {
    pub function: &'a mut Function,
    pub block: Block,
    pub site: SiteId,
}

impl<'a> Builder<'a> {
    pub fn new(function: &'a mut Function, site: SiteId) -> Self {
        Builder { function, block: Block::new(), site }
    }

    pub fn stmt(&self, kind: StmtKind) -> Stmt {
        Stmt { kind, site: self.site }
    }

    pub fn push(&mut self, kind: StmtKind) {
        self.block.push(self.stmt(kind));
    }

    pub fn copy(&mut self, to: Local, from: impl Into<Operand>) {
        self.push(StmtKind::Assign(to, Value::Use(from.into())));
    }

    pub fn value(&mut self, ty: Ty, value: Value) -> Operand {
        let local = self.function.new_local(ty);
        self.push(StmtKind::Assign(local, value));
        local.into()
    }

    pub fn binary(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Operand {
        let ty = if op.is_comparison() { Ty::Bool } else { self.function.type_of(left) };
        self.value(ty, Value::Binary(op, left, right))
    }

    pub fn convert(&mut self, ty: Ty, operand: Operand) -> Operand {
        if self.function.type_of(operand) == ty {
            return operand;
        }
        self.value(ty, Value::Unary(UnaryOp::Convert, operand))
    }

    /// Leaves `label` unless the condition has the expected value.
    pub fn require(&mut self, condition: Operand, expected: bool, label: Label) {
        let leave = vec![self.stmt(StmtKind::Break(label))];
        let (then, otherwise) = if expected { (vec![], leave) } else { (leave, vec![]) };
        self.push(StmtKind::If { condition, then, otherwise });
    }
}
