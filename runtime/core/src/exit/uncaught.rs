//! The report of exceptions that nothing has caught. A parallel loop can throw one in every iteration,
//! so those of one class and stack are folded.

use std::fmt::Write;
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;
use xten_abi::Hook;

use crate::object::{self, Object};
use crate::scheduler::Fiber;
use crate::{exit, explore, program, services};

/// Of one class and stack, this many different reports are shown.
const MOST_SHOWN: usize = 8;

/// The library's text for each exception, until all have been described.
static REPORTS: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// Called by the library, for each exception and each member of a `MultipleExceptions`.
pub fn add(report: String) {
    REPORTS.lock().unwrap_or_else(PoisonError::into_inner).push(report);
}

/// A message may hold the program's input. Its later lines get a margin, and other control characters are spelt out.
pub fn quoted(message: &str) -> String {
    let mut text = String::new();
    for character in message.replace("\r\n", "\n").chars() {
        match character {
            '\n' => text += "\n    | ",
            _ if character.is_control() && character != '\t' => text.extend(character.escape_default()),
            _ => text.push(character),
        }
    }
    text
}

pub fn report(fiber: &Fiber, exceptions: impl IntoIterator<Item = Object>) {
    let unprintable = exceptions.into_iter().find(|&exception| {
        explore::uncaught(exception);
        program::call_hook(fiber, Hook::ReportUncaught, Some(exception)).is_err()
    });
    let reports = std::mem::take(&mut *REPORTS.lock().unwrap_or_else(PoisonError::into_inner));
    if !reports.is_empty() {
        services::write_error(&folded(&reports));
    }
    if let Some(exception) = unprintable {
        let class = object::class_name(exception.class());
        exit::fail(format_args!("uncaught {class}, which threw another exception as it was printed"));
    }
}

#[derive(Default)]
struct Group<'a> {
    /// Each with the number of its copies.
    shown: Vec<(&'a str, usize)>,
    others: usize,
}

fn folded(reports: &[String]) -> String {
    let (mut groups, mut positions) = (Vec::<Group>::new(), FxHashMap::default());
    for report in reports {
        let class = report.split([':', '\n']).next();
        let frames: Vec<_> = report.lines().filter(|line| line.starts_with('\t')).collect();
        let position = *positions.entry((class, frames)).or_insert_with(|| {
            groups.push(Group::default());
            groups.len() - 1
        });
        let group = &mut groups[position];
        match group.shown.iter().position(|(text, _)| text == report) {
            Some(index) => group.shown[index].1 += 1,
            None if group.shown.len() < MOST_SHOWN => group.shown.push((report, 1)),
            None => group.others += 1,
        }
    }
    let mut text = String::new();
    for group in groups {
        for (report, copies) in group.shown {
            text += report;
            if copies > 1 {
                let _ = writeln!(text, "... and {} more of the same exception", copies - 1);
            }
        }
        if group.others > 0 {
            let _ =
                writeln!(text, "... and {} more of that class and stack, with other messages", group.others);
        }
    }
    text
}
