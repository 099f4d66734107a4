//! The invariants of the IR, as checks.
//!
//! - Operands, results and arguments have the types that their operation asks for. Any two `Ref`
//!   types agree, as do any two `Remote` types. Of a service, only the number of results is checked.
//! - A local that is read is assigned somewhere.
//! - A jump names a region around it, no two regions share a label, and neither a jump nor a
//!   `Return` leaves an `Async` or an `At`.
//! - An `Async` or `At` body assigns no outer local, an `At` body reads none, and what either
//!   assigns is not used after it. A `For` body does not assign its index.
//! - Only instantiated classes are allocated.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::effects::Shape;
use crate::{
    BinaryOp, Block, Callee, Check, ClassId, ClassKind, Const, FuncId, Function, Label, Local, Operand,
    Program, Stmt, StmtKind, Ty, UnaryOp, Value,
};

/// Describes each invariant that the program breaks.
pub fn verify(program: &Program) -> Result<(), Vec<String>> {
    let mut faults = Vec::new();
    for class in program.classes.values() {
        for (&selector, &target) in &class.methods {
            let (selector, target) = (&program.selectors[selector], &program.functions[target]);
            if !all_agree(&selector.params, &param_types(target))
                || !all_agree(&selector.results, &target.results)
            {
                faults.push(format!("{}: {} does not fit {}", class.name, target.full_name(), selector.name));
            }
        }
    }
    for id in program.functions.keys() {
        faults.extend(verify_function(program, id).err().into_iter().flatten());
    }
    if faults.is_empty() { Ok(()) } else { Err(faults) }
}

pub fn verify_function(program: &Program, id: FuncId) -> Result<(), Vec<String>> {
    let function = &program.functions[id];
    let mut verifier = Verifier {
        program,
        function,
        faults: Vec::new(),
        homes: function.params.iter().map(|&param| (param, 0)).collect(),
        bodies: vec![Body { number: 0, sees_outer: false }],
        body_count: 1,
        targets: Vec::new(),
        labels: FxHashSet::default(),
        indices: Vec::new(),
        read_early: Vec::new(),
    };
    verifier.block(&function.body);
    verifier.settle_early_reads();
    if verifier.faults.is_empty() { Ok(()) } else { Err(verifier.faults) }
}

fn agree(a: Ty, b: Ty) -> bool {
    a == b || matches!((a, b), (Ty::Ref(_), Ty::Ref(_)) | (Ty::Remote(_), Ty::Remote(_)))
}

fn all_agree(a: &[Ty], b: &[Ty]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| agree(a, b))
}

fn param_types(function: &Function) -> Vec<Ty> {
    function.params.iter().map(|&param| function.locals[param].ty).collect()
}

const OBJECT: Ty = Ty::Ref(Program::ANY);

/// The function's body, or that of an `Async` or `At`.
struct Body {
    number: u32,
    sees_outer: bool,
}

struct Verifier<'a> {
    program: &'a Program,
    function: &'a Function,
    faults: Vec<String>,
    /// The number of the body that assigns each local.
    homes: FxHashMap<Local, u32>,
    bodies: Vec<Body>,
    body_count: u32,
    /// The labels that a jump can reach, and whether each is a loop's.
    targets: Vec<(Label, bool)>,
    labels: FxHashSet<Label>,
    indices: Vec<Local>,
    /// Locals read before any assignment in program order.
    read_early: Vec<Local>,
}

