//! What `main` can reach, by rapid type analysis: a method is compiled only if its selector is called
//! and its class allocated. The optimiser leaves much behind that neither holds for any more.

use std::collections::BTreeMap;
use std::hash::BuildHasherDefault;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHasher};
use xten_abi::Entry;
use xten_abi::cache::CacheCall;
use xten_ir::{
    Callee, Check, ClassId, Const, Copying, FuncId, Hook, Operand, Program, SelectorId, SiteId, StaticId,
    Stmt, StmtKind, StringId, Value,
};
use xten_source::SourceMap;

use super::{Region, RegionId, runtime_rails};
use crate::translate::atomic_entry;
use crate::{Error, Options};

type Set<T> = IndexSet<T, BuildHasherDefault<FxHasher>>;

/// One machine function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Routine {
    /// C's `main`.
    Main,
    Function(FuncId),
    Region(RegionId),
    /// Gives a function the signature of an [`xten_abi::Callback`].
    Adapter(FuncId),
    /// Makes the call and restores every register, so that it costs the code around it nothing.
    Preserving(CacheCall),
    /// The same for an entry that a loop seldom needs, as when an allocator's run is used up. It stores the
    /// entry's result at its last argument.
    Refill(Entry),
}

#[derive(Default)]
pub struct Reach<'a> {
    pub routines: Set<Routine>,
    pub regions: Vec<Region<'a>>,
    /// By the address of the statement.
    region_ids: FxHashMap<usize, RegionId>,
    /// Those that have objects.
    pub classes: Set<ClassId>,
    /// Each selector that is called, with the classes that have it.
    pub selectors: BTreeMap<SelectorId, Vec<ClassId>>,
    /// The classes of `InstanceOf`.
    pub tested: Set<ClassId>,
    pub statics: Set<StaticId>,
    pub strings: Set<StringId>,
    /// Those that a stack trace or a report can name.
    pub sites: Set<SiteId>,
}

impl<'a> Reach<'a> {
    pub fn new(program: &'a Program, sources: &SourceMap, options: &Options) -> Result<Self, Error> {
        let main = *program.entries.first().filter(|_| !program.is_library).ok_or(Error::NoMain)?;
        let accesses_have_sites = options.noncoherent || options.sanitize;
        let mut search = Search {
            program,
            reach: Reach::default(),
            implementers: FxHashMap::default(),
            accesses_have_sites,
        };
        search.roots(main, options);
        let mut next = 0;
        while let Some(&routine) = search.reach.routines.get_index(next) {
            next += 1;
            let Routine::Function(id) = routine else { continue };
            let function = &program.functions[id];
            if function.opaque.is_some() && !program.native.calls.contains_key(&id) {
                let file = sources.file(function.span.file);
                let place = format!("{}:{}", file.path.display(), file.line(function.span.start));
                return Err(Error::NoBody { method: format!("{}.{}", function.owner, function.name), place });
            }
            for stmt in &function.body {
                stmt.walk(&mut |stmt| search.statement(id, stmt));
            }
        }
        Ok(search.reach)
    }

    pub fn index_of(&self, routine: Routine) -> usize {
        self.routines.get_index_of(&routine).expect("only a reachable routine is referred to")
    }

    pub fn site_index(&self, site: SiteId) -> u32 {
        self.sites.get_index_of(&site).map_or(xten_abi::NO_SITE, |index| index as u32)
    }

    pub fn region_of(&self, stmt: &Stmt) -> RegionId {
        self.region_ids[&std::ptr::from_ref(stmt).addr()]
    }
}

pub fn hook_of(check: Check) -> Hook {
    match check {
        Check::NotNull(_) => Hook::NullPointer,
        Check::InBounds { .. } => Hook::OutOfBounds,
        Check::NonZero(_) => Hook::DivisionByZero,
    }
}

pub fn runtime_hook(hook: xten_abi::Hook) -> Hook {
    use xten_abi::Hook as Abi;
    match hook {
        Abi::ClockUse => Hook::ClockUse,
        Abi::IllegalOperation => Hook::IllegalOperation,
        Abi::BadPlace => Hook::BadPlace,
        Abi::NotSerializable => Hook::NotSerializable,
        Abi::SerializationFailed => Hook::SerializationFailed,
        Abi::InitialiserFailed => Hook::InitialiserFailed,
        Abi::MultipleExceptions => Hook::MultipleExceptions,
        Abi::NewSerializer => Hook::NewSerializer,
        Abi::NewDeserializer => Hook::NewDeserializer,
        Abi::ReportUncaught => Hook::ReportUncaught,
    }
}

