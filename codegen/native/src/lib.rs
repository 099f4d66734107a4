//! Machine code from the IR.
//!
//! A [`Backend`] first makes a [plan](plan) of what the entry point reaches and where everything lives.
//! With that settled, each routine is [translated](translate) and compiled on its own, in parallel. The
//! resulting [image](image) becomes an object file, an executable, or code in this process.

mod accumulators;
mod aliases;
mod data;
mod descriptors;
mod dwarf;
mod error;
mod image;
mod jit;
mod link;
mod plan;
mod polish;
mod schedule;
mod stubs;
mod sums;
mod target;
mod translate;
mod vector;

use std::ffi::OsString;
use std::path::Path;

use cranelift::codegen::isa::OwnedTargetIsa;
use cranelift_object::{ObjectBuilder, ObjectModule};
use xten_ir::Program;
use xten_source::SourceMap;

pub use error::Error;
use image::Image;
pub use jit::Loaded;
use plan::Plan;
use translate::Unit;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// `-O0`
    pub unoptimised: bool,
    /// `-g`: an object or an executable has DWARF. The instructions are the same.
    pub debug_info: bool,
    /// Heap accesses go through the core's software cache. The program must already have its barriers.
    pub noncoherent: bool,
    /// Heap accesses are reported to the race sanitizer.
    pub sanitize: bool,
    /// The sanitizer follows the transactional memory model.
    pub transactional: bool,
    /// An architecture, for code that runs on all of its processors. The default is this very processor.
    pub target: Option<String>,
}

pub struct Backend<'a> {
    plan: Plan<'a>,
    sources: &'a SourceMap,
    isa: OwnedTargetIsa,
}

impl<'a> Backend<'a> {
    pub fn new(program: &'a Program, sources: &'a SourceMap, options: &Options) -> Result<Self, Error> {
        Ok(Self { isa: target::isa(options)?, plan: Plan::new(program, sources, options)?, sources })
    }

    /// Cranelift's IR for every routine, before Cranelift optimises it.
    pub fn clif(&self) -> Result<String, Error> {
        let unit = self.unit(false);
        let routines = self.plan.reach.routines.iter().map(|&routine| {
            format!("; {}\n{}\n", self.plan.name(routine), translate::routine(&unit, routine).function)
        });
        Ok(routines.collect())
    }

    /// An object file that defines `main`, and needs the runtime.
    pub fn object(&self) -> Result<Vec<u8>, Error> {
        let object = self.own_object()?;
        match &self.plan.program.native.compiled {
            Some(native) => stubs::merge(&object, native),
            None => Ok(object),
        }
    }

    fn own_object(&self) -> Result<Vec<u8>, Error> {
        let mut image = Image::compile(&self.unit(false), self.sources)?;
        let builder = ObjectBuilder::new(self.isa.clone(), "x10", cranelift_module::default_libcall_names())?;
        let mut module = ObjectModule::new(builder);
        let debug_info = image.take_debug_info();
        let ids = image.define_all(&mut module)?;
        let mut product = module.finish();
        let symbols = Vec::from_iter(ids.into_iter().map(|id| product.function_symbol(id)));
        // Local symbols may share a name, so one breakpoint covers every overload and instantiation.
        for (&symbol, &routine) in symbols.iter().zip(&self.plan.reach.routines) {
            product.object.symbol_mut(symbol).name = self.plan.display_name(routine, self.sources).into();
        }
        if self.plan.options.debug_info {
            dwarf::write(&mut product.object, &self.plan, self.sources, &*self.isa, &debug_info, &symbols)?;
        }
        product.emit().map_err(Error::internal)
    }

    /// Writes a stand-alone executable. On failure, an earlier file at `output` is untouched.
    pub fn build(&self, output: &Path) -> Result<(), Error> {
        target::require_host(&*self.isa)?;
        link::executable(&self.own_object()?, self.plan.program.native.compiled.as_ref(), output)
    }

    /// Runs the program in this process, which ends with it.
    pub fn run(&self, program_name: &str, args: &[OsString]) -> Result<i32, Error> {
        Ok(self.load(program_name, args)?.run())
    }

    /// Compiles the program into this process, ready to run.
    pub fn load(&self, program_name: &str, args: &[OsString]) -> Result<Loaded, Error> {
        target::require_host(&*self.isa)?;
        let native = self.plan.program.native.compiled.as_ref().map(stubs::Library::load).transpose()?;
        jit::load(
            Image::compile(&self.unit(true), self.sources)?,
            self.isa.clone(),
            native,
            program_name,
            args,
        )
    }

    fn unit(&self, runtime_is_far: bool) -> Unit<'_> {
        Unit { plan: &self.plan, sources: self.sources, isa: &*self.isa, runtime_is_far }
    }
}
