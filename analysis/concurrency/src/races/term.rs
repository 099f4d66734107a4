//! Symbolic values. Equal terms are one term, and constants fold as they are built.

use xten_ir::{ClassId, FieldId, FuncId, PrimaryMap, SelectorId, Ty};

use super::trace::{AllocationId, CarriedId, LoadId, MemoryId, NodeId, Time, UnknownId};
use crate::base::indices;
use crate::base::interning::{Index, Shelf};
use crate::semantics::extent::Extent;
use crate::semantics::integers::{Opaque, wrapped};

indices! {
    /// A [`Term`].
    TermId;
    /// A list of conditions that all hold. Lists share their tails.
    Conditions;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Number,
    /// 0 or 1.
    Truth,
    Reference,
    /// Floating point, about which nothing is known.
    Ignored,
}

/// A part of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Slot {
    Field(FieldId),
    Element(u32),
    Length,
    /// What a place keeps under the object. The index is the place.
    PlaceLocal,
    /// Whether the latch is open.
    Latch,
    /// Whether the lock has been taken.
    Taken,
    /// What the runtime keeps for a `Serializer` or a `Deserializer`.
    Stream,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    pub object: TermId,
    pub slot: Slot,
    /// Zero in a field.
    pub index: TermId,
}

impl Location {
    pub fn part(object: TermId, slot: Slot) -> Self {
        Self { object, slot, index: Terms::ZERO }
    }
}

/// Arithmetic is on unbounded integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Add,
    Sub,
    Mul,
    /// Rounds towards zero.
    Div,
    Rem,
    /// Rounds down.
    FloorDiv,
    /// The value of the type that has the low bits of the first operand.
    Wrap(Ty),
    Less,
    Equal,
    /// Identity of references.
    Same,
    And,
    Or,
    Function(Function),
    /// Only the first operand of a `BlockStart`: a size, and a number of parts.
    Pair,
    /// How many of so many numbers come before the block with this index.
    BlockStart,
}

