//! Which outer locals each closure, `async` and `at` uses, and whether it may.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use xten_source::{Diagnostic, Span};

use super::walk::{Visitor, expr_children, stmt_children};
use crate::tree::*;
use crate::{Fault, LocalId, Program};

#[derive(Clone, Copy, PartialEq)]
enum Region {
    Closure,
    Async,
    Finish,
    At,
}

struct Frame {
    region: Region,
    span: Span,
    read: IndexSet<LocalId>,
    assigned: IndexSet<LocalId>,
}

/// Two pieces of code with the same one are known to run at the same place.
#[derive(Clone, Copy, Default, PartialEq)]
struct PlaceId(u32);

struct Captures<'b> {
    program: &'b Program,
    locals: &'b mut [Local],
    this: Option<LocalId>,
    /// For each local, how many frames were open where it was declared, and at which place.
    homes: Vec<(usize, PlaceId)>,
    frames: Vec<Frame>,
    here: PlaceId,
    places_seen: u32,
    /// The `val`s that are known to hold a place, or a `GlobalRef` to one.
    known_places: FxHashMap<LocalId, PlaceId>,
    /// Each variable is reported once for a region, however often that uses it.
    reported: FxHashSet<(LocalId, Span)>,
    errors: Vec<Diagnostic>,
}

/// Fills in the captures of closures and of `at`, and marks the shared locals.
pub(crate) fn resolve(program: &Program, body: &mut Body) -> Vec<Diagnostic> {
    let mut pass = Captures {
        program,
        homes: vec![Default::default(); body.locals.len()],
        locals: &mut body.locals,
        this: body.this,
        frames: Vec::new(),
        here: PlaceId(0),
        places_seen: 0,
        known_places: FxHashMap::default(),
        reported: FxHashSet::default(),
        errors: Vec::new(),
    };
    pass.block(&mut body.block);
    pass.errors
}

impl Captures<'_> {
    fn declare(&mut self, local: LocalId) {
        self.homes[local.index()] = (self.frames.len(), self.here);
    }

    fn inside(
        &mut self,
        region: Region,
        span: Span,
        params: &[LocalId],
        body: &mut Block,
    ) -> (Vec<LocalId>, Vec<LocalId>) {
        self.frames.push(Frame { region, span, read: IndexSet::new(), assigned: IndexSet::new() });
        params.iter().for_each(|&param| self.declare(param));
        self.block(body);
        let frame = self.frames.pop().expect("it was pushed above");
        (frame.read.into_iter().collect(), frame.assigned.into_iter().collect())
    }

    fn known_place(&self, place: &Expr) -> Option<PlaceId> {
        match &place.kind {
            ExprKind::Here => Some(self.here),
            ExprKind::Local(local) => self.known_places.get(local).copied(),
            ExprKind::New(_) if self.is_global_ref(place) => Some(self.here),
            ExprKind::Field { object, field }
                if self.is_global_ref(object) && self.program.field(field.field).header.name == "home" =>
            {
                self.known_place(object)
            }
            _ => None,
        }
    }

    fn is_global_ref(&self, value: &Expr) -> bool {
        self.program.is_named(value.ty, "x10.lang.GlobalRef")
    }

    fn elsewhere(&mut self) -> PlaceId {
        self.places_seen += 1;
        PlaceId(self.places_seen)
    }

    fn access(&mut self, id: LocalId, is_write: bool, span: Span) {
        let (depth, home) = self.homes[id.index()];
        let local = &mut self.locals[id.index()];
        let changes = local.is_var || is_write;
        let mut is_awaited = false;
        let mut problem = None;
        for frame in &mut self.frames[depth..] {
            if is_write { &mut frame.assigned } else { &mut frame.read }.insert(id);
            let is_illegal = match frame.region {
                Region::Finish => {
                    is_awaited = true;
                    false
                }
                Region::Closure => changes,
                Region::Async => local.is_var && !is_awaited,
                Region::At => local.is_var && is_write && home != self.here,
            };
            local.is_shared |=
                (frame.region == Region::Async && changes) || (frame.region == Region::At && is_write);
            problem = problem.or(is_illegal.then_some((frame.region, frame.span)));
        }
        let Some((region, around)) = problem else { return };
        if !self.reported.insert((id, around)) {
            return;
        }
        let name = &local.name;
        let (message, help) = match region {
            Region::Closure if !local.is_var => {
                (format!("a closure cannot assign `{name}`"), "return the value from the closure")
            }
            Region::Closure => (
                format!("a closure cannot use the `var` `{name}`"),
                "copy it to a `val`, or keep it in a `Cell`",
            ),
            Region::Async if is_write => (
                format!("this `async` can outlive the `var` `{name}`"),
                "wait for the activity before the variable is used: put a `finish` around the `async`, after the declaration",
            ),
            Region::Async => (
                format!("this `async` can outlive the `var` `{name}`"),
                "give the activity the value that it has at the spawn: copy it to a `val` just before the `async`, and use that",
            ),
            _ => (
                format!("the `var` `{name}` cannot be assigned from another place"),
                "use the value of an `at` expression, or a `GlobalRef` to a `Cell`",
            ),
        };
        let mut diagnostic =
            Fault::Capture.at(span, message).with_related(local.span, "declared here").with_help(help);
        if region == Region::Async {
            diagnostic =
                diagnostic.with_related(around, "no `finish` in the scope of the variable waits for this");
        }
        self.errors.push(diagnostic);
    }
}

