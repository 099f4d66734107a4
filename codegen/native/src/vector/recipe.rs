//! From the body of a counted loop to a graph of operations on lanes.
//!
//! The optimiser has already moved the loop's checks out. What is the same in every iteration, or affine in
//! the index, stays scalar, and is computed before the loop. Both arms of a branch run, under masks.

use rustc_hash::FxHashMap;
use xten_ir::{
    BinaryOp, Callee, ClassId, FieldId, For, Function, Intrinsic, Label, Local, Operand, Stmt, StmtKind, Ty,
    UnaryOp, Value,
};

use super::Reduction;
use super::graph::{Binary, Graph, Id, Node, Op, Unary};
use super::streams::{Access, Affine, Stream};
use crate::plan::Layouts;

/// The search for reductions and hazards is quadratic.
const LARGEST: usize = 1000;

pub struct Recipe {
    graph: Graph,
    needed: Vec<bool>,
    /// Given an index, these compute every local that a stream, a splat or a ramp names.
    pub scalar: Vec<Stmt>,
    pub streams: Vec<Stream>,
    /// The accesses that do not move, and whether each stores. The vector loop does not make them.
    pub(super) stationary: Vec<(Access, bool)>,
    pub reductions: Vec<Reduction>,
    /// The `Long`s that are made of an `Int`, with their steps. They are affine only if it does not wrap.
    pub widened: Vec<(Local, i64)>,
    /// The scalar loop must run the last iteration, for what that leaves in variables or in memory.
    pub leaves_last: bool,
}

/// The function around the loop.
pub struct Surroundings<'a> {
    pub function: &'a Function,
    pub layouts: &'a Layouts,
    /// Whether a local can hold a value from an earlier iteration, or from before the loop.
    pub is_variable: &'a dyn Fn(Local) -> bool,
    /// How often the whole function reads a local.
    pub reads: &'a dyn Fn(Local) -> usize,
}

impl Recipe {
    pub fn new(around: &Surroundings, region: &For) -> Option<Self> {
        let mut reader = Reader {
            around,
            graph: Graph::default(),
            scalar: Vec::new(),
            streams: Vec::new(),
            stationary: Vec::new(),
            widened: Vec::new(),
            assignments: FxHashMap::default(),
            values: FxHashMap::default(),
            path: Some(Path::default()),
            exits: Vec::new(),
            fields: Vec::new(),
            last_stores: Vec::new(),
            index: region.index,
        };
        let (mut reads, mut size) = (FxHashMap::<Local, usize>::default(), 0);
        for stmt in &region.body {
            stmt.walk(&mut |stmt| {
                size += 1;
                stmt.assigned()
                    .into_iter()
                    .for_each(|&local| *reader.assignments.entry(local).or_default() += 1);
                let read = stmt.operands().into_iter().filter_map(|operand| operand.as_local());
                read.for_each(|local| *reads.entry(local).or_default() += 1);
            });
        }
        (size <= LARGEST).then_some(())?;
        let index = Operand::from(region.index);
        reader.values.insert(region.index, Held::Scalar(index, Affine::of(index, Some(1))));
        reader.labelled(region.label, &region.body)?;
        reader.finish(|variable| (around.reads)(variable) > reads.get(&variable).copied().unwrap_or(0))
    }

    pub fn node(&self, id: Id) -> Node {
        self.graph.nodes[id]
    }

    pub fn node_count(&self) -> usize {
        self.graph.nodes.len()
    }

    /// The nodes that must run, in order.
    pub fn live(&self) -> impl Iterator<Item = (Id, Node)> {
        self.graph.nodes.iter().copied().enumerate().filter(|&(id, _)| self.needed[id])
    }

    /// How many iterations fit a vector of this size.
    pub fn lanes(&self, vector_bytes: u32) -> u32 {
        vector_bytes / self.live().map(|(_, node)| node.ty.bytes()).max().expect("a recipe does something")
    }
}

#[derive(Clone, PartialEq)]
enum Held {
    /// Invariant if its step is 0.
    Scalar(Operand, Affine),
    Lanes(Id),
}

/// One way through the body so far.
#[derive(Clone, Default)]
struct Path {
    /// The lanes that take it, unless all do.
    mask: Option<Id>,
    variables: Vec<(Local, Held)>,
}

