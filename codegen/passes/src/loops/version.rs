//! Loop versioning: hoists invariant loads and removes checks from a copy of an innermost loop.
//!
//! [`Guards`] before the loop choose the copy only when none of the removed checks can fail.
//! Otherwise the original runs, so an exception is still thrown in the right iteration.
//!
//! The loop around such a loop is versioned in the same way. Its copy loses the inner guards that do not change, or
//! that are linear in its own counter; and if that is all of them, the inner original too.

use rustc_hash::FxHashMap;
use xten_ir::{
    BinaryOp, Block, Callee, Check, EntitySet, Intrinsic, Label, Local, Operand, Stmt, StmtKind, Ty, UnaryOp,
    Value,
};

use super::guards::Guards;
use super::{Host, Interior, carry, induction};
use crate::effects::Effects;
use crate::shape::{self, Builder};
use crate::{Context, comparison};

/// A larger loop is not worth having twice.
const LARGEST: usize = 3500;
/// The same for a nest, with both copies of its inner loops.
const LARGEST_NEST: usize = 700;
/// A loop of this many iterations pays for its own guards.
const LONG_LOOP: i64 = 100;
/// A nest is copied only if that saves this much in each of its iterations.
const LEAST_NEST_SAVING: usize = 8;
/// A loop is copied only if that saves at least this part of it.
const LEAST_SHARE: usize = 16;
/// A condition is taken apart no further than this.
const MOST_CONJUNCTS: usize = 32;
/// What carrying a location in a variable saves, in the units of a size: the latency of a store and a load.
const CARRY_SAVING: usize = 8;

pub fn innermost(host: &mut Host, stmt: &Stmt) -> Option<Block> {
    let body = stmt.blocks()[0];
    if shape::hot_size(body) > LARGEST || shape::has_loop(body) || shape::has_outlined_region(body) {
        return None;
    }
    with_fast_copy(host, stmt, EntitySet::new())
}

/// A loop whose inner loops are innermost, and have guards.
pub fn nest(host: &mut Host, stmt: &Stmt) -> Option<Block> {
    let body = stmt.blocks()[0];
    // A copy of an activity must share no local with the original. One that only throws has none.
    let is_unfit = |inner: &Stmt| match &inner.kind {
        StmtKind::Async(spawn) => !matches!(spawn.body[..], [Stmt { kind: StmtKind::Throw(_), .. }]),
        StmtKind::At(_) => true,
        _ => shape::is_loop(inner) && shape::has_loop(inner.blocks()[0]),
    };
    if shape::size(body) > LARGEST_NEST || shape::any(body, &is_unfit) {
        return None;
    }
    let mut fallbacks = EntitySet::new();
    shape::walk(body, &mut |inner| {
        // The fast copy ends the block of its guards, and has the same site.
        if let StmtKind::Block { label, body: guarded } = &inner.kind
            && let Some(fast) = guarded.iter().find(|fast| shape::is_loop(fast) && fast.site == inner.site)
            && !is_long(fast)
        {
            fallbacks.insert(*label);
        }
    });
    (!fallbacks.is_empty()).then(|| with_fast_copy(host, stmt, fallbacks))?
}

fn is_long(stmt: &Stmt) -> bool {
    let StmtKind::For(region) = &stmt.kind else { return false };
    region
        .first
        .as_int()
        .zip(region.last.as_int())
        .is_some_and(|(first, last)| last.saturating_sub(first) >= LONG_LOOP)
}

