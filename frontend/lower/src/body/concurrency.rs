//! Activities and places.

use std::mem;

use rustc_hash::FxHashMap;
use smallvec::smallvec;
use xten_ir::{self as ir, Intrinsic, Locals, Operand, Operands, StmtKind, Transfer};
use xten_types::Type;
use xten_types::tree::{Async, At, Expr, Stmt};

use super::Exit;
use super::variables::Binding;
use crate::builder::{Builder, operands, scalar};

impl Builder<'_, '_> {
    fn clock_type(&mut self) -> Type {
        self.cx.library_type("x10.lang", "Clock", &[])
    }

    fn collector_type(&mut self, ty: Type) -> Type {
        self.cx.library_type("x10.xrx", "Collector", &[ty])
    }

    pub(super) fn finish_stmt(&mut self, clocked: bool, body: &[Stmt]) {
        let make = clocked
            .then(|| self.clock_type())
            .and_then(|clock| self.cx.library_method(clock, "make", &[], 0));
        let clock = make.map(|make| scalar(&self.call_direct(make, smallvec![])));
        let body = self.nested(body);
        self.push(StmtKind::Finish(Box::new(ir::Finish { clock, collector: None, body })));
    }

    pub(super) fn collecting_finish(&mut self, reducer: &Expr, body: &[Stmt], ty: Type) -> Operands {
        let reducer = self.expr(reducer);
        let class = self.collector_type(ty);
        let methods = self.cx.library_method(class, "this", &[], 1).zip(self.cx.library_method(
            class,
            "result",
            &[],
            0,
        ));
        let Some((constructor, result)) = methods else { return self.zero(ty) };
        let collector = self.new_value(constructor, Vec::new(), reducer);
        let body = self.nested(body);
        self.push(StmtKind::Finish(Box::new(ir::Finish {
            clock: None,
            collector: Some(scalar(&collector)),
            body,
        })));
        self.call_direct(result, collector)
    }

    pub(super) fn offer(&mut self, value: &Expr) {
        let (values, ty) = (self.expr(value), self.ty(value.ty));
        let class = self.collector_type(ty);
        if let Some(submit) = self.cx.library_method(class, "submit", &[ty], 1) {
            self.call_direct(submit, values);
        }
    }

    pub(super) fn async_stmt(&mut self, region: &Async) {
        let mut clocks: Operands = self.exprs(&region.clocks).into_iter().flatten().collect();
        clocks.iter().for_each(|&clock| self.check_not_null(clock));
        if region.implicit_clock {
            let ty = self.clock_type();
            clocks.push(self.intrinsic(Intrinsic::ImplicitClock, &[], ty));
        }
        let body = self.region(|this| this.outlined(&region.body, smallvec![]));
        self.push(StmtKind::Async(Box::new(ir::Async { clocks, counted: region.counted, body })));
    }

    /// Statements that a `return` only ends, with its value in `results`.
    fn outlined(&mut self, body: &[Stmt], results: Locals) {
        let label = self.function.new_label();
        let outer = mem::replace(&mut self.scope.exit, Exit::Region { label, results });
        self.labelled(label, |this| this.stmts(body));
        self.scope.exit = outer;
    }

    /// Adds the transfers of a value, and gives its copy. Transient leaves need none.
    fn transfer(
        &mut self,
        values: &[Operand],
        ty: Type,
        name: &str,
        transfers: &mut Vec<Transfer>,
    ) -> Operands {
        let shape = self.cx.shape(ty);
        let locals = self.locals(name, ty);
        let copy = |((leaf, &from), to): ((&crate::classes::Leaf, &Operand), ir::Local)| {
            if leaf.transient {
                return leaf.ty.zero().into();
            }
            if leaf.ty.is_pointer() && self.is_non_null(from) {
                self.non_null.insert(to);
            }
            transfers.push(Transfer { from, to });
            to.into()
        };
        shape.leaves.iter().zip(values).zip(locals).map(copy).collect()
    }

    pub(super) fn at(&mut self, at: &At, ty: Type) -> Operands {
        let place = self.scalar(&at.place);
        let mut captures = Vec::new();
        let mut inside = FxHashMap::default();
        // A variable that the body assigns stays at home, and the body reaches it through its cell.
        for &local in &at.assigned {
            if let Binding::Cell { cell, fields } = self.binding(local) {
                let to = self.function.new_local(self.function.type_of(cell));
                captures.push(Transfer { from: cell, to });
                inside.insert(local, Binding::Cell { cell: to.into(), fields });
            }
        }
        let mut copies = Vec::new();
        for &local in at.captures.iter().filter(|local| !inside.contains_key(local)) {
            let (values, (declared, ty)) = (self.read(local), self.declared(local));
            copies.push((local, ty, self.transfer(&values, ty, &declared.name, &mut captures)));
        }

        let outside = mem::replace(&mut self.scope.bindings, inside);
        let given = self.locals("", ty);
        let body = self.region(|this| {
            for (local, ty, copy) in copies {
                let copy = this.restore_transients(copy, ty);
                this.scope.bindings.insert(local, Binding::Fixed(copy));
            }
            this.outlined(&at.body, given.clone());
        });
        self.scope.bindings = outside;

        let mut returns = false;
        body.iter().for_each(|stmt| {
            stmt.walk(&mut |inner| returns |= inner.assigned().iter().any(|local| given.contains(local)))
        });
        let given = if returns { operands(&given) } else { self.zero(ty) };
        let mut results = Vec::new();
        let values = self.transfer(&given, ty, "", &mut results);
        self.push(StmtKind::At(Box::new(ir::At { place, captures, body, results })));
        self.restore_transients(values, ty)
    }
}
