//! The tracer's terms as [`Integers`], and the variables whose values are too large to pass for sizes.
//!
//! A load or a loop's variable counts as a size until the trace gives it a wide value, or multiplies it into
//! itself as a hash does. Then the trace starts again, with all of its type for its extent.

use rustc_hash::FxHashSet;
use xten_ir::{FuncId, Local, Model, Stmt, Ty};

use super::Tracer;
use crate::base::ObjectId;
use crate::base::footprint::{self, locations};
use crate::ledger::Assumption;
use crate::races::term::{Function, Op, Term, TermId, Terms};
use crate::semantics::extent::Extent;
use crate::semantics::integers::{Exact, Integers, Opaque};

/// A size may grow by this factor in each iteration.
const LARGEST_GROWTH: i128 = 4;

/// How deep in an expression a product is looked for.
const DEEPEST_PRODUCT: u32 = 8;

#[derive(Default)]
pub struct Wide {
    locations: FxHashSet<(ObjectId, footprint::Slot)>,
    variables: FxHashSet<(FuncId, Local)>,
}

impl Wide {
    pub fn count(&self) -> usize {
        self.locations.len() + self.variables.len()
    }
}

impl Integers for Tracer<'_> {
    type Number = TermId;

    fn constant(&mut self, value: i128) -> TermId {
        self.trace.terms.int(value)
    }

    fn as_constant(&self, number: &TermId) -> Option<i128> {
        self.trace.terms.as_int(*number)
    }

    fn extent(&mut self, number: &TermId) -> Extent {
        self.trace.terms[*number].extent
    }

    fn with_extent(&mut self, number: TermId, extent: Extent) -> TermId {
        self.trace.terms.set_result_extent(number, extent);
        number
    }

    fn exact(&mut self, op: Exact, &a: &TermId, &b: &TermId) -> TermId {
        let terms = &mut self.trace.terms;
        let op = match op {
            Exact::Add => Op::Add,
            Exact::Subtract => Op::Sub,
            Exact::Multiply => Op::Mul,
            Exact::Divide => Op::Div,
            Exact::Remainder => Op::Rem,
            Exact::FloorDivide => Op::FloorDiv,
            Exact::PowerOfTwo => Op::Function(Function::PowerOfTwo),
            Exact::Wrap(ty) => Op::Wrap(ty),
            Exact::AddIfNegative => {
                let (is_negative, sum) =
                    (terms.binary(Op::Less, a, Terms::ZERO), terms.binary(Op::Add, a, b));
                return terms.select(is_negative, sum, a);
            }
        };
        terms.binary(op, a, b)
    }

    fn opaque(&mut self, op: Opaque, &a: &TermId, &b: &TermId) -> TermId {
        self.trace.terms.binary(Op::Function(Function::Opaque(op)), a, b)
    }

    fn assume_no_overflow(&mut self) {
        self.assume_here(Assumption::NoOverflow);
    }

    fn computes_sizes(&self) -> bool {
        self.activation.function.model.is_some_and(Model::computes_sizes)
    }
}

