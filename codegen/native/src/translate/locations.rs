//! Where in the source each instruction comes from, and which variables are in scope there.
//!
//! A Cranelift source location is an index of [`Locations::all`]. Stack traces, the dump of running
//! activities and DWARF are all made from it. Nothing here depends on `-g`, so neither does the code.

use cranelift::codegen::ir::{InstBuilder, SourceLoc, StackSlot, Value};
use rustc_hash::FxHashMap;
use xten_ir::{Block, ClassKind, Local, SiteId, Stmt, StmtKind, Ty};
use xten_source::Name;

use super::{TRUSTED, Translator, WORD, machine_type};

/// An index of [`Locations::variables`].
pub type VariableId = usize;

#[derive(Clone, Copy)]
pub struct Location {
    pub site: SiteId,
    /// A call of X10 code, whose return address a stack trace looks up.
    pub is_traced_call: bool,
    pub innermost_loop: Option<SiteId>,
    /// The last variable to have come into scope.
    pub newest_variable: Option<VariableId>,
}

/// A variable of the user's code at `-O0`, which is kept on the stack for debuggers.
pub struct Variable {
    pub name: Name,
    /// A struct has several.
    pub leaves: Vec<Leaf>,
    pub is_parameter: bool,
    /// The variable that came into scope before it.
    pub previous: Option<VariableId>,
}

pub struct Leaf {
    /// As in `position.x`, or empty if the variable is a scalar.
    pub path: Name,
    pub ty: Ty,
    pub slot: StackSlot,
    /// If activities share the variable, the slot points to an object that has the leaf at this offset.
    pub shared_at: Option<u32>,
}

#[derive(Default)]
pub struct Locations {
    pub all: Vec<Location>,
    pub variables: Vec<Variable>,
    current: Cursor,
    slots: FxHashMap<Local, StackSlot>,
    /// By the address of a statement, the locals that come into scope at it.
    declarations: FxHashMap<usize, Vec<Local>>,
}

/// What the end of a block restores.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    source_location: SourceLoc,
    innermost_loop: Option<SiteId>,
    newest_variable: Option<VariableId>,
}

