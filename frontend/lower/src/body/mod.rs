//! From a typed body to the statements of one instantiation of it.

mod call;
mod concurrency;
mod convert;
mod expr;
mod intrinsics;
mod loops;
mod native;
mod stmt;
mod variables;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;
use xten_ir::{self as ir, Label, Local, Locals, Operand, StmtKind};
use xten_source::Span;
use xten_types::tree::{Body, Closure};
use xten_types::{LabelId, LocalId, MethodKind, Substitution, Type};

use crate::builder::Builder;
use crate::classes::Member;
use crate::instances::Target;
use crate::sharing;
use variables::Binding;

/// What a method and the closures inside it have in common.
#[derive(Default)]
struct Source {
    body: Arc<Body>,
    substitution: Substitution,
    cells: FxHashSet<LocalId>,
    is_library: bool,
}

/// What the names of the typed tree stand for.
#[derive(Default)]
pub(crate) struct Scope {
    source: Rc<Source>,
    bindings: FxHashMap<LocalId, Binding>,
    /// The locals that can be assigned after they have been read.
    mutable: FxHashSet<Local>,
    /// How many assignments of such locals have been emitted.
    assignments: u32,
    jumps: FxHashMap<LabelId, Jumps>,
    /// The labels that some jump names.
    used_labels: FxHashSet<Label>,
    exit: Exit,
    /// The `this` of a constructor that gives what it builds.
    built: Option<LocalId>,
    /// The cells that a `switch` has made ahead of their declarations, since it may jump over those.
    early_cells: FxHashSet<LocalId>,
}

/// Where `break` and `continue` go.
#[derive(Clone, Copy)]
struct Jumps {
    leave: Label,
    /// The block around a loop's body, where the loop has more to do before it repeats.
    end_of_body: Option<Label>,
}

/// What `return` does.
#[derive(Clone, Default)]
enum Exit {
    #[default]
    Function,
    /// The body of an `at` or an `async` leaves its results in locals. A constructor that gives what it
    /// has built is such a region too, so that it does so after every `finally`.
    Region { label: Label, results: Locals },
}

impl Builder<'_, '_> {
    /// The type in this instantiation.
    fn ty(&mut self, ty: Type) -> Type {
        self.cx.source.types.substitute(ty, &self.scope.source.substitution)
    }