impl Tracer<'_> {
    /// Code that computes sizes chooses the limit of a type only for what is too large to count.
    pub(super) fn note_chosen(&mut self, choice: TermId) {
        let is_choice = matches!(self.trace.terms.get(choice), Term::Select(..));
        if self.computes_sizes() && is_choice && self.trace.terms[choice].extent.is_wide(Ty::I64) {
            self.assume_no_overflow();
            self.trace.terms.set_extent(choice, Extent::SIZE);
        }
    }

    /// Gives what the statement has loaded the extent that it can have.
    pub(super) fn note_loaded(&mut self, stmt: &Stmt, value: TermId, ty: Ty) {
        if ty.is_integer() && matches!(self.trace.terms.get(value), Term::Load(_) | Term::Fixed(_)) {
            let extent = if self.reads_wide(stmt) { Extent::whole(ty) } else { Extent::unknown(ty) };
            self.trace.terms.set_extent(value, extent);
        }
    }

    pub(super) fn reads_wide(&self, stmt: &Stmt) -> bool {
        let wide = &self.learnt.wide.locations;
        let reads = || stmt.accesses(self.activation.function).into_iter().filter(|access| !access.writes);
        !wide.is_empty()
            && reads()
                .flat_map(|read| locations(self.base, self.activation.instance, read))
                .any(|it| wide.contains(&it))
    }

    pub(super) fn note_stored(&mut self, stmt: &Stmt, value: TermId, ty: Ty) {
        let terms = &self.trace.terms;
        let is_old_value = |term| matches!(terms.get(term), Term::Load(load) if self.trace.loads[load].at.node == self.context.node);
        let is_field = matches!(stmt.kind, xten_ir::StmtKind::StoreField { .. });
        let is_own_field = |term| match (terms.get(term), &stmt.kind) {
            (Term::Load(load), &xten_ir::StmtKind::StoreField { field, .. }) => {
                self.trace.loads[load].location.slot == crate::races::term::Slot::Field(field)
            }
            _ => false,
        };
        // A generator's results are wide whatever its state is.
        let is_wide = ty.is_integer()
            && !matches!(self.activation.function.model, Some(Model::Generator | Model::Sizes))
            && (terms[value].extent.is_wide(ty)
                || multiplies(terms, value, DEEPEST_PRODUCT, &|term| {
                    if is_field { is_own_field(term) } else { is_old_value(term) }
                }));
        if is_wide {
            self.widen_writes(stmt);
        }
    }

    pub(super) fn widen_writes(&mut self, stmt: &Stmt) {
        self.learnt.wide.locations.extend(footprint::writes(self.base, self.activation.instance, stmt));
    }

    /// Gives a variable that a scope carries the extent that it can have.
    pub(super) fn note_carried(&mut self, variable: (FuncId, Local), carried: TermId, initial: TermId) {
        let ty = self.base.program.functions[variable.0].locals[variable.1].ty;
        if ty.is_integer() {
            let extent = match self.learnt.wide.variables.contains(&variable) {
                true => Extent::whole(ty),
                false => Extent::unknown(ty).or(self.trace.terms[initial].extent),
            };
            self.trace.terms.set_extent(carried, extent);
        }
    }

    pub(super) fn note_handed_on(&mut self, variable: (FuncId, Local), carried: TermId, next: TermId) {
        let (ty, terms) = (self.base.program.functions[variable.0].locals[variable.1].ty, &self.trace.terms);
        if ty.is_integer()
            && ty.bytes() >= 4
            && !self.computes_sizes()
            && (terms[next].extent.is_wide(ty)
                || multiplies(terms, next, DEEPEST_PRODUCT, &|term| term == carried))
        {
            self.learnt.wide.variables.insert(variable);
        }
    }
}

/// Whether the term has a product of an old value and a factor by which no size grows.
fn multiplies(terms: &Terms, term: TermId, depth: u32, is_old: &dyn Fn(TermId) -> bool) -> bool {
    let Some(depth) = depth.checked_sub(1) else { return false };
    let feeds = |(value, factor): (TermId, TermId)| {
        terms.as_int(factor).is_none_or(|factor| factor.abs() > LARGEST_GROWTH)
            && mentions(terms, value, 3, is_old)
    };
    match terms.get(term) {
        Term::Binary(Op::Mul, a, b) if feeds((a, b)) || feeds((b, a)) => true,
        Term::Binary(Op::Add | Op::Sub | Op::Mul | Op::Function(Function::Opaque(_)), a, b)
        | Term::Select(_, a, b) => multiplies(terms, a, depth, is_old) || multiplies(terms, b, depth, is_old),
        _ => false,
    }
}

fn mentions(terms: &Terms, term: TermId, depth: u32, is_old: &dyn Fn(TermId) -> bool) -> bool {
    is_old(term)
        || match terms.get(term) {
            Term::Binary(Op::Add | Op::Sub | Op::Mul | Op::Function(Function::Opaque(_)), a, b)
                if depth > 0 =>
            {
                mentions(terms, a, depth - 1, is_old) || mentions(terms, b, depth - 1, is_old)
            }
            _ => false,
        }
}