impl Translator<'_> {
    /// Runs `translate` with its instructions attributed to the statement.
    pub fn located(&mut self, stmt: &Stmt, translate: impl FnOnce(&mut Self)) {
        let declared = self.locations.declarations.remove(&address(stmt)).unwrap_or_default();
        // A variable that the arms of an `if` assign must be visible in them.
        let is_compound = !stmt.blocks().is_empty();
        if is_compound {
            declared.iter().for_each(|&local| self.bring_into_scope(local, false));
        }
        let outer = self.locations.current;
        if let StmtKind::For(region) = &stmt.kind {
            self.bring_into_scope(region.index, false);
        }
        if matches!(stmt.kind, StmtKind::For(_) | StmtKind::Loop { .. }) {
            self.locations.current.innermost_loop = Some(stmt.site);
        }
        self.move_to(stmt.site, false);
        translate(self);
        self.restore_location(outer);
        if !is_compound {
            declared.iter().for_each(|&local| self.bring_into_scope(local, false));
        }
    }

    pub fn location(&self) -> Cursor {
        self.locations.current
    }

    pub fn restore_location(&mut self, cursor: Cursor) {
        self.locations.current = cursor;
        self.builder.set_srcloc(cursor.source_location);
    }

    pub fn move_to(&mut self, site: SiteId, is_traced_call: bool) {
        let Locations { all, current, .. } = &mut self.locations;
        current.source_location = SourceLoc::new(all.len() as u32);
        let Cursor { source_location, innermost_loop, newest_variable } = *current;
        all.push(Location { site, is_traced_call, innermost_loop, newest_variable });
        self.builder.set_srcloc(source_location);
    }

    /// Gives each source variable of a routine a stack slot, if it is the user's and unoptimised.
    pub fn keep_variables_on_stack(&mut self, params: &[Local], body: &Block) {
        if !self.plan.options.unoptimised || self.unit.sources.is_library(self.function.span) {
            return;
        }
        let mut mentions = Mentions::default();
        mentions.block(body);
        let mut declared = Vec::from_iter(mentions.paths);
        declared.sort_unstable_by_key(|&(local, _)| local);
        for local in params.iter().chain(declared.iter().map(|(local, _)| local)) {
            if !self.locations.slots.contains_key(local) && !self.leaves(*local).is_empty() {
                let slot = self.stack_slot(8);
                self.locations.slots.insert(*local, slot);
            }
        }
        params.iter().for_each(|&param| self.bring_into_scope(param, true));
        for (local, path) in declared.into_iter().filter(|(local, _)| !params.contains(local)) {
            if let Some(&(_, stmt)) = path.last() {
                self.locations.declarations.entry(stmt).or_default().push(local);
            }
        }
    }

    pub fn store_on_stack(&mut self, local: Local, value: Value) {
        if let Some(&slot) = self.locations.slots.get(&local) {
            let address = self.builder.ins().stack_addr(WORD, slot, 0);
            self.store(value, address, 0);
        }
    }

    /// Reading the slot, where there is one, lets a debugger change the variable.
    pub fn load_from_stack(&mut self, local: Local) -> Option<Value> {
        let slot = *self.locations.slots.get(&local)?;
        let address = self.builder.ins().stack_addr(WORD, slot, 0);
        Some(self.load(machine_type(self.function.locals[local].ty), TRUSTED, address, 0))
    }

    /// The dotted name, the type and the [`Leaf::shared_at`] of each part of a source variable in the local.
    fn leaves(&self, local: Local) -> Vec<(Name, Ty, Option<u32>)> {
        let (program, info) = (self.plan.program, &self.function.locals[local]);
        match info.ty {
            Ty::Ref(class) if program.classes[class].kind == ClassKind::Variable => {
                let leaf = |&id| {
                    let field = &program.fields[id];
                    (field.name.clone(), field.ty, Some(self.plan.layouts.fields[id]))
                };
                program.classes[class].fields.iter().map(leaf).collect()
            }
            ty => info.name.iter().map(|name| (name.clone(), ty, None)).collect(),
        }
    }

    fn bring_into_scope(&mut self, local: Local, is_parameter: bool) {
        let Some(&slot) = self.locations.slots.get(&local) else { return };
        for (dotted, ty, shared_at) in self.leaves(local) {
            let (name, path) = dotted.split_once('.').unwrap_or((&dotted, ""));
            let leaf = Leaf { path: path.into(), ty, slot, shared_at };
            let Locations { variables, current, .. } = &mut self.locations;
            let lacks_leaf = |variable: &&mut Variable| {
                variable.name == name
                    && !path.is_empty()
                    && variable.leaves.iter().all(|known| !known.path.is_empty() && known.path != path)
            };
            if let Some(variable) = current.newest_variable.map(|id| &mut variables[id]).filter(lacks_leaf) {
                variable.leaves.push(leaf);
                continue;
            }
            let previous = current.newest_variable.replace(variables.len());
            variables.push(Variable { name: name.into(), leaves: vec![leaf], is_parameter, previous });
        }
    }
}

fn address<T>(item: &T) -> usize {
    std::ptr::from_ref(item).addr()
}

/// The addresses of a block and of one of its statements, for each block around a point, outermost first.
type Path = Vec<(usize, usize)>;

/// The IR has no declarations. A local comes into scope in the innermost block that holds all its uses, at
/// the first statement there that mentions it.
#[derive(Default)]
struct Mentions {
    here: Path,
    /// Empty for the index of a `for`, whose scope is its loop.
    paths: FxHashMap<Local, Path>,
}

impl Mentions {
    fn block(&mut self, block: &Block) {
        for stmt in block {
            self.here.push((address(block), address(stmt)));
            match &stmt.kind {
                // Their bodies are other routines.
                StmtKind::Async(_) => {}
                StmtKind::At(region) => region.results.iter().for_each(|result| self.mention(result.to)),
                kind => {
                    if let StmtKind::For(region) = kind {
                        self.paths.insert(region.index, Path::new());
                    }
                    let read = stmt.operands().into_iter().filter_map(|operand| operand.as_local());
                    read.chain(stmt.assigned().into_iter().copied()).for_each(|local| self.mention(local));
                    stmt.blocks().into_iter().for_each(|inner| self.block(inner));
                }
            }
            self.here.pop();
        }
    }

    fn mention(&mut self, local: Local) {
        let path = self.paths.entry(local).or_insert_with(|| self.here.clone());
        path.truncate(path.iter().zip(&self.here).take_while(|(first, this)| first.0 == this.0).count());
    }
}
