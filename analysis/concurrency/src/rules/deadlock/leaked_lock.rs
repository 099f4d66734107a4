use xten_source::Diagnostic;

use crate::rules::findings::Findings;
use crate::waits::trace::{Wait, WaitKind};

crate::declare_rule! {
    /// A lock that an activity leaves locked, and that another needs.
    ///
    /// ## What it finds
    ///
    /// An activity that can end while it holds a lock, usually because an exception or an early `return`
    /// skips the `unlock`, when another activity can ask for that lock afterwards.
    ///
    /// ## Why that is bad
    ///
    /// Only its holder can unlock a lock, and X10 does not do so when the holder ends. The next `lock()` waits
    /// for ever.
    ///
    /// ## Example
    ///
    /// ```x10
    /// import x10.util.concurrent.Lock;
    ///
    /// public class Account {
    ///     val guard = new Lock();
    ///     var balance:Long = 10;
    ///
    ///     def withdraw(amount:Long) {
    ///         guard.lock();
    ///         if (amount > balance) throw new IllegalArgumentException("too much");
    ///         balance -= amount;
    ///         guard.unlock();
    ///     }
    ///
    ///     public static def main(args:Rail[String]) {
    ///         val account = new Account();
    ///         async account.withdraw(50);
    ///         account.withdraw(3);
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Unlock in a `finally` block.
    ///
    /// ```x10
    /// import x10.util.concurrent.Lock;
    ///
    /// public class Account {
    ///     val guard = new Lock();
    ///     var balance:Long = 10;
    ///
    ///     def withdraw(amount:Long) {
    ///         guard.lock();
    ///         try {
    ///             if (amount > balance) throw new IllegalArgumentException("too much");
    ///             balance -= amount;
    ///         } finally {
    ///             guard.unlock();
    ///         }
    ///     }
    ///
    ///     public static def main(args:Rail[String]) {
    ///         val account = new Account();
    ///         async account.withdraw(50);
    ///         account.withdraw(3);
    ///     }
    /// }
    /// ```
    RULE = "leaked-lock", Deadlock
}

/// It is a warning, as the waiter may get the lock first.
pub(super) fn finding(findings: &Findings, waiter: &Wait, end: &Wait) -> Diagnostic {
    let is_wanted = |object| matches!(&waiter.kind, WaitKind::Lock(lock) if lock.object == object);
    let locks = &end.holdings.locks;
    let taken = &locks.iter().find(|held| is_wanted(held.object)).unwrap_or(&locks[0]).taken;
    let lock = findings.receiver(taken.point.spot).unwrap_or_else(|| "a lock".into());
    let (holder, waiting) = (findings.activity(end.point.activity), findings.activity(waiter.point.activity));
    let waiting = if waiting == holder { "another like it".into() } else { waiting };
    let mut finding = RULE
        .finding(
            false,
            findings.span(taken.point.spot),
            format!("an activity can end without unlocking {lock}"),
        )
        .with_label(format!("{holder} takes it here"))
        .with_related(findings.span(waiter.point.spot), format!("{waiting} then waits here for ever"))
        .with_help("unlock in a `finally` block");
    if let Some(thrown) = taken.thrown {
        finding = finding.with_related(findings.span(thrown), "an exception from here skips the `unlock`");
    }
    findings.with_calls(findings.with_calls(finding, taken.point.spot, None), waiter.point.spot, None)
}
