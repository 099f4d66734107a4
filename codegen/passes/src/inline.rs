//! Inlining, callees first, and the discovery of the functions that are still reached after it.

mod recursion;

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{
    Block, Callee, ClassId, ClassKind, Copying, EntityRef, EntitySet, FuncId, Function, Inlining, Label,
    Local, Operand, PrimaryMap, SecondaryMap, SelectorId, Site, SiteId, Stmt, StmtKind, Ty, Value,
};

use crate::shape::{self, Builder};
use crate::{Context, clean_up, effects, select};

// Sizes are those of `weight`.
/// Hardly more than the call itself.
const TINY: usize = 14;
/// Worth it anywhere but on the way to an exception.
const SMALL: usize = 40;
/// Worth it in a loop, or for an argument that might then never be allocated.
const MEDIUM: usize = 160;
/// Worth it for a closure argument, whose calls then become direct, or on the user's word.
const LARGE: usize = 600;
/// Past this, a function takes in tiny ones only: register allocation grows faster than its size.
const FULL: usize = 4000;
/// A round can make calls direct, for the next to inline.
const ROUNDS: usize = 8;
/// A chain of calls that is longer is not followed, so that the compiler's own stack is bounded.
const DEEPEST_CHAIN: usize = 400;

#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    Waiting,
    Started,
    Done(Profile),
}

#[derive(Clone, Copy)]
struct Profile {
    size: usize,
    has_loop: bool,
    never_returns: bool,
    recursive: bool,
    /// Such a `return` can be abandoned, and must then leave the values of an earlier one as they were.
    returns_from_cleanup: bool,
}

/// Optimises each function that the program reaches, and returns those.
pub fn run(
    context: &Context,
    functions: &mut PrimaryMap<FuncId, Function>,
    sites: &mut PrimaryMap<SiteId, Site>,
) -> EntitySet<FuncId> {
    let program = context.program;
    let mut work: Vec<FuncId> = program.entries.iter().chain(program.hooks.values()).copied().collect();
    for class in program.classes.values() {
        match class.copying {
            Copying::Fields { after } => work.extend(after),
            Copying::Custom { write, read } => work.extend([write, read]),
            Copying::Refused => {}
        }
    }
    let mut inliner = Inliner { context, functions, sites, states: SecondaryMap::new(), depth: 0 };
    let mut reached = EntitySet::new();
    let mut seen = FxHashSet::default();
    while let Some(id) = work.pop() {
        if reached.insert(id) {
            inliner.profile(id);
            shape::walk(&inliner.functions[id].body, &mut |stmt| {
                if let StmtKind::Call { callee, .. } = &stmt.kind
                    && seen.insert(callee.clone())
                {
                    work.extend(effects::targets(context, callee));
                }
            });
        }
    }
    reached
}

struct Inliner<'a> {
    context: &'a Context<'a>,
    functions: &'a mut PrimaryMap<FuncId, Function>,
    sites: &'a mut PrimaryMap<SiteId, Site>,
    states: SecondaryMap<FuncId, State>,
    depth: usize,
}

/// The function that calls are being inlined into.
struct Caller {
    function: Function,
    size: usize,
    /// The objects and the rails of constant length that it makes, and whether each is a closure.
    fresh: FxHashMap<Local, bool>,
    /// An earlier round found no direct call to inline.
    has_settled: bool,
    changed: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Heat {
    Cold,
    Plain,
    InLoop,
}

impl Inliner<'_> {
    /// Optimises the function if need be. There is no answer for one that is opaque or under way.
    fn profile(&mut self, id: FuncId) -> Option<Profile> {
        if matches!(self.states[id], State::Waiting)
            && self.functions[id].opaque.is_none()
            && self.depth < DEEPEST_CHAIN
        {
            self.states[id] = State::Started;
            self.depth += 1;
            self.states[id] = State::Done(self.optimise(id));
            self.depth -= 1;
        }
        if let State::Done(profile) = self.states[id] { Some(profile) } else { None }
    }

    fn optimise(&mut self, id: FuncId) -> Profile {
        let body = std::mem::take(&mut self.functions[id].body);
        let mut function = Function { body, ..self.functions[id].clone() };
        let mut variables = clean_up(self.context, &mut function);
        let mut has_settled = false;
        for _ in 0..ROUNDS {
            let mut body = std::mem::take(&mut function.body);
            let mut caller = Caller {
                function,
                size: weight(&body),
                fresh: FxHashMap::default(),
                has_settled,
                changed: false,
            };
            self.visit(&mut caller, &mut body, Heat::Plain);
            function = Function { body, ..caller.function };
            if caller.changed {
                variables = clean_up(self.context, &mut function);
            } else if std::mem::replace(&mut has_settled, true) {
                break;
            }
        }
        if select::run(&mut function, &variables) {
            clean_up(self.context, &mut function);
        }
        if self.open_recursion(id, &mut function) {
            clean_up(self.context, &mut function);
        }
        let body = &function.body;
        let profile = Profile {
            size: weight(body),
            has_loop: shape::has_loop(body),
            never_returns: shape::is_cold(body),
            returns_from_cleanup: returns_from_cleanup(body),
            recursive: shape::any(body, &|stmt| recursion::calls(stmt, id)),
        };
        self.functions[id] = function;
        profile
    }

