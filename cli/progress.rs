//! A line that shows how far a long check has come.

use std::sync::Mutex;

use xten_driver::{Checked, Observer};

use crate::ticker::Ticker;

pub struct Progress(Mutex<State>);

struct State {
    planned: usize,
    done: usize,
    ticker: Ticker,
}

impl Progress {
    pub fn new() -> Self {
        Self(Mutex::new(State { planned: 0, done: 0, ticker: Ticker::new() }))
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
        let State { planned, done, ticker } = &mut *state;
        *done += 1;
        if done < planned {
            ticker.show(|| format!("Checked {done} of {planned} programs"));
        }
    }
}