fn with_fast_copy(host: &mut Host, stmt: &Stmt, fallbacks: EntitySet<Label>) -> Option<Block> {
    let (body, is_nest) = (stmt.blocks()[0], !fallbacks.is_empty());
    let effects = Effects::of_iteration(host.context, body);
    let mut fast = stmt.clone();
    let [slow, done] = [(); 2].map(|()| host.function.new_label());
    let interior = Interior::of(stmt, host.variables);
    let mut initialised = Vec::new();
    shape::walk(body, &mut |inner| {
        if let StmtKind::StoreField { object, field, .. } = inner.kind
            && !matches!(interior.definition(object), Some(Value::New(_)))
            && !host.context.program.fields[field].mutable
        {
            initialised.push(field);
        }
    });
    let counted = matches!(stmt.kind, StmtKind::For(_)) || induction::has_counter(&interior, body);
    let guards = Guards::new(Builder::new(host.function, stmt.site), interior, slow);
    let mut versioner = Versioner {
        context: host.context,
        variables: host.variables,
        guards,
        effects,
        fallbacks,
        counted,
        initialised,
        untouched: true,
        certain: true,
        copies: FxHashMap::default(),
        speculated: false,
        loaded: Vec::new(),
        selective: false,
        saved: 0,
    };
    if let StmtKind::For(region) = &stmt.kind {
        versioner.guards.require(BinaryOp::Le, region.first, region.last);
        versioner.guards.add_counter(region.index, region.first, region.last);
    }
    let fast_body = fast.blocks_mut().swap_remove(0);
    versioner.block(fast_body, true);
    if versioner.speculated {
        // The calls that have gone may have kept loads in the loop. The counter of a `while` loop is
        // known only after its test, which comes again.
        if !matches!(stmt.kind, StmtKind::For(_)) {
            versioner.guards.forget_counters();
        }
        versioner.effects = Effects::of_iteration(host.context, fast_body);
        (versioner.untouched, versioner.certain, versioner.selective) = (false, false, false);
        versioner.copies.clear();
        versioner.block(fast_body, true);
    }
    if counted && !is_nest && !host.context.keeps_races {
        versioner.saved +=
            CARRY_SAVING * carry::updated_locations(host.context, &mut versioner.guards, fast_body);
    }
    let least = if is_nest { LEAST_NEST_SAVING } else { shape::hot_size(body).div_ceil(LEAST_SHARE).max(1) };
    if versioner.saved < least {
        return None;
    }

    let mut out = versioner.guards.out;
    out.block.push(fast);
    out.push(StmtKind::Break(done));
    let guarded = std::mem::take(&mut out.block);
    let region = |label, body| Stmt { kind: StmtKind::Block { label, body }, site: stmt.site };
    Some(vec![region(done, vec![region(slow, guarded), host.private_copy(stmt)])])
}

struct Versioner<'a> {
    context: &'a Context<'a>,
    variables: &'a EntitySet<Local>,
    guards: Guards<'a>,
    effects: Effects,
    /// The blocks that the guards of inner loops leave when they fail.
    fallbacks: EntitySet<Label>,
    /// The loop has a counter, so it is not spinning until another activity stores something.
    counted: bool,
    /// The `val` fields that the loop, as part of a constructor, assigns in an object made before it.
    initialised: Vec<xten_ir::FieldId>,
    /// The first iteration gets to this point, and has done nothing so far.
    untouched: bool,
    /// The first iteration gets to this point, unless it throws.
    certain: bool,
    /// What each variable was given earlier in the iteration, on every path to this point.
    copies: FxHashMap<Local, Operand>,
    /// A branch has been ruled out.
    speculated: bool,
    /// The loads of mutable memory that have stayed in the loop so far.
    loaded: Vec<Value>,
    /// Only some values of the counter get to this point, so its ends say nothing about a check here.
    selective: bool,
    /// The checks and loads that the copy has lost.
    saved: usize,
}

