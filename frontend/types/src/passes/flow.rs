//! Definite assignment and missing returns.
//!
//! It follows the locals that are declared without a value and, in a constructor, the `val` fields.
//! What an `async` assigns counts as assigned once a `finish` has waited for it.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use xten_source::{Diagnostic, Label, Name, Span};

use super::walk::{EachExpr, Visitor, expr_children, stmt_children};
use crate::tree::*;
use crate::*;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Slot {
    Local(LocalId),
    Field(FieldId),
}

/// What may be so on some path to a point. The default is for a point that no path reaches.
#[derive(Clone, Default)]
struct State {
    is_reachable: bool,
    unassigned: BTreeSet<Slot>,
    /// Those that stay unassigned even once the activities spawned so far have ended.
    unpromised: BTreeSet<Slot>,
    /// The `val`s that have been assigned, and where.
    assigned: BTreeMap<Slot, Span>,
}

impl State {
    fn merge(&mut self, other: State) {
        self.is_reachable |= other.is_reachable;
        self.unassigned.extend(other.unassigned);
        self.unpromised.extend(other.unpromised);
        self.assigned.extend(other.assigned);
    }

    fn leave_blank(&mut self, slot: Slot) {
        self.unassigned.insert(slot);
        self.unpromised.insert(slot);
        self.assigned.remove(&slot);
    }

