//! Links an object with the embedded runtime.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use xten_ir::CompiledStubs;

use crate::{Error, stubs};

/// The runtime and what it uses of Rust's library, as one relocatable object; see `build.rs`.
static RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.o"));

const FLAGS: [&str; 2] = ["-no-pie", "-Wl,--gc-sections"];
const LIBRARIES: [&str; 4] = ["-Wl,--as-needed", "-lm", "-lpthread", "-ldl"];

/// With native code, the C++ compiler links.
pub fn executable(object: &[u8], native: Option<&CompiledStubs>, output: &Path) -> Result<(), Error> {
    let cannot_write = |cause: io::Error| Error::Write { path: output.to_owned(), cause };
    // Renaming over `/dev/null` would replace it.
    let is_device = fs::metadata(output).is_ok_and(|file| !file.is_file() && !file.is_dir());
    let folder = match output.parent() {
        _ if is_device => &std::env::temp_dir(),
        Some(parent) if parent != Path::new("") => parent,
        _ => Path::new("."),
    };
    fs::metadata(folder).map_err(cannot_write)?;
    // Beside the output, since a rename is atomic only within one file system.
    let scratch = tempfile::Builder::new().prefix(".xten").tempdir_in(folder).map_err(cannot_write)?;
    let [program, runtime, linked] =
        ["program.o", "runtime.o", "linked"].map(|name| scratch.path().join(name));
    fs::write(&program, object).and_then(|()| fs::write(&runtime, RUNTIME)).map_err(cannot_write)?;
    let (mut objects, mut flags) = (vec![program, runtime], Vec::from(FLAGS));
    if let Some(native) = native {
        objects.extend(stubs::write_objects(native, scratch.path()).map_err(cannot_write)?);
        flags.extend(native.flags.iter().map(String::as_str));
    }
    flags.extend(LIBRARIES);
    run_linker(&native.map_or_else(c_compiler, |native| native.linker.clone()), &objects, &flags, &linked)?;
    if is_device {
        return fs::read(linked).and_then(|bytes| fs::write(output, bytes)).map_err(cannot_write);
    }
    fs::rename(linked, output).map_err(cannot_write)
}

fn c_compiler() -> Vec<String> {
    let named = std::env::var("CC").ok().filter(|command| !command.trim().is_empty());
    let command = named.unwrap_or_else(|| "cc".to_owned());
    // As with make, `CC` may hold arguments too.
    if Path::new(&command).is_file() {
        vec![command]
    } else {
        command.split_whitespace().map(str::to_owned).collect()
    }
}

pub fn run_linker(words: &[String], objects: &[PathBuf], flags: &[&str], output: &Path) -> Result<(), Error> {
    let command = words.join(" ");
    let result = Command::new(&words[0])
        .args(&words[1..])
        .args(objects)
        .args(flags)
        .arg("-o")
        .arg(output)
        .stdin(Stdio::null())
        .output();
    match result {
        Err(cause) => Err(Error::NoLinker { command, cause }),
        Ok(result) if result.status.success() => Ok(()),
        Ok(result) => {
            let printed = String::from_utf8_lossy(&result.stderr).trim_end().to_owned();
            let output = if printed.is_empty() { result.status.to_string() } else { printed };
            Err(Error::LinkFailed { command, output })
        }
    }
}
