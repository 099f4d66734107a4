//! The memory that one statement reads and writes, by the [table of effects](crate::effects).

use smallvec::{SmallVec, smallvec};

use crate::effects::{Nature, Part};
use crate::{Callee, FieldId, Function, Operand, Program, Stmt, StmtKind, Ty, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    /// The object, or the handle on it.
    pub holder: Operand,
    pub area: Area,
    pub writes: bool,
}

/// What is touched of an object. [`Part`] describes those that have a namesake there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Area {
    Field(FieldId),
    Element {
        index: Operand,
        slot: u32,
    },
    Elements {
        start: Operand,
        count: Operand,
    },
    /// Any of the elements, if it is a rail.
    AnyElements,
    AtomicValue,
    PlaceLocal,
    Graph,
    Stream,
}

impl Part {
    /// The holder and the area, in a call with these arguments.
    pub fn at(self, args: &[Operand]) -> (Operand, Area) {
        match self {
            Part::Elements { rail, start, count } => {
                (args[rail], Area::Elements { start: args[start], count: args[count] })
            }
            Part::AtomicValue(variable) => (args[variable], Area::AtomicValue),
            Part::PlaceLocal(key) => (args[key], Area::PlaceLocal),
            Part::Graph(root) => (args[root], Area::Graph),
            Part::Stream(stream) => (args[stream], Area::Stream),
        }
    }
}

impl Stmt {
    /// What the statement itself touches, apart from its regions and the functions that it calls. Reads come
    /// first. Lengths and strings never change, and are left out.
    pub fn accesses(&self, function: &Function) -> SmallVec<[Access; 2]> {
        let one = |holder, area, writes| smallvec![Access { holder, area, writes }];
        match self.kind {
            StmtKind::Assign(_, ref value) => match *value {
                Value::LoadField { object, field } => one(object, Area::Field(field), false),
                Value::LoadElement { rail, index, slot, .. } => {
                    one(rail, Area::Element { index, slot }, false)
                }
                Value::Use(_)
                | Value::Unary(..)
                | Value::Binary(..)
                | Value::Select { .. }
                | Value::New(_)
                | Value::NewRail { .. }
                | Value::Length(_)
                | Value::InstanceOf { .. } => smallvec![],
            },
            StmtKind::StoreField { object, field, .. } => one(object, Area::Field(field), true),
            StmtKind::StoreElement { rail, index, slot, .. } => {
                one(rail, Area::Element { index, slot }, true)
            }
            StmtKind::Call { ref callee, ref args, .. } => accesses_of_call(function, callee, args),
            StmtKind::At(ref region) => {
                let copied = region.captures.iter().chain(&region.results).map(|transfer| transfer.from);
                let objects = copied.filter(|&from| matches!(function.type_of(from), Ty::Ref(_)));
                objects.map(|holder| Access { holder, area: Area::Graph, writes: false }).collect()
            }
            StmtKind::Check(_)
            | StmtKind::Barrier(_)
            | StmtKind::If { .. }
            | StmtKind::Block { .. }
            | StmtKind::Loop { .. }
            | StmtKind::For(_)
            | StmtKind::Break(_)
            | StmtKind::Continue(_)
            | StmtKind::Return(_)
            | StmtKind::Throw(_)
            | StmtKind::Try { .. }
            | StmtKind::Finally { .. }
            | StmtKind::Finish(_)
            | StmtKind::Async(_)
            | StmtKind::Atomic { .. }
            | StmtKind::When { .. } => smallvec![],
        }
    }
}

fn accesses_of_call(function: &Function, callee: &Callee, args: &[Operand]) -> SmallVec<[Access; 2]> {
    let Some(effects) = callee.effects() else { return smallvec![] };
    if effects.nature == Nature::External {
        return accesses_of_unseen_code(function, args);
    }
    let listed = |parts: &'static [Part], writes| {
        parts.iter().map(move |part| part.at(args)).map(move |(holder, area)| Access { holder, area, writes })
    };
    listed(effects.reads, false).chain(listed(effects.writes, true)).collect()
}

/// What a service or a native method is taken to touch: every rail that it is given.
pub fn accesses_of_unseen_code(function: &Function, args: &[Operand]) -> SmallVec<[Access; 2]> {
    let is_object = |arg: &&Operand| {
        let ty = function.type_of(**arg);
        ty.is_pointer() && ty != Ty::Ref(Program::STRING) && arg.as_local().is_some()
    };
    let each = |writes| {
        args.iter().filter(is_object).map(move |&holder| Access { holder, area: Area::AnyElements, writes })
    };
    each(false).chain(each(true)).collect()
}
