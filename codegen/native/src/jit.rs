//! Runs an image in this process, on the runtime that is linked into xten.

use std::ffi::{CString, OsString, c_char};
use std::os::unix::ffi::OsStrExt;

use cranelift::codegen::isa::OwnedTargetIsa;
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};

use crate::Error;
use crate::image::Image;
use crate::stubs::Library;

unsafe extern "C" {
    fn fmod(x: f64, y: f64) -> f64;
    fn fmodf(x: f32, y: f32) -> f32;
}

type Main = extern "C" fn(i32, *const *const c_char) -> i32;

/// A program in this process's memory, where it stays.
pub struct Loaded {
    main: Main,
    /// The program's name, and then its arguments.
    words: Vec<CString>,
}

impl Loaded {
    /// Runs the program, which ends the process.
    pub fn run(&self) -> i32 {
        let argv: Vec<_> = self.words.iter().map(|word| word.as_ptr()).chain([std::ptr::null()]).collect();
        (self.main)(self.words.len() as i32, argv.as_ptr())
    }
}

pub fn load(
    image: Image,
    isa: OwnedTargetIsa,
    native: Option<Library>,
    program_name: &str,
    args: &[OsString],
) -> Result<Loaded, Error> {
    let mut builder = JITBuilder::with_isa(isa, cranelift_module::default_libcall_names());
    // One mapping keeps the code and its data within reach of 32-bit offsets.
    let memory =
        ArenaMemoryProvider::new_with_size(2 * image.bytes() + (1 << 20)).map_err(Error::internal)?;
    builder.memory_provider(Box::new(memory));
    for name in image.imports() {
        let address = match name {
            "fmod" => Some(fmod as *const u8),
            "fmodf" => Some(fmodf as *const u8),
            _ => xten_runtime::symbol(name).or_else(|| native.as_ref()?.symbol(name)),
        };
        builder.symbol(name, address.ok_or_else(|| Error::internal(format!("the runtime has no `{name}`")))?);
    }
    let mut module = JITModule::new(builder);
    let main = image.define(&mut module)?;
    module.finalize_definitions()?;

    let words = std::iter::once(program_name.as_bytes()).chain(args.iter().map(|arg| arg.as_bytes()));
    let words: Vec<CString> = words.map(CString::new).collect::<Result<_, _>>().map_err(Error::internal)?;
    // SAFETY: this is the finalised code of `Routine::Main`, which has C's signature for `main`.
    let main = unsafe { std::mem::transmute::<*const u8, Main>(module.get_finalized_function(main)) };
    // Dropping the module leaves its finalised memory mapped.
    Ok(Loaded { main, words })
}
