//! Puts the compiled stubs of native code beside the program's own code: in an object, or in this process.

use std::ffi::{CStr, CString, c_void};
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use xten_ir::CompiledStubs;

use crate::Error;
use crate::link::run_linker;

/// Exports only the stubs, so that the linker drops what they do not reach.
const EXPORTS: &str = "{ global: xten_stub_*; local: *; };\n";

pub fn write_objects(stubs: &CompiledStubs, folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let write = |(index, object)| {
        let path = folder.join(format!("native{index}.o"));
        fs::write(&path, object).map(|()| path)
    };
    stubs.objects.iter().enumerate().map(write).collect()
}

fn in_scratch_folder<T>(
    stubs: &CompiledStubs,
    (name, bytes): (&str, &[u8]),
    link: impl FnOnce(Vec<PathBuf>, &Path, &Path) -> Result<T, Error>,
) -> Result<T, Error> {
    let cannot_write = |cause| Error::Write { path: std::env::temp_dir(), cause };
    let scratch = tempfile::Builder::new().prefix("xten").tempdir().map_err(cannot_write)?;
    let input = scratch.path().join(name);
    fs::write(&input, bytes).map_err(cannot_write)?;
    link(write_objects(stubs, scratch.path()).map_err(cannot_write)?, &input, &scratch.path().join("linked"))
}

/// One relocatable object with the program and its stubs.
pub fn merge(object: &[u8], stubs: &CompiledStubs) -> Result<Vec<u8>, Error> {
    in_scratch_folder(stubs, ("program.o", object), |mut objects, program, merged| {
        objects.push(program.to_owned());
        run_linker(&stubs.linker, &objects, &["-r", "-nostdlib"], merged)?;
        fs::read(merged).map_err(Error::internal)
    })
}

/// The stubs as a shared library in this process, where it stays.
pub struct Library(*mut c_void);

impl Library {
    pub fn load(stubs: &CompiledStubs) -> Result<Self, Error> {
        in_scratch_folder(stubs, ("exports", EXPORTS.as_bytes()), |objects, exports, library| {
            let script = format!("--version-script={}", exports.display());
            let mut flags = vec!["-shared", "-pthread", "-Wl,--gc-sections", "-Xlinker", &script];
            flags.extend(stubs.flags.iter().map(String::as_str).filter(|&flag| flag != "-static"));
            run_linker(&stubs.linker, &objects, &flags, library)?;
            let path = CString::new(library.as_os_str().as_bytes()).map_err(Error::internal)?;
            // SAFETY: the path is a C string, and the user has asked to run the library's code. `dlerror` has a
            // message after a failure.
            unsafe {
                let handle = libc::dlopen(path.as_ptr(), libc::RTLD_NOW | libc::RTLD_GLOBAL);
                if handle.is_null() {
                    return Err(Error::CannotLoad(
                        CStr::from_ptr(libc::dlerror()).to_string_lossy().into_owned(),
                    ));
                }
                Ok(Self(handle))
            }
        })
    }

    pub fn symbol(&self, name: &str) -> Option<*const u8> {
        let name = CString::new(name).ok()?;
        // SAFETY: the library is never closed.
        let address = unsafe { libc::dlsym(self.0, name.as_ptr()) };
        (!address.is_null()).then_some(address.cast_const().cast())
    }
}