impl Verifier<'_> {
    fn require(&mut self, holds: bool, fault: impl FnOnce() -> String) {
        if !holds {
            self.faults.push(format!("{}: {}", self.function.full_name(), fault()));
        }
    }

    fn describe(&self, local: Local) -> String {
        format!("{local} ({})", self.function.locals[local].name.as_deref().unwrap_or("temporary"))
    }

    fn settle_early_reads(&mut self) {
        for local in std::mem::take(&mut self.read_early) {
            let name = self.describe(local);
            self.require(self.homes.contains_key(&local), || format!("{name} is read but never assigned"));
        }
    }

    fn read(&mut self, operand: Operand) {
        let Operand::Local(local) = operand else { return };
        let Some(&home) = self.homes.get(&local) else { return self.read_early.push(local) };
        let innermost_closed = self.bodies.iter().rposition(|body| !body.sees_outer).unwrap_or(0);
        if !self.bodies[innermost_closed..].iter().any(|body| body.number == home) {
            let name = self.describe(local);
            self.require(false, || format!("{name} is read across the edge of an async or at"));
        }
    }

    fn assign(&mut self, local: Local) {
        let here = self.bodies.last().map_or(0, |body| body.number);
        let home = *self.homes.entry(local).or_insert(here);
        if home != here || self.indices.contains(&local) {
            let name = self.describe(local);
            self.require(home == here, || format!("{name} is assigned on both sides of an async or at"));
            self.require(home != here, || format!("the loop index {name} is assigned"));
        }
    }

    fn fits(&self, operand: Operand, ty: Ty) -> bool {
        if operand == Operand::Const(Const::Null) {
            ty.is_pointer()
        } else {
            agree(self.function.type_of(operand), ty)
        }
    }

    fn all_fit(&self, operands: &[Operand], types: &[Ty]) -> bool {
        operands.len() == types.len()
            && operands.iter().zip(types).all(|(&operand, &ty)| self.fits(operand, ty))
    }

    fn slot(&self, rail: Operand, class: ClassId, index: Operand, slot: u32) -> Option<Ty> {
        let ClassKind::Rail(slots) = &self.program.classes[class].kind else { return None };
        slots.get(slot as usize).copied().filter(|_| self.all_fit(&[rail, index], &[OBJECT, Ty::I64]))
    }

    fn value_fits(&self, value: &Value, result: Ty) -> bool {
        let type_of = |operand| self.function.type_of(operand);
        let numeric = |ty: Ty| ty.is_integer() || ty.is_float();
        match *value {
            Value::Use(a) => self.fits(a, result),
            Value::Unary(UnaryOp::Neg, a) => numeric(result) && self.fits(a, result),
            Value::Unary(UnaryOp::Not, a) => {
                (result.is_integer() || result == Ty::Bool) && self.fits(a, result)
            }
            Value::Unary(UnaryOp::Convert, a) => numeric(result) && numeric(type_of(a)),
            Value::Unary(UnaryOp::Bitcast, a) => {
                numeric(result) && numeric(type_of(a)) && result.bytes() == type_of(a).bytes()
            }
            Value::Binary(BinaryOp::Eq | BinaryOp::Ne, a, b) => {
                result == Ty::Bool && (self.fits(a, type_of(b)) || self.fits(b, type_of(a)))
            }
            Value::Binary(op, a, b) if op.is_comparison() => {
                result == Ty::Bool && numeric(type_of(a)) && type_of(a) == type_of(b)
            }
            Value::Binary(BinaryOp::Shl | BinaryOp::Shr | BinaryOp::ShrLogical, a, count) => {
                result.is_integer() && self.fits(a, result) && type_of(count).is_integer()
            }
            Value::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::Xor, a, b) => {
                (result.is_integer() || result == Ty::Bool) && self.all_fit(&[a, b], &[result; 2])
            }
            Value::Binary(_, a, b) => numeric(result) && self.all_fit(&[a, b], &[result; 2]),
            Value::Select { condition, then, otherwise } => {
                self.all_fit(&[condition, then, otherwise], &[Ty::Bool, result, result])
            }
            Value::New(class) => {
                let class = &self.program.classes[class];
                let plain =
                    !matches!(class.kind, ClassKind::Interface | ClassKind::String | ClassKind::Rail(_));
                plain && class.instantiated && agree(result, OBJECT)
            }
            Value::NewRail { class, length } => {
                let class = &self.program.classes[class];
                let rail = matches!(class.kind, ClassKind::Rail(_));
                rail && class.instantiated && self.fits(length, Ty::I64) && agree(result, OBJECT)
            }
            Value::Length(a) => self.fits(a, OBJECT) && result == Ty::I64,
            Value::LoadField { object, field } => {
                self.fits(object, OBJECT) && agree(self.program.fields[field].ty, result)
            }
            Value::LoadElement { rail, class, index, slot } => {
                self.slot(rail, class, index, slot).is_some_and(|ty| agree(ty, result))
            }
            Value::InstanceOf { object, .. } => self.fits(object, OBJECT) && result == Ty::Bool,
        }
    }

    fn call_fits(&self, results: &[Local], callee: &Callee, args: &[Operand]) -> bool {
        let program = self.program;
        let (params, wanted) = match *callee {
            Callee::Direct(id) => (param_types(&program.functions[id]), &program.functions[id].results),
            Callee::Virtual(id) => (program.selectors[id].params.clone(), &program.selectors[id].results),
            Callee::Static(id) => (Vec::new(), &program.functions[program.statics[id].initialiser].results),
            Callee::Intrinsic(_) | Callee::Sync(_) | Callee::Service { .. } => {
                return self.built_in_fits(results, callee, args);
            }
        };
        let given: Vec<Ty> = results.iter().map(|&local| self.function.locals[local].ty).collect();
        self.all_fit(args, &params) && all_agree(&given, wanted)
    }

    fn built_in_fits(&self, results: &[Local], callee: &Callee, args: &[Operand]) -> bool {
        let Some(signature) = callee.effects().and_then(|effects| effects.signature) else {
            return results.len() <= 1;
        };
        let takes = |(shape, &arg): (&Shape, &Operand)| {
            shape.admits(self.function.type_of(arg)) || (arg == Operand::NULL && *shape == Shape::Handle)
        };
        let gives = |&result: &Local| {
            signature.result.is_some_and(|shape| shape.admits(self.function.locals[result].ty))
        };
        signature.params.len() == args.len()
            && signature.params.iter().zip(args).all(takes)
            && results.len() <= 1
            && results.iter().all(gives)
    }

    fn is_well_typed(&self, stmt: &Stmt) -> bool {
        let local_type = |local: Local| self.function.locals[local].ty;
        match &stmt.kind {
            StmtKind::Assign(local, value) => self.value_fits(value, local_type(*local)),
            &StmtKind::StoreField { object, field, value } => {
                self.all_fit(&[object, value], &[OBJECT, self.program.fields[field].ty])
            }
            &StmtKind::StoreElement { rail, class, index, slot, value } => {
                self.slot(rail, class, index, slot).is_some_and(|ty| self.fits(value, ty))
            }
            StmtKind::Call { results, callee, args } => self.call_fits(results, callee, args),
            &StmtKind::Check(Check::NotNull(a)) => self.function.type_of(a).is_pointer(),
            &StmtKind::Check(Check::NonZero(a)) => self.function.type_of(a).is_integer(),
            &StmtKind::Check(Check::InBounds { index, length }) => {
                self.all_fit(&[index, length], &[Ty::I64; 2])
            }
            StmtKind::If { condition, .. } | StmtKind::When { condition, .. } => {
                self.fits(*condition, Ty::Bool)
            }
            StmtKind::For(region) => {
                let ty = local_type(region.index);
                ty.is_signed() && self.all_fit(&[region.first, region.last], &[ty; 2])
            }
            StmtKind::Return(values) => self.all_fit(values, &self.function.results),
            StmtKind::Throw(exception) => self.fits(*exception, OBJECT),
            StmtKind::Try { exception, .. } => agree(local_type(*exception), OBJECT),
            StmtKind::Async(region) => region.clocks.iter().all(|&clock| self.fits(clock, OBJECT)),
            StmtKind::At(region) => {
                let mut transfers = region.captures.iter().chain(&region.results);
                self.fits(region.place, Ty::I64)
                    && transfers.all(|copy| self.fits(copy.from, local_type(copy.to)))
            }
            _ => true,
        }
    }

    fn block(&mut self, block: &Block) {
        block.iter().for_each(|stmt| self.stmt(stmt));
    }

    fn labelled(&mut self, label: Label, is_loop: bool, body: &Block) {
        let fresh = self.labels.insert(label);
        self.require(fresh && self.function.labels.is_valid(label), || {
            format!("{label} is not a fresh label")
        });
        self.targets.push((label, is_loop));
        self.block(body);
        self.targets.pop();
    }

    fn outlined(&mut self, sees_outer: bool, inside: impl FnOnce(&mut Self)) {
        let targets = std::mem::take(&mut self.targets);
        self.bodies.push(Body { number: self.body_count, sees_outer });
        self.body_count += 1;
        inside(self);
        self.bodies.pop();
        self.targets = targets;
    }

    fn stmt(&mut self, stmt: &Stmt) {
        self.require(self.program.sites.is_valid(stmt.site), || format!("{} is no site", stmt.site));
        self.require(self.is_well_typed(stmt), || match stmt.blocks().is_empty() {
            true => format!("wrong types in {:?}", stmt.kind),
            false => format!("wrong types in the head of a region that reads {:?}", stmt.operands()),
        });
        if !matches!(stmt.kind, StmtKind::At(_) | StmtKind::When { .. }) {
            stmt.operands().into_iter().for_each(|&operand| self.read(operand));
            stmt.assigned().into_iter().for_each(|&local| self.assign(local));
        }
        match &stmt.kind {
            StmtKind::Block { label, body } => self.labelled(*label, false, body),
            StmtKind::Loop { label, body } => self.labelled(*label, true, body),
            StmtKind::For(region) => {
                self.indices.push(region.index);
                self.labelled(region.label, true, &region.body);
                self.indices.pop();
            }
            &StmtKind::Break(label) => {
                let inside = self.targets.iter().rev().any(|target| target.0 == label);
                self.require(inside, || format!("a break is outside {label}"));
            }
            &StmtKind::Continue(label) => {
                self.require(self.targets.contains(&(label, true)), || {
                    format!("a continue is outside {label}")
                });
            }
            StmtKind::Return(_) => {
                self.require(self.bodies.len() == 1, || "a return leaves an async or at".into())
            }
            StmtKind::Async(region) => self.outlined(true, |this| this.block(&region.body)),
            StmtKind::At(region) => {
                self.read(region.place);
                region.captures.iter().for_each(|copy| self.read(copy.from));
                self.outlined(false, |this| {
                    region.captures.iter().for_each(|copy| this.assign(copy.to));
                    this.block(&region.body);
                    region.results.iter().for_each(|copy| this.read(copy.from));
                });
                region.results.iter().for_each(|copy| self.assign(copy.to));
            }
            StmtKind::When { test, condition, body } => {
                self.block(test);
                self.read(*condition);
                self.block(body);
            }
            _ => stmt.blocks().into_iter().for_each(|block| self.block(block)),
        }
    }
}
