//! The bodies of `async` and `at`, which become routines of their own.

use rustc_hash::FxHashSet;
use xten_abi::layout::RECORD_FIELDS;
use xten_ir::{Block, FuncId, Local, Operand, Program, Stmt, StmtKind, Transfer, Ty};

use super::Shape;

pub type RegionId = usize;

pub struct Region<'a> {
    pub function: FuncId,
    pub stmt: &'a Stmt,
    pub body: &'a Block,
    /// Into the body.
    pub captures: Record,
    /// Out of it; only an `at` has any.
    pub results: Record,
}

/// Values that travel together in one heap object.
pub struct Record {
    pub transfers: Vec<Transfer>,
    pub shape: Shape,
}

impl<'a> Region<'a> {
    pub fn new(program: &Program, function: FuncId, stmt: &'a Stmt) -> Self {
        let (body, captures, results) = match &stmt.kind {
            StmtKind::Async(region) => {
                let unchanged = |local: Local| Transfer { from: local.into(), to: local };
                (&region.body, free_locals(&region.body).into_iter().map(unchanged).collect(), Vec::new())
            }
            StmtKind::At(region) => (&region.body, region.captures.clone(), region.results.clone()),
            _ => unreachable!("only `async` and `at` have a routine"),
        };
        let record = |transfers: Vec<Transfer>| {
            let locals = &program.functions[function].locals;
            let types: Vec<Ty> = transfers.iter().map(|transfer| locals[transfer.to].ty).collect();
            Record { transfers, shape: Shape::packed(RECORD_FIELDS, &types) }
        };
        Self { function, stmt, body, captures: record(captures), results: record(results) }
    }
}

/// A body assigns no outer local, so those that it reads and never assigns are its captures.
pub fn free_locals(body: &Block) -> Vec<Local> {
    let (mut read, mut assigned) = (Vec::new(), FxHashSet::<Local>::default());
    for stmt in body {
        stmt.walk(&mut |stmt| {
            read.extend(stmt.operands().into_iter().copied().filter_map(Operand::as_local));
            assigned.extend(stmt.assigned());
        });
    }
    read.retain(|local| !assigned.contains(local));
    read.sort_unstable();
    read.dedup();
    read
}
