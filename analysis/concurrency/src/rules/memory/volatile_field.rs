use xten_source::{Diagnostic, SourceFile};
use xten_syntax::File;
use xten_syntax::visit::{Node, walk};

use super::removal::{LibraryClass, remove};

crate::declare_rule! {
    /// `@Volatile`, which orders nothing.
    ///
    /// ## What it finds
    ///
    /// Each `@Volatile` annotation, and an import of it that nothing uses.
    ///
    /// ## Why that is bad
    ///
    /// X10's memory model gives the annotation no meaning (*A Memory Model for X10*, §4.3). IBM's C++ back
    /// end makes it a hint to the compiler, and the Java one a synchronization. xten drops it. Accesses to
    /// the field race like any others, and a reader may never see a write.
    ///
    /// ## Example
    ///
    /// ```x10
    /// import x10.compiler.Volatile;
    ///
    /// public class Job {
    ///     @Volatile var done:Boolean = false;
    ///
    ///     public static def main(args:Rail[String]) {
    ///         val job = new Job();
    ///         async job.done = true;
    ///         Console.OUT.println(job.done);
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Use one of the atomic types, or put each access in `atomic`. The fix removes the annotation and its
    /// import. It is safe: the program means the same afterwards, and so has the same races.
    ///
    /// ```x10
    /// import x10.util.concurrent.AtomicBoolean;
    ///
    /// public class Job {
    ///     val done = new AtomicBoolean(false);
    ///
    ///     public static def main(args:Rail[String]) {
    ///         val job = new Job();
    ///         async job.done.set(true);
    ///         Console.OUT.println(job.done.get());
    ///     }
    /// }
    /// ```
    RULE = "volatile-field", MemoryModel
}

pub(super) fn check(file: &File, source: &SourceFile) -> Vec<Diagnostic> {
    let Some(class) = LibraryClass::find(file, source, "x10.compiler", "Volatile") else { return Vec::new() };
    let mut findings = class.unused_imports(source, &RULE);
    walk(file.roots(), |node| {
        if let Node::Annotation(annotation) = node
            && let path = annotation.path.dotted()
            && class.is_named_by(&path)
        {
            let edits = class.with_imports(source, &path, remove(source, annotation.span));
            findings.push(
                RULE.finding(false, annotation.span, "`@Volatile` orders nothing")
                    .with_label("xten drops this")
                    .with_note(
                        "the memory model has no volatile accesses: those of this field can still race",
                    )
                    .with_help("use `AtomicBoolean`, `AtomicLong` or `AtomicReference`, or `atomic` blocks")
                    .with_fix("remove `@Volatile`", edits),
            );
        }
        true
    });
    findings
}