    /// Goes on through code that was followed from an earlier point and ended in `end`.
    fn pass_through(&mut self, end: &State) {
        if !end.is_reachable {
            *self = State::default();
        } else if self.is_reachable {
            self.unassigned.retain(|slot| end.unassigned.contains(slot));
            self.unpromised.retain(|slot| end.unpromised.contains(slot));
            self.assigned.extend(&end.assigned);
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Exit {
    Break(LabelId),
    Continue(LabelId),
    Return,
}

struct Flow<'a> {
    program: &'a Program,
    locals: &'a [Local],
    this: Option<LocalId>,
    class: ClassId,
    /// The fields that the constructor must assign.
    fields: Vec<FieldId>,
    /// The fields that each method which the constructor calls may read.
    callees: FxHashMap<MethodId, Vec<(FieldId, Span)>>,
    state: State,
    /// The jumps whose targets have not been reached yet.
    exits: Vec<(Exit, State)>,
    /// Every assignment to a `val` so far, and every declaration.
    writes: Vec<(Slot, Span)>,
    declared: Vec<Slot>,
    errors: Vec<Diagnostic>,
}

pub(crate) fn check(
    program: &mut Program,
    method: MethodId,
    result: Type,
    body: &mut Body,
) -> Vec<Diagnostic> {
    let callees = if program.method(method).kind == MethodKind::Constructor {
        own_callees(program, method, body)
    } else {
        FxHashMap::default()
    };
    let program = &*program;
    let method = program.method(method);
    let mut fields = Vec::new();
    if method.kind == MethodKind::Constructor {
        fields.extend(program.class(method.owner).fields.iter().filter(|&&field| {
            let field = program.field(field);
            field.kind == FieldKind::Val && !field.header.flags.is_static
        }));
    }
    let mut state = State { is_reachable: true, ..State::default() };
    fields.iter().for_each(|&field| state.leave_blank(Slot::Field(field)));
    let (exits, writes, declared, errors) = Default::default();
    let mut flow = Flow {
        program,
        locals: &body.locals,
        this: body.this,
        class: method.owner,
        fields,
        callees,
        state,
        exits,
        writes,
        declared,
        errors,
    };
    let end = flow.code(&mut body.block, result, method.header.span, &format!("`{}`", method.header.name));
    let blank_fields = end
        .unassigned
        .iter()
        .filter_map(|&slot| if let Slot::Field(field) = slot { Some(program.field(field)) } else { None });
    for Field { header, .. } in blank_fields {
        let message = format!("this constructor can end without giving `{}` a value", header.name);
        let diagnostic =
            Fault::Unassigned.at(method.header.span, message).with_related(header.span, "declared here");
        flow.errors.push(if header.flags.is_property {
            diagnostic.with_help("call `property(…)` on every path")
        } else {
            diagnostic
        });
    }
    flow.errors
}

fn own_callees(
    program: &mut Program,
    constructor: MethodId,
    body: &mut Body,
) -> FxHashMap<MethodId, Vec<(FieldId, Span)>> {
    let class = program.method(constructor).owner;
    let mut called = Vec::new();
    EachExpr(&mut |expr| {
        if let ExprKind::Call(call) = &expr.kind
            && call.receiver.is_some()
        {
            called.push(call.callee.method);
        }
    })
    .block(&mut body.block);
    called.retain(|&method| program.method(method).owner == class);
    called.into_iter().map(|method| (method, program.deep_uses_of_this(method).reads)).collect()
}

impl Flow<'_> {
    /// Follows a method, a closure or an `at`, and gives the state in which it returns.
    fn code(&mut self, body: &mut Block, result: Type, span: Span, what: &str) -> State {
        let outer = std::mem::take(&mut self.exits);
        self.block(body);
        if self.state.is_reachable && result != Type::VOID {
            let message = format!("{what} can end without returning a `{}`", self.program.type_name(result));
            self.errors.push(Fault::MissingReturn.at(span, message));
        }
        self.arrive(Exit::Return);
        self.exits = outer;
        std::mem::take(&mut self.state)
    }

    fn leave(&mut self, exit: Exit) {
        self.exits.push((exit, std::mem::take(&mut self.state)));
    }

    fn arrive(&mut self, exit: Exit) {
        for (_, state) in self.exits.extract_if(.., |(target, _)| *target == exit) {
            self.state.merge(state);
        }
    }

    fn describe(&self, slot: Slot) -> (&Name, Span) {
        match slot {
            Slot::Local(local) => (&self.locals[local.index()].name, self.locals[local.index()].span),
            Slot::Field(field) => {
                (&self.program.field(field).header.name, self.program.field(field).header.span)
            }
        }
    }

    fn field_slot(&self, object: &Expr, field: FieldId) -> Option<Slot> {
        let is_this = matches!(object.kind, ExprKind::Local(local) if Some(local) == self.this);
        (is_this && self.fields.contains(&field)).then_some(Slot::Field(field))
    }

    fn read(&mut self, slot: Slot, span: Span) {
        if self.state.unassigned.remove(&slot) {
            let (name, declaration) = self.describe(slot);
            let diagnostic = Fault::Unassigned
                .at(span, format!("`{name}` may have no value yet"))
                .with_related(declaration, "declared here");
            self.errors.push(match self.state.unpromised.remove(&slot) {
                true => diagnostic,
                false => diagnostic.with_note("an `async` assigns it, and no `finish` has waited for that"),
            });
        }
    }

    fn write(&mut self, slot: Slot, span: Span) {
        self.state.unassigned.remove(&slot);
        self.state.unpromised.remove(&slot);
        if matches!(slot, Slot::Local(local) if self.locals[local.index()].is_var) || !self.state.is_reachable
        {
            return;
        }
        self.writes.push((slot, span));
        if let Some(earlier) = self.state.assigned.insert(slot, span) {
            let message = format!("the `val` `{}` may have a value already", self.describe(slot).0);
            self.errors.push(Fault::Assignment.at(span, message).with_related(earlier, "assigned here"));
        }
    }

    /// Gives the state in which the condition is false, and leaves the one in which it is true.
    fn branch(&mut self, condition: &mut Expr) -> State {
        match &mut condition.kind {
            ExprKind::Constant(Constant::Bool(true)) => State::default(),
            ExprKind::Constant(Constant::Bool(false)) => std::mem::take(&mut self.state),
            ExprKind::Unary(UnaryOp::Not, operand) => {
                let if_false = self.branch(operand);
                std::mem::replace(&mut self.state, if_false)
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                let before_otherwise = self.branch(condition);
                let mut if_false = self.branch(then);
                let if_true = std::mem::replace(&mut self.state, before_otherwise);
                if_false.merge(self.branch(otherwise));
                self.state.merge(if_true);
                if_false
            }
            _ => {
                self.expr(condition);
                self.state.clone()
            }
        }
    }

    /// Follows one round of a loop. `round` gives the state in which the loop ends by itself.
    fn repeat(&mut self, label: LabelId, round: &mut dyn FnMut(&mut Self) -> State) {
        let (before, declared) = (self.state.assigned.clone(), self.declared.len());
        let mut end = round(self);
        for (slot, span) in std::mem::take(&mut self.state).assigned {
            if !before.contains_key(&slot) && !self.declared[declared..].contains(&slot) {
                let message = format!(
                    "the `val` `{}` may be assigned in several rounds of this loop",
                    self.describe(slot).0
                );
                self.errors.push(Fault::Assignment.at(span, message));
            }
        }
        std::mem::swap(&mut self.state, &mut end);
        self.arrive(Exit::Break(label));
    }

    fn plain_loop(&mut self, repeated: &mut Loop) {
        let Loop { label, condition, test_first, body, update } = repeated;
        self.repeat(*label, &mut |flow| {
            let mut test = |flow: &mut Self| {
                condition.as_mut().map(|condition| flow.branch(condition)).unwrap_or_default()
            };
            let ended = test_first.then(|| test(flow));
            flow.block(body);
            flow.arrive(Exit::Continue(*label));
            flow.block(update);
            ended.unwrap_or_else(|| test(flow))
        });
    }

    fn try_stmt(&mut self, body: &mut Block, catches: &mut [Catch], finally: Option<&mut Block>) {
        let (entry, writes, exits) = (self.state.clone(), self.writes.len(), self.exits.len());
        // An exception can come before or after any assignment.
        let interrupted = |flow: &Self| {
            let mut state = entry.clone();
            state.assigned.extend(flow.writes[writes..].iter().copied());
            state
        };
        self.block(body);
        let mut end = std::mem::take(&mut self.state);
        let mut thrown = interrupted(self);
        // Nothing throws after an assignment that ends the block, so IBM's compiler lets a handler make up for it.
        if let Some(Stmt { kind: StmtKind::Expr(last), .. }) = body.last()
            && matches!(last.kind, ExprKind::SetLocal(..) | ExprKind::SetField { .. })
            && let Some((&(_, span), earlier)) = self.writes[writes..].split_last()
            && span == last.span
        {
            thrown.assigned = entry
                .assigned
                .iter()
                .map(|(&slot, &span)| (slot, span))
                .chain(earlier.iter().copied())
                .collect();
        }
        for catch in catches {
            self.state = thrown.clone();
            self.block(&mut catch.body);
            end.merge(std::mem::take(&mut self.state));
        }
        if let Some(cleanup) = finally {
            let mut passing = self.exits.split_off(exits);
            self.state = interrupted(self);
            let inherited = self.state.assigned.clone();
            self.block(cleanup);
            self.state.assigned.retain(|slot, _| !inherited.contains_key(slot));
            passing
                .iter_mut()
                .map(|(_, state)| state)
                .chain([&mut end])
                .for_each(|state| state.pass_through(&self.state));
            self.exits.extend(passing);
        }
        self.state = end;
    }

    fn finish(&mut self, body: &mut Block) {
        // It does not wait for the activities that were spawned before it.
        let unassigned = self.state.unassigned.clone();
        let outer = std::mem::replace(&mut self.state.unpromised, unassigned);
        let exits = self.exits.len();
        self.block(body);
        for state in self.exits[exits..].iter_mut().map(|(_, state)| state).chain([&mut self.state]) {
            state.unassigned = state.unpromised.clone();
            state.unpromised.retain(|slot| outer.contains(slot));
        }
    }
}

impl Visitor for Flow<'_> {
    fn stmt(&mut self, stmt: &mut Stmt) {
        match &mut stmt.kind {
            StmtKind::Let(local, None) => {
                self.declared.push(Slot::Local(*local));
                if self.state.is_reachable {
                    self.state.leave_blank(Slot::Local(*local));
                }
            }
            StmtKind::Construct { constructor, args } => {
                self.exprs(args);
                if self.program.method(constructor.method).owner == self.class {
                    self.fields
                        .clone()
                        .into_iter()
                        .for_each(|field| self.write(Slot::Field(field), stmt.span));
                }
            }
            StmtKind::If { condition, then, otherwise } => {
                let before_otherwise = self.branch(condition);
                self.block(then);
                let after_then = std::mem::replace(&mut self.state, before_otherwise);
                self.block(otherwise);
                self.state.merge(after_then);
            }
            StmtKind::Loop(repeated) => self.plain_loop(repeated),
            StmtKind::For(counted) => {
                self.expr(&mut counted.first);
                self.expr(&mut counted.last);
                self.repeat(counted.label, &mut |flow| {
                    let skipped = flow.state.clone();
                    flow.block(&mut counted.body);
                    flow.arrive(Exit::Continue(counted.label));
                    skipped
                });
            }
            StmtKind::Switch { label, value, cases } => {
                self.expr(value);
                let mut entry = std::mem::take(&mut self.state);
                for case in cases.iter_mut() {
                    self.state.merge(entry.clone());
                    self.block(&mut case.body);
                    // A jump to a later case passes over the declarations of this one.
                    for stmt in &case.body {
                        if let (StmtKind::Let(local, _), true) = (&stmt.kind, entry.is_reachable) {
                            entry.leave_blank(Slot::Local(*local));
                        }
                    }
                }
                if cases.iter().all(|case| case.value.is_some()) {
                    self.state.merge(entry);
                }
                self.arrive(Exit::Break(*label));
            }
            StmtKind::Break(label) => self.leave(Exit::Break(*label)),
            StmtKind::Continue(label) => self.leave(Exit::Continue(*label)),
            StmtKind::Return(value) => {
                self.exprs(value.as_mut_slice());
                self.leave(Exit::Return);
            }
            StmtKind::Throw(value) | StmtKind::Fail(value) => {
                self.expr(value);
                self.state = State::default();
            }
            StmtKind::Try { body, catches, finally } => self.try_stmt(body, catches, finally.as_mut()),
            StmtKind::Finish { body, .. } => self.finish(body),
            StmtKind::Async(spawned) => {
                self.exprs(&mut spawned.clocks);
                let (before, writes) = (self.state.clone(), self.writes.len());
                self.block(&mut spawned.body);
                self.state = State { unpromised: std::mem::take(&mut self.state.unpromised), ..before };
                self.state.assigned.extend(self.writes[writes..].iter().copied());
            }
            _ => stmt_children(self, stmt),
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Local(local) => self.read(Slot::Local(*local), expr.span),
            ExprKind::SetLocal(local, value) => {
                self.expr(value);
                self.write(Slot::Local(*local), expr.span);
            }
            ExprKind::Field { object, field } => match self.field_slot(object, field.field) {
                Some(slot) => self.read(slot, expr.span),
                None => self.expr(object),
            },
            ExprKind::SetField { object, field, value } => {
                self.expr(object);
                self.expr(value);
                if let Some(slot) = self.field_slot(object, field.field) {
                    self.write(slot, expr.span);
                }
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                let before_otherwise = self.branch(condition);
                self.expr(then);
                let after_then = std::mem::replace(&mut self.state, before_otherwise);
                self.expr(otherwise);
                self.state.merge(after_then);
            }
            ExprKind::Call(call) => {
                self.exprs(call.receiver.as_mut_slice());
                self.exprs(&mut call.args);
                for (field, span) in self.callees.get(&call.callee.method).cloned().unwrap_or_default() {
                    if let Some(slot) =
                        call.receiver.as_ref().and_then(|receiver| self.field_slot(receiver, field))
                    {
                        let known = self.errors.len();
                        self.read(slot, span);
                        for error in &mut self.errors[known..] {
                            error.related.push(Label {
                                span: expr.span,
                                message: "the constructor runs this too early".into(),
                            });
                        }
                    }
                }
            }
            ExprKind::Closure(closure) => {
                let result = self.program.function_parts(expr.ty).map_or(Type::VOID, |(_, result)| result);
                let before = self.state.clone();
                self.code(&mut closure.body, result, expr.span, "this closure");
                self.state = before;
            }
            ExprKind::At(at) => {
                self.expr(&mut at.place);
                self.state = self.code(&mut at.body, expr.ty, expr.span, "this `at`");
            }
            ExprKind::Finish { reducer, body } => {
                self.expr(reducer);
                self.finish(body);
            }
            _ => expr_children(self, expr),
        }
    }
}
