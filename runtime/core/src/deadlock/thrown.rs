//! The exceptions that a `finish` holds until its activities have ended. In a deadlock they never do, and the
//! activity that threw is often the one that the others are waiting for.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use crate::census::Observed;
use crate::finish::Finish;
use crate::object::{self, Object};
use crate::program::text;
use crate::settings::settings;
use crate::text::Text;
use crate::trace;

const MOST_SHOWN: usize = 4;

/// A paragraph on each exception that a `finish` around these activities holds. It runs no code of the program.
pub fn stories(all: &[Observed]) -> String {
    let (mut seen, mut exceptions) = (FxHashSet::default(), Vec::new());
    for blocked in all {
        let around = blocked.activity.enclosing_finish().into_iter().flat_map(Finish::outwards);
        let unseen = around.take_while(|&finish| seen.insert(std::ptr::from_ref(finish)));
        exceptions.extend(unseen.flat_map(Finish::thrown));
    }
    let mut stories = String::new();
    for &exception in exceptions.iter().rev().take(MOST_SHOWN) {
        let exception = std::iter::successors(Some(exception), first_member).last().unwrap_or(exception);
        let packed = field(exception, "packedStack");
        let packed = packed.as_ref().map_or(Text::Narrow(&[]), Object::text);
        let place = packed.units().next_back().filter(|_| packed.len() % 2 == 1 && settings().places > 1);
        let place = place.map_or(String::new(), |place| format!(" at place {place}"));
        let message = field(exception, "detailMessage");
        let message = message.map_or(String::new(), |it| format!(": {}", it.text().to_str()));
        let class = object::class_name(exception.class());
        let stack = trace::render(&trace::unpack(packed), "    ");
        let makes_it = |line: &&str| line.starts_with("    at x10.") && line.contains(".this(");
        let stack: String = stack.split_inclusive('\n').skip_while(makes_it).collect();
        let _ = write!(stories, "\nearlier, an activity{place} threw {class}{message}\n{stack}");
    }
    if exceptions.len() > MOST_SHOWN {
        let _ = writeln!(stories, "\nand {} more exceptions were thrown", exceptions.len() - MOST_SHOWN);
    }
    stories
}

/// Of a `MultipleExceptions`, whose own stack is only that of an inner `finish`.
fn first_member(exception: &Object) -> Option<Object> {
    let is_multiple = object::class_name(exception.class()) == "x10.lang.MultipleExceptions";
    field(*exception, "exceptions").filter(|members| is_multiple && members.length() > 0)?.get(0)
}

/// Inherited fields come first, so this is the library's field even if a subclass has one of that name.
fn field(exception: Object, name: &str) -> Option<Object> {
    let slot = object::pointer_slots(exception.class()).iter().find(|slot| text(slot.name) == name)?;
    // SAFETY: the class says that a pointer is there.
    unsafe { *exception.field(slot.offset as usize) }
}
