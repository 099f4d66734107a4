//! Everything that routines must agree on, settled before any is translated.

mod addresses;
mod dispatch;
mod layout;
mod reach;
mod regions;
mod throws;

use xten_ir::{FunctionKind, Program, StmtKind};
use xten_source::{SourceMap, Span};

pub use addresses::Addresses;
pub use dispatch::{Dispatch, Test};
pub use layout::{Layouts, Shape, runtime_rails};
pub use reach::{Reach, Routine, hook_of, runtime_hook};
pub use regions::{Record, Region, RegionId, free_locals};
pub use throws::Throws;

use crate::{Error, Options};

pub struct Plan<'a> {
    pub program: &'a Program,
    pub options: Options,
    pub reach: Reach<'a>,
    pub layouts: Layouts,
    pub throws: Throws,
    pub dispatch: Dispatch,
    pub addresses: Addresses,
}

impl<'a> Plan<'a> {
    pub fn new(program: &'a Program, sources: &SourceMap, options: &Options) -> Result<Self, Error> {
        let reach = Reach::new(program, sources, options)?;
        let dispatch = Dispatch::new(program, &reach);
        Ok(Self {
            program,
            options: options.clone(),
            layouts: Layouts::new(program),
            throws: Throws::new(program, &reach),
            addresses: Addresses::new(program, &reach, &dispatch),
            dispatch,
            reach,
        })
    }

    /// Where a routine starts in the source, if it has any.
    pub fn span_of(&self, routine: Routine) -> Option<Span> {
        match routine {
            Routine::Function(function) => Some(self.program.functions[function].span),
            Routine::Region(region) => Some(self.program.span(self.reach.regions[region].stmt.site)),
            _ => None,
        }
    }

    /// What debuggers and profilers show: `Bank.transfer`, or `Bank.main.async_17` for a body on line 17.
    pub fn display_name(&self, routine: Routine, sources: &SourceMap) -> String {
        let (function, role) = match routine {
            Routine::Function(id) if self.program.functions[id].kind == FunctionKind::Closure => {
                (id, "closure")
            }
            Routine::Function(id) => (id, ""),
            Routine::Region(region) => {
                let Region { function, stmt, .. } = self.reach.regions[region];
                (function, if matches!(stmt.kind, StmtKind::At(_)) { "at" } else { "async" })
            }
            _ => return self.name(routine),
        };
        let function = &self.program.functions[function];
        match self.span_of(routine).filter(|_| !role.is_empty()) {
            Some(span) => {
                let line = sources.file(span.file).line(span.start);
                format!("{}.{}.{role}_{line}", function.owner, function.name)
            }
            None => format!("{}.{}", function.owner, function.name),
        }
    }

    /// A name that no other routine has.
    pub fn name(&self, routine: Routine) -> String {
        let (function, role) = match routine {
            Routine::Main => return "main".to_owned(),
            Routine::Preserving(call) => return format!("{}.preserving", call.symbol()),
            Routine::Refill(entry) => return format!("{}.preserving", entry.symbol()),
            Routine::Function(function) => (function, ""),
            Routine::Adapter(function) => (function, ".adapter"),
            Routine::Region(region) => (self.reach.regions[region].function, ".activity"),
        };
        let function = &self.program.functions[function];
        format!("{}.{}{role}.{}", function.owner, function.name, self.reach.index_of(routine))
    }
}
