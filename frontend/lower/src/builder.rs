//! Emits the statements of one function, folding what is constant.

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;
use xten_ir::{
    self as ir, BinaryOp, Block, Callee, Check, Const, FieldId, FuncId, Intrinsic, Local, Locals, Operand,
    Operands, Stmt, StmtKind, Ty, UnaryOp, Value,
};
use xten_source::Span;
use xten_types::Type;

use crate::Lowering;
use crate::body::Scope;

pub(crate) struct Builder<'a, 'p> {
    pub cx: &'a mut Lowering<'p>,
    id: FuncId,
    pub function: ir::Function,
    /// The innermost open region.
    pub block: Block,
    /// Of the statements now being emitted.
    pub span: Span,
    sites: FxHashMap<Span, ir::SiteId>,
    /// Locals that are assigned once, and not with null.
    pub non_null: FxHashSet<Local>,
    pub scope: Scope,
}

impl<'a, 'p> Builder<'a, 'p> {
    pub fn new(cx: &'a mut Lowering<'p>, id: FuncId) -> Self {
        let function = cx.program.functions[id].clone();
        let (block, sites, non_null, scope) = Default::default();
        Self { cx, id, span: function.span, function, block, sites, non_null, scope }
    }

    pub fn finish(mut self) {
        self.function.body = self.block;
        self.cx.program.functions[self.id] = self.function;
    }

    pub fn stmt_here(&mut self, kind: StmtKind) -> Stmt {
        let site = ir::Site { span: self.span, function: self.id, inlined_at: None };
        Stmt { kind, site: *self.sites.entry(self.span).or_insert_with(|| self.cx.program.sites.push(site)) }
    }

    pub fn push(&mut self, kind: StmtKind) {
        self.cx.note_needs(&kind);
        let stmt = self.stmt_here(kind);
        self.block.push(stmt);
    }

    /// Emits into a region of its own.
    pub fn region_with<T>(&mut self, emit: impl FnOnce(&mut Self) -> T) -> (Block, T) {
        let outer = mem::take(&mut self.block);
        let result = emit(self);
        (mem::replace(&mut self.block, outer), result)
    }

    pub fn region(&mut self, emit: impl FnOnce(&mut Self)) -> Block {
        self.region_with(emit).0
    }

    /// Emits an `If`, or only the arm that a constant condition picks.
    pub fn branch(
        &mut self,
        condition: Operand,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        match condition {
            Operand::Const(Const::Bool(true)) => then(self),
            Operand::Const(_) => otherwise(self),
            Operand::Local(_) => {
                let (then, otherwise) = (self.region(then), self.region(otherwise));
                self.push(StmtKind::If { condition, then, otherwise });
            }
        }
    }

    /// New locals for the leaves of a type. With an empty name they are temporaries.
    pub fn locals(&mut self, name: &str, ty: Type) -> Locals {
        let shape = self.cx.shape(ty);
        let name_of = |path: &str| (!name.is_empty()).then(|| format!("{name}{path}").into());
        let infos = shape.leaves.iter().map(|leaf| ir::LocalInfo { ty: leaf.ty, name: name_of(&leaf.path) });
        infos.map(|info| self.function.locals.push(info)).collect()
    }

    pub fn param(&mut self, name: &str, ty: Type) -> Operands {
        let locals = self.locals(name, ty);
        self.function.params.extend(&locals);
        operands(&locals)
    }

    /// The first parameter of a method of an object.
    pub fn object_param(&mut self, name: &str, class: ir::ClassId) -> Operand {
        let local = self.function.locals.push(ir::LocalInfo { ty: Ty::Ref(class), name: Some(name.into()) });
        self.function.params.push(local);
        self.non_null.insert(local);
        local.into()
    }

    pub fn zero(&mut self, ty: Type) -> Operands {
        self.cx.shape(ty).zero()
    }

