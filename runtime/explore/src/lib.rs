//! Runs a program under every schedule that matters.
//!
//! The search is stateless: each execution is a fork of this process, in which a [`director`] follows a
//! prefix of choices and then goes on by itself. Two schedules that differ only in the order of independent
//! operations are the same, so the director reports the [pairs that could have come in the other
//! order](order), and the [`search`] tries only those. This is source-set dynamic partial-order reduction,
//! with sleep sets (Abdulla, Aronis, Jonsson and Sagonas).

mod director;
mod finding;
mod order;
mod polling;
mod process;
mod search;

pub use finding::{Finding, Kind, Label, Race, Step};
pub use search::{Coverage, Found, Outcome, Search, narrate, replay, search};
pub use xten_runtime::explore::name_of;

/// The activity that goes on at each choice.
pub type Schedule = Vec<u32>;

/// Starts the sanitized program, which ends the process. It is called only in forks.
pub type Program<'a> = &'a dyn Fn();

#[derive(Debug)]
pub enum Error {
    /// The system would not make a process or a pipe.
    System(std::io::Error),
    /// The program refused to start, with this message.
    Setting(String),
    /// The program does not offer the choices of the schedule to replay.
    Mismatch,
}
