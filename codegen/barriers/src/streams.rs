//! Finds the accesses of a counted loop whose elements move evenly from one iteration to the next.

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{
    BinaryOp, Callee, ClassId, ClassKind, Function, Intrinsic, Label, Local, Operand, Program, SecondaryMap,
    SiteId, Stmt, StmtKind, Ty, UnaryOp, Value,
};

use crate::counted::Counted;
use crate::uses::Uses;

/// A larger body is not worth having twice.
const LARGEST_BODY: usize = 2000;
/// As many as the runtime takes.
const MOST_STREAMS: usize = 32;
/// Reads of one rail that are at most this many elements apart make one stream.
const WIDEST_GAP: i64 = 8;
/// A larger constant is not taken out of an index.
const LARGEST_OFFSET: i64 = 1 << 16;

/// In the order in which the runtime wants them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Read,
    MayRead,
    Write,
    Overwrite,
}

pub struct Stream {
    pub rail: Operand,
    pub class: ClassId,
    pub kind: Kind,
    /// That of its first element in each iteration.
    pub index: Operand,
    pub elements: i64,
    pub site: SiteId,
    /// The addresses of its statements.
    pub accesses: Vec<usize>,
    /// The tests of the cache that they would make.
    pub tests: usize,
}

/// An index as a sum of locals, each with its sign, and a constant.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Sum {
    terms: Vec<(Local, bool)>,
    constant: i64,
}

#[derive(Clone)]
struct Access {
    rail: Local,
    class: ClassId,
    kind: Kind,
    sum: Sum,
    index: Operand,
    slot: u32,
    site: SiteId,
    address: usize,
}

pub struct Body<'a> {
    program: &'a Program,
    function: &'a Function,
    index: Local,
    assigned: FxHashSet<Local>,
    /// Of the locals that are invariant or linear, though the loop computes them; and whether each moves.
    pub definitions: FxHashMap<Local, (Value, bool)>,
    labels: FxHashSet<Label>,
    accesses: Vec<Access>,
    /// The number of all its accesses to the heap.
    memory_accesses: usize,
    /// Whether every iteration runs to its end.
    is_total: bool,
    /// The classes of the rails that are read at other indices.
    scattered: FxHashSet<ClassId>,
}

pub fn address(stmt: &Stmt) -> usize {
    std::ptr::from_ref(stmt).addr()
}

impl<'a> Body<'a> {
    /// None if the body can synchronize, allocate, call other code or leave the loop but by an exception.
    pub fn of(
        program: &'a Program,
        function: &'a Function,
        all: &SecondaryMap<Local, Uses>,
        &Counted { label, index, body, .. }: &Counted,
    ) -> Option<Self> {
        let (mut size, mut memory_accesses) = (0, 0);
        let mut count = |stmt: &Stmt| {
            use Value::{InstanceOf, Length, LoadElement, LoadField};
            size += 1;
            memory_accesses += usize::from(matches!(
                stmt.kind,
                StmtKind::Assign(_, LoadElement { .. } | LoadField { .. } | Length(_) | InstanceOf { .. })
                    | StmtKind::StoreElement { .. }
                    | StmtKind::StoreField { .. }
            ));
        };
        body.iter().for_each(|stmt| stmt.walk(&mut count));
        if !matches!(function.locals[index].ty, Ty::I32 | Ty::I64) || size > LARGEST_BODY {
            return None;
        }
        let is_single = &|local: Local| all[local].assignments == 1;
        let mut assigned = FxHashSet::from_iter([index]);
        body.iter()
            .for_each(|stmt| stmt.walk(&mut |stmt| assigned.extend(stmt.assigned().into_iter().copied())));
        let mut this = Self {
            program,
            function,
            index,
            assigned,
            definitions: FxHashMap::default(),
            labels: FxHashSet::default(),
            accesses: Vec::new(),
            memory_accesses,
            is_total: true,
            scattered: FxHashSet::default(),
        };
        this.block(body, label, is_single, true)?;
        Some(this)
    }

    /// Whether these are all its accesses, and it has no check either.
    pub fn has_only(&self, accesses: usize) -> bool {
        self.is_total && accesses == self.memory_accesses
    }

    /// Whether the operand changes from one iteration to the next. None unless it does so evenly.
    pub fn moves(&self, operand: Operand) -> Option<bool> {
        match operand.as_local() {
            Some(local) if local == self.index => Some(true),
            Some(local) if self.assigned.contains(&local) => self.definitions.get(&local).map(|it| it.1),
            _ => Some(false),
        }
    }