/// A function of which little is known but that equal arguments give equal results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    PowerOfTwo,
    /// The number of places or of threads, by its index among the services.
    Machine(u32),
    Opaque(Opaque),
    /// Stands for the first read of a static at a place.
    Initialised,
    Other(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ClassTest {
    Below(ClassId),
    Runs(SelectorId, FuncId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Int(i128),
    Null,
    /// Some string.
    Text,
    Ignored,
    Unknown(UnknownId),
    /// How many iterations of a scope came before this one.
    Counter(NodeId),
    Binary(Op, TermId, TermId),
    Not(TermId),
    Select(TermId, TermId, TermId),
    /// The value of a variable at the start of an iteration.
    Carried(CarriedId),
    New(AllocationId),
    /// The copy of an object that the node's `at` made.
    Copy(TermId, NodeId),
    /// A location that never changes once its object is built.
    Fixed(Location),
    Load(LoadId),
    /// What the load's location holds in that state of memory.
    Stored(LoadId, MemoryId),
    Is(TermId, ClassTest),
    /// The condition held in each iteration of the loop that led to another.
    EveryIteration(NodeId, TermId),
}

impl Term {
    fn shelf(self) -> Shelf {
        Some(match self {
            Term::Not(a) | Term::Copy(a, _) | Term::Is(a, _) | Term::EveryIteration(_, a) => (0, a.0),
            Term::Binary(_, a, b) => (0, a.max(b).0),
            Term::Select(a, b, c) => (0, a.max(b).max(c).0),
            Term::Fixed(location) => (0, location.object.max(location.index).0),
            Term::Unknown(id) => (1, id.0),
            Term::Load(id) => (2, id.0),
            Term::New(id) => (3, id.0),
            Term::Carried(id) => (4, id.0),
            _ => return None,
        })
    }
}

/// What a fresh location holds.
pub fn zero(sort: Sort) -> TermId {
    match sort {
        Sort::Reference => Terms::NULL,
        Sort::Ignored => Terms::IGNORED,
        Sort::Number | Sort::Truth => Terms::ZERO,
    }
}

#[derive(Clone, Copy, Debug)]
pub struct TermInfo {
    pub term: Term,
    pub sort: Sort,
    /// It does not vary with any scope that starts after this.
    pub born: Time,
    /// A Bloom filter of the unknowns in it.
    pub signature: u64,
    /// It depends on a load that synchronizes.
    pub synchronized: bool,
    pub extent: Extent,
}

#[derive(Clone, Copy)]
struct ListCell {
    rest: Conditions,
    condition: TermId,
    length: u32,
}

pub struct Terms {
    infos: PrimaryMap<TermId, TermInfo>,
    ids: Index<Term>,
    links: PrimaryMap<Conditions, ListCell>,
    link_ids: Index<(Conditions, TermId)>,
}

impl Conditions {
    pub const NONE: Self = Self(0);
}

impl std::ops::Index<TermId> for Terms {
    type Output = TermInfo;

    fn index(&self, id: TermId) -> &TermInfo {
        &self.infos[id]
    }
}

impl Terms {
    /// Also false.
    pub const ZERO: TermId = TermId(0);
    /// Also true.
    pub const ONE: TermId = TermId(1);
    pub const NULL: TermId = TermId(2);
    pub const TEXT: TermId = TermId(3);
    pub const IGNORED: TermId = TermId(4);

    pub fn new() -> Self {
        let mut terms = Self {
            infos: PrimaryMap::new(),
            ids: Default::default(),
            links: PrimaryMap::new(),
            link_ids: Default::default(),
        };
        terms.int(0);
        terms.int(1);
        terms.compound(Term::Null, Sort::Reference, &[]);
        terms.compound(Term::Text, Sort::Reference, &[]);
        terms.compound(Term::Ignored, Sort::Ignored, &[]);
        terms.links.push(ListCell { rest: Conditions::NONE, condition: Self::ONE, length: 0 });
        terms
    }

    pub fn iter(&self) -> impl Iterator<Item = (TermId, &TermInfo)> {
        self.infos.iter()
    }

    pub fn get(&self, id: TermId) -> Term {
        self.infos[id].term
    }

    pub fn as_int(&self, id: TermId) -> Option<i128> {
        if let Term::Int(value) = self.get(id) { Some(value) } else { None }
    }

    /// A term that brings in an unknown of its own, besides those of `parts`.
    pub fn leaf(&mut self, term: Term, sort: Sort, born: Time, parts: &[TermId]) -> TermId {
        let id = self.compound(term, sort, parts);
        let info = &mut self.infos[id];
        info.born = info.born.max(born);
        info.signature |= 1 << (id.0.wrapping_mul(0x9e37_79b9) >> 26);
        id
    }

    pub fn find(&self, term: Term) -> Option<TermId> {
        self.ids.find(term.shelf(), &term, |id| self.get(TermId(id)) == term).map(TermId)
    }

    pub fn set_extent(&mut self, id: TermId, extent: Extent) {
        self.infos[id].extent = extent;
    }

    /// Likewise for the result of an operation, unless that has come down to one of its operands.
    pub fn set_result_extent(&mut self, id: TermId, extent: Extent) {
        if self.infos.last().is_some_and(|(newest, _)| newest == id)
            && matches!(self.get(id), Term::Binary(..) | Term::Select(..))
        {
            self.set_extent(id, extent);
        }
    }

    pub fn mark_synchronized(&mut self, id: TermId) {
        self.infos[id].synchronized = true;
    }

    pub fn compound(&mut self, term: Term, sort: Sort, parts: &[TermId]) -> TermId {
        self.find(term).unwrap_or_else(|| {
            let of = |part: TermId| self.infos[part].extent;
            let extent = match term {
                Term::Int(value) => Extent::exactly(value),
                Term::Binary(Op::Add, a, b) => of(a).plus(of(b)),
                Term::Binary(Op::Sub, a, b) => of(a).minus(of(b)),
                Term::Select(_, a, b) => of(a).or(of(b)),
                Term::Fixed(Location { slot: Slot::Length, .. })
                | Term::Binary(Op::Function(Function::Machine(_)), ..) => Extent::LENGTH,
                _ if sort == Sort::Truth => Extent::between(0.0, 1.0),
                _ => Extent::SIZE,
            };
            let mut info = TermInfo { term, sort, born: 0, signature: 0, synchronized: false, extent };
            for part in parts.iter().map(|&part| &self.infos[part]) {
                info.born = info.born.max(part.born);
                info.signature |= part.signature;
                info.synchronized |= part.synchronized;
            }
            let id = self.infos.push(info);
            self.ids.add(term.shelf(), term, id.0);
            id
        })
    }

    pub fn int(&mut self, value: i128) -> TermId {
        self.compound(Term::Int(value), Sort::Number, &[])
    }

    pub fn truth(value: bool) -> TermId {
        if value { Self::ONE } else { Self::ZERO }
    }

    pub fn binary(&mut self, op: Op, a: TermId, b: TermId) -> TermId {
        if let Some(simpler) = self.simplify(op, a, b) {
            return simpler;
        }
        let term = Term::Binary(op, a, b);
        match op {
            Op::Less | Op::Equal | Op::Same | Op::And | Op::Or => self.compound(term, Sort::Truth, &[a, b]),
            Op::Function(_) => self.leaf(term, Sort::Number, 0, &[a, b]),
            _ => self.compound(term, Sort::Number, &[a, b]),
        }
    }

    fn simplify(&mut self, op: Op, a: TermId, b: TermId) -> Option<TermId> {
        let is_object = |term| matches!(term, Term::New(_) | Term::Text);
        Some(match (op, self.get(a), self.get(b)) {
            (Op::Add, Term::Int(x), Term::Int(y)) => self.int(x.checked_add(y)?),
            (Op::Sub, Term::Int(x), Term::Int(y)) => self.int(x.checked_sub(y)?),
            (Op::Mul, Term::Int(x), Term::Int(y)) => self.int(x.checked_mul(y)?),
            (Op::Wrap(ty), Term::Int(x), _) => self.int(wrapped(x, ty)),
            (Op::Less, Term::Int(x), Term::Int(y)) => Self::truth(x < y),
            (Op::Equal, Term::Int(x), Term::Int(y)) => Self::truth(x == y),
            (Op::Add | Op::Or, Term::Int(0), _) | (Op::Mul | Op::And, Term::Int(1), _) => b,
            (Op::Add | Op::Sub | Op::Or, _, Term::Int(0)) => a,
            (Op::Mul | Op::Div | Op::FloorDiv | Op::And, _, Term::Int(1)) => a,
            (Op::Mul | Op::And, Term::Int(0), _) | (Op::Mul | Op::And, _, Term::Int(0)) => Self::ZERO,
            (Op::Or, Term::Int(1), _) | (Op::Or, _, Term::Int(1)) => Self::ONE,
            (Op::Or, x, y) if x == Term::Not(b) || y == Term::Not(a) => Self::ONE,
            (Op::Equal, _, Term::Int(1)) if self[a].sort == Sort::Truth => a,
            (Op::Equal, _, Term::Int(0)) if self[a].sort == Sort::Truth => self.not(a),
            (Op::Sub | Op::Less, ..) if a == b => Self::ZERO,
            (Op::Equal | Op::Same, x, _) if a == b && x != Term::Text => Self::ONE,
            (Op::Same, x, Term::Null) | (Op::Same, Term::Null, x) if is_object(x) => Self::ZERO,
            (Op::Same, Term::New(_), Term::New(_)) => Self::ZERO,
            _ => return None,
        })
    }

    pub fn not(&mut self, a: TermId) -> TermId {
        match self.get(a) {
            Term::Int(value) => Self::truth(value == 0),
            Term::Not(inner) => inner,
            _ => self.compound(Term::Not(a), Sort::Truth, &[a]),
        }
    }

    pub fn at_most(&mut self, a: TermId, b: TermId) -> TermId {
        let greater = self.binary(Op::Less, b, a);
        self.not(greater)
    }

    pub fn select(&mut self, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
        match self.get(condition) {
            _ if then == otherwise => then,
            Term::Int(value) => [otherwise, then][usize::from(value != 0)],
            Term::Not(opposite) => self.select(opposite, otherwise, then),
            _ if (then, otherwise) == (Self::ONE, Self::ZERO) => condition,
            _ if (then, otherwise) == (Self::ZERO, Self::ONE) => self.not(condition),
            _ => {
                let is_truth = |id| id == Self::ZERO || id == Self::ONE || self[id].sort == Sort::Truth;
                let sort = if is_truth(then) && is_truth(otherwise) {
                    Sort::Truth
                } else {
                    self[if is_truth(then) { otherwise } else { then }].sort
                };
                self.compound(Term::Select(condition, then, otherwise), sort, &[condition, then, otherwise])
            }
        }
    }

    pub fn and_also(&mut self, rest: Conditions, condition: TermId) -> Conditions {
        if condition == Self::ONE {
            return rest;
        }
        let (key, shelf) = ((rest, condition), Some((0, condition.0)));
        let known = self.link_ids.find(shelf, &key, |id| self.links[Conditions(id)].rest == rest);
        known.map(Conditions).unwrap_or_else(|| {
            let id = self.links.push(ListCell { rest, condition, length: self.links[rest].length + 1 });
            self.link_ids.add(shelf, key, id.0);
            id
        })
    }

    /// The conditions of `list` that were added after `tail`, the latest first.
    pub fn since(&self, mut list: Conditions, tail: Conditions) -> impl Iterator<Item = TermId> {
        let end = self.links[tail].length;
        std::iter::from_fn(move || {
            let link = self.links[list];
            list = link.rest;
            (link.length > end).then_some(link.condition)
        })
    }

    pub fn common_tail(&self, mut a: Conditions, mut b: Conditions) -> Conditions {
        while a != b {
            let longer = if self.links[a].length >= self.links[b].length { &mut a } else { &mut b };
            *longer = self.links[*longer].rest;
        }
        a
    }

    /// The conjunction of what `list` has and `other` has not.
    pub fn beyond(&mut self, list: Conditions, other: Conditions) -> TermId {
        let conditions: Vec<_> = self.since(list, self.common_tail(list, other)).collect();
        conditions.into_iter().rev().fold(Self::ONE, |all, next| self.binary(Op::And, all, next))
    }
}
