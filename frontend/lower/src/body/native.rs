//! Statements with a `@Native("c++", …)` annotation.

use xten_ir::{Change, Returning};
use xten_types::Type;
use xten_types::native::Tokens;
use xten_types::tree::{Expr, ExprKind, NativeBlock, Stmt, StmtKind};

use crate::builder::Builder;
use crate::native::{Alternative, Piece, Variable};

impl Builder<'_, '_> {
    pub(super) fn native_block(&mut self, block: &NativeBlock) {
        let owner = self.ty(block.owner);
        match self.alternative(block.span, owner) {
            Alternative::X10 => self.stmts(&block.body),
            Alternative::Both if !is_empty(&block.body) => {
                let condition = self.whether_compiled();
                self.branch(
                    condition,
                    |this| this.cpp_of_block(block, owner),
                    |this| this.stmts(&block.body),
                );
            }
            Alternative::Cpp | Alternative::Both => self.cpp_of_block(block, owner),
        }
    }

    fn cpp_of_block(&mut self, block: &NativeBlock, owner: Type) {
        let written = |value: &Expr| match value.kind {
            ExprKind::Local(local) => {
                let sets = |write: &Expr| matches!(write.kind, ExprKind::SetLocal(set, _) if set == local);
                block.writes.iter().any(sets).then_some(local)
            }
            _ => None,
        };
        let variable = |(name, value): &(xten_source::Name, Expr)| Variable {
            name: name.clone(),
            number: None,
            ty: self.ty(value.ty),
            values: self.expr(value),
            change: if written(value).is_some() { Change::WrittenBack } else { Change::Refused },
        };
        let variables = block.reads.iter().map(variable).collect();
        let (result, exit) = match &block.exit[..] {
            [Stmt { kind: StmtKind::Let(local, _), .. }, exit @ ..] => (Some(*local), exit),
            exit => (None, exit),
        };
        let returning = match &block.code {
            _ if exit.is_empty() => Returning::Never,
            Ok(code) if Tokens::of(code).ends_in_return() => Returning::Always,
            _ => Returning::Sometimes,
        };
        let piece = Piece {
            span: block.span,
            description: format!("the native block in `{}.{}`", self.function.owner, self.function.name),
            function: (self.function.owner.clone(), format!("{}$block", self.function.name).into()),
            code: block.code.clone().map_err(str::to_owned),
            returning,
            owner,
            variables,
            types: block.type_params.iter().map(|(name, ty)| (name.clone(), None, self.ty(*ty))).collect(),
            result: result.map_or(Type::VOID, |local| self.declared(local).1),
            fallback: Some(block.span),
        };
        let outcome = self.call_native(piece);
        for (local, values) in block.reads.iter().filter_map(|(_, value)| written(value)).zip(outcome.written)
        {
            self.write(local, values);
        }
        if let Some(local) = result {
            self.bind_copy(local, outcome.value, self.function.locals.next_key());
        }
        self.branch(outcome.returned, |this| this.stmts(exit), |_| {});
    }
}

fn is_empty(stmts: &[Stmt]) -> bool {
    stmts.iter().all(|stmt| matches!(&stmt.kind, StmtKind::Block(inner) if is_empty(inner)))
}
