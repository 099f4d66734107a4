//! Finds the accesses of a counted loop whose elements move evenly from one iteration to the next, and from one
//! iteration of each loop inside it to the next.

use std::mem::take;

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
/// Each takes a step for every index that is computed ahead.
const MOST_INNER_LOOPS: usize = 4;
/// With more, the bytes of a nest's stream could overflow.
const MOST_SLOTS: usize = 64;

/// In the order in which the runtime wants them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Read,
    MayRead,
    MayWrite,
    Write,
    Overwrite,
}

impl Kind {
    pub fn writes(self) -> bool {
        self >= Self::MayWrite
    }

    fn if_reached(self) -> Self {
        if self.writes() { Self::MayWrite } else { Self::MayRead }
    }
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
    /// Whether its copy can be anywhere: the collector need not see it, and no access but a stream's can meet it.
    pub is_movable: bool,
    sum: Sum,
}

impl Stream {
    /// Whether the two have an element in common in every iteration.
    pub fn meets(&self, other: &Self) -> bool {
        let distance = other.sum.constant.wrapping_sub(self.sum.constant);
        (self.rail, &self.sum.terms) == (other.rail, &other.sum.terms)
            && (1 - other.elements..self.elements).contains(&distance)
    }
}

/// A loop inside the one that is cut into strips. Its bounds do not move.
#[derive(Clone, Copy)]
pub struct InnerLoop {
    pub index: Local,
    pub first: Operand,
    pub last: Operand,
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
    pub inner_loops: Vec<InnerLoop>,
    /// What the inner loops that have ended assigned.
    expired: FxHashSet<Local>,
    /// The addresses of the accesses to the heap in inner loops.
    inner_accesses: Vec<usize>,
    labels: FxHashSet<Label>,
    accesses: Vec<Access>,
    /// The number of all its accesses to the heap.
    memory_accesses: usize,
    can_throw: bool,
    /// Whether the statements so far can have ended the iteration.
    may_have_left: bool,
    /// The classes of the rails that are accessed at other indices, and whether stored to.
    scattered: FxHashSet<(ClassId, bool)>,
}

