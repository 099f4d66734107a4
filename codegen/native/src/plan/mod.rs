//! Everything that routines must agree on, settled before any is translated.

mod addresses;
mod dispatch;
mod layout;
mod reach;
mod regions;
mod throws;

use xten_ir::Program;
use xten_source::SourceMap;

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

    /// A unique symbol, which profilers and debuggers show.
    pub fn name(&self, routine: Routine) -> String {
        let (function, role) = match routine {
            Routine::Main => return "main".to_owned(),
            Routine::Preserving(call) => return format!("{}.preserving", call.symbol()),
            Routine::Function(function) => (function, ""),
            Routine::Adapter(function) => (function, ".adapter"),
            Routine::Region(region) => (self.reach.regions[region].function, ".activity"),
        };
        let function = &self.program.functions[function];
        format!("{}.{}{role}.{}", function.owner, function.name, self.reach.index_of(routine))
    }
}
