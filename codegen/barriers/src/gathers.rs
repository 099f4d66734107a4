//! Lets a loop that reads `values(indices(e))` have many of those elements gathered by one transfer.
//!
//! Such loops are often short, like the rows of a sparse matrix, but each goes on where the last stopped. So the
//! buffers hold a *window* of `e`, which lasts through the outermost loop that changes neither rail.
//!
//! ```text
//! start = end = 0; pause = 0, or for ever if a rail that the nest writes is one of those
//! the loops around {
//!     if pause > 0 { pause -= 1 } else for each strip, from iteration `e` on {
//!         if e is outside start..end {
//!             start = e; end = e + gather(iterations left)
//!             if end == start { pause = PAUSE; break out }
//!         }
//!         for the iterations in the window { the body, which reads both at `e` in the buffers }
//!     }
//!     the original loop, for the rest
//! }
//! ```

use std::mem::take;

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{
    BinaryOp, Block, ClassId, ClassKind, Function, Intrinsic, Label, Local, Operand, Program, SecondaryMap,
    SiteId, Stmt, StmtKind, Ty, UnaryOp, Value,
};

use crate::changes::Changes;
use crate::counted::Counted;
use crate::streams::{Body, address, only_throws};
use crate::uses::Uses;
use crate::writer::{Ahead, Redirection, Redirections, Writer};

/// As many as the runtime has.
const BUFFERS: usize = 8;
const MOST_RAILS: usize = 3;
/// The runs of a loop that are left to the cache, once the runtime has declined.
const PAUSE: i64 = 256;

/// Gives the labels of the loops that read buffers.
pub fn gather_ahead(
    program: &Program,
    function: &mut Function,
    all: &SecondaryMap<Local, Uses>,
    block: &mut Block,
) -> FxHashSet<Label> {
    let mut pass = Pass {
        program,
        function,
        all,
        gathering: FxHashSet::default(),
        seen: FxHashSet::default(),
        buffers: 0,
    };
    pass.nests(block, false);
    pass.gathering
}

struct Pass<'a> {
    program: &'a Program,
    function: &'a mut Function,
    all: &'a SecondaryMap<Local, Uses>,
    gathering: FxHashSet<Label>,
    /// The loops that have got a gathering copy.
    seen: FxHashSet<Label>,
    /// Those that the loops around have taken.
    buffers: usize,
}

/// The loads from one rail.
struct Loads {
    rail: Local,
    class: ClassId,
    site: SiteId,
    addresses: Vec<usize>,
}

/// The loads that every iteration makes: of an index at `position`, which comes first, and of elements at that.
struct Indirection {
    position: Operand,
    loads: Vec<Loads>,
}

impl Pass<'_> {
    fn nests(&mut self, block: &mut Block, is_in_nest: bool) {
        for stmt in take(block) {
            let changes = Changes::of_loop(self.function, &stmt).filter(|changes| !changes.allocates);
            let mut nest = vec![stmt];
            if let Some(changes) = &changes {
                if !is_in_nest {
                    self.buffers = 0;
                }
                self.loops(&mut nest, changes, block);
            }
            let mut stmt = nest.pop().expect("the statement stays last");
            for inner in stmt.blocks_mut().into_iter().filter(|inner| !only_throws(inner)) {
                self.nests(inner, is_in_nest || changes.is_some());
            }
            block.extend(nest.into_iter().chain([stmt]));
        }
    }

    /// Rewrites the loops whose rails a nest leaves alone. The variables of their windows are set `before` it.
    fn loops(&mut self, block: &mut Block, changes: &Changes, before: &mut Block) {
        for mut stmt in take(block) {
            let counted = Counted::of(&stmt, self.all).filter(|it| {
                it.step.as_int() == Some(1)
                    && !self.seen.contains(&it.label)
                    && !self.gathering.contains(&it.label)
            });
            if let Some((strips, next)) = counted.and_then(|it| self.rewrite(&it, stmt.site, changes, before))
            {
                block.extend(strips);
                if let StmtKind::For(region) = &mut stmt.kind {
                    region.first = next.into();
                }
            }
            for inner in stmt.blocks_mut().into_iter().filter(|inner| !only_throws(inner)) {
                self.loops(inner, changes, before);
            }
            block.push(stmt);
        }
    }

    fn slots(&self, class: ClassId) -> &[Ty] {
        if let ClassKind::Rail(slots) = &self.program.classes[class].kind { slots } else { &[] }
    }

    fn indirection(&self, body: &Body, statements: &[Stmt], changes: &Changes) -> Option<Indirection> {
        // The collector would not see a reference in a buffer.
        let is_fit = |rail: Local, class: ClassId| {
            self.function.locals[rail].ty == Ty::Ref(class)
                && (1..=8).contains(&self.slots(class).len())
                && !self.slots(class).iter().any(|ty| ty.is_pointer())
                && changes.may_leave_alone(rail, class)
        };
        // Each is found by the locals that hold its index.
        let (mut found, mut holders) = (Vec::<Indirection>::new(), FxHashMap::<Local, usize>::default());
        for stmt in statements {
            let StmtKind::Assign(local, value) = &stmt.kind else { continue };
            let is_single = self.all[*local].assignments == 1;
            let holder = |operand: Operand| holders.get(&operand.as_local()?).copied();
            match *value {
                Value::Use(from) | Value::Unary(UnaryOp::Convert, from)
                    if is_single && self.function.locals[*local].ty == Ty::I64 =>
                {
                    holders.extend(holder(from).map(|number| (*local, number)));
                }
                Value::LoadElement { rail: Operand::Local(rail), class, index, .. }
                    if is_fit(rail, class) =>
                {
                    let new = Loads { rail, class, site: stmt.site, addresses: vec![address(stmt)] };
                    if let Some(number) = holder(index) {
                        let loads = &mut found[number].loads;
                        match loads[1..].iter().position(|loads| loads.rail == rail) {
                            Some(known) => loads[1 + known].addresses.push(address(stmt)),
                            None if loads.len() <= MOST_RAILS => loads.push(new),
                            None => {}
                        }
                    } else if is_single
                        && matches!(self.slots(class), [Ty::I32 | Ty::I64])
                        && body.moves_by_one(index)
                    {
                        holders.insert(*local, found.len());
                        found.push(Indirection { position: index, loads: vec![new] });
                    }
                }
                _ => {}
            }
        }
        found.into_iter().find(|it| it.loads.len() > 1 && self.buffers + it.loads.len() <= BUFFERS)
    }

    /// Gives the code that goes before the loop, and the variable that holds the index at which that is to start.
    fn rewrite(
        &mut self,
        counted: &Counted,
        site: SiteId,
        changes: &Changes,
        before: &mut Block,
    ) -> Option<(Block, Local)> {
        let body = Body::of(self.program, self.function, self.all, counted)
            .filter(|it| it.inner_loops.is_empty())?;
        let indirection = self.indirection(&body, counted.body, changes)?;
        let definitions = body.definitions;
        let [start, end, pause] = [Ty::I64; 3].map(|ty| self.function.new_local(ty));
        let window = Window { start, end, pause, buffer: self.buffers as i64 };
        self.buffers += indirection.loads.len();

        let done = self.function.new_label();
        let mut out = Writer { function: self.function, site, block: Block::new(), done };
        out.empty_window(&window, &indirection, changes);
        before.append(&mut out.block);
        out.leave_if_paused(&window);
        let open = |out: &mut Writer, ahead: &mut Ahead| out.enter_window(&window, &indirection, ahead);
        let (next, label) = out.strips((counted, self.all), (definitions, 1), open, |_| ());
        self.seen.insert(counted.label);
        self.gathering.insert(label);
        Some((out.block, next))
    }
}