    /// Whether the operand is the loop's index, perhaps widened, plus what does not change.
    pub fn moves_by_one(&self, operand: Operand) -> bool {
        let Some(local) = operand.as_local() else { return false };
        let is_still = |operand: Operand| self.moves(operand) == Some(false);
        match self.definitions.get(&local).map(|(value, _)| value) {
            None => local == self.index,
            Some(&(Value::Use(from) | Value::Unary(UnaryOp::Convert, from))) => self.moves_by_one(from),
            Some(&Value::Binary(BinaryOp::Add, left, right)) if is_still(left) => self.moves_by_one(right),
            Some(&Value::Binary(BinaryOp::Add | BinaryOp::Sub, left, right)) => {
                is_still(right) && self.moves_by_one(left)
            }
            Some(_) => false,
        }
    }

    fn block(
        &mut self,
        block: &[Stmt],
        label: Label,
        is_single: &dyn Fn(Local) -> bool,
        is_top: bool,
    ) -> Option<()> {
        if only_throws(block) {
            self.is_total = false;
            return Some(());
        }
        for stmt in block {
            match &stmt.kind {
                &StmtKind::Assign(_, Value::LoadElement { rail, class, index, slot }) => {
                    if !self.access(
                        stmt,
                        (rail, class, index, slot),
                        if is_top { Kind::Read } else { Kind::MayRead },
                    ) {
                        self.scattered.insert(class);
                    }
                }
                &StmtKind::StoreElement { rail, class, index, slot, .. } if is_top => {
                    self.access(stmt, (rail, class, index, slot), Kind::Write);
                }
                StmtKind::Assign(local, value @ (Value::Use(_) | Value::Unary(..) | Value::Binary(..))) => {
                    if let Some(moves) = self.motion(*local, value).filter(|_| is_single(*local)) {
                        self.definitions.insert(*local, (value.clone(), moves));
                    }
                }
                // An allocation can wait for another rank to give memory up, and go on on another core.
                StmtKind::Assign(_, Value::New(_) | Value::NewRail { .. }) => return None,
                StmtKind::Assign(..) | StmtKind::StoreField { .. } | StmtKind::StoreElement { .. } => {}
                StmtKind::Call { callee, results, .. } => {
                    let allocates =
                        results.iter().any(|&result| self.function.locals[result].ty.is_pointer());
                    (callee.effects().is_some_and(|row| row.is_pure()) && !allocates).then_some(())?;
                    // A comparison of boxes may write the buffer back.
                    (*callee != Callee::Intrinsic(Intrinsic::SameValue)).then_some(())?;
                }
                StmtKind::Check(_) => self.is_total = false,
                StmtKind::Continue(target) if *target == label => self.is_total = false,
                StmtKind::Break(target) if self.labels.contains(target) => {}
                StmtKind::Block { label: own, body } => {
                    self.labels.insert(*own);
                    self.block(body, label, is_single, false)?;
                }
                StmtKind::If { then, otherwise, .. } => {
                    self.block(then, label, is_single, false)?;
                    self.block(otherwise, label, is_single, false)?;
                }
                _ => return None,
            }
        }
        Some(())
    }

    /// Only values that can be computed ahead of the loop have one.
    fn motion(&self, local: Local, value: &Value) -> Option<bool> {
        use BinaryOp::{Add, Div, Mul, Rem, Shl, Sub};
        let is_index_type = |ty: Ty| matches!(ty, Ty::I32 | Ty::I64);
        let moves: Vec<bool> =
            value.operands().into_iter().map(|&it| self.moves(it)).collect::<Option<_>>()?;
        if !is_index_type(self.function.locals[local].ty) {
            return None;
        }
        match (value, &moves[..]) {
            (Value::Binary(Div | Rem, _, divisor), [false, false]) => {
                divisor.as_int().filter(|&it| it > 0).map(|_| false)
            }
            (_, [false] | [false, false]) => Some(false),
            (
                Value::Use(_)
                | Value::Unary(UnaryOp::Neg | UnaryOp::Convert, _)
                | Value::Binary(Add | Sub, ..),
                _,
            )
            | (Value::Binary(Mul | Shl, ..), [true, false])
            | (Value::Binary(Mul, ..), [false, true]) => Some(true),
            _ => None,
        }
    }