    pub fn text(&mut self, text: &str) -> Operand {
        self.cx.string(text.encode_utf16().collect())
    }

    pub fn assign(&mut self, locals: &[Local], values: &[Operand]) {
        for (&local, &value) in locals.iter().zip(values) {
            self.push(StmtKind::Assign(local, Value::Use(value)));
        }
    }

    pub fn value(&mut self, ty: Ty, value: Value) -> Operand {
        let local = self.function.new_local(ty);
        if matches!(value, Value::New(_) | Value::NewRail { .. }) {
            self.non_null.insert(local);
        }
        self.push(StmtKind::Assign(local, value));
        local.into()
    }

    pub fn unary(&mut self, op: UnaryOp, operand: Operand, ty: Ty) -> Operand {
        if matches!(op, UnaryOp::Convert | UnaryOp::Bitcast) && self.function.type_of(operand) == ty {
            return operand;
        }
        match operand {
            Operand::Const(constant) if let Some(result) = op.fold(constant, ty) => result.into(),
            _ => self.value(ty, Value::Unary(op, operand)),
        }
    }

    pub fn binary(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Operand {
        if let (Operand::Const(a), Operand::Const(b)) = (left, right)
            && let Some(result) = op.fold(a, b)
        {
            return result.into();
        }
        let ty = self.function.type_of(left);
        if matches!(op, BinaryOp::Div | BinaryOp::Rem)
            && ty.is_integer()
            && right.as_int().is_none_or(|n| n == 0)
        {
            self.push(StmtKind::Check(Check::NonZero(right)));
        }
        self.value(if op.is_comparison() { Ty::Bool } else { ty }, Value::Binary(op, left, right))
    }

    pub fn is_non_null(&self, object: Operand) -> bool {
        match object {
            Operand::Local(local) => self.non_null.contains(&local),
            Operand::Const(constant) => constant != Const::Null,
        }
    }

    pub fn check_not_null(&mut self, object: Operand) {
        if !self.is_non_null(object) {
            self.push(StmtKind::Check(Check::NotNull(object)));
        }
    }

    pub fn call(&mut self, callee: Callee, args: Operands, result: Type) -> Operands {
        let results = self.locals("", result);
        let values = operands(&results);
        self.push(StmtKind::Call { results, callee, args });
        values
    }

    /// Calls an intrinsic that has one result.
    pub fn intrinsic(&mut self, intrinsic: Intrinsic, args: &[Operand], result: Type) -> Operand {
        scalar(&self.call(Callee::Intrinsic(intrinsic), args.into(), result))
    }

    pub fn constructed(&mut self) {
        self.call(Callee::Intrinsic(Intrinsic::Constructed), smallvec![], Type::VOID);
    }

    pub fn load_fields(&mut self, object: Operand, fields: &[FieldId]) -> Operands {
        let load = |&field: &FieldId| {
            self.value(self.cx.program.fields[field].ty, Value::LoadField { object, field })
        };
        fields.iter().map(load).collect()
    }

    pub fn store_fields(&mut self, object: Operand, fields: &[FieldId], values: &[Operand]) {
        for (&field, &value) in fields.iter().zip(values) {
            self.push(StmtKind::StoreField { object, field, value });
        }
    }

    /// Makes an object that is whole once it has these values in its fields.
    pub fn record(&mut self, class: ir::ClassId, values: &[Operand]) -> Operand {
        let object = self.value(Ty::Ref(class), Value::New(class));
        let fields = self.cx.program.classes[class].fields.clone();
        self.store_fields(object, &fields, values);
        self.constructed();
        object
    }
}

pub(crate) fn operands(locals: &[Local]) -> Operands {
    locals.iter().map(|&local| local.into()).collect()
}

/// The one leaf of a number or a reference. Only a value past a limit has none.
pub(crate) fn scalar(leaves: &[Operand]) -> Operand {
    leaves.first().copied().unwrap_or(Operand::NULL)
}