fn accesses_heap(stmt: &Stmt) -> bool {
    use Value::{InstanceOf, Length, LoadElement, LoadField};
    matches!(
        stmt.kind,
        StmtKind::Assign(_, LoadElement { .. } | LoadField { .. } | Length(_) | InstanceOf { .. })
            | StmtKind::StoreElement { .. }
            | StmtKind::StoreField { .. }
    )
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
            size += 1;
            memory_accesses += usize::from(accesses_heap(stmt));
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
            inner_loops: Vec::new(),
            expired: FxHashSet::default(),
            inner_accesses: Vec::new(),
            labels: FxHashSet::default(),
            accesses: Vec::new(),
            memory_accesses,
            can_throw: false,
            may_have_left: false,
            scattered: FxHashSet::default(),
        };
        this.block(body, label, is_single, true)?;
        Some(this)
    }

    /// Whether these are all its accesses, and it has no check either.
    pub fn has_only(&self, accesses: usize) -> bool {
        !self.can_throw && accesses == self.memory_accesses
    }

    /// Whether the streams make all accesses of the inner loops. If not, those do better with strips of their own.
    pub fn serves_inner_loops(&self, streams: &[Stream]) -> bool {
        let served: FxHashSet<&usize> = streams.iter().flat_map(|stream| &stream.accesses).collect();
        self.inner_accesses.iter().all(|access| served.contains(access))
    }

    /// Whether the operand changes from one iteration to the next. None unless it does so evenly.
    pub fn moves(&self, operand: Operand) -> Option<bool> {
        match operand.as_local() {
            Some(local) if self.expired.contains(&local) => None,
            Some(local) if local == self.index => Some(true),
            Some(local) if self.inner_loops.iter().any(|inner| inner.index == local) => Some(true),
            Some(local) if self.assigned.contains(&local) => self.definitions.get(&local).map(|it| it.1),
            _ => Some(false),
        }
    }

    /// Whether the operand is the loop's index, perhaps widened.
    pub fn is_index(&self, operand: Operand) -> bool {
        let Some(local) = operand.as_local() else { return false };
        match self.definitions.get(&local) {
            Some(&(Value::Use(from), _)) => self.is_index(from),
            Some(&(Value::Unary(UnaryOp::Convert, from), _)) if self.function.locals[local].ty == Ty::I64 => {
                self.is_index(from)
            }
            _ => local == self.index,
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
            self.can_throw = true;
            return Some(());
        }
        for stmt in block {
            let is_sure = is_top && !self.may_have_left;
            match &stmt.kind {
                &StmtKind::Assign(_, Value::LoadElement { rail, class, index, slot }) => {
                    self.access(stmt, (rail, class, index, slot), Kind::Read, is_sure);
                }
                &StmtKind::StoreElement { rail, class, index, slot, .. } => {
                    self.access(stmt, (rail, class, index, slot), Kind::Write, is_sure);
                }
                StmtKind::Assign(local, value @ (Value::Use(_) | Value::Unary(..) | Value::Binary(..))) => {
                    if let Some(moves) = self.motion(*local, value).filter(|_| is_single(*local)) {
                        self.definitions.insert(*local, (value.clone(), moves));
                    }
                }
                // An allocation can wait for another rank to give memory up, and go on on another core.
                StmtKind::Assign(_, Value::New(_) | Value::NewRail { .. }) => return None,
                StmtKind::Assign(..) | StmtKind::StoreField { .. } => {}
                StmtKind::Call { callee, results, .. } => {
                    let allocates =
                        results.iter().any(|&result| self.function.locals[result].ty.is_pointer());
                    (callee.effects().is_some_and(|row| row.is_pure()) && !allocates).then_some(())?;
                    // A comparison of boxes may write the buffer back.
                    (*callee != Callee::Intrinsic(Intrinsic::SameValue)).then_some(())?;
                }
                StmtKind::Check(_) => self.can_throw = true,
                StmtKind::Continue(target) if *target == label => self.may_have_left = true,
                StmtKind::Break(target) if self.labels.contains(target) => {}
                StmtKind::Block { label: own, body } => {
                    self.labels.insert(*own);
                    self.block(body, label, is_single, false)?;
                }
                StmtKind::If { then, otherwise, .. } => {
                    let start = self.accesses.len();
                    self.block(then, label, is_single, is_top)?;
                    let middle = self.accesses.len();
                    self.block(otherwise, label, is_single, is_top)?;
                    let (then, otherwise) = self.accesses[start..].split_at_mut(middle - start);
                    keep_common(then, otherwise);
                    keep_common(otherwise, then);
                }
                StmtKind::For(region) => {
                    let inner = InnerLoop { index: region.index, first: region.first, last: region.last };
                    let is_fit = [inner.first, inner.last].map(|it| self.moves(it)) == [Some(false); 2]
                        && matches!(self.function.locals[inner.index].ty, Ty::I32 | Ty::I64)
                        && is_single(inner.index)
                        && self.inner_loops.len() < MOST_INNER_LOOPS;
                    is_fit.then_some(())?;
                    self.inner_loops.push(inner);
                    // No jump may leave it, since then its accesses would not all happen.
                    let (outer_labels, could_throw) = (take(&mut self.labels), take(&mut self.can_throw));
                    let mut continues = false;
                    stmt.walk(&mut |inside| {
                        continues |= matches!(inside.kind, StmtKind::Continue(_));
                        self.inner_accesses.extend(accesses_heap(inside).then(|| address(inside)));
                    });
                    self.block(&region.body, label, is_single, is_top)?;
                    (!continues && !self.can_throw).then_some(())?;
                    (self.labels, self.can_throw) = (outer_labels, could_throw);
                    stmt.walk(&mut |inside| self.expired.extend(inside.assigned().into_iter().copied()));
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
        is_sure: bool,
    ) {
        // Before the loop has tested anything, only its type says what the rail is.
        let is_rail = self.function.type_of(rail) == Ty::Ref(class)
            && (1..=MOST_SLOTS).contains(&self.slots(class).len());
        let rail = rail.as_local().filter(|rail| is_rail && !self.assigned.contains(rail));
        let Some(rail) = rail.filter(|_| self.moves(index).is_some()) else {
            self.scattered.insert((class, kind.writes()));
            return;
        };
        let kind = if is_sure { kind } else { kind.if_reached() };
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

    fn has_references(&self, class: ClassId) -> bool {
        self.slots(class).iter().any(|ty| ty.is_pointer())
    }

    /// Gives the accesses that streams can make, and adds the others to those that are `scattered`.
    fn possible_accesses(&self, scattered: &mut FxHashSet<(ClassId, bool)>) -> Vec<Access> {
        let mut accesses = self.accesses.clone();
        for access in &mut accesses {
            let same_element = |other: &&Access| {
                (other.rail, other.kind, &other.sum) == (access.rail, access.kind, &access.sum)
            };
            let slots: FxHashSet<u32> = self.accesses.iter().filter(same_element).map(|it| it.slot).collect();
            // Without marks, a strip takes every element of the stream to be written whole.
            if self.can_throw || (access.kind == Kind::Write && slots.len() < self.slots(access.class).len())
            {
                access.kind = access.kind.if_reached();
            }
        }
        accesses.retain(|access| {
            // Marks are read as the strip closes, which an exception would skip. Till then the verifier does not
            // know of the writes, so no tested load may see one.
            let is_possible = access.kind != Kind::MayWrite
                || !(self.can_throw
                    || self.has_references(access.class)
                    || self.scattered.contains(&(access.class, false)));
            scattered.extend((!is_possible).then_some((access.class, true)));
            is_possible
        });
        accesses
    }

    pub fn streams(&self) -> Vec<Stream> {
        let mut scattered = self.scattered.clone();
        let mut accesses = self.possible_accesses(&mut scattered);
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
                is_movable: false,
                sum: group[0].sum.clone(),
            })
            .collect();
        // Writes come last, so none is kept if a read is left out.
        let left_out = streams.drain(MOST_STREAMS.min(streams.len())..);
        scattered.extend(left_out.map(|stream| (stream.class, stream.kind.writes())));
        let written: FxHashSet<ClassId> =
            streams.iter().filter(|it| it.kind.writes()).map(|it| it.class).collect();
        for stream in &mut streams {
            let [is_loaded, is_stored] =
                [false, true].map(|stores| scattered.contains(&(stream.class, stores)));
            if stream.kind == Kind::Write && !is_loaded {
                stream.kind = Kind::Overwrite;
            }
            stream.is_movable = !(self.has_references(stream.class)
                || is_stored
                || (is_loaded && written.contains(&stream.class)));
        }
        streams.sort_by_key(|stream| stream.kind);
        streams
    }
}

/// An access in one arm of a branch is sure to happen only if the other arm has its like.
fn keep_common(arm: &mut [Access], other: &[Access]) {
    for access in arm {
        let is_alike = |it: &Access| {
            (it.rail, it.kind, it.slot, &it.sum) == (access.rail, access.kind, access.slot, &access.sum)
        };
        if !other.iter().any(is_alike) {
            access.kind = access.kind.if_reached();
        }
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
