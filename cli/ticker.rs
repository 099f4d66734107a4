//! A line of progress on standard error.

use std::time::{Duration, Instant};

use crate::terminal::{is_interactive, print_aside};

const CLEAR_LINE: &str = "\r\x1B[K";

/// A terminal gets one line that changes; a log gets a new one now and then.
pub struct Ticker {
    is_terminal: bool,
    last_line: Instant,
    is_on_screen: bool,
}

impl Ticker {
    pub fn new() -> Self {
        Self {
            is_terminal: is_interactive(&std::io::stderr()),
            last_line: Instant::now(),
            is_on_screen: false,
        }
    }

    /// Shows the line, if it is time for one.
    pub fn show(&mut self, line: impl FnOnce() -> String) {
        if self.last_line.elapsed() >= Duration::from_millis(if self.is_terminal { 300 } else { 10_000 }) {
            (self.last_line, self.is_on_screen) = (Instant::now(), self.is_terminal);
            let line = if self.is_terminal { CLEAR_LINE.to_owned() + &line() } else { line() + "\n" };
            print_aside(line.as_bytes());
        }
    }
}

impl Drop for Ticker {
    fn drop(&mut self) {
        if self.is_on_screen {
            print_aside(CLEAR_LINE.as_bytes());
        }
    }
}