struct Reader<'a> {
    around: &'a Surroundings<'a>,
    graph: Graph,
    scalar: Vec<Stmt>,
    streams: Vec<Stream>,
    stationary: Vec<(Access, bool)>,
    widened: Vec<(Local, i64)>,
    /// How often the body assigns each local.
    assignments: FxHashMap<Local, u32>,
    /// The locals that are no variables.
    values: FxHashMap<Local, Held>,
    /// `None` after a jump.
    path: Option<Path>,
    /// The paths that have jumped to the end of each enclosing block. The first is the iteration's.
    exits: Vec<(Label, Vec<Path>)>,
    /// The fields that are read or stored, and whether stored.
    fields: Vec<(FieldId, bool)>,
    /// What is stored to places that do not move. Only the last iteration's counts.
    last_stores: Vec<Held>,
    index: Local,
}

impl Reader<'_> {
    fn finish(mut self, is_read_outside: impl Fn(Local) -> bool) -> Option<Recipe> {
        let results = self.path.take()?.variables;
        let stores: Vec<Id> =
            (0..self.graph.nodes.len()).filter(|&id| self.graph.op(id).is_store()).collect();
        let fields_meet =
            self.fields.iter().any(|&(field, stores)| stores && self.fields.contains(&(field, false)));
        if fields_meet || !self.graph.carried_into(stores.iter().copied()).is_empty() {
            return None;
        }
        let outlive = || results.iter().filter(|(variable, _)| is_read_outside(*variable));
        let outliving = outlive().map(|(_, held)| held).chain(&self.last_stores);
        let lanes = outliving.filter_map(|held| if let Held::Lanes(id) = held { Some(*id) } else { None });
        let mut reductions = Vec::new();
        for variable in self.graph.carried_into(lanes) {
            let (_, result) = results.iter().find(|(known, _)| *known == variable)?;
            let ty = Some(self.ty(variable.into())).filter(|&ty| ty != Ty::Bool)?;
            let result = self.lanes(result, ty)?;
            reductions.push(Reduction::find(&mut self.graph, variable, result)?);
        }
        let is_reduced = |variable| reductions.iter().any(|reduction| reduction.variable == variable);
        let leaves_last =
            !self.last_stores.is_empty() || outlive().any(|(variable, _)| !is_reduced(*variable));

        self.unmask_safe_loads();
        let roots = stores.into_iter().chain(reductions.iter().map(|reduction| reduction.operand));
        let needed = self.graph.needed_by(roots);
        let Reader { graph, scalar, streams, stationary, widened, .. } = self;
        needed.contains(&true).then_some(Recipe {
            graph,
            needed,
            scalar,
            streams,
            stationary,
            reductions,
            widened,
            leaves_last,
        })
    }

    /// An element that every iteration touches, or that lies between two such, is there to be read.
    fn unmask_safe_loads(&mut self) {
        let is_masked =
            |op: Op| matches!(op, Op::Load { mask: Some(_), .. } | Op::Store { mask: Some(_), .. });
        let plain = self.graph.nodes.iter().filter(|node| !is_masked(node.op));
        let safe: Vec<Access> = plain.filter_map(|node| node.op.access()).collect();
        for node in &mut self.graph.nodes {
            if let Op::Load { access, mask } = &mut node.op
                && safe.iter().any(|low| low.stream == access.stream && low.offset <= access.offset)
                && safe.iter().any(|high| high.stream == access.stream && high.offset >= access.offset)
            {
                *mask = None;
            }
        }
    }

    fn ty(&self, operand: Operand) -> Ty {
        self.around.function.type_of(operand)
    }

    fn mask(&self) -> Option<Id> {
        self.path.as_ref().and_then(|path| path.mask)
    }

    fn held_on(&mut self, variables: &[(Local, Held)], local: Local) -> Held {
        match variables.iter().find(|(known, _)| *known == local) {
            Some((_, held)) => held.clone(),
            None => {
                let ty = self.ty(local.into());
                Held::Lanes(self.graph.add(if ty == Ty::Bool { Ty::I8 } else { ty }, Op::Carried(local)))
            }
        }
    }

    fn held(&mut self, operand: Operand) -> Option<Held> {
        match operand.as_local() {
            Some(local) if self.values.contains_key(&local) => Some(self.values[&local].clone()),
            Some(local) if self.assignments.contains_key(&local) => {
                let path = self.path.take()?;
                let held = self.held_on(&path.variables, local);
                self.path = Some(path);
                Some(held)
            }
            _ => Some(Held::Scalar(operand, Affine::of(operand, Some(0)))),
        }
    }

    fn hold(&mut self, local: Local, held: Held) -> Option<()> {
        if (self.around.is_variable)(local) {
            let variables = &mut self.path.as_mut()?.variables;
            variables.retain(|(known, _)| *known != local);
            variables.push((local, held));
        } else {
            self.values.insert(local, held);
        }
        Some(())
    }

    fn lanes(&mut self, held: &Held, ty: Ty) -> Option<Id> {
        Some(match *held {
            _ if ty.is_pointer() => return None,
            Held::Lanes(id) => id,
            Held::Scalar(Operand::Const(xten_ir::Const::Bool(truth)), _) => {
                self.graph.integer(Ty::I8, -i64::from(truth))
            }
            Held::Scalar(operand, ref form) => match form.step? {
                0 => self.graph.add(if ty == Ty::Bool { Ty::I8 } else { ty }, Op::Splat(operand)),
                step => self.graph.add(ty, Op::Ramp(operand.as_local()?, step)),
            },
        })
    }

    fn operand(&mut self, operand: Operand) -> Option<Id> {
        let held = self.held(operand)?;
        self.lanes(&held, self.ty(operand))
    }

    fn block(&mut self, block: &[Stmt]) -> Option<()> {
        block.iter().try_for_each(|stmt| if self.path.is_some() { self.statement(stmt) } else { Some(()) })
    }

    fn statement(&mut self, stmt: &Stmt) -> Option<()> {
        match stmt.kind {
            StmtKind::Assign(local, Value::Use(source)) => {
                let held = self.held(source)?;
                self.hold(local, held)
            }
            StmtKind::Assign(local, _) => self.compute(local, stmt),
            StmtKind::Call { ref results, callee: Callee::Intrinsic(_), .. } => {
                self.compute(*results.first()?, stmt)
            }
            StmtKind::StoreElement { rail, class, index, slot, value } => {
                let access = self.access(rail, class, index, slot)?;
                if self.streams[access.stream].stride == Some(0) {
                    self.stationary.push((access, true));
                    return self.store_last(value);
                }
                let mut lanes = self.operand(value)?;
                if self.ty(value) == Ty::Bool {
                    let (mask, one) = (self.graph.mask_for(Ty::I8, lanes), self.graph.integer(Ty::I8, 1));
                    lanes = self.graph.binary(Binary::And, mask, one);
                }
                self.store(access, lanes, self.mask());
                Some(())
            }
            StmtKind::StoreField { object, field, value } => {
                self.invariant(object)?;
                self.fields.push((field, true));
                self.store_last(value)
            }
            StmtKind::If { condition, ref then, ref otherwise } => self.branch(condition, [then, otherwise]),
            StmtKind::Block { label, ref body } => self.labelled(label, body),
            StmtKind::Break(label) | StmtKind::Continue(label) => {
                let target = self.exits.iter().position(|(known, _)| *known == label)?;
                ((target == 0) == matches!(stmt.kind, StmtKind::Continue(_))).then_some(())?;
                self.exits[target].1.extend(self.path.take());
                Some(())
            }
            _ => None,
        }
    }

    fn store(&mut self, access: Access, value: Id, mask: Option<Id>) {
        let ty = self.graph.ty(value);
        let mask = mask.map(|mask| self.graph.mask_for(ty, mask));
        self.graph.add(ty, Op::Store { access, value, mask });
    }

    fn store_last(&mut self, value: Operand) -> Option<()> {
        let held = self.held(value)?;
        self.last_stores.push(held);
        self.mask().is_none().then_some(())
    }

    fn invariant(&mut self, operand: Operand) -> Option<Operand> {
        match self.held(operand)? {
            Held::Scalar(operand, form) if form.step == Some(0) => Some(operand),
            _ => None,
        }
    }

    fn access(&mut self, rail: Operand, class: ClassId, index: Operand, slot: u32) -> Option<Access> {
        let (rail, Held::Scalar(index, form)) = (self.invariant(rail)?, self.held(index)?) else {
            return None;
        };
        let shape = &self.around.layouts.classes[class];
        let stream = Stream::new(rail, class, index, form, shape.bytes)?;
        Some(stream.join(&mut self.streams, shape.slots[slot as usize].1))
    }

    fn compute(&mut self, local: Local, stmt: &Stmt) -> Option<()> {
        let held = match self.keep_scalar(local, stmt) {
            Some(form) => Held::Scalar(local.into(), form),
            None => Held::Lanes(self.in_lanes(self.ty(local.into()), stmt)?),
        };
        self.hold(local, held)
    }

    /// Adds the statement to those before the loop, if its result is invariant or affine.
    fn keep_scalar(&mut self, local: Local, stmt: &Stmt) -> Option<Affine> {
        use BinaryOp::*;
        let (mut copy, mut forms) = (stmt.clone(), Vec::new());
        for operand in copy.operands_mut() {
            let Held::Scalar(source, form) = self.held(*operand)? else { return None };
            *operand = source;
            forms.push(form);
        }
        let (ty, opaque) = (self.ty(local.into()), |step| Affine::of(local.into(), step));
        let is_fixed = |form: &Affine| form.step == Some(0);
        let invariant = forms.iter().all(is_fixed);
        // These run before the tests that decide whether they are right, so nothing may follow a reference.
        let may_load = invariant && self.mask().is_none() && !ty.is_pointer();
        let form = match copy.kind {
            _ if self.assignments[&local] > 1 => return None,
            StmtKind::Assign(_, Value::LoadElement { rail, class, index, slot }) if may_load => {
                let access = self.access(rail, class, index, slot)?;
                self.stationary.push((access, false));
                opaque(Some(0))
            }
            StmtKind::Assign(_, Value::LoadField { field, .. }) if may_load => {
                self.fields.push((field, false));
                opaque(Some(0))
            }
            StmtKind::Assign(_, Value::Binary(Div | Rem, _, divisor))
                if !(ty.is_float() || divisor.as_int().is_some_and(|divisor| divisor != 0)) =>
            {
                return None;
            }
            StmtKind::Assign(_, Value::Unary(..) | Value::Binary(..) | Value::Select { .. }) if invariant => {
                opaque(Some(0))
            }
            StmtKind::Call { callee: Callee::Intrinsic(intrinsic), .. }
                if invariant && is_arithmetic(intrinsic) =>
            {
                opaque(Some(0))
            }
            _ if !matches!(ty, Ty::I32 | Ty::I64) => return None,
            StmtKind::Assign(_, Value::Unary(UnaryOp::Neg, _)) => forms.remove(0).times(-1),
            StmtKind::Assign(_, Value::Unary(UnaryOp::Convert, _)) if ty == Ty::I32 => opaque(forms[0].step),
            StmtKind::Assign(_, Value::Unary(UnaryOp::Convert, source)) => {
                let step = self.ty(source).wrap(forms[0].step?);
                if source != self.index.into() {
                    self.widened.push((local, step));
                }
                opaque(Some(step))
            }
            StmtKind::Assign(_, Value::Binary(op, _, right)) => {
                let (b, a) = (forms.pop()?, forms.pop()?);
                match (op, right.as_int()) {
                    (Add, _) => a.plus(b),
                    (Sub, _) => a.plus(b.times(-1)),
                    (Mul, Some(factor)) => a.times(factor),
                    (Shl, Some(count)) => a.times(1 << (count & i64::from(8 * ty.bytes() - 1))),
                    (Mul, _) if ty == Ty::I64 && (is_fixed(&a) || is_fixed(&b)) => opaque(None),
                    _ => return None,
                }
            }
            _ => return None,
        };
        self.scalar.push(copy);
        Some(form)
    }

    fn in_lanes(&mut self, ty: Ty, stmt: &Stmt) -> Option<Id> {
        let value = match &stmt.kind {
            StmtKind::Assign(_, value) if !ty.is_pointer() => value,
            StmtKind::Call { callee: Callee::Intrinsic(intrinsic), args, .. } => {
                return self.intrinsic(*intrinsic, args);
            }
            _ => return None,
        };
        match *value {
            Value::LoadElement { rail, class, index, slot } => {
                let access = self.access(rail, class, index, slot)?;
                self.load(ty, access)
            }
            Value::Unary(op, operand) => {
                let a = self.operand(operand)?;
                Some(match op {
                    UnaryOp::Neg => self.graph.unary(Unary::Neg, a),
                    UnaryOp::Not => self.graph.unary(Unary::Not, a),
                    _ if ty == Ty::Bool || self.ty(operand) == Ty::Bool => return None,
                    UnaryOp::Convert => self.graph.convert(ty, a),
                    UnaryOp::Bitcast => self.graph.add(ty, Op::Unary(Unary::Bitcast, a)),
                })
            }
            Value::Binary(op, left, right) => self.binary(op, left, right),
            Value::Select { condition, then, otherwise } => {
                let [mask, then, otherwise] =
                    [self.operand(condition)?, self.operand(then)?, self.operand(otherwise)?];
                Some(self.select(ty, mask, then, otherwise))
            }
            _ => None,
        }
    }

    fn load(&mut self, ty: Ty, access: Access) -> Option<Id> {
        (self.streams[access.stream].stride != Some(0)).then_some(())?;
        let mask = self.mask().map(|mask| self.graph.mask_for(ty, mask));
        if ty != Ty::Bool {
            return Some(self.graph.add(ty, Op::Load { access, mask }));
        }
        let (bytes, zero) =
            (self.graph.add(Ty::I8, Op::Load { access, mask }), self.graph.integer(Ty::I8, 0));
        Some(self.graph.binary(Binary::Gt, bytes, zero))
    }

    fn intrinsic(&mut self, intrinsic: Intrinsic, args: &[Operand]) -> Option<Id> {
        let op = match intrinsic {
            Intrinsic::Sqrt => Unary::Sqrt,
            Intrinsic::Abs => Unary::Abs,
            Intrinsic::Floor => Unary::Floor,
            Intrinsic::Ceil => Unary::Ceil,
            Intrinsic::Nearest => Unary::Nearest,
            Intrinsic::Least | Intrinsic::Greatest => {
                let (a, b) = (self.operand(args[0])?, self.operand(args[1])?);
                let op = if intrinsic == Intrinsic::Least { Binary::Least } else { Binary::Greatest };
                return Some(self.graph.binary(op, a, b));
            }
            Intrinsic::StringUnit => {
                let access = self.access(args[0], xten_ir::Program::STRING, args[1], 0)?;
                let byte = self.load(Ty::U8, access)?;
                return Some(self.graph.convert(Ty::U16, byte));
            }
            _ => return None,
        };
        let a = self.operand(args[0])?;
        Some(self.graph.unary(op, a))
    }

    fn binary(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Option<Id> {
        let (ty, mut a, mut b) = (self.ty(left), self.operand(left)?, self.operand(right)?);
        if ty == Ty::Bool {
            [a, b] = self.graph.alike(a, b);
        }
        let (graph, count_mask) = (&mut self.graph, 8 * ty.bytes() - 1);
        let op = match op {
            _ if op.is_comparison() => return Some(graph.compare(op, a, b)),
            BinaryOp::Add => Binary::Add,
            BinaryOp::Sub => Binary::Sub,
            BinaryOp::Mul => Binary::Mul,
            BinaryOp::And => Binary::And,
            BinaryOp::Or => Binary::Or,
            BinaryOp::Xor => Binary::Xor,
            BinaryOp::Div if ty.is_float() => Binary::Div,
            BinaryOp::Div | BinaryOp::Rem => {
                let divisor = right.as_int().filter(|&divisor| ty == Ty::I32 && divisor >= 2)?;
                let quotient = graph.divide(a, divisor);
                if op == BinaryOp::Div {
                    return Some(quotient);
                }
                b = graph.binary(Binary::Mul, quotient, b);
                Binary::Sub
            }
            shift => {
                let shift =
                    if shift == BinaryOp::Shr && !ty.is_signed() { BinaryOp::ShrLogical } else { shift };
                if let Some(count) = right.as_int() {
                    return Some(graph.add(ty, Op::Shift(shift, a, count as u32 & count_mask)));
                }
                let (count, low_bits) = (graph.convert(ty, b), graph.integer(ty, count_mask.into()));
                b = graph.binary(Binary::And, count, low_bits);
                Binary::Shift(shift)
            }
        };
        Some(graph.binary(op, a, b))
    }

    fn select(&mut self, ty: Ty, mask: Id, then: Id, otherwise: Id) -> Id {
        let mut sides = [then, otherwise];
        if ty == Ty::Bool {
            sides = sides.map(|side| self.graph.mask_for(self.graph.ty(mask), side));
        }
        self.graph.select(mask, sides[0], sides[1])
    }

    fn branch(&mut self, condition: Operand, arms: [&[Stmt]; 2]) -> Option<()> {
        let (condition, entry, jumps) = (self.operand(condition)?, self.path.clone()?, self.jumps());
        let conditions = [condition, self.graph.unary(Unary::Not, condition)];
        let (mut ends, mut last_stores) = (Vec::new(), Vec::new());
        for (arm, taken) in arms.into_iter().zip(conditions) {
            let mask = entry.mask.map_or(taken, |outer| self.graph.join_masks(Binary::And, outer, taken));
            self.path = Some(Path { mask: Some(mask), ..entry.clone() });
            let start = self.graph.nodes.len();
            self.block(arm)?;
            last_stores.extend(self.final_store(start, mask));
            ends.extend(self.path.take());
        }
        let falls_through = self.jumps() == jumps;
        if let (true, &[(first, access, then), (second, other, otherwise)]) =
            (falls_through, &last_stores[..])
            && access == other
        {
            [first, second].into_iter().for_each(|store| self.graph.nodes[store].op = Op::Merged);
            let value = self.graph.select(condition, then, otherwise);
            self.store(access, value, entry.mask);
        }
        self.path = ends.pop();
        if let Some(then) = ends.pop() {
            self.merge(condition, then)?;
        }
        if falls_through {
            self.path.as_mut()?.mask = entry.mask;
        }
        Some(())
    }

    /// The last access since `start`, if it is a store that all the lanes of the mask make.
    fn final_store(&mut self, start: Id, mask: Id) -> Option<(Id, Access, Id)> {
        let last = (start..self.graph.nodes.len()).rfind(|&id| self.graph.op(id).access().is_some())?;
        let Op::Store { access, value, mask: Some(own) } = self.graph.op(last) else { return None };
        (own == self.graph.mask_for(self.graph.ty(last), mask)).then_some((last, access, value))
    }

    fn jumps(&self) -> usize {
        self.exits.iter().map(|(_, paths)| paths.len()).sum()
    }

    /// Joins another path to the present one. The other is taken where `chosen` holds.
    fn merge(&mut self, chosen: Id, other: Path) -> Option<()> {
        let Some(own) = self.path.take() else {
            self.path = Some(other);
            return Some(());
        };
        let mut variables: Vec<(Local, Held)> = Vec::new();
        for &(variable, _) in own.variables.iter().chain(&other.variables) {
            if variables.iter().any(|(known, _)| *known == variable) {
                continue;
            }
            let [then, otherwise] = [&other, &own].map(|path| self.held_on(&path.variables, variable));
            let ty = self.ty(variable.into());
            let held = if then == otherwise {
                then
            } else {
                let (then, otherwise) = (self.lanes(&then, ty)?, self.lanes(&otherwise, ty)?);
                Held::Lanes(self.select(ty, chosen, then, otherwise))
            };
            variables.push((variable, held));
        }
        let mask = own.mask.zip(other.mask).map(|(a, b)| self.graph.join_masks(Binary::Or, a, b));
        self.path = Some(Path { mask, variables });
        Some(())
    }

    fn labelled(&mut self, label: Label, body: &[Stmt]) -> Option<()> {
        let (mask, jumps) = (self.mask(), self.jumps());
        self.exits.push((label, Vec::new()));
        self.block(body)?;
        for path in self.exits.pop()?.1.into_iter().rev() {
            match path.mask {
                Some(chosen) => self.merge(chosen, path)?,
                None => self.path = Some(path),
            }
        }
        if self.jumps() == jumps {
            self.path.as_mut()?.mask = mask;
        }
        Some(())
    }
}

fn is_arithmetic(intrinsic: Intrinsic) -> bool {
    use Intrinsic::*;
    matches!(intrinsic, Sqrt | Abs | Floor | Ceil | Nearest | Least | Greatest)
}