impl Visitor for Captures<'_> {
    fn stmt(&mut self, stmt: &mut Stmt) {
        match &mut stmt.kind {
            StmtKind::Let(local, value) => {
                self.declare(*local);
                let place = value.as_ref().and_then(|value| self.known_place(value));
                self.known_places.extend(
                    place.filter(|_| !self.locals[local.index()].is_var).map(|place| (*local, place)),
                );
            }
            StmtKind::For(counted) => self.declare(counted.index),
            StmtKind::Native(native) => {
                native.reads.iter_mut().for_each(|(_, value)| self.expr(value));
                self.exprs(&mut native.writes);
                self.block(&mut native.exit);
            }
            StmtKind::Try { catches, .. } => catches.iter().for_each(|catch| self.declare(catch.local)),
            StmtKind::Construct { .. } => {
                self.this.into_iter().for_each(|this| self.access(this, false, stmt.span))
            }
            StmtKind::Finish { body, .. } => {
                self.inside(Region::Finish, stmt.span, &[], body);
                return;
            }
            StmtKind::Async(spawned) => {
                self.exprs(&mut spawned.clocks);
                self.inside(Region::Async, stmt.span, &[], &mut spawned.body);
                return;
            }
            _ => {}
        }
        stmt_children(self, stmt);
    }

    fn expr(&mut self, expr: &mut Expr) {
        let here = self.here;
        match &mut expr.kind {
            ExprKind::Local(local) => self.access(*local, false, expr.span),
            ExprKind::SetLocal(local, value) => {
                self.expr(value);
                self.access(*local, true, expr.span);
            }
            ExprKind::Closure(closure) => {
                self.here = self.elsewhere();
                closure.captures =
                    self.inside(Region::Closure, expr.span, &closure.params, &mut closure.body).0;
            }
            ExprKind::At(at) => {
                self.expr(&mut at.place);
                self.here = self.known_place(&at.place).unwrap_or_else(|| self.elsewhere());
                (at.captures, at.assigned) = self.inside(Region::At, expr.span, &[], &mut at.body);
                at.distant = at.assigned.clone();
                at.distant.retain(|local| self.homes[local.index()].1 != self.here);
            }
            ExprKind::Finish { reducer, body } => {
                self.expr(reducer);
                self.inside(Region::Finish, expr.span, &[], body);
            }
            _ => expr_children(self, expr),
        }
        self.here = here;
    }
}
