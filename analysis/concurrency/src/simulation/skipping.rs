//! Lets a search for deadlocks get past sequential code that the machine cannot run, or has no steps for.
//!
//! A statement that does not synchronize is taken to end normally, and all that it may write becomes unknown. No
//! value is made up, so the waits that the run then gets to are those of the program, unless that statement throws
//! or never ends.

use std::ptr;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::effects::EXIT;
use xten_ir::{Callee, ClassId, Function, Label, SiteId, Stmt, StmtKind};

use super::control::Control;
use super::heap::Datum;
use super::machine::{Machine, Results, Step, Stop};
use crate::base::footprint::{Slot, for_each_reachable, writes};
use crate::base::{Base, Effects, InstanceId, ObjectId};

/// The user's statement that makes an object, if there is one, and its class.
type Birth = (Option<SiteId>, ClassId);

/// What skipping a statement makes unknown.
#[derive(Default)]
struct Havoc {
    written: FxHashMap<ClassId, FxHashSet<(Option<SiteId>, Slot)>>,
    enters_guard: bool,
    throws: bool,
}

/// A statement that is under way in the running activity.
#[derive(Clone, Copy)]
struct Open<'p> {
    stmt: &'p Stmt,
    frame: usize,
    /// The position of the sequence that it is in, among the frame's controls.
    control: usize,
}

/// What is known of the program's statements, from one run to the next.
#[derive(Default)]
pub struct Skipper<'p> {
    /// Each statement, by where the rest of its block starts and how long that is.
    preceding: FxHashMap<(*const Stmt, usize), &'p Stmt>,
    instances: FxHashMap<*const Function, Vec<InstanceId>>,
    births: FxHashSet<Birth>,
    /// `None` for one that cannot be skipped.
    havocs: FxHashMap<(*const Stmt, Option<SiteId>), Option<Rc<Havoc>>>,
    long: FxHashSet<*const Stmt>,
}

fn birth(base: &Base, object: ObjectId) -> Birth {
    let object = base.object(object);
    (object.made_at.and_then(|(instance, site)| base.user_site(instance, site)), object.class)
}

/// Whether a jump or a `return` can leave it.
fn has_exit(stmt: &Stmt) -> bool {
    let (mut labels, mut has_exit): (Vec<Label>, _) = (Vec::new(), false);
    stmt.walk(&mut |inner| match &inner.kind {
        StmtKind::Block { label, .. } | StmtKind::Loop { label, .. } => labels.push(*label),
        StmtKind::For(counted) => labels.push(counted.label),
        StmtKind::Break(label) | StmtKind::Continue(label) => has_exit |= !labels.contains(label),
        StmtKind::Return(_) => has_exit = true,
        _ => {}
    });
    has_exit || matches!(stmt.kind, StmtKind::Throw(_))
}

impl<'p> Skipper<'p> {
    fn learn(&mut self, base: &Base<'p>) {
        for instance in base.instances() {
            let function = base.function(instance);
            let known = self.instances.entry(function).or_default();
            known.push(instance);
            let mut blocks = Vec::from_iter((known.len() == 1).then_some(&function.body));
            while let Some(block) = blocks.pop() {
                for (position, stmt) in block.iter().enumerate() {
                    let rest = &block[position + 1..];
                    self.preceding.insert((rest.as_ptr(), rest.len()), stmt);
                    blocks.extend(stmt.blocks());
                }
            }
            for local in function.locals.keys().filter(|&local| function.locals[local].ty.is_pointer()) {
                self.births.extend(base.points_to(instance, local.into()).iter().map(|&it| birth(base, it)));
            }
        }
    }