struct Search<'a> {
    program: &'a Program,
    reach: Reach<'a>,
    /// For each selector that is not called yet, the allocated classes that have it.
    implementers: FxHashMap<SelectorId, Vec<ClassId>>,
    accesses_have_sites: bool,
}

impl<'a> Search<'a> {
    fn roots(&mut self, main: FuncId, options: &Options) {
        let program = self.program;
        self.reach.routines.insert(Routine::Main);
        if options.noncoherent {
            self.reach.routines.extend([CacheCall::Load, CacheCall::Store].map(Routine::Preserving));
        } else {
            self.reach.routines.extend([Entry::Allocate, Entry::AllocateRail].map(Routine::Refill));
        }
        self.callback(main);
        for hook in xten_abi::Hook::ALL {
            program.hooks.get(&runtime_hook(hook)).into_iter().for_each(|&function| self.callback(function));
        }
        self.class(Program::STRING);
        runtime_rails(program).into_iter().flatten().for_each(|class| self.class(class));
    }

    fn function(&mut self, function: FuncId) {
        self.reach.routines.insert(Routine::Function(function));
    }

    fn callback(&mut self, function: FuncId) {
        self.reach.routines.insert(Routine::Adapter(function));
        self.function(function);
    }

    fn class(&mut self, id: ClassId) {
        if !self.reach.classes.insert(id) {
            return;
        }
        let class = &self.program.classes[id];
        match class.copying {
            Copying::Fields { after: Some(after) } => self.callback(after),
            Copying::Custom { write, read } => [write, read].into_iter().for_each(|half| self.callback(half)),
            Copying::Fields { after: None } | Copying::Refused => {}
        }
        for (selector, &target) in &class.methods {
            match self.reach.selectors.get_mut(selector) {
                Some(classes) => {
                    classes.push(id);
                    self.function(target);
                }
                None => self.implementers.entry(*selector).or_default().push(id),
            }
        }
    }

    fn selector(&mut self, selector: SelectorId) {
        if !self.reach.selectors.contains_key(&selector) {
            let classes = self.implementers.remove(&selector).unwrap_or_default();
            for &class in &classes {
                self.function(self.program.classes[class].methods[&selector]);
            }
            self.reach.selectors.insert(selector, classes);
        }
    }

    fn site(&mut self, site: SiteId) {
        let mut next = Some(site);
        while let Some(site) = next.filter(|&site| self.reach.sites.insert(site)) {
            next = self.program.sites[site].inlined_at;
        }
    }

    fn statement(&mut self, function: FuncId, stmt: &'a Stmt) {
        for operand in stmt.operands() {
            if let Operand::Const(Const::String(string)) = *operand {
                self.reach.strings.insert(string);
            }
        }
        match &stmt.kind {
            StmtKind::Assign(_, Value::New(class) | Value::NewRail { class, .. }) => self.class(*class),
            StmtKind::Assign(_, Value::InstanceOf { class, .. }) => {
                self.reach.tested.insert(*class);
                return;
            }
            StmtKind::Call { callee: Callee::Direct(target), .. } => self.function(*target),
            StmtKind::Call { callee: Callee::Virtual(selector), .. } => self.selector(*selector),
            StmtKind::Call { callee: Callee::Sync(op), .. } => {
                self.reach.routines.extend(atomic_entry(*op).map(Routine::Refill));
            }
            StmtKind::Call { callee: Callee::Static(id), .. } => {
                self.reach.statics.insert(*id);
                self.reach.routines.insert(Routine::Refill(Entry::StaticInitialise));
                self.callback(self.program.statics[*id].initialiser);
            }
            StmtKind::Check(check) => self.callback(self.program.hooks[&hook_of(*check)]),
            StmtKind::Async(_) | StmtKind::At(_) => {
                let id = self.reach.regions.len();
                self.reach.regions.push(Region::new(self.program, function, stmt));
                self.reach.region_ids.insert(std::ptr::from_ref(stmt).addr(), id);
                self.reach.routines.insert(Routine::Region(id));
            }
            StmtKind::Call { .. } | StmtKind::Finish(_) | StmtKind::Atomic { .. } | StmtKind::When { .. } => {
            }
            // `SIGQUIT` tells which loop a running activity is in.
            StmtKind::Loop { .. } | StmtKind::For(_) => {}
            StmtKind::Assign(_, Value::LoadField { .. } | Value::LoadElement { .. })
            | StmtKind::StoreField { .. }
            | StmtKind::StoreElement { .. }
                if self.accesses_have_sites => {}
            _ => return,
        }
        self.site(stmt.site);
    }
}
