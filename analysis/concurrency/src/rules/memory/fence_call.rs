use rustc_hash::{FxHashMap, FxHashSet};
use xten_source::{Diagnostic, Edit, SourceFile, Span};
use xten_syntax::visit::{Node, walk};
use xten_syntax::{ClosureBody, Expr, ExprKind, File, Stmt, StmtKind};

use super::removal::{LibraryClass, remove, replace};

crate::declare_rule! {
    /// A call of `Fences`, which orders nothing.
    ///
    /// ## What it finds
    ///
    /// Each call of a barrier of `x10.util.concurrent.Fences` (or `Fence`), and an import of the class that
    /// nothing uses.
    ///
    /// ## Why that is bad
    ///
    /// X10's memory model leaves fences out (*A Memory Model for X10*, §4.4): IBM's C++ back end has them for
    /// one processor only, and the Java ones do not work. xten drops the calls. What they were meant to
    /// order still races.
    ///
    /// ## Example
    ///
    /// ```x10
    /// import x10.util.concurrent.Fences;
    ///
    /// public class Letter {
    ///     var text:String = "";
    ///     var sent:Boolean = false;
    ///
    ///     public static def main(args:Rail[String]) {
    ///         val letter = new Letter();
    ///         async {
    ///             letter.text = "hello";
    ///             Fences.storeStoreBarrier();
    ///             letter.sent = true;
    ///         }
    ///         if (letter.sent) Console.OUT.println(letter.text);
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Publish through `atomic` and `when`, an atomic variable or a latch. The fix removes the call and its
    /// import, and leaves `{}` where the call was the whole body of a statement. It is safe: the program
    /// means the same afterwards.
    ///
    /// ```x10
    /// public class Letter {
    ///     var text:String = "";
    ///     var sent:Boolean = false;
    ///
    ///     public static def main(args:Rail[String]) {
    ///         val letter = new Letter();
    ///         async {
    ///             letter.text = "hello";
    ///             atomic letter.sent = true;
    ///         }
    ///         when (letter.sent) {}
    ///         Console.OUT.println(letter.text);
    ///     }
    /// }
    /// ```
    RULE = "fence-call", MemoryModel
}

pub(super) fn check(file: &File, source: &SourceFile) -> Vec<Diagnostic> {
    let find = |name| LibraryClass::find(file, source, "x10.util.concurrent", name);
    ["Fences", "Fence"]
        .into_iter()
        .filter_map(find)
        .flat_map(|class| calls_of(&class, file, source))
        .collect()
}

fn calls_of(class: &LibraryClass, file: &File, source: &SourceFile) -> Vec<Diagnostic> {
    let mut findings = class.unused_imports(source, &RULE);
    // Parents come first, so these are known by the time that the walk reaches a call.
    let mut whole_bodies = FxHashSet::<Span>::default();
    let mut for_headers = FxHashSet::<Span>::default();
    let mut removals = FxHashMap::<Span, Edit>::default();
    walk(file.roots(), |node| {
        match node {
            Node::Stmt(stmt) => {
                whole_bodies.extend(bodies(stmt).into_iter().map(|body| body.span));
                if let StmtKind::For { init, .. } = &stmt.kind {
                    for_headers.extend(init.iter().map(|part| part.span));
                }
                if let StmtKind::Expr(call) = &stmt.kind
                    && barrier_class(call).is_some()
                    // The first part of a `for` is a statement too, but has no semicolon of its own.
                    && !for_headers.contains(&stmt.span)
                {
                    let edit = match whole_bodies.contains(&stmt.span) {
                        true => replace(source, stmt.span, "{}"),
                        false => remove(source, stmt.span),
                    };
                    removals.insert(call.span, edit);
                }
            }
            Node::Expr(Expr { kind: ExprKind::Closure(closure), .. }) => {
                if let ClosureBody::Expr(call) = &closure.body
                    && barrier_class(call).is_some()
                {
                    removals.insert(call.span, replace(source, call.span, "{}"));
                }
            }
            Node::Expr(call) => {
                if let Some(path) = barrier_class(call).filter(|path| class.is_named_by(path)) {
                    let finding = RULE
                        .finding(false, call.span, "a fence orders nothing")
                        .with_label("xten drops this call")
                        .with_note(
                            "the memory model has no fences: the accesses around this one can still race",
                        )
                        .with_help("publish through `atomic` and `when`, an atomic variable or a `Latch`");
                    findings.push(match removals.remove(&call.span) {
                        Some(edit) => {
                            finding.with_fix("remove the call", class.with_imports(source, &path, edit))
                        }
                        None => finding,
                    });
                }
            }
            _ => {}
        }
        true
    });
    findings
}

/// The statements that this one cannot do without.
fn bodies(stmt: &Stmt) -> Vec<&Stmt> {
    use StmtKind::*;
    match &stmt.kind {
        If { then, otherwise, .. } => [then].into_iter().chain(otherwise).map(|body| &**body).collect(),
        While { body, .. }
        | DoWhile { body, .. }
        | ForIn { body, .. }
        | For { body, .. }
        | Labeled { body, .. }
        | Async { body, .. }
        | Finish { body, .. }
        | At { body, .. }
        | AtEach { body, .. }
        | When { body, .. }
        | Atomic(body) => vec![body],
        _ => Vec::new(),
    }
}

/// `a.b.C`, if the expression is `a.b.C.someBarrier()`.
fn barrier_class(expr: &Expr) -> Option<String> {
    let ExprKind::Call { callee, args, .. } = &expr.kind else { return None };
    let ExprKind::Field { target, name } = &callee.kind else { return None };
    if args.is_empty() && name.name.ends_with("Barrier") { dotted(target) } else { None }
}

fn dotted(expr: &Expr) -> Option<String> {
    match &expr.kind {
        ExprKind::Name(name) => Some(name.name.to_string()),
        ExprKind::Field { target, name } => Some(format!("{}.{}", dotted(target)?, name.name)),
        _ => None,
    }
}
