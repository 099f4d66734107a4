//! Moves loads of fields and lengths that a loop cannot change to before it, and before the loops around it.
//!
//! On a coherent machine such a load costs next to nothing, so the optimiser leaves many. Here each is a test of
//! the cache, and one that gives a rail keeps that from being a stream. A loop that neither synchronizes nor calls
//! need not see another activity's writes, and the scope of the last acquire covers whatever it can load.

use std::mem::take;

use rustc_hash::FxHashMap;
use xten_ir::{
    BinaryOp, Block, ClassKind, Function, Local, Operand, Program, SecondaryMap, Stmt, StmtKind, Ty, Value,
};

use crate::changes::Changes;
use crate::streams::only_throws;
use crate::uses::Uses;

/// Each takes a register or a slot of the stack, and a test even if the loop never gets to it.
const MOST_LOADS: usize = 48;

pub fn hoist_loads(
    program: &Program,
    function: &mut Function,
    all: &SecondaryMap<Local, Uses>,
    block: &mut Block,
) {
    for mut stmt in take(block) {
        if let Some(changes) = Changes::of_loop(function, &stmt) {
            let mut hoister = Hoister {
                program,
                function,
                all,
                changes,
                before: Block::new(),
                loads: Default::default(),
                names: Default::default(),
            };
            stmt.blocks_mut().into_iter().for_each(|body| hoister.block(body));
            block.extend(hoister.before);
        }
        for inner in stmt.blocks_mut().into_iter().filter(|inner| !only_throws(inner)) {
            hoist_loads(program, function, all, inner);
        }
        block.push(stmt);
    }
}

struct Hoister<'a> {
    program: &'a Program,
    function: &'a mut Function,
    all: &'a SecondaryMap<Local, Uses>,
    changes: Changes,
    before: Block,
    /// The local that holds each hoisted load, by the load and its type.
    loads: FxHashMap<(Value, Ty), Local>,
    /// For each local in scope that is a copy of one of those: that one, and how many reads now use it instead.
    names: FxHashMap<Local, (Local, u32)>,
}

impl Hoister<'_> {
    fn block(&mut self, block: &mut Block) {
        let (mut copies, is_cold) = (Vec::new(), only_throws(block));
        let rename = |names: &mut FxHashMap<Local, (Local, u32)>, stmt: &mut Stmt| {
            for operand in stmt.operands_mut() {
                if let Some((hoisted, reads)) = operand.as_local().and_then(|local| names.get_mut(&local)) {
                    (*operand, *reads) = ((*hoisted).into(), *reads + 1);
                }
            }
        };
        if is_cold {
            return block
                .iter_mut()
                .for_each(|stmt| stmt.walk_mut(&mut |stmt| rename(&mut self.names, stmt)));
        }
        for (position, stmt) in block.iter_mut().enumerate() {
            rename(&mut self.names, stmt);
            if let Some((local, hoisted)) = self.hoist(stmt) {
                stmt.kind = StmtKind::Assign(local, Value::Use(hoisted.into()));
                if self.all[local].assignments == 1 {
                    self.names.insert(local, (hoisted, 0));
                    copies.push((position, local));
                }
            }
            stmt.blocks_mut().into_iter().for_each(|inner| self.block(inner));
        }
        for (position, local) in copies.into_iter().rev() {
            if self.names.remove(&local).is_some_and(|(_, reads)| reads == self.all[local].reads) {
                block.remove(position);
            }
        }
    }

    /// Gives the local that the statement assigns, and the one that has its value before the loop.
    fn hoist(&mut self, stmt: &Stmt) -> Option<(Local, Local)> {
        let StmtKind::Assign(local, load @ (Value::LoadField { object, .. } | Value::Length(object))) =
            &stmt.kind
        else {
            return None;
        };
        // Before the loop has tested anything, only its type says what the object is.
        let Ty::Ref(class) = self.function.type_of(*object) else { return None };
        let is_safe = match *load {
            Value::LoadField { field, .. } => {
                !self.changes.fields.contains(&field)
                    && self.program.is_subclass(class, self.program.fields[field].owner)
            }
            _ => matches!(self.program.classes[class].kind, ClassKind::Rail(_) | ClassKind::String),
        };
        if !is_safe || self.changes.locals.contains(&object.as_local()?) {
            return None;
        }
        let ty = self.function.locals[*local].ty;
        if let Some(&known) = self.loads.get(&(load.clone(), ty)) {
            return Some((*local, known));
        }
        if self.loads.len() == MOST_LOADS {
            return None;
        }
        let [condition, either, hoisted] = [Ty::Bool, ty, ty].map(|ty| self.function.new_local(ty));
        let assign =
            |local: Local, value: Value| Stmt { kind: StmtKind::Assign(local, value), site: stmt.site };
        let (then, otherwise) =
            (vec![assign(either, load.clone())], vec![assign(either, Value::Use(ty.zero().into()))]);
        self.before.extend([
            assign(condition, Value::Binary(BinaryOp::Ne, *object, Operand::NULL)),
            Stmt { kind: StmtKind::If { condition: condition.into(), then, otherwise }, site: stmt.site },
            assign(hoisted, Value::Use(either.into())),
        ]);
        self.loads.insert((load.clone(), ty), hoisted);
        Some((*local, hoisted))
    }
}
