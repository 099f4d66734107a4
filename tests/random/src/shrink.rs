//! Cuts a program down to one that fails in the same way.

use crate::number::Number;
use crate::program::{
    Collective, Form, Kind, Location, Loop, Program, Reducer, Route, Spread, Stmt, Unlocking,
};

/// A program from which no one statement or region can be taken without `fails` becoming false.
pub fn shrink(mut program: Program, mut fails: impl FnMut(&Program) -> bool) -> Program {
    let mut start = 0;
    loop {
        // Going on from the last success saves trying again, each time, the cuts that have just failed.
        let candidates = smaller_programs(&program);
        let mut order = (0..candidates.len()).map(|offset| (start + offset) % candidates.len());
        match order.find(|&index| fails(&candidates[index])) {
            Some(index) => (start, program) = (index, candidates[index].clone()),
            None => return program,
        }
    }
}

fn smaller_programs(program: &Program) -> Vec<Program> {
    let without_kernel = program.kernel.map(|_| Program { kernel: None, ..program.clone() });
    let cuts = smaller(&program.body).into_iter().map(|body| Program { body, ..*program });
    without_kernel.into_iter().chain(cuts).collect()
}

/// Each block that is one cut smaller, the larger cuts first.
fn smaller(block: &[Stmt]) -> Vec<Vec<Stmt>> {
    let mut blocks = Vec::new();
    for (index, Stmt { kind, body }) in block.iter().enumerate() {
        let mut replace = |with: &[Stmt]| blocks.push([&block[..index], with, &block[index + 1..]].concat());
        replace(&[]);
        if !body.is_empty() {
            replace(body);
        }
        simpler(*kind).into_iter().for_each(|kind| replace(&[kind.around(body.clone())]));
        smaller(body).into_iter().for_each(|body| replace(&[kind.around(body)]));
    }
    blocks
}

fn simpler(kind: Kind) -> Vec<Kind> {
    let everywhere =
        Kind::Everywhere { collective: Collective::Barrier, new_team: false, spread: Spread::Loop };
    let mut kinds = match kind {
        Kind::For(shape) => {
            let shorter = Loop { count: shape.count.max(2) - 1, ..shape };
            [shorter, Loop { form: Form::Range, ..shape }, Loop { input: None, ..shape }]
                .map(Kind::For)
                .into()
        }
        Kind::Copy { to, from } => vec![Kind::Add(to, 1), Kind::Add(from, 1)],
        Kind::Add(Location::Computed(number), n) => {
            number.simpler().filter(Number::is_index).map(|it| Kind::Add(Location::Computed(it), n)).collect()
        }
        Kind::Add(Location::MappedMember, n) => vec![Kind::Add(Location::Member(0), n)],
        Kind::If(condition) => condition.simpler().map(Kind::If).collect(),
        Kind::Through(_) => vec![Kind::Through(Route::Method)],
        Kind::Locked(lock, _) => vec![Kind::Locked(lock, Unlocking::InFinally)],
        Kind::Throw { .. } => vec![Kind::Throw { in_library: false }],
        Kind::CollectingFinish(_) => vec![Kind::CollectingFinish(Reducer::Sum)],
        Kind::Everywhere { .. } => vec![everywhere],
        _ => Vec::new(),
    };
    kinds.retain(|simpler| *simpler != kind);
    kinds
}
