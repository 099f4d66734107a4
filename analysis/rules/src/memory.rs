//! The `memory-model` rules: code that relies on something that X10 does not promise.

mod fence_call;
mod removal;
mod volatile_field;

use xten_source::{Diagnostic, SourceFile};
use xten_syntax::File;

use crate::Rule;

pub(crate) static RULES: &[&Rule] = &[&volatile_field::RULE, &fence_call::RULE];

/// The findings that need only a file's syntax, and so cover code that nothing calls.
pub fn lint_file(file: &File, source: &SourceFile) -> Vec<Diagnostic> {
    let mut findings = volatile_field::check(file, source);
    findings.extend(fence_call::check(file, source));
    findings
}
