//! Finds accesses to one object or element that can share their tests of the cache: loads that can all happen at
//! the first, and stores that can all happen at the last.

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{Operand, Program, Stmt, StmtKind, Value};

/// Values that are loaded early, or stored late, take registers meanwhile.
const FURTHEST: usize = 24;
const MOST_MEMBERS: usize = 8;

/// A statement's part among its neighbours.
#[derive(Clone)]
pub enum Part {
    /// The first load, with the addresses and statements of the others.
    LoadsAll(Vec<(usize, Stmt)>),
    Loaded,
    /// A store that waits for the last.
    Deferred,
    StoresAll,
}

pub fn address(stmt: &Stmt) -> usize {
    std::ptr::from_ref(stmt).addr()
}

#[derive(Clone, Copy, PartialEq)]
struct Target {
    object: Operand,
    index: Option<Operand>,
    stores: bool,
}

fn target(stmt: &Stmt) -> Option<Target> {
    let (object, index, stores) = match stmt.kind {
        StmtKind::Assign(_, Value::LoadField { object, .. }) => (object, None, false),
        StmtKind::Assign(_, Value::LoadElement { rail, index, class, .. }) if class != Program::STRING => {
            (rail, Some(index), false)
        }
        StmtKind::StoreField { object, .. } => (object, None, true),
        StmtKind::StoreElement { rail, index, .. } => (rail, Some(index), true),
        _ => return None,
    };
    Some(Target { object, index, stores })
}

/// Whether an access can move past the statement.
fn can_pass(stmt: &Stmt, stores: bool) -> bool {
    match &stmt.kind {
        StmtKind::Assign(_, Value::Use(_) | Value::Unary(..) | Value::Binary(..) | Value::Select { .. }) => {
            true
        }
        StmtKind::Assign(_, Value::LoadField { .. } | Value::LoadElement { .. } | Value::Length(_))
        | StmtKind::Check(_) => !stores,
        _ => false,
    }
}

/// The parts of the statements of a block and of all inside it, by their addresses.
pub fn find(block: &[Stmt], parts: &mut FxHashMap<usize, Part>) {
    let mut taken = FxHashSet::default();
    for (position, first) in block.iter().enumerate() {
        first.blocks().into_iter().for_each(|inner| find(inner, parts));
        let Some(shared) = target(first).filter(|_| !taken.contains(&position)) else { continue };
        let changes_target = |stmt: &Stmt| {
            stmt.assigned()
                .into_iter()
                .any(|&local| [Some(shared.object), shared.index].contains(&Some(local.into())))
        };
        let mut others = Vec::new();
        for next in (position + 1..block.len()).take(FURTHEST) {
            if changes_target(&block[next - 1]) || others.len() + 1 == MOST_MEMBERS {
                break;
            }
            if target(&block[next]) == Some(shared) {
                taken.insert(next);
                others.push(&block[next]);
            } else if !can_pass(&block[next], shared.stores) {
                break;
            }
        }
        let Some((&last, middle)) = others.split_last() else { continue };
        if shared.stores {
            parts.extend(middle.iter().chain([&first]).map(|stmt| (address(stmt), Part::Deferred)));
            parts.insert(address(last), Part::StoresAll);
        } else {
            parts.extend(others.iter().map(|stmt| (address(stmt), Part::Loaded)));
            let others = others.into_iter().map(|stmt| (address(stmt), stmt.clone()));
            parts.insert(address(first), Part::LoadsAll(others.collect()));
        }
    }
}