impl Versioner<'_> {
    fn block(&mut self, block: &mut Block, is_body: bool) {
        let mut position = 0;
        while position < block.len() {
            self.forward_copy(&mut block[position]);
            if let Some(replacement) = self.without_rare_path(&block[position]) {
                // The rest of an exit test is not looked at again.
                let is_test =
                    shape::exit_test(&block[position]).is_some_and(|(_, _, exit)| self.is_rare(exit));
                let count = replacement.len();
                block.splice(position..=position, replacement);
                if is_test {
                    self.untouched &= count == 0;
                    position += count;
                }
                continue;
            }
            if self.remove(&block[position]) {
                block.remove(position);
                continue;
            }
            if let StmtKind::Assign(_, value) = &block[position].kind
                && self.context.is_mutable(value)
            {
                self.loaded.push(value.clone());
            }
            self.untouched &= matches!(&block[position].kind, StmtKind::Assign(local, _) if !self.variables.contains(*local));
            if is_body && let Some(test) = induction::tested_at(&self.guards.interior, block, position) {
                self.guards.add_induction(&test);
                self.certain = false;
            } else if is_body
                && !self.fallbacks.is_empty()
                && let Some((test, stride)) = induction::strided_at(&self.guards.interior, block, position)
            {
                self.guards.add_strided_induction(&test, stride);
                self.certain = false;
            } else {
                self.enter(&mut block[position]);
            }
            position += 1;
        }
    }

    /// Reads past a variable that a branch needed, which may have gone.
    fn forward_copy(&mut self, stmt: &mut Stmt) {
        let function = &*self.guards.out.function;
        match &mut stmt.kind {
            StmtKind::Assign(local, Value::Use(source)) if self.variables.contains(*local) => {
                self.copies.insert(*local, *source);
            }
            StmtKind::Assign(local, Value::Use(source)) => {
                if let Some(&known) = source.as_local().and_then(|variable| self.copies.get(&variable))
                    // An object is not given a narrower class than it has here.
                    && (known == Operand::NULL || function.type_of(known) == function.locals[*local].ty)
                {
                    *source = known;
                    self.guards.interior.definitions.insert(*local, Value::Use(known));
                }
            }
            _ => {}
        }
    }

    fn forget_copies(&mut self, stmt: &Stmt) {
        if !self.copies.is_empty() {
            stmt.walk(&mut |inner| {
                inner.assigned().into_iter().for_each(|local| _ = self.copies.remove(local))
            });
        }
    }

    fn enter(&mut self, stmt: &mut Stmt) {
        if stmt.blocks().is_empty() {
            return;
        }
        self.forget_copies(stmt);
        let (copies, certain) = (self.copies.clone(), self.certain);
        let may_skip = shape::jumps_out(stmt);
        match &mut stmt.kind {
            StmtKind::If { condition, then, otherwise } => {
                let outer = self.selective;
                let selects = self.depends_on_counter(*condition);
                self.selective |= selects;
                self.certain = false;
                let skips =
                    [&then, &otherwise].iter().any(|arm| shape::ends_in_jump(arm) && !self.is_rare(arm));
                for branch in [then, otherwise].into_iter().filter(|branch| !shape::is_cold(branch)) {
                    self.block(branch, false);
                    self.copies.clone_from(&copies);
                }
                if selects && !skips {
                    self.selective = outer;
                }
            }
            StmtKind::Block { body, .. } | StmtKind::Try { body, .. } => self.block(body, false),
            _ => {}
        }
        (self.copies, self.certain) = (copies, certain && !may_skip);
    }

    fn depends_on_counter(&self, condition: Operand) -> bool {
        let mut parts = Vec::new();
        [true, false].into_iter().for_each(|truth| self.conjuncts(condition, truth, &mut parts));
        parts.into_iter().any(|(part, _)| match self.guards.interior.definition(part) {
            Some(&Value::Binary(BinaryOp::And | BinaryOp::Or, ..)) => {
                part != condition && self.depends_on_counter(part)
            }
            Some(&Value::Binary(_, a, b)) => self.guards.is_linear(a) || self.guards.is_linear(b),
            _ => false,
        })
    }

    /// Lists the conditions, with the value that each must have for the whole to have `truth`.
    fn conjuncts(&self, condition: Operand, truth: bool, parts: &mut Vec<(Operand, bool)>) {
        let joins = if truth { BinaryOp::And } else { BinaryOp::Or };
        match self.guards.interior.definition(condition).filter(|_| parts.len() < MOST_CONJUNCTS) {
            Some(&Value::Binary(op, a, b)) if op == joins => {
                self.conjuncts(a, truth, parts);
                self.conjuncts(b, truth, parts);
            }
            Some(&Value::Unary(UnaryOp::Not, inner)) => self.conjuncts(inner, !truth, parts),
            _ => parts.push((condition, truth)),
        }
    }

    fn is_invariant(&self, operand: Operand) -> bool {
        self.guards.interior.is_invariant(operand)
    }

    fn has_ends(&self, operand: Operand) -> bool {
        self.is_invariant(operand) || (!self.selective && self.guards.is_linear(operand))
    }

    /// Does the statement's work before the loop, if that can be done.
    fn remove(&mut self, stmt: &Stmt) -> bool {
        let invariant = stmt.operands().into_iter().all(|&operand| self.is_invariant(operand));
        match &stmt.kind {
            StmtKind::Assign(local, value) if invariant && !self.variables.contains(*local) => {
                if !shape::is_arithmetic(self.guards.out.function, value) {
                    if !self.guard_load(value) {
                        return false;
                    }
                    self.saved += 1;
                }
                self.hoist(stmt);
                return true;
            }
            StmtKind::Call { callee, .. } if invariant && self.may_hoist_call(callee) => self.hoist(stmt),
            StmtKind::Call { callee: Callee::Static(id), .. }
                if self.certain && !self.context.keeps_races && self.context.is_self_contained(*id) =>
            {
                stmt.assigned()
                    .into_iter()
                    .for_each(|&local| _ = self.guards.interior.assigned.remove(local));
                self.guards.require_success(stmt);
            }
            &StmtKind::Check(Check::NotNull(object)) if invariant => self.guards.require_non_null(object),
            &StmtKind::Check(Check::NonZero(divisor)) if invariant => self.guard_divisor(divisor),
            &StmtKind::Check(Check::InBounds { index, length })
                if self.is_invariant(length) && self.has_ends(index) =>
            {
                self.guards.require_in_bounds(index, length);
            }
            _ => return false,
        }
        self.saved += 2;
        true
    }

    fn hoist(&mut self, stmt: &Stmt) {
        stmt.assigned().into_iter().for_each(|&local| _ = self.guards.interior.assigned.remove(local));
        self.guards.out.block.push(stmt.clone());
    }

    fn may_hoist_call(&self, callee: &Callee) -> bool {
        use Intrinsic::*;
        match callee {
            // Its initialiser may run, so nothing that can be seen, and no load that it changes, may come first.
            Callee::Static(_) => {
                let effects = Effects::of_call(self.context, callee);
                self.untouched
                    && !self.context.keeps_races
                    && !self.loaded.iter().any(|load| effects.changes(load))
            }
            Callee::Intrinsic(intrinsic) => {
                matches!(intrinsic, Sqrt | Abs | Floor | Ceil | Nearest | Least | Greatest | Here)
            }
            _ => false,
        }
    }

    fn guard_divisor(&mut self, divisor: Operand) {
        let zero = self.guards.out.function.type_of(divisor).zero();
        self.guards.require(BinaryOp::Ne, divisor, zero.into());
    }

    /// Makes it safe to compute the value before the loop, whether or not the loop would.
    fn guard_load(&mut self, value: &Value) -> bool {
        let program = self.context.program;
        // A load that the first iteration makes anyway adds no race, and the loop does not synchronize.
        let keeps_races = !self.context.keeps_races || self.untouched;
        let unchanged = self.counted && keeps_races && !self.effects.changes(value);
        match *value {
            Value::Binary(_, _, divisor) => self.guard_divisor(divisor),
            Value::InstanceOf { .. } => {}
            Value::LoadField { field, .. } if self.initialised.contains(&field) => return false,
            Value::Length(_) | Value::LoadField { .. } | Value::LoadElement { .. } => {
                return (unchanged || !self.context.is_mutable(value))
                    && self.guards.require_readable(program, value);
            }
            _ => return false,
        }
        true
    }

    /// What is left of an `if` once guards have ruled out its rare path, or some of the ways to it. That
    /// path throws, as in a check written in X10, or calls a `@NoInline` method.
    fn without_rare_path(&mut self, stmt: &Stmt) -> Option<Block> {
        let StmtKind::If { condition, then, otherwise } = &stmt.kind else { return None };
        let Some((_, passes, _)) = shape::exit_test(stmt).filter(|(_, _, exit)| self.is_rare(exit)) else {
            let [then_is_rare, otherwise_is_rare] = [then, otherwise].map(|arm| self.calls_out_of_line(arm));
            if then_is_rare == otherwise_is_rare || !self.is_invariant(*condition) {
                return None;
            }
            self.guards.require(BinaryOp::Eq, *condition, Operand::bool(otherwise_is_rare));
            self.speculated = true;
            self.saved += 2;
            return Some(if then_is_rare { otherwise } else { then }.clone());
        };

        let mut parts = Vec::new();
        self.conjuncts(*condition, passes, &mut parts);
        let count = parts.len();
        parts.retain(|&(part, truth)| !self.guard_condition(part, truth));
        if parts.len() == count {
            return None;
        }
        self.saved += 2 * (count - parts.len());
        let mut out = Builder::new(self.guards.out.function, stmt.site);
        let joins = if passes { BinaryOp::And } else { BinaryOp::Or };
        let mut rest = None;
        for (part, truth) in parts {
            let part = out.binary(BinaryOp::Eq, part, Operand::bool(truth == passes));
            rest = Some(rest.map_or(part, |earlier| out.binary(joins, earlier, part)));
        }
        if let Some(condition) = rest {
            out.push(StmtKind::If { condition, then: then.clone(), otherwise: otherwise.clone() });
        }
        let block = out.block;
        block
            .iter()
            .flat_map(Stmt::assigned)
            .for_each(|&local| _ = self.guards.interior.assigned.insert(local));
        Some(block)
    }

    /// Whether the arm throws, or is where a guard of an inner loop goes when it fails.
    fn is_rare(&self, arm: &[Stmt]) -> bool {
        shape::is_cold(arm)
            || matches!(arm.last(), Some(&Stmt { kind: StmtKind::Break(label), .. }) if self.fallbacks.contains(label))
    }

    fn calls_out_of_line(&self, arm: &[Stmt]) -> bool {
        let is_out_of_line = |stmt: &Stmt| {
            matches!(stmt.kind, StmtKind::Call { callee: Callee::Direct(id), .. }
                if self.context.summaries.is_never_inlined(id))
        };
        !shape::ends_in_jump(arm) && arm.iter().any(is_out_of_line)
    }

    /// The linear `Long` and the invariant limit of a test that [`Guards::require_below`] could have made.
    fn bounds_test(&self, condition: Operand) -> Option<(Operand, Operand)> {
        let (interior, function) = (&self.guards.interior, &*self.guards.out.function);
        let &Value::Binary(BinaryOp::Lt, unsigned, limit) = interior.definition(condition)? else {
            return None;
        };
        let &Value::Unary(UnaryOp::Convert, index) = interior.definition(unsigned)? else { return None };
        let has_types = [unsigned, index].map(|operand| function.type_of(operand)) == [Ty::U64, Ty::I64];
        (has_types && self.is_invariant(limit) && self.has_ends(index)).then_some((index, limit))
    }

    /// Proves that the condition has this value in every iteration, if guards can.
    fn guard_condition(&mut self, condition: Operand, truth: bool) -> bool {
        if self.is_invariant(condition) {
            self.guards.require(BinaryOp::Eq, condition, Operand::bool(truth));
            return true;
        }
        if truth && let Some((index, limit)) = self.bounds_test(condition) {
            self.guards.require_all_below(index, limit);
            return true;
        }
        match self.guards.interior.definition(condition) {
            Some(&Value::Binary(op @ (BinaryOp::Lt | BinaryOp::Le | BinaryOp::Gt | BinaryOp::Ge), a, b))
                if self.has_ends(a) && self.has_ends(b) && (self.is_invariant(a) || self.is_invariant(b)) =>
            {
                self.guards.require_throughout(if truth { op } else { comparison::negated(op) }, a, b);
                true
            }
            _ => false,
        }
    }
}
