//! The `exception` rules: concurrent code that throws, or fails to catch, where its author would not expect it.

mod global_ref_away_from_home;
mod try_around_async;

use xten_source::Diagnostic;

use crate::Rule;
use crate::base::Base;

pub(crate) static RULES: &[&Rule] = &[&global_ref_away_from_home::RULE, &try_around_async::RULE];

pub(crate) fn check(base: &Base) -> Vec<Diagnostic> {
    [global_ref_away_from_home::check(base), try_around_async::check(base)].concat()
}
