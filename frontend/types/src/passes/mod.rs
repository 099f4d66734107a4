//! What is done to a typed body once all its types are known.

mod captures;
mod flow;
pub(crate) mod walk;

use crate::tree::{Body, TypeTest};
use crate::{MethodId, Program, Type};

/// Says whether the body may be compiled.
pub(crate) fn run(
    program: &mut Program,
    _facts: &[TypeTest],
    method: MethodId,
    result: Type,
    body: &mut Body,
    is_thorough: bool,
) -> bool {
    let mut errors = captures::resolve(body);
    if is_thorough {
        errors.extend(flow::check(program, method, result, body));
    }
    let is_sound = errors.is_empty();
    errors.into_iter().for_each(|error| program.report(error));
    is_sound
}
