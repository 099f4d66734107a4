//! Uniform access to the parts of a statement.

use smallvec::{SmallVec, smallvec};

use crate::{Block, Check, Local, Operand, Stmt, StmtKind, Value};

/// Defines each accessor twice: for a shared and for a unique borrow.
macro_rules! accessors {
    ($blocks:ident, $operands:ident, $assigned:ident, $iter:ident $(, $mut:tt)?) => {
        impl Value {
            pub fn $operands(&$($mut)? self) -> SmallVec<[&$($mut)? Operand; 4]> {
                match self {
                    Value::New(_) => smallvec![],
                    Value::Use(a)
                    | Value::Unary(_, a)
                    | Value::Length(a)
                    | Value::NewRail { length: a, .. }
                    | Value::LoadField { object: a, .. }
                    | Value::InstanceOf { object: a, .. } => smallvec![a],
                    Value::Binary(_, a, b) | Value::LoadElement { rail: a, index: b, .. } => smallvec![a, b],
                    Value::Select { condition, then, otherwise } => smallvec![condition, then, otherwise],
                }
            }
        }

        impl Stmt {
            /// The regions directly inside, in program order.
            pub fn $blocks(&$($mut)? self) -> SmallVec<[&$($mut)? Block; 2]> {
                match &$($mut)? self.kind {
                    StmtKind::If { then: a, otherwise: b, .. }
                    | StmtKind::Try { body: a, handler: b, .. }
                    | StmtKind::Finally { body: a, cleanup: b }
                    | StmtKind::When { test: a, body: b, .. } => smallvec![a, b],
                    StmtKind::Block { body, .. } | StmtKind::Loop { body, .. } | StmtKind::Atomic { body } => {
                        smallvec![body]
                    }
                    StmtKind::For(region) => smallvec![&$($mut)? region.body],
                    StmtKind::Finish(region) => smallvec![&$($mut)? region.body],
                    StmtKind::Async(region) => smallvec![&$($mut)? region.body],
                    StmtKind::At(region) => smallvec![&$($mut)? region.body],
                    _ => smallvec![],
                }
            }

            /// What the statement itself reads, apart from its regions. `When` reads its condition
            /// after its test and `At` its results after its body; all else is read first.
            pub fn $operands(&$($mut)? self) -> SmallVec<[&$($mut)? Operand; 4]> {
                match &$($mut)? self.kind {
                    StmtKind::Assign(_, value) => value.$operands(),
                    StmtKind::StoreField { object: a, value: b, .. }
                    | StmtKind::Check(Check::InBounds { index: a, length: b }) => smallvec![a, b],
                    StmtKind::StoreElement { rail, index, value, .. } => smallvec![rail, index, value],
                    StmtKind::Call { args: all, .. } | StmtKind::Return(all) => all.$iter().collect(),
                    StmtKind::Check(Check::NotNull(a) | Check::NonZero(a))
                    | StmtKind::If { condition: a, .. }
                    | StmtKind::When { condition: a, .. }
                    | StmtKind::Throw(a) => smallvec![a],
                    StmtKind::For(region) => smallvec![&$($mut)? region.first, &$($mut)? region.last],
                    StmtKind::Finish(region) => region.clock.$iter().chain(region.collector.$iter()).collect(),
                    StmtKind::Async(region) => region.clocks.$iter().collect(),
                    StmtKind::At(region) => {
                        let transfers = region.captures.$iter().chain(region.results.$iter());
                        let sources = transfers.map(|transfer| &$($mut)? transfer.from);
                        std::iter::once(&$($mut)? region.place).chain(sources).collect()
                    }
                    _ => smallvec![],
                }
            }

            /// The locals that the statement itself assigns, apart from its regions.
            pub fn $assigned(&$($mut)? self) -> SmallVec<[&$($mut)? Local; 2]> {
                match &$($mut)? self.kind {
                    StmtKind::Assign(local, _) | StmtKind::Try { exception: local, .. } => smallvec![local],
                    StmtKind::Call { results, .. } => results.$iter().collect(),
                    StmtKind::For(region) => smallvec![&$($mut)? region.index],
                    StmtKind::At(region) => {
                        let transfers = region.captures.$iter().chain(region.results.$iter());
                        transfers.map(|transfer| &$($mut)? transfer.to).collect()
                    }
                    _ => smallvec![],
                }
            }
        }
    };
}

accessors!(blocks, operands, assigned, iter);
accessors!(blocks_mut, operands_mut, assigned_mut, iter_mut, mut);

impl Stmt {
    /// Visits the statement and then everything inside it, in program order.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Stmt)) {
        visit(self);
        self.blocks().into_iter().flatten().for_each(|inner| inner.walk(visit));
    }

    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Stmt)) {
        visit(self);
        self.blocks_mut().into_iter().flatten().for_each(|inner| inner.walk_mut(visit));
    }
}