    /// Emits statements that come from `span`.
    fn at_span<T>(&mut self, span: Span, emit: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.span, span);
        self.blame();
        let result = emit(self);
        self.span = outer;
        self.blame();
        result
    }

    fn blame(&mut self) {
        if !self.scope.source.is_library {
            self.cx.cause = self.span;
        }
    }

    pub fn method(&mut self, target: &Target) {
        let method = target.callee.method;
        let signature = self.cx.signature(target);
        let body = if self.cx.fault.is_none() { self.cx.source.body(method) } else { None };
        let Some(body) = body else {
            for ty in signature.this.into_iter().chain(signature.params) {
                self.param("", ty);
            }
            let declaration = self.cx.source.method(method);
            let is_native = !declaration.has_body && declaration.header.flags.is_native;
            self.function.opaque = Some(if is_native { ir::Opaque::Native } else { ir::Opaque::Invalid });
            // The user has not written it, so the error is in a member that it would initialise.
            if declaration.kind == xten_types::MethodKind::Constructor && !self.cx.source.is_written(method) {
                self.function.name = "".into();
            }
            return;
        };
        let mut cells = sharing::cells(&body);
        if signature.this.is_none() && self.cx.source.is_struct(target.callee.owner) {
            cells.extend(body.this.filter(|_| sharing::is_built_by_activities(&body)));
        }
        self.scope.source = Rc::new(Source {
            substitution: self.cx.substitution(target),
            cells,
            is_library: self.cx.source.sources.is_library(self.span),
            body: body.clone(),
        });
        match (body.this, signature.this) {
            (Some(this), Some(ty)) if self.cx.source.is_struct(ty) => self.bind_param(this),
            (Some(this), Some(ty)) => {
                let class = self.cx.class(ty);
                let object = self.object_param("this", class);
                self.scope.bindings.insert(this, Binding::Fixed(smallvec![object]));
            }
            (Some(this), None) if self.cx.source.method(method).kind == MethodKind::Constructor => {
                return self.constructor_of_value(&body, this, signature.result);
            }
            _ => {}
        }
        body.params.iter().for_each(|&param| self.bind_param(param));
        self.stmts(&body.block);
    }

    /// A constructor of a struct, a rail or a string gives what it has built.
    fn constructor_of_value(&mut self, body: &Body, this: LocalId, ty: Type) {
        self.scope.built = Some(this);
        self.declare(this);
        if self.cx.source.is_struct(ty) {
            // The initialiser of a field takes every leaf, also those that come after it.
            let zero = self.zero(ty);
            self.write(this, zero);
        }
        body.params.iter().for_each(|&param| self.bind_param(param));
        self.outlined(&body.block, smallvec![]);
        if !self.has_jumped() {
            let built = self.read(this);
            self.push(StmtKind::Return(built));
        }
    }

    fn exit(&mut self, values: ir::Operands) {
        match self.scope.exit.clone() {
            Exit::Function => self.push(StmtKind::Return(values)),
            Exit::Region { label, results } => {
                self.assign(&results, &values);
                self.leave(label);
            }
        }
    }

    fn leave(&mut self, label: Label) {
        self.scope.used_labels.insert(label);
        self.push(StmtKind::Break(label));
    }

    /// Emits a `Block` with this label, or only its body if no jump needs the label.
    fn labelled(&mut self, label: Label, emit: impl FnOnce(&mut Self)) {
        let start = self.block.len();
        emit(self);
        if self.scope.used_labels.contains(&label) {
            let mut body = self.block.split_off(start);
            body.pop_if(|last| last.kind == StmtKind::Break(label));
            let mut is_named = false;
            body.iter()
                .for_each(|stmt| stmt.walk(&mut |inner| is_named |= inner.kind == StmtKind::Break(label)));
            if is_named { self.push(StmtKind::Block { label, body }) } else { self.block.append(&mut body) }
        }
    }

    /// Makes the object, and lowers the body as a function that takes it first.
    fn closure(&mut self, closure: &Closure, ty: Type) -> Operand {
        let name =
            format!("{}.{}$closure{}", self.function.owner, self.function.name, self.function.type_arguments);
        let class = self.cx.new_class(name.into(), self.span, ir::ClassKind::Closure);
        self.cx.program.classes[class].ancestors = vec![self.cx.class(ty)];
        let (mut values, mut captures) = (Vec::new(), Vec::new());
        for &local in &closure.captures {
            let (declared, ty) = self.declared(local);
            let value = self.read(local);
            let non_null = matches!(value[..], [object] if self.is_non_null(object));
            captures.push((
                local,
                self.cx.add_fields(class, &Member::plain(declared.name, declared.span, ty)),
                non_null,
            ));
            values.extend(value);
        }

        let result = self.cx.source.function_parts(ty).map_or(Type::VOID, |(_, result)| result);
        let function = ir::Function {
            owner: self.function.owner.clone(),
            name: self.function.name.clone(),
            type_arguments: self.function.type_arguments.clone(),
            span: self.span,
            kind: ir::FunctionKind::Closure,
            inlining: ir::Inlining::Default,
            params: Vec::new(),
            results: self.cx.shape(result).types().collect(),
            locals: Default::default(),
            labels: Default::default(),
            body: Vec::new(),
            opaque: None,
            model: None,
        };
        let id = self.cx.program.functions.push(function);
        let mut inner = Builder::new(self.cx, id);
        inner.scope.source = self.scope.source.clone();
        let object = inner.object_param("closure", class);
        closure.params.iter().for_each(|&param| inner.bind_param(param));
        for (local, fields, non_null) in captures {
            let fresh = inner.function.locals.next_key();
            let value = inner.load_fields(object, &fields);
            inner.non_null.extend(value.iter().filter(|_| non_null).filter_map(|leaf| leaf.as_local()));
            inner.bind_copy(local, value, fresh);
        }
        inner.stmts(&closure.body);
        inner.finish();

        self.cx.instantiate_closure(class, id);
        self.record(class, &values)
    }
}
