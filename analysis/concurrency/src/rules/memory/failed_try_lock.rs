use rustc_hash::FxHashMap;
use xten_ir::{BinaryOp, Callee, Const, Label, Local, Operand, Stmt, StmtKind, SyncOp, UnaryOp, Value};
use xten_source::Diagnostic;

use crate::base::footprint::{callees, effects};
use crate::base::{Base, Effects, InstanceId};
use crate::rules::findings::first_line;

crate::declare_rule! {
    /// A loop that waits for `tryLock` to fail.
    ///
    /// ## What it finds
    ///
    /// A loop that goes on for as long as `tryLock` succeeds, and ends when it fails. The call may be in
    /// another method.
    ///
    /// ## Why that is bad
    ///
    /// A failed `tryLock` orders nothing (*A Memory Model for X10*, §3.5.4 and Fig. 4). After the loop, the
    /// activity need not see what the holder of the lock wrote before it took it.
    ///
    /// ## Example
    ///
    /// ```x10
    /// import x10.util.concurrent.Lock;
    ///
    /// public class Signal {
    ///     var value:Long = 0;
    ///
    ///     public static def main(args:Rail[String]) {
    ///         val signal = new Signal();
    ///         val lock = new Lock();
    ///         async {
    ///             signal.value = 42;
    ///             lock.lock();
    ///         }
    ///         while (lock.tryLock()) lock.unlock();
    ///         Console.OUT.println(signal.value);
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Signal with a latch, an atomic variable or `when`.
    ///
    /// ```x10
    /// import x10.util.concurrent.Latch;
    ///
    /// public class Signal {
    ///     var value:Long = 0;
    ///
    ///     public static def main(args:Rail[String]) {
    ///         val signal = new Signal();
    ///         val written = new Latch();
    ///         async {
    ///             signal.value = 42;
    ///             written.release();
    ///         }
    ///         written.await();
    ///         Console.OUT.println(signal.value);
    ///     }
    /// }
    /// ```
    RULE = "wait-for-failed-trylock", MemoryModel
}

/// How many calls deep the `tryLock` may be.
const DEEPEST_CALL: u32 = 4;

pub(super) fn check(
    base: &Base,
    instance: InstanceId,
    stmt: &Stmt,
    label: Label,
    body: &[Stmt],
) -> Option<Diagnostic> {
    let mut uses_locks = false;
    stmt.walk(&mut |stmt| uses_locks |= effects(base, instance, stmt).intersects(Effects::LOCKS));
    // Two rounds, as the first may only keep the outcome in a variable. Gives whether it can end, and go on.
    let rounds = |succeeds: bool| {
        let mut run = Run { base, instance, succeeds, calls: DEEPEST_CALL, jumps: Vec::new() };
        let (mut known, mut ends) = (Some(KnownResults::default()), false);
        for _ in 0..2 {
            known = run.block(body, known);
            known = run.arrive(known, &StmtKind::Continue(label));
            ends = !std::mem::take(&mut run.jumps).is_empty();
        }
        (ends, known.is_some())
    };
    (uses_locks && rounds(true) == (false, true) && !rounds(false).1).then(|| {
        RULE.finding(
            false,
            first_line(base.sources, base.program.span(stmt.site)),
            "a loop waits for `tryLock` to fail",
        )
        .with_label("it ends only when another activity holds the lock")
        .with_note(
            "a failed `tryLock` orders nothing, so what that activity wrote need not be visible afterwards",
        )
        .with_help("signal with a `Latch`, an atomic variable or `when`")
    })
}

/// The Booleans whose value is known. Code that is not reached has `None`.
type KnownResults = FxHashMap<Local, bool>;

/// Follows code under the assumption that every `tryLock` has the same outcome.
struct Run<'b, 'a> {
    base: &'b Base<'a>,
    instance: InstanceId,
    succeeds: bool,
    calls: u32,
    jumps: Vec<(&'b StmtKind, KnownResults)>,
}

impl<'b> Run<'b, '_> {
    fn block(&mut self, block: &'b [Stmt], known: Option<KnownResults>) -> Option<KnownResults> {
        block.iter().try_fold(known?, |known, stmt| self.statement(stmt, known))
    }

