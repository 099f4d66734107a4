//! What the body of an `at` does with an object that it has copied.

use rustc_hash::FxHashSet;
use xten_ir::{At, BinaryOp, Check, FieldId, Local, Operand, Stmt, StmtKind, Value};

use crate::base::footprint::callees;
use crate::base::{Base, InstanceId};

/// A use that needs only a part of the object.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Field(FieldId),
    Size,
    /// `==` or `!=`.
    Identity,
    /// It is passed to this method, whose own uses are listed too.
    Call(InstanceId),
}

/// A use, and the statement of the body that makes it or leads to it.
pub(super) struct Found<'a> {
    pub stmt: &'a Stmt,
    pub kind: Use,
}

/// `None` if the body may do more with it.
pub(super) fn uses<'a>(
    base: &Base<'a>,
    instance: InstanceId,
    region: &'a At,
    copy: Local,
) -> Option<Vec<Found<'a>>> {
    let (own, names) = uses_in(base, instance, &region.body, copy)?;
    if region.results.iter().any(|result| result.from.as_local().is_some_and(|it| names.contains(&it))) {
        return None;
    }
    let mut found = Vec::new();
    for (stmt, kind, position) in own {
        found.push(Found { stmt, kind });
        let (mut pending, mut seen) = (vec![(kind, position)], FxHashSet::default());
        while let Some((kind, position)) = pending.pop() {
            let Use::Call(callee) = kind else { continue };
            let function = Some(base.function(callee)).filter(|it| it.opaque.is_none())?;
            if seen.insert((callee, position)) {
                for (_, kind, position) in
                    uses_in(base, callee, &function.body, *function.params.get(position)?)?.0
                {
                    found.push(Found { stmt, kind });
                    pending.push((kind, position));
                }
            }
        }
    }
    Some(found)
}

/// Each use, with the object's position among the operands; and the locals that hold the object.
type LocalUses<'a> = (Vec<(&'a Stmt, Use, usize)>, Vec<Local>);

fn uses_in<'a>(base: &Base, instance: InstanceId, body: &'a [Stmt], object: Local) -> Option<LocalUses<'a>> {
    let (mut names, mut uses, mut is_partial) = (vec![object], Vec::new(), true);
    for stmt in body {
        stmt.walk(&mut |stmt| {
            let is_object = |operand: Operand| operand.as_local().is_some_and(|local| names.contains(&local));
            let operands = stmt.operands().into_iter().enumerate();
            let positions: Vec<usize> =
                operands.filter(|&(_, &it)| is_object(it)).map(|(at, _)| at).collect();
            match &stmt.kind {
                _ if positions.is_empty() => {}
                StmtKind::Assign(_, Value::LoadField { field, .. }) => {
                    uses.push((stmt, Use::Field(*field), 0))
                }
                StmtKind::Assign(_, Value::Length(_)) => uses.push((stmt, Use::Size, 0)),
                StmtKind::Assign(_, Value::Binary(BinaryOp::Eq | BinaryOp::Ne, ..)) => {
                    uses.push((stmt, Use::Identity, 0))
                }
                StmtKind::Assign(alias, Value::Use(_)) => names.push(*alias),
                StmtKind::Check(Check::NotNull(_)) => {}
                StmtKind::At(inner) => {
                    let copies = inner.captures.iter().filter(|it| is_object(it.from)).map(|it| it.to);
                    let copies: Vec<Local> = copies.collect();
                    is_partial &= inner
                        .results
                        .iter()
                        .all(|it| !it.from.as_local().is_some_and(|it| copies.contains(&it)));
                    names.extend(copies);
                }
                _ => {
                    let called = callees(base, instance, stmt);
                    is_partial &= !called.is_empty();
                    uses.extend(
                        called
                            .iter()
                            .flat_map(|&it| positions.iter().map(move |&at| (stmt, Use::Call(it), at))),
                    );
                }
            }
        });
    }
    is_partial.then_some((uses, names))
}
