//! Monomorphisation of checked X10 into the IR.
//!
//! Lowering starts at the entry points and follows what they call, one instantiation at a time. A
//! virtual call reaches only the classes that some reached code makes (Bacon and Sweeney's rapid type
//! analysis), so a program pays only for the part of the library that it can run.

mod body;
mod builder;
mod classes;
mod dispatch;
mod entries;
mod generated;
mod hooks;
mod instances;
mod limits;
mod native;
mod sharing;
mod variance;
mod walk;
mod wrapping;

use xten_ir as ir;
use xten_source::{Category, Diagnostic, FileId};
use xten_types as types;

pub use native::NativeBuild;
pub use wrapping::let_counters_wrap;

/// Where a program starts.
#[derive(Clone, Debug)]
pub enum Entry {
    Main(types::MethodId),
    /// Every public method and constructor of these files. Their type parameters stay unknown.
    Library(Vec<FileId>),
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Leaves out the checks of bounds.
    pub no_checks: bool,
    pub native: Option<NativeBuild>,
}

pub struct Lowered {
    /// After an error of lowering itself, every function is opaque.
    pub program: ir::Program,
    pub diagnostics: Vec<Diagnostic>,
}

/// Lowers all that `entry` reaches. This checks more bodies, and so can add to `source.diagnostics`.
pub fn lower(source: &mut types::Program, entry: Entry, options: &Options) -> Lowered {
    let mut lowering = Lowering {
        source,
        options,
        program: ir::Program::default(),
        fault: None,
        cause: Default::default(),
        classes: Default::default(),
        instances: Default::default(),
        dispatch: Default::default(),
        variance: Default::default(),
        copies: Default::default(),
        natives: Default::default(),
    };
    lowering.start(entry);
    while lowering.build_next() || lowering.bind_next() || lowering.prepare_next_copy() {}
    lowering.list_native_files();

    let Lowering { mut program, fault, .. } = lowering;
    if fault.is_some() {
        for function in program.functions.values_mut() {
            function.body.clear();
            function.opaque = Some(ir::Opaque::Invalid);
        }
    }
    Lowered { program, diagnostics: fault.into_iter().collect() }
}

/// An error for each native method that the program reaches, for which there can be no code.
pub fn refuse_opaque(program: &ir::Program) -> Vec<Diagnostic> {
    let natives = program.functions.iter().filter(|(id, function)| {
        function.opaque == Some(ir::Opaque::Native) && !program.native.calls.contains_key(id)
    });
    let refuse = |(_, function): (_, &ir::Function)| {
        let message = format!("cannot compile `{}.{}`, which is native", function.owner, function.name);
        Diagnostic::error(Category::Unsupported, "unsupported", function.span, message)
            .with_label("the program can reach this, and it has no code in X10 or in C++")
            .with_help("give it a body in X10, or an annotation `@Native(\"c++\", …)`")
    };
    let mut errors: Vec<Diagnostic> = natives.map(refuse).collect();
    errors.sort_by_key(|error| error.primary.span);
    errors.dedup();
    errors
}

struct Lowering<'a> {
    source: &'a mut types::Program,
    options: &'a Options,
    program: ir::Program,
    /// The error that has stopped lowering.
    fault: Option<Diagnostic>,
    /// The latest piece of the user's code to be lowered, to blame for a limit.
    cause: xten_source::Span,
    classes: classes::Classes,
    instances: instances::Instances,
    dispatch: dispatch::Dispatch,
    variance: variance::Variance,
    copies: hooks::Copies,
    natives: native::Natives,
}