    fn access(
        &mut self,
        stmt: &Stmt,
        (rail, class, index, slot): (Operand, ClassId, Operand, u32),
        kind: Kind,
    ) -> bool {
        // Before the loop has tested anything, only its type says what the rail is.
        let is_rail = self.function.type_of(rail) == Ty::Ref(class) && !self.slots(class).is_empty();
        let rail = rail.as_local().filter(|rail| is_rail && !self.assigned.contains(rail));
        let Some(rail) = rail.filter(|_| self.moves(index).is_some()) else {
            return false;
        };
        let mut sum = Sum::default();
        self.add(&mut sum, index, false, 0);
        sum.terms.sort_unstable();
        self.accesses.push(Access {
            rail,
            class,
            kind,
            sum,
            index,
            slot,
            site: stmt.site,
            address: address(stmt),
        });
        true
    }

    fn add(&self, sum: &mut Sum, operand: Operand, negates: bool, depth: u32) {
        let Some(local) = operand.as_local() else {
            let constant = operand.as_int().unwrap_or(0);
            sum.constant =
                sum.constant.wrapping_add(if negates { constant.wrapping_neg() } else { constant });
            return;
        };
        match self.definitions.get(&local).filter(|_| depth < 6) {
            Some(&(Value::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), left, right), _)) => {
                self.add(sum, left, negates, depth + 1);
                self.add(sum, right, negates != (op == BinaryOp::Sub), depth + 1);
            }
            _ => sum.terms.push((local, negates)),
        }
    }

    fn slots(&self, class: ClassId) -> &'a [Ty] {
        if let ClassKind::Rail(slots) = &self.program.classes[class].kind { slots } else { &[] }
    }

    pub fn streams(&self) -> Vec<Stream> {
        let mut accesses = self.accesses.clone();
        // A strip's writes are all marked dirty at its end, so each must be sure to happen, to a whole element.
        accesses.retain(|access| {
            let same_element = |other: &&Access| {
                (other.rail, other.kind, &other.sum) == (access.rail, access.kind, &access.sum)
            };
            let written: FxHashSet<u32> =
                self.accesses.iter().filter(same_element).map(|other| other.slot).collect();
            access.kind != Kind::Write || (self.is_total && written.len() == self.slots(access.class).len())
        });
        accesses.iter_mut().filter(|_| !self.is_total).for_each(|access| access.kind = Kind::MayRead);
        accesses.sort_by(|a, b| (a.kind, a.rail, &a.sum).cmp(&(b.kind, b.rail, &b.sum)));
        let are_close = |a: &Access, b: &Access| {
            let gap = if a.kind == Kind::Write { 1 } else { WIDEST_GAP };
            (a.kind, a.rail, &a.sum.terms) == (b.kind, b.rail, &b.sum.terms)
                && [a, b].iter().all(|it| it.sum.constant.unsigned_abs() < LARGEST_OFFSET as u64)
                && b.sum.constant - a.sum.constant <= gap
                || (a.kind, a.rail, &a.sum) == (b.kind, b.rail, &b.sum)
        };
        let mut streams: Vec<Stream> = (accesses.chunk_by(are_close))
            .map(|group| Stream {
                rail: group[0].rail.into(),
                class: group[0].class,
                kind: group[0].kind,
                index: group[0].index,
                elements: group[group.len() - 1].sum.constant - group[0].sum.constant + 1,
                site: group[0].site,
                accesses: group.iter().map(|access| access.address).collect(),
                tests: group.chunk_by(|a, b| a.sum == b.sum && a.slot != b.slot).count(),
            })
            .collect();
        let mut scattered = self.scattered.clone();
        scattered.extend(streams.drain(MOST_STREAMS.min(streams.len())..).map(|stream| stream.class));
        for stream in streams.iter_mut().filter(|it| it.kind == Kind::Write && !scattered.contains(&it.class))
        {
            stream.kind = Kind::Overwrite;
        }
        streams.sort_by_key(|stream| stream.kind);
        streams
    }
}

/// Whether control that enters the block leaves the loop by an exception. It may do anything on its way.
pub fn only_throws(block: &[Stmt]) -> bool {
    if !matches!(block.last(), Some(Stmt { kind: StmtKind::Throw { .. }, .. })) {
        return false;
    }
    let (mut labels, mut is_closed) = (FxHashSet::default(), true);
    let mut test = |stmt: &Stmt| match &stmt.kind {
        StmtKind::Block { label, .. } | StmtKind::Loop { label, .. } => _ = labels.insert(*label),
        StmtKind::For(region) => _ = labels.insert(region.label),
        StmtKind::Break(label) | StmtKind::Continue(label) => is_closed &= labels.contains(label),
        StmtKind::Return(_) | StmtKind::Async(_) | StmtKind::At(_) => is_closed = false,
        _ => {}
    };
    block.iter().for_each(|stmt| stmt.walk(&mut test));
    is_closed
}
