//! One forward walk that propagates copies and constants, numbers values, reuses loads, makes calls
//! direct, and drops the checks and branches whose outcome it knows.
//!
//! It writes the function anew with two kinds of local. A *value* has one definition, which comes
//! before each of its uses on every path. A *variable* carries a value across a join or around a
//! loop, and appears only in plain copies. This is SSA form, with variables for its φ-functions.

mod control;
mod facts;
mod flow;
mod range;
mod usage;
mod values;

use xten_ir::{
    Block, EntitySet, Function, Label, Local, LocalInfo, Operand, PrimaryMap, SecondaryMap, SiteId, Stmt,
    StmtKind, Ty, Value,
};

use self::control::Target;
use self::facts::Facts;
use self::flow::Flow;
use self::usage::Usage;
use crate::Context;

/// Rewrites the function, and returns its variables.
pub fn run(context: &Context, function: &mut Function) -> EntitySet<Local> {
    let usage = usage::of(function);
    let old_locals = std::mem::take(&mut function.locals);
    let (params, body) = (std::mem::take(&mut function.params), std::mem::take(&mut function.body));
    function.labels.clear();
    let Some(site) = body.first().map(|stmt| stmt.site) else {
        function.params =
            params.iter().map(|&param| function.locals.push(old_locals[param].clone())).collect();
        return EntitySet::new();
    };
    let mut simplifier = Simplifier {
        context,
        function,
        old_locals,
        usage,
        meanings: SecondaryMap::new(),
        homes: SecondaryMap::new(),
        variables: EntitySet::new(),
        stored: EntitySet::new(),
        definitions: SecondaryMap::new(),
        targets: Vec::new(),
        sealed_targets: 0,
        facts: Facts::default(),
        flow: Flow::default(),
        reachable: true,
        out: Block::new(),
        site,
    };
    for param in params {
        let value = simplifier.fresh(param);
        simplifier.function.params.push(value);
        simplifier.assign(param, value.into());
    }
    simplifier.statements(body);
    simplifier.finish()
}

/// Locals and labels called `old` are those of the function as it was; all others are new.
struct Simplifier<'a> {
    context: &'a Context<'a>,
    function: &'a mut Function,
    old_locals: PrimaryMap<Local, LocalInfo>,
    usage: SecondaryMap<Local, Usage>,
    /// What each old local that needs no variable stands for.
    meanings: SecondaryMap<Local, Option<Operand>>,
    /// The variable of each other old local.
    homes: SecondaryMap<Local, Option<Local>>,
    variables: EntitySet<Local>,
    stored: EntitySet<Local>,
    definitions: SecondaryMap<Local, Option<Value>>,
    /// The enclosing blocks and loops, outermost first.
    targets: Vec<Target>,
    /// A jump to one of this many outermost targets runs the end of some region on its way.
    sealed_targets: usize,
    facts: Facts,
    flow: Flow,
    reachable: bool,
    out: Block,
    site: SiteId,
}

impl Simplifier<'_> {
    fn finish(mut self) -> EntitySet<Local> {
        // A variable can lose all its stores as unreachable, and keep a read that is as much so.
        let is_unset = |local| self.variables.contains(local) && !self.stored.contains(local);
        if self.variables.iter().any(is_unset) {
            for stmt in &mut self.out {
                stmt.walk_mut(&mut |stmt| {
                    if let StmtKind::Assign(_, Value::Use(read)) = &mut stmt.kind
                        && read.as_local().is_some_and(is_unset)
                    {
                        *read = self.function.type_of(*read).zero().into();
                    }
                });
            }
        }
        self.function.body = self.out;
        self.variables
    }

    fn emit(&mut self, kind: StmtKind) {
        self.out.push(Stmt { kind, site: self.site });
    }

    /// A new value with the type and the name of an old local.
    fn fresh(&mut self, old: Local) -> Local {
        self.function.locals.push(self.old_locals[old].clone())
    }

    fn home(&mut self, old: Local) -> Local {
        self.homes[old].unwrap_or_else(|| {
            let home = self.fresh(old);
            self.variables.insert(home);
            *self.homes[old].insert(home)
        })
    }

    fn assign(&mut self, old: Local, value: Operand) {
        if self.usage[old].scoped {
            self.meanings[old] = Some(value);
            return;
        }
        let home = self.home(old);
        self.stored.insert(home);
        self.emit(StmtKind::Assign(home, Value::Use(value)));
        self.flow.set_variable(old, (self.usage[old].reads > 0).then_some(value));
    }

    /// The value or constant that an old operand has here.
    fn read(&mut self, operand: Operand) -> Operand {
        let Operand::Local(old) = operand else { return operand };
        let value = self.meanings[old].unwrap_or_else(|| {
            let value = self.flow.variable(old).unwrap_or_else(|| {
                let (home, copy) = (self.home(old), self.fresh(old));
                self.emit(StmtKind::Assign(copy, Value::Use(home.into())));
                copy.into()
            });
            self.usage[old].reads -= 1;
            self.flow.set_variable(old, (self.usage[old].reads > 0).then_some(value));
            value
        });
        self.constant(value).map_or(value, Operand::Const)
    }

    fn definition(&self, operand: Operand) -> Option<&Value> {
        self.definitions[operand.as_local()?].as_ref()
    }

    fn type_of(&self, operand: Operand) -> Ty {
        self.function.type_of(operand)
    }

    fn new_label(&mut self) -> Label {
        self.function.new_label()
    }

    /// Appends the statements to the current block, as far as control can get.
    fn statements(&mut self, block: Block) {
        for stmt in block {
            if !self.reachable {
                break;
            }
            self.site = stmt.site;
            self.statement(stmt);
        }
    }

    /// Collects what `write` emits as a block of its own.
    fn nested(&mut self, write: impl FnOnce(&mut Self)) -> Block {
        let (outer, site) = (std::mem::take(&mut self.out), self.site);
        write(self);
        self.site = site;
        std::mem::replace(&mut self.out, outer)
    }

    fn statement(&mut self, mut stmt: Stmt) {
        if !stmt.blocks().is_empty() {
            return self.region(stmt.kind);
        }
        // A copy may lose the narrower class that a cast gave the receiver.
        let receiver = match &stmt.kind {
            StmtKind::Call { args, .. } => {
                args.first().and_then(|arg| Some(self.old_locals[arg.as_local()?].ty))
            }
            _ => None,
        };
        stmt.operands_mut().into_iter().for_each(|operand| *operand = self.read(*operand));
        match stmt.kind {
            StmtKind::Assign(old, value) => {
                let result = self.evaluate(self.old_locals[old].clone(), value);
                self.assign(old, result);
            }
            StmtKind::StoreField { object, field, value } => {
                self.store(Value::LoadField { object, field }, value);
                self.emit(stmt.kind);
            }
            StmtKind::StoreElement { rail, class, index, slot, value } => {
                self.store(Value::LoadElement { rail, class, index, slot }, value);
                self.emit(stmt.kind);
            }
            StmtKind::Call { results, callee, args } => self.call(&results, callee, args, receiver),
            StmtKind::Check(check) => self.check(check),
            StmtKind::Break(old) => self.leave(old),
            StmtKind::Continue(old) => self.repeat(old),
            StmtKind::Return(_) | StmtKind::Throw(_) => {
                self.emit(stmt.kind);
                self.reachable = false;
            }
            barrier => {
                self.flow.forget_memory();
                self.emit(barrier);
            }
        }
    }
}