    fn visit(&mut self, caller: &mut Caller, block: &mut Block, heat: Heat) {
        let ends_in_throw = shape::is_cold(block);
        let count = block.len();
        for (index, mut stmt) in std::mem::take(block).into_iter().enumerate() {
            let inside = if shape::is_loop(&stmt) && heat != Heat::Cold { Heat::InLoop } else { heat };
            let branches = matches!(stmt.kind, StmtKind::If { .. });
            for inner in stmt.blocks_mut() {
                let heat = if branches && shape::is_cold(inner) { Heat::Cold } else { inside };
                self.visit(caller, inner, heat);
            }
            match &stmt.kind {
                StmtKind::Assign(local, Value::New(class)) => {
                    caller
                        .fresh
                        .insert(*local, self.context.program.classes[*class].kind == ClassKind::Closure);
                }
                StmtKind::Assign(local, Value::NewRail { length: Operand::Const(_), .. }) => {
                    caller.fresh.insert(*local, false);
                }
                StmtKind::Call { callee: Callee::Direct(id), args, results } => {
                    let profile = self.profile(*id);
                    if profile.is_some_and(|profile| profile.never_returns) {
                        // The throw is never run. It tells the passes that the path ends, and is cold.
                        let site = stmt.site;
                        block.extend([stmt, Stmt { kind: StmtKind::Throw(Operand::NULL), site }]);
                        caller.changed |= !(ends_in_throw && index + 2 == count);
                        return;
                    }
                    let heat = if ends_in_throw && heat == Heat::Plain { Heat::Cold } else { heat };
                    if let Some(profile) =
                        profile.filter(|profile| self.is_worth(caller, *id, profile, args, heat))
                    {
                        let mut out = Builder::new(&mut caller.function, stmt.site);
                        splice(&mut out, &self.functions[*id], args, results, self.sites);
                        block.append(&mut out.block);
                        caller.size += profile.size;
                        caller.changed = true;
                        continue;
                    }
                }
                StmtKind::Call { callee: Callee::Virtual(selector), args, .. } => {
                    if let Some(cases) = self.cases_to_inline(caller, *selector, args, heat) {
                        let mut out = Builder::new(&mut caller.function, stmt.site);
                        call_by_cases(&mut out, &stmt, &cases);
                        block.append(&mut out.block);
                        caller.changed = true;
                        continue;
                    }
                }
                StmtKind::Call { callee: Callee::Static(id), results, .. } => {
                    if let Some(values) = self.constants(self.context.program.statics[*id].initialiser) {
                        let mut out = Builder::new(&mut caller.function, stmt.site);
                        results.iter().zip(values).for_each(|(&result, value)| out.copy(result, value));
                        block.append(&mut out.block);
                        caller.changed = true;
                        continue;
                    }
                }
                _ => {}
            }
            block.push(stmt);
        }
    }

    /// The targets of a virtual call, if they are few, and all worth inlining behind tests of the class.
    fn cases_to_inline(
        &mut self,
        caller: &Caller,
        selector: SelectorId,
        args: &[Operand],
        heat: Heat,
    ) -> Option<Vec<(ClassId, FuncId)>> {
        // Inlining this round's calls may yet show what the receiver is.
        let (Ty::Ref(receiver), true) = (caller.function.type_of(args[0]), caller.has_settled) else {
            return None;
        };
        let cases = self.context.dispatch.cases(self.context.program, selector, receiver)?;
        // Each round would open one more layer of a delegation that has no end.
        let delegates = |stmt: &Stmt| matches!(stmt.kind, StmtKind::Call { callee: Callee::Virtual(inner), .. } if inner == selector);
        let mut total = 0;
        for &(_, target) in &cases {
            total += self
                .profile(target)
                .filter(|profile| self.is_worth(caller, target, profile, args, heat))?
                .size;
            if heat != Heat::InLoop && shape::any(&self.functions[target].body, &delegates) {
                return None;
            }
        }
        (total <= if heat == Heat::InLoop { 2 * MEDIUM } else { SMALL }).then_some(cases)
    }

    /// What a static's initialiser gives, if it has come down to constants.
    fn constants(&mut self, initialiser: FuncId) -> Option<Vec<Operand>> {
        self.profile(initialiser)?;
        match self.functions[initialiser].body.as_slice() {
            [Stmt { kind: StmtKind::Return(values), .. }] => Some(values.to_vec()),
            _ => None,
        }
    }