    /// The innermost first, as far out as the run can be cut back.
    fn open_statements(&mut self, machine: &Machine<'p>) -> Vec<Open<'p>> {
        if self.instances.is_empty() {
            self.learn(machine.base);
        }
        let mut open = Vec::new();
        for (depth, frame) in machine.activities[machine.running].frames.iter().enumerate().rev() {
            for (control, region) in frame.controls.iter().enumerate().rev() {
                match region {
                    Control::Sequence(rest) => {
                        let stmt = self.preceding.get(&(rest.as_ptr(), rest.len()));
                        open.extend(stmt.map(|&stmt| Open { stmt, frame: depth, control }));
                    }
                    Control::Block(_)
                    | Control::Loop(..)
                    | Control::For(..)
                    | Control::Try(..)
                    | Control::Finally(_) => {}
                    _ => return open,
                }
            }
            if !matches!(frame.results, Results::Assigned(_)) {
                break;
            }
        }
        open
    }

    fn havoc(&mut self, machine: &Machine<'p>, open: Open<'p>) -> Option<Rc<Havoc>> {
        let (base, activity) = (machine.base, &machine.activities[machine.running]);
        let sites = activity.frames[..=open.frame].iter().rev().filter_map(|frame| frame.site);
        let call = sites.chain(activity.spawned_at).find(|&site| !base.is_library(site));
        let context = call.filter(|_| base.is_library(open.stmt.site));
        let all = self.instances.get(&ptr::from_ref(activity.frames[open.frame].function))?;
        let havoc = self.havocs.entry((open.stmt, context)).or_insert_with(|| {
            let own = all.iter().find(|&&it| base.instance(it).context == context);
            havoc_of(base, own.map_or(all, std::slice::from_ref), open.stmt).map(Rc::new)
        });
        let is_users_try = |frame: &super::machine::Frame| {
            !base.sources.is_library(frame.function.span)
                && frame.controls.iter().any(|it| matches!(it, Control::Try(..)))
        };
        let may_be_caught =
            || machine.live.iter().any(|&id| machine.activities[id].frames.iter().any(is_users_try));
        havoc
            .clone()
            .filter(|it| !((it.enters_guard && activity.guards > 0) || (it.throws && may_be_caught())))
    }

    /// Skips the least that takes the run past a statement that it cannot execute.
    pub fn recover(&mut self, machine: &mut Machine<'p>) -> Step {
        let can_go_on = !machine.is_unwinding && machine.activity().wait.is_none();
        let open = if can_go_on { self.open_statements(machine) } else { Vec::new() };
        let found = open.into_iter().find_map(|open| Some((open, self.havoc(machine, open)?)));
        let (open, havoc) = found.ok_or(Stop::Abandoned)?;
        self.skip(machine, open, &havoc)
    }

    /// Skips a computation that is under way, if it `is_long` or has been before.
    pub fn hurry(&mut self, machine: &mut Machine<'p>, is_long: bool) -> Step {
        let mut open = self.open_statements(machine);
        open.retain(|it| is_long || self.long.contains(&ptr::from_ref(it.stmt)));
        // A call gives an unknown result, where a loop in it may only fill a rail.
        let is_loop = |it: &&Open| matches!(it.stmt.kind, StmtKind::Loop { .. } | StmtKind::For(_));
        let calls = open.iter().rev().filter(|it| matches!(it.stmt.kind, StmtKind::Call { .. }));
        let found = open
            .iter()
            .rev()
            .filter(is_loop)
            .chain(calls)
            .find_map(|&it| Some((it, self.havoc(machine, it)?)));
        let Some((open, havoc)) = found else { return Ok(()) };
        self.long.insert(open.stmt);
        self.skip(machine, open, &havoc)
    }

    fn skip(&self, machine: &mut Machine<'p>, open: Open<'p>, havoc: &Havoc) -> Step {
        machine.has_skipped = true;
        machine.activity().frames.truncate(open.frame + 1);
        machine.frame().controls.truncate(open.control + 1);
        open.stmt
            .walk(&mut |stmt| stmt.assigned().into_iter().for_each(|&it| machine.assign(it, Datum::Unknown)));
        let (program, mut work) = (machine.program, 0);
        for object in machine.objects.iter_mut().take_while(|_| !havoc.written.is_empty()) {
            work += 1;
            let is_known = self.births.contains(&(object.made_by, object.class));
            let written = havoc.written.get(&object.class).into_iter().flatten();
            for &(_, slot) in
                written.filter(|(site, _)| site.is_none() || !is_known || *site == object.made_by)
            {
                let (first, stride) = match slot {
                    Slot::Field(field) => {
                        let position =
                            program.classes[object.class].fields.iter().position(|&it| it == field);
                        (position.unwrap_or(usize::MAX), usize::MAX)
                    }
                    Slot::Element(first) => {
                        (first as usize, (object.slots.len() / object.length.max(1)).max(1))
                    }
                    Slot::Length | Slot::PlaceLocal => continue,
                };
                object.slots.iter_mut().skip(first).step_by(stride).for_each(|it| *it = Datum::Unknown);
                work += object.length / 8;
            }
        }
        machine.spend(SKIP_STEPS + work / 4)
    }
}

/// What a skip costs besides the objects that it looks at.
const SKIP_STEPS: usize = 8;

fn havoc_of<'p>(base: &Base<'p>, instances: &[InstanceId], stmt: &'p Stmt) -> Option<Havoc> {
    let mut effects = Effects::NONE;
    for &instance in instances {
        stmt.walk(&mut |stmt| {
            effects |= Effects::of(base.program, base.function(instance), stmt);
            base.callees(instance, stmt).into_iter().for_each(|callee| effects |= base.effects(callee));
        });
    }
    if effects.intersects(Effects::CONCURRENCY | Effects::OPAQUE) || has_exit(stmt) {
        return None;
    }
    let (mut havoc, mut is_possible) =
        (Havoc { enters_guard: effects.intersects(Effects::GUARDS), ..Havoc::default() }, true);
    let starts = instances.iter().map(|&instance| (instance, std::slice::from_ref(stmt))).collect();
    for_each_reachable(base, starts, &mut FxHashSet::default(), &mut |instance, stmt| {
        is_possible &= !matches!(&stmt.kind, StmtKind::Call { callee: Callee::Service { name, .. }, .. } if name == EXIT);
        havoc.throws |= base.is_written_throw(stmt);
        for (object, slot) in writes(base, instance, stmt) {
            let (site, class) = birth(base, object);
            is_possible &= slot != Slot::PlaceLocal;
            havoc.written.entry(class).or_default().insert((site, slot));
        }
    });
    is_possible.then_some(havoc)
}
