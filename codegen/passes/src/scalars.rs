//! Escape analysis and scalar replacement: an object or a short rail that is only loaded from and
//! stored to, by the activity that made it, becomes a local for each of its slots.

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{
    Block, Callee, ClassId, ClassKind, EntitySet, Function, Intrinsic, Local, Operand, SiteId, Stmt,
    StmtKind, Ty, Value,
};

use crate::{Context, shape};

/// More slots than this would only be spilled.
pub const MOST_RAIL_SLOTS: usize = 64;

struct Candidate {
    class: ClassId,
    slots: Vec<Ty>,
    /// How many `async`s are around it. A use under more of them is another activity's.
    activity: u32,
}

/// Returns whether anything was replaced.
pub fn run(context: &Context, function: &mut Function, variables: &EntitySet<Local>) -> bool {
    let mut candidates = FxHashMap::default();
    find(context, &function.body, variables, 0, &mut candidates);
    if candidates.is_empty() {
        return false;
    }
    let mut replacer =
        Replacer { context, homes: FxHashMap::default(), gone: FxHashSet::default(), candidates };
    let mut order: Vec<Local> = replacer.candidates.keys().copied().collect();
    order.sort_unstable();
    for object in order {
        let slots = replacer.candidates[&object].slots.iter().map(|&ty| function.new_local(ty)).collect();
        replacer.homes.insert(object, slots);
    }
    replacer.note_sites(&function.body);
    replacer.replace(&mut function.body);
    true
}

/// Definitions come before their uses, so one walk finds the candidates and strikes out those that escape.
fn find(
    context: &Context,
    block: &Block,
    variables: &EntitySet<Local>,
    activity: u32,
    candidates: &mut FxHashMap<Local, Candidate>,
) {
    for stmt in block {
        let inside = activity + u32::from(matches!(stmt.kind, StmtKind::Async(_)));
        stmt.blocks().into_iter().for_each(|inner| find(context, inner, variables, inside, candidates));
        // The object of a load or a store is its first operand.
        let accessed =
            slot_of(context, stmt, candidates).filter(|(object, _)| candidates[object].activity == activity);
        for operand in stmt.operands().into_iter().skip(usize::from(accessed.is_some())) {
            if let Operand::Local(local) = operand {
                candidates.remove(local);
            }
        }
        if let StmtKind::Assign(local, value) = &stmt.kind
            && !variables.contains(*local)
            && let Some((class, slots)) = allocation(context, value)
        {
            candidates.insert(*local, Candidate { class, slots, activity });
        }
    }
}

fn allocation(context: &Context, value: &Value) -> Option<(ClassId, Vec<Ty>)> {
    let program = context.program;
    match *value {
        Value::New(class) => Some((
            class,
            program.classes[class].fields.iter().map(|&field| program.fields[field].ty).collect(),
        )),
        Value::NewRail { class, length } => {
            let ClassKind::Rail(element) = &program.classes[class].kind else { return None };
            let length =
                usize::try_from(length.as_int()?).ok().filter(|&length| length <= MOST_RAIL_SLOTS)?;
            (length * element.len() <= MOST_RAIL_SLOTS).then(|| (class, element.repeat(length)))
        }
        _ => None,
    }
}

/// The candidate and the slot of it that the statement loads or stores.
fn slot_of(
    context: &Context,
    stmt: &Stmt,
    candidates: &FxHashMap<Local, Candidate>,
) -> Option<(Local, usize)> {
    match stmt.kind {
        StmtKind::Assign(_, Value::LoadField { object, field })
        | StmtKind::StoreField { object, field, .. } => {
            let object = object.as_local()?;
            let fields = &context.program.classes[candidates.get(&object)?.class].fields;
            Some((object, fields.iter().position(|&own| own == field)?))
        }
        StmtKind::Assign(_, Value::LoadElement { rail, class, index, slot })
        | StmtKind::StoreElement { rail, class, index, slot, .. } => {
            let rail = rail.as_local()?;
            let candidate = candidates.get(&rail).filter(|candidate| candidate.class == class)?;
            let ClassKind::Rail(element) = &context.program.classes[class].kind else { return None };
            let position = usize::try_from(index.as_int()?).ok()?.checked_mul(element.len())?;
            (position < candidate.slots.len()).then_some((rail, position + slot as usize))
        }
        _ => None,
    }
}

struct Replacer<'a> {
    context: &'a Context<'a>,
    candidates: FxHashMap<Local, Candidate>,
    homes: FxHashMap<Local, Vec<Local>>,
    /// The sites that no longer make any object, and so need no barrier after a constructor.
    gone: FxHashSet<SiteId>,
}

impl Replacer<'_> {
    fn note_sites(&mut self, body: &Block) {
        let mut kept = FxHashSet::default();
        shape::walk(body, &mut |stmt| {
            if let StmtKind::Assign(local, Value::New(_) | Value::NewRail { .. }) = stmt.kind {
                if self.homes.contains_key(&local) { &mut self.gone } else { &mut kept }.insert(stmt.site);
            }
        });
        self.gone.retain(|site| !kept.contains(site));
    }

    fn replace(&self, block: &mut Block) {
        for mut stmt in std::mem::take(block) {
            stmt.blocks_mut().into_iter().for_each(|inner| self.replace(inner));
            let site = stmt.site;
            let copy = |to, from| Stmt { kind: StmtKind::Assign(to, Value::Use(from)), site };
            let home = slot_of(self.context, &stmt, &self.candidates)
                .map(|(object, slot)| self.homes[&object][slot]);
            match (&stmt.kind, home) {
                (StmtKind::Assign(result, _), Some(home)) => block.push(copy(*result, home.into())),
                (StmtKind::StoreField { value, .. } | StmtKind::StoreElement { value, .. }, Some(home)) => {
                    block.push(copy(home, *value));
                }
                (StmtKind::Assign(object, _), None) if self.homes.contains_key(object) => {
                    let slots = self.homes[object].iter().zip(&self.candidates[object].slots);
                    block.extend(slots.map(|(&home, ty)| copy(home, ty.zero().into())));
                }
                (StmtKind::Call { callee: Callee::Intrinsic(Intrinsic::Constructed), .. }, _)
                    if self.gone.contains(&site) => {}
                _ => block.push(stmt),
            }
        }
    }
}