    fn statement(&mut self, stmt: &'b Stmt, mut known: KnownResults) -> Option<KnownResults> {
        match &stmt.kind {
            StmtKind::If { condition, then, otherwise } => {
                let truth = truth(&known, *condition);
                let then = self.block(then, (truth != Some(false)).then(|| known.clone()));
                return join(then, self.block(otherwise, (truth != Some(true)).then_some(known)));
            }
            StmtKind::Break(_) | StmtKind::Continue(_) | StmtKind::Return(_) => {
                self.jumps.push((&stmt.kind, known));
                return None;
            }
            StmtKind::Throw(_) => return None,
            StmtKind::Block { label, body } => {
                let known = self.block(body, Some(known));
                return self.arrive(known, &StmtKind::Break(*label));
            }
            StmtKind::Try { body, .. } | StmtKind::Finally { body, .. } | StmtKind::Atomic { body } => {
                return self.block(body, Some(known));
            }
            _ => {}
        }
        let outcome = self.outcome(stmt, &known);
        stmt.walk(&mut |stmt| stmt.assigned().into_iter().for_each(|local| _ = known.remove(local)));
        known.extend(stmt.assigned().first().map(|&&local| local).zip(outcome));
        Some(known)
    }

    fn outcome(&self, stmt: &Stmt, known: &KnownResults) -> Option<bool> {
        match stmt.kind {
            StmtKind::Assign(_, Value::Use(a)) => truth(known, a),
            StmtKind::Assign(_, Value::Unary(UnaryOp::Not, a)) => truth(known, a).map(|a| !a),
            StmtKind::Assign(_, Value::Binary(op, a, b)) => match (op, truth(known, a), truth(known, b)) {
                (BinaryOp::And, Some(false), _) | (BinaryOp::And, _, Some(false)) => Some(false),
                (BinaryOp::Or, Some(true), _) | (BinaryOp::Or, _, Some(true)) => Some(true),
                (_, a, b) => truth(known, op.fold(Const::Bool(a?), Const::Bool(b?))?.into()),
            },
            StmtKind::Call { callee: Callee::Sync(SyncOp::TryLock), .. } => Some(self.succeeds),
            StmtKind::Call { ref results, .. } if self.calls > 0 && results.len() == 1 => {
                let locking = |&callee: &InstanceId| self.base.effects(callee).intersects(Effects::LOCKS);
                let callees = callees(self.base, self.instance, stmt);
                agreed(
                    callees
                        .into_iter()
                        .map(|callee| Some(callee).filter(locking).and_then(|c| self.result_of(c))),
                )
            }
            _ => None,
        }
    }

    fn result_of(&self, callee: InstanceId) -> Option<bool> {
        let mut run = Run { instance: callee, calls: self.calls - 1, jumps: Vec::new(), ..*self };
        run.block(&self.base.function(callee).body, Some(KnownResults::default()));
        agreed(run.jumps.iter().map(|(jump, known)| match jump {
            StmtKind::Return(results) => truth(known, *results.first()?),
            _ => None,
        }))
    }

    fn arrive(&mut self, known: Option<KnownResults>, jump: &StmtKind) -> Option<KnownResults> {
        self.jumps
            .extract_if(.., |pending| pending.0 == jump)
            .fold(known, |known, other| join(known, Some(other.1)))
    }
}

fn truth(known: &KnownResults, operand: Operand) -> Option<bool> {
    match operand {
        Operand::Const(Const::Bool(truth)) => Some(truth),
        _ => known.get(&operand.as_local()?).copied(),
    }
}

fn agreed(mut outcomes: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let first = outcomes.next()?;
    first.filter(|_| outcomes.all(|outcome| outcome == first))
}

fn join(a: Option<KnownResults>, b: Option<KnownResults>) -> Option<KnownResults> {
    match (a, b) {
        (Some(a), Some(b)) => {
            Some(a.into_iter().filter(|(local, truth)| b.get(local) == Some(truth)).collect())
        }
        (a, b) => a.or(b),
    }
}
