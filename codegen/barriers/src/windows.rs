//! Lets one strip serve many runs of a short loop that only reads, if each run goes on where the last stopped. The
//! rows of a sparse matrix are like that.
//!
//! The strip is a *window* of the loop's index. It lasts through the outermost loop that does not synchronize, or
//! until another strip or a gather begins there.
//!
//! ```text
//! start = end = 0
//! the loops around {
//!     for each strip, from iteration `e` on {
//!         if e is outside start..end, or the nest writes one of the rails {
//!             asked = max(iterations left, if e == end { more than the last window } else { 0 })
//!             if asked is too few { start = end = e + iterations left; break out }
//!             start = e; end = e + open_strip(asked)
//!         }
//!         for the iterations in the window { the body, with no tests for the streams' accesses }
//!     }
//!     the original loop, for the rest
//! }
//! ```

use xten_ir::{BinaryOp, Block, Callee, Intrinsic, Local, Operand, Stmt, StmtKind, Ty, Value};

use crate::changes::Changes;
use crate::counted::Counted;
use crate::streams::{Body, Stream};
use crate::writer::{Ahead, Writer};

/// A window that follows another has twice its iterations and the first of these, up to the second.
const FIRST_WINDOW: i64 = 64;
const LONGEST_WINDOW: i64 = 2048;

/// A loop through which windows can last.
pub struct Nest {
    pub changes: Changes,
    /// The code that must run before it.
    pub before: Block,
    windows: Vec<Window>,
}

#[derive(Clone, Copy)]
pub struct Window {
    start: Local,
    end: Local,
    /// Whether the nest writes one of its rails, so that each run needs a strip of its own.
    is_written: Operand,
}

impl Nest {
    pub fn new(changes: Changes) -> Self {
        Self { changes, before: Block::new(), windows: Vec::new() }
    }

    /// Whether a loop inside it can have a window.
    pub fn suits(&self, counted: &Counted, body: &Body, streams: &[Stream]) -> bool {
        let is_suited = |stream: &Stream| {
            !stream.kind.writes()
                && stream.elements == 1
                && body.is_index(stream.index)
                && stream.rail.as_local().is_some_and(|rail| self.changes.may_leave_alone(rail, stream.class))
        };
        counted.step.as_int() == Some(1)
            && counted.first.as_local().is_some_and(|first| self.changes.locals.contains(&first))
            && body.inner_loops.is_empty()
            && streams.iter().all(is_suited)
    }

    /// `out` has written nothing yet.
    pub fn add_window(&mut self, out: &mut Writer, streams: &[Stream]) -> Window {
        let [start, end] = [Ty::I64; 2].map(|ty| out.function.new_local(ty));
        [start, end].into_iter().for_each(|edge| out.set(edge, Operand::long(0)));
        let mut is_written = Operand::bool(false);
        for stream in streams {
            for &(written, _) in self.changes.rails.iter().filter(|(_, class)| *class == stream.class) {
                let is_same = out.binary(BinaryOp::Eq, stream.rail, written);
                is_written = out.binary(BinaryOp::Or, is_written, is_same);
            }
        }
        self.before.append(&mut out.block);
        self.windows.push(Window { start, end, is_written });
        Window { start, end, is_written }
    }

    /// Empties the windows wherever the core starts another strip or a gather.
    pub fn end_windows(&self, block: &mut Block) {
        for position in (0..block.len()).rev() {
            let stmt = &mut block[position];
            stmt.blocks_mut().into_iter().for_each(|inner| self.end_windows(inner));
            if let StmtKind::Call {
                callee: Callee::Intrinsic(Intrinsic::OpenStrip | Intrinsic::Gather),
                ..
            } = stmt.kind
            {
                // Each keeps its end, so that it still sees the next run go on from there.
                let empty =
                    |window: &Window| StmtKind::Assign(window.start, Value::Use(Operand::long(i64::MAX)));
                let site = stmt.site;
                block
                    .splice(position..position, self.windows.iter().map(|it| Stmt { kind: empty(it), site }));
            }
        }
    }
}

impl Writer<'_> {
    /// Gives the number of iterations that are in the window, which is not 0. `open` starts a strip for so many
    /// iterations, and gives the number that it has.
    pub fn enter_strip_window(
        &mut self,
        window: Window,
        (position, fewest): (Operand, i64),
        ahead: &mut Ahead,
        open: impl FnOnce(&mut Self, &mut Ahead, Operand) -> Operand,
    ) -> Operand {
        let (start, end) = (self.get(window.start), self.get(window.end));
        let (is_before, is_after) =
            (self.binary(BinaryOp::Lt, position, start), self.binary(BinaryOp::Ge, position, end));
        let is_outside = self.binary(BinaryOp::Or, is_after, is_before);
        let is_unfit = self.binary(BinaryOp::Or, is_outside, window.is_written);
        self.when(is_unfit, |out| {
            let start = out.choose(BinaryOp::Lt, start, end);
            let last = out.binary(BinaryOp::Sub, end, start);
            let twice = out.binary(BinaryOp::Add, last, last);
            let longer = out.binary(BinaryOp::Add, twice, Operand::long(FIRST_WINDOW.max(fewest)));
            let then = out.choose(BinaryOp::Lt, longer, Operand::long(LONGEST_WINDOW));
            let skips = out.binary(BinaryOp::Ne, position, end);
            let condition = out.binary(BinaryOp::Or, skips, window.is_written);
            let more =
                out.value(Ty::I64, Value::Select { condition, then: Operand::long(0), otherwise: then });
            let asked = out.choose(BinaryOp::Gt, more, ahead.wanted);
            let following = out.binary(BinaryOp::Add, position, ahead.wanted);
            [window.start, window.end].into_iter().for_each(|edge| out.set(edge, following));
            out.require(BinaryOp::Ge, asked, Operand::long(fewest));
            let count = open(out, ahead, asked);
            let end = out.binary(BinaryOp::Add, position, count);
            out.set(window.start, position);
            out.set(window.end, end);
        });
        let end = self.get(window.end);
        let held = self.binary(BinaryOp::Sub, end, position);
        self.choose(BinaryOp::Lt, held, ahead.wanted)
    }
}