    fn is_worth(&self, caller: &Caller, id: FuncId, callee: &Profile, args: &[Operand], heat: Heat) -> bool {
        let fresh = || args.iter().filter_map(|arg| caller.fresh.get(&arg.as_local()?).copied());
        let limit = match self.functions[id].inlining {
            Inlining::Never => return false,
            _ if callee.recursive || callee.returns_from_cleanup => return false,
            _ if heat == Heat::Cold => TINY / 2,
            _ if caller.size > FULL => TINY,
            _ if fresh().any(|is_closure| is_closure) => LARGE,
            Inlining::Wanted => LARGE,
            _ if fresh().next().is_some() => MEDIUM,
            // A loop pays for its own call, and is given better registers in a function of its own.
            _ if callee.has_loop => {
                if heat == Heat::InLoop {
                    SMALL
                } else {
                    TINY
                }
            }
            _ if heat == Heat::InLoop => MEDIUM,
            _ => SMALL,
        };
        callee.size <= limit + args.len()
    }
}

/// The size, in which paths to exceptions count for little: they cost compile time, and nothing else.
fn weight(body: &Block) -> usize {
    (shape::size(body) + 3 * shape::hot_size(body)) / 4
}

fn returns_from_cleanup(body: &Block) -> bool {
    shape::any(body, &|stmt| {
        matches!(&stmt.kind, StmtKind::Finally { cleanup, .. }
            if shape::any(cleanup, &|inner| matches!(inner.kind, StmtKind::Return(_))))
    })
}

/// Writes a virtual call as direct ones, behind tests of the receiver's class.
fn call_by_cases(out: &mut Builder, call: &Stmt, cases: &[(ClassId, FuncId)]) {
    let mut direct = call.clone();
    let (StmtKind::Call { callee, args, .. }, [(class, target), others @ ..]) = (&mut direct.kind, cases)
    else {
        unreachable!("a call has a target")
    };
    *callee = Callee::Direct(*target);
    if others.is_empty() {
        return out.block.push(direct);
    }
    let condition = out.value(Ty::Bool, Value::InstanceOf { object: args[0], class: *class });
    let before = std::mem::take(&mut out.block);
    call_by_cases(out, call, others);
    let otherwise = std::mem::replace(&mut out.block, before);
    out.push(StmtKind::If { condition, then: vec![direct], otherwise });
}

/// Writes the callee's body in place of a call at the builder's site.
fn splice(
    out: &mut Builder,
    callee: &Function,
    args: &[Operand],
    results: &[Local],
    sites: &mut PrimaryMap<SiteId, Site>,
) {
    let (first_local, first_label) = (out.function.locals.len(), out.function.labels.len());
    callee.locals.values().for_each(|info| _ = out.function.locals.push(info.clone()));
    callee.labels.keys().for_each(|_| _ = out.function.new_label());
    let moved = |local: Local| Local::new(first_local + local.index());

    let mut chained = FxHashMap::default();
    let mut body = callee.body.clone();
    for stmt in &mut body {
        stmt.walk_mut(&mut |stmt| {
            stmt.assigned_mut().into_iter().for_each(|local| *local = moved(*local));
            for operand in stmt.operands_mut() {
                if let Operand::Local(local) = operand {
                    *local = moved(*local);
                }
            }
            if let Some(label) = shape::label_mut(stmt) {
                *label = Label::new(first_label + label.index());
            }
            stmt.site = chain(sites, &mut chained, stmt.site, out.site);
        });
    }

    callee.params.iter().zip(args).for_each(|(&param, &arg)| out.copy(moved(param), arg));
    // A `finally` may still throw after a `return`, and the results must then stay unassigned.
    let returned: Vec<Local> = callee.results.iter().map(|&ty| out.function.new_local(ty)).collect();
    let label = out.function.new_label();
    replace_returns(&mut body, &returned, label);
    out.push(StmtKind::Block { label, body });
    results.iter().zip(returned).for_each(|(&result, value)| out.copy(result, value));
}

/// The site as it stands inside the call.
fn chain(
    sites: &mut PrimaryMap<SiteId, Site>,
    chained: &mut FxHashMap<SiteId, SiteId>,
    site: SiteId,
    call: SiteId,
) -> SiteId {
    if let Some(&known) = chained.get(&site) {
        return known;
    }
    let outer = sites[site].inlined_at.map_or(call, |outer| chain(sites, chained, outer, call));
    let new = sites.push(Site { inlined_at: Some(outer), ..sites[site] });
    chained.insert(site, new);
    new
}

fn replace_returns(block: &mut Block, returned: &[Local], label: Label) {
    for mut stmt in std::mem::take(block) {
        stmt.blocks_mut().into_iter().for_each(|inner| replace_returns(inner, returned, label));
        if let StmtKind::Return(values) = &stmt.kind {
            let copies =
                returned.iter().zip(values).map(|(&to, &from)| StmtKind::Assign(to, Value::Use(from)));
            block.extend(copies.map(|kind| Stmt { kind, site: stmt.site }));
            stmt.kind = StmtKind::Break(label);
        }
        block.push(stmt);
    }
}
