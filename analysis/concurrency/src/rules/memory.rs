//! The `memory-model` rules: code that relies on something that X10 does not promise.

mod at_copies_rail;
mod at_copies_this;
mod failed_try_lock;
mod fence_call;
mod lost_write;
mod removable_loop;
mod removal;
mod uses;
mod volatile_field;

use xten_ir::StmtKind;
use xten_source::{Diagnostic, SourceFile};
use xten_syntax::File;

use crate::Rule;
use crate::base::Base;

pub(crate) static RULES: &[&Rule] = &[
    &volatile_field::RULE,
    &fence_call::RULE,
    &removable_loop::RULE,
    &failed_try_lock::RULE,
    &lost_write::RULE,
    &at_copies_this::RULE,
    &at_copies_rail::RULE,
];

/// The findings that need only a file's syntax, and so cover code that nothing calls.
pub fn lint_file(file: &File, source: &SourceFile) -> Vec<Diagnostic> {
    let mut findings = volatile_field::check(file, source);
    findings.extend(fence_call::check(file, source));
    findings
}

pub(crate) fn check(base: &Base) -> Vec<Diagnostic> {
    let mut findings = Vec::new();
    for instance in
        base.instances().filter(|&instance| !base.sources.is_library(base.function(instance).span))
    {
        findings.extend(removable_loop::check(base, instance));
        for stmt in &base.function(instance).body {
            stmt.walk(&mut |stmt| match &stmt.kind {
                StmtKind::Loop { label, body } => {
                    findings.extend(failed_try_lock::check(base, instance, stmt, *label, body))
                }
                StmtKind::At(region) => {
                    findings.extend(lost_write::check(base, instance, stmt, region));
                    findings.extend(at_copies_this::check(base, instance, stmt, region));
                    findings.extend(at_copies_rail::check(base, instance, stmt, region));
                }
                _ => {}
            });
        }
    }
    findings
}