struct Window {
    start: Local,
    end: Local,
    pause: Local,
    /// The first of its buffers.
    buffer: i64,
}

impl Writer<'_> {
    fn empty_window(&mut self, window: &Window, indirection: &Indirection, changes: &Changes) {
        [window.start, window.end, window.pause].into_iter().for_each(|it| self.set(it, Operand::long(0)));
        for loads in &indirection.loads {
            for &(written, _) in changes.rails.iter().filter(|(_, class)| *class == loads.class) {
                let is_written = self.binary(BinaryOp::Eq, loads.rail.into(), written);
                self.when(is_written, |out| out.set(window.pause, Operand::long(i64::MAX)));
            }
        }
    }

    /// While it is paused, the window is empty.
    fn leave_if_paused(&mut self, window: &Window) {
        let pause = self.get(window.pause);
        let is_paused = self.binary(BinaryOp::Gt, pause, Operand::long(0));
        self.when(is_paused, |out| {
            let shorter = out.binary(BinaryOp::Sub, pause, Operand::long(1));
            out.set(window.pause, shorter);
            out.push(StmtKind::Break(out.done));
        });
    }

    /// Gives the number of iterations that are in the window, which is not 0.
    fn enter_window(
        &mut self,
        window: &Window,
        indirection: &Indirection,
        ahead: &mut Ahead,
    ) -> (Operand, Redirections) {
        let position = self.ahead(ahead, indirection.position).first;
        let (start, end) = (self.get(window.start), self.get(window.end));
        let (is_before, is_after) =
            (self.binary(BinaryOp::Lt, position, start), self.binary(BinaryOp::Ge, position, end));
        let is_outside = self.binary(BinaryOp::Or, is_after, is_before);
        self.when(is_outside, |out| out.move_window(window, indirection, position, ahead.wanted));

        let (start, end) = (self.get(window.start), self.get(window.end));
        let held = self.binary(BinaryOp::Sub, end, position);
        let count = self.choose(BinaryOp::Lt, held, ahead.wanted);
        let mut redirections = Redirections::default();
        for (buffer, loads) in (window.buffer..).zip(&indirection.loads) {
            let args = [Operand::long(buffer), loads.rail.into(), start];
            let rail = self.call(Intrinsic::Gathered, &args, Some(Ty::Ref(loads.class)));
            let redirection = Redirection { rail, index: Some(indirection.position), marks: None };
            redirections.extend(loads.addresses.iter().map(|&load| (load, redirection)));
        }
        (count, redirections)
    }

    fn move_window(
        &mut self,
        window: &Window,
        indirection: &Indirection,
        position: Operand,
        wanted: Operand,
    ) {
        let site = self.site;
        for (number, loads) in (0..).zip(&indirection.loads) {
            let index = if number == 0 { position } else { Operand::long(0) };
            let [number, one] = [number, 1].map(Operand::long);
            self.site = loads.site;
            self.call(Intrinsic::StreamMayRead, &[number, loads.rail.into(), index, one, one], None);
        }
        self.site = site;
        let [buffer, streams] = [window.buffer, indirection.loads.len() as i64].map(Operand::long);
        let count = self.call(Intrinsic::Gather, &[buffer, streams, wanted], Some(Ty::I64));
        let end = self.binary(BinaryOp::Add, position, count);
        self.set(window.start, position);
        self.set(window.end, end);
        let is_declined = self.binary(BinaryOp::Eq, count, Operand::long(0));
        self.when(is_declined, |out| {
            out.set(window.pause, Operand::long(PAUSE));
            out.push(StmtKind::Break(out.done));
        });
    }
}
