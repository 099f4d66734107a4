//! A line that shows how far a long check has come.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use xten_check::{Checked, Observer};

use crate::terminal::{is_interactive, print_aside};

const CLEAR_LINE: &str = "\r\x1B[K";

pub struct Progress(Mutex<State>);

struct State {
    planned: usize,
    done: usize,
    next_line: Instant,
    is_on_screen: bool,
}

/// A terminal gets one line that changes; a log gets a new one now and then.
fn pause() -> Duration {
    Duration::from_millis(if is_interactive(&std::io::stderr()) { 300 } else { 10_000 })
}

impl Progress {
    pub fn new() -> Self {
        Self(Mutex::new(State {
            planned: 0,
            done: 0,
            next_line: Instant::now() + pause(),
            is_on_screen: false,
        }))
    }
}

impl Observer for Progress {
    fn planned(&self, programs: usize) {
        if let Ok(mut state) = self.0.lock() {
            state.planned += programs;
        }
    }

    fn checked(&self, _: Checked) {
        let Ok(mut state) = self.0.lock() else { return };
        state.done += 1;
        if Instant::now() >= state.next_line && state.done < state.planned {
            (state.next_line, state.is_on_screen) =
                (Instant::now() + pause(), is_interactive(&std::io::stderr()));
            let line = format!("Checked {} of {} programs", state.done, state.planned);
            print_aside(
                if state.is_on_screen { format!("{CLEAR_LINE}{line}") } else { line + "\n" }.as_bytes(),
            );
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.0.get_mut().is_ok_and(|state| state.is_on_screen) {
            print_aside(CLEAR_LINE.as_bytes());
        }
    }
}
