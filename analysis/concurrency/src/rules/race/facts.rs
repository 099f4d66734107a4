//! The facts that a user states about rails: which reads a comment means, and words for one that is missing.

use xten_ir::SiteId;
use xten_source::Diagnostic;

use crate::base::Base;
use crate::races::knowledge::Knowledge;
use crate::races::stated::MissingFact;
use crate::{Property, StatedFact};

/// The `a.b` of `a.b(i)` and of `a.b.get(i)`. The domain of a loop is its own name.
fn name_in(read: &str) -> &str {
    let mut depth = 0;
    let opening = read.char_indices().rev().find(|&(_, it)| {
        depth += i32::from(it == ')') - i32::from(it == '(');
        depth == 0
    });
    match opening {
        Some((at, '(')) if !read.ends_with("()") => read[..at].trim_end().trim_end_matches(".get"),
        _ => read,
    }
}

/// The expressions on the fact's line that can read its rail.
pub fn sites_of(base: &Base, fact: &StatedFact) -> Vec<SiteId> {
    let is_meant = |&site: &SiteId| {
        let span = base.program.span(site);
        span.file == fact.line.0
            && base.sources.file(span.file).line(span.start) == fact.line.1
            && [base.sources.text(span), name_in(base.sources.text(span))].contains(&&*fact.rail)
    };
    base.program.sites.keys().filter(is_meant).collect()
}

/// Names the fact in the finding, and says how to state it.
pub fn with_missing(known: &Knowledge, finding: Diagnostic, missing: MissingFact) -> Diagnostic {
    let read = known.span(missing.read);
    let name = name_in(known.base.sources.text(read));
    if name.is_empty() || name.contains(['\n', '\r']) || known.base.sources.is_library(read) {
        return finding;
    }
    let claim = match missing.property {
        Property::Distinct => "repeats no element",
        Property::Sorted => "is in ascending order",
    };
    let (line, property) = (known.base.sources.file(read.file).line(read.start), missing.property.name());

    finding.with_related(read, format!("the two cannot meet if `{name}` {claim}")).with_note(format!(
        "if you know that `{name}` {claim}, write `// xten: {property}({name})` on line {line}"
    ))
}
