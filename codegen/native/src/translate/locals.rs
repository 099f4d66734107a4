//! Locals and operands.
//!
//! Cranelift's SSA builder takes memory in proportion to its variables times the blocks. So a local
//! that has one assignment, which comes before every use, is simply the value that was assigned.

use cranelift::codegen::ir::immediates::{Ieee32, Ieee64};
use cranelift::codegen::ir::{InstBuilder, Type, Value, types};
use cranelift::frontend::Variable;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use xten_ir::{Block, Const, Local, Operand, Stmt, StmtKind, Transfer, Ty};

use super::{Translator, machine_type};

pub type Values = SmallVec<[Value; 6]>;

#[derive(Clone, Copy)]
pub enum Home {
    Value(Value),
    Variable(Variable),
}

impl Translator<'_> {
    /// `results` are read after the body.
    pub fn declare_locals(&mut self, params: &[Local], body: &Block, results: &[Transfer]) {
        self.keep_variables_on_stack(params, body);
        let mut scan = Scan::default();
        params.iter().for_each(|&param| scan.assign(param));
        body.iter().for_each(|stmt| scan.statement(stmt));
        results.iter().for_each(|result| scan.read(result.from));
        let mut variables = Vec::from_iter(scan.variables);
        variables.sort_unstable();
        for local in variables {
            let variable = self.builder.declare_var(machine_type(self.function.locals[local].ty));
            self.locals.insert(local, Home::Variable(variable));
        }
    }

    pub fn assign(&mut self, local: Local, value: Value) {
        self.store_on_stack(local, value);
        match self.locals.entry(local).or_insert(Home::Value(value)) {
            Home::Variable(variable) => self.builder.def_var(*variable, value),
            Home::Value(known) => *known = value,
        }
    }

    pub fn operand(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Local(local) if let Some(value) = self.load_from_stack(local) => value,
            Operand::Local(local) => match self.locals[&local] {
                Home::Value(value) => value,
                Home::Variable(variable) => self.builder.use_var(variable),
            },
            Operand::Const(constant) => self.constant(constant),
        }
    }

    pub fn operands(&mut self, operands: &[Operand]) -> Values {
        operands.iter().map(|&operand| self.operand(operand)).collect()
    }

    pub fn ty(&self, operand: Operand) -> Ty {
        self.function.type_of(operand)
    }

    pub fn constant(&mut self, constant: Const) -> Value {
        // Cranelift makes a float constant anew in each block, from an integer register. A vector
        // constant it loads once, before the loop.
        let hoistable = self.loop_depth > 0 && !self.plan.options.unoptimised;
        match constant {
            Const::Bool(value) => self.integer(types::I8, value.into()),
            Const::Int(ty, value) => self.integer(machine_type(ty), value),
            Const::F32(bits) if hoistable && bits != 0 => self.first_lane(types::F32X4, bits.into()),
            Const::F64(bits) if hoistable && bits != 0 => self.first_lane(types::F64X2, bits),
            Const::F32(bits) => self.builder.ins().f32const(Ieee32::with_bits(bits)),
            Const::F64(bits) => self.builder.ins().f64const(Ieee64::with_bits(bits)),
            Const::Null => self.word(0),
            Const::String(string) => self.data(self.plan.addresses.strings[&string]),
        }
    }

    /// Cranelift wants the bits above the type's width clear.
    pub fn integer(&mut self, ty: Type, value: i64) -> Value {
        self.builder.ins().iconst(ty, (value as u64 & (u64::MAX >> (64 - ty.bits()))) as i64)
    }

    fn first_lane(&mut self, vector: Type, bits: u64) -> Value {
        let constant = self.builder.func.dfg.constants.insert(u128::from(bits).to_le_bytes()[..].into());
        let vector = self.builder.ins().vconst(vector, constant);
        self.builder.ins().extractlane(vector, 0)
    }
}

#[derive(Default)]
struct Scan {
    /// Whether the local's assignment comes before the statement at hand on every path.
    dominates: FxHashMap<Local, bool>,
    in_scope: Vec<Local>,
    variables: FxHashSet<Local>,
}

impl Scan {
    fn assign(&mut self, local: Local) {
        if self.dominates.insert(local, true).is_some() {
            self.variables.insert(local);
        }
        self.in_scope.push(local);
    }

    fn read(&mut self, operand: Operand) {
        if let Some(local) = operand.as_local().filter(|local| self.dominates.get(local) != Some(&true)) {
            self.variables.insert(local);
        }
    }

    fn scoped(&mut self, scan: impl FnOnce(&mut Self)) {
        let outer = self.in_scope.len();
        scan(self);
        self.dominates.extend(self.in_scope.drain(outer..).map(|local| (local, false)));
    }

    fn block(&mut self, first: Option<Local>, block: &Block) {
        self.scoped(|scan| {
            first.into_iter().for_each(|local| scan.assign(local));
            block.iter().for_each(|stmt| scan.statement(stmt));
        });
    }

    fn statement(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            // Its body is another routine, which reads what it captures here.
            StmtKind::Async(region) => {
                region.clocks.iter().for_each(|&clock| self.read(clock));
                crate::plan::free_locals(&region.body).into_iter().for_each(|local| self.read(local.into()));
            }
            StmtKind::At(region) => {
                self.read(region.place);
                region.captures.iter().for_each(|capture| self.read(capture.from));
                region.results.iter().for_each(|result| self.assign(result.to));
            }
            StmtKind::When { test, condition, body } => self.scoped(|scan| {
                test.iter().for_each(|stmt| scan.statement(stmt));
                scan.read(*condition);
                scan.block(None, body);
            }),
            StmtKind::Try { body, exception, handler } => {
                self.block(None, body);
                self.block(Some(*exception), handler);
            }
            StmtKind::For(region) => {
                [region.first, region.last].into_iter().for_each(|bound| self.read(bound));
                self.block(Some(region.index), &region.body);
            }
            _ => {
                stmt.operands().into_iter().for_each(|&operand| self.read(operand));
                stmt.assigned().into_iter().for_each(|&local| self.assign(local));
                stmt.blocks().into_iter().for_each(|block| self.block(None, block));
            }
        }
    }
}
