//! Builds the runtime as one relocatable object, which xten embeds and links into every executable.
//!
//! Cargo cannot give a build script a static library of a dependency, so a nested, offline Cargo makes
//! one from the source folders that `xten-runtime` and `xten-abi` export.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// What the outer Cargo must not pass on: flags for xten are not flags for the programs that it makes.
const OUTER_SETTINGS: [&str; 8] = [
    "CARGO_BUILD_",
    "CARGO_ENCODED_RUSTFLAGS",
    "CARGO_INCREMENTAL",
    "CARGO_PROFILE_",
    "CARGO_RESOLVER_",
    "CARGO_UNSTABLE_",
    "RUSTC_WORKSPACE_WRAPPER",
    "RUSTFLAGS",
];

const MERGED: [&str; 6] = [".text", ".rodata", ".data.rel.ro", ".data", ".bss", ".gcc_except_table"];

fn main() {
    let out = PathBuf::from(variable("OUT_DIR"));
    let object = out.join("runtime.o");
    println!("cargo::rerun-if-env-changed=CLIPPY_ARGS");
    if env::var_os("CLIPPY_ARGS").is_some() {
        return write_if_changed(&object, "");
    }
    let (runtime, abi) = (variable("DEP_XTEN_RUNTIME_SOURCE"), variable("DEP_XTEN_ABI_SOURCE"));
    for folder in [&runtime, &abi] {
        println!("cargo::rerun-if-changed={folder}/src");
        println!("cargo::rerun-if-changed={folder}/Cargo.toml");
    }
    let archive = build_archive(&out.join("runtime"), &runtime, &abi);
    prelink(&archive, &object);
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("Cargo did not set {name}"))
}

/// Leaves the file's time alone if it can, so that the nested build stays incremental.
fn write_if_changed(path: &Path, text: &str) {
    if !fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        fs::create_dir_all(path.parent().expect("the path is inside OUT_DIR"))
            .expect("cannot write to OUT_DIR");
        fs::write(path, text).expect("cannot write to OUT_DIR");
    }
}

fn build_archive(package: &Path, runtime: &str, abi: &str) -> PathBuf {
    let manifest = format!(
        r#"
        [workspace]
        [package]
        name = "xten-archive"
        edition = "2024"
        [lib]
        path = "lib.rs"
        crate-type = ["staticlib"]
        [dependencies]
        xten-runtime = {{ path = {runtime:?} }}
        [patch.crates-io]
        xten-abi = {{ path = {abi:?} }}
        [profile.dev]
        debug = false
        panic = "abort"
        [profile.release]
        lto = true
        codegen-units = 1
        panic = "abort"
        "#
    );
    write_if_changed(&package.join("Cargo.toml"), &manifest);
    write_if_changed(&package.join("lib.rs"), "extern crate xten_runtime;\n");
    // Start from the versions that xten is locked to: a packaged crate has its own file, a checkout one for all.
    let lock = package.join("Cargo.lock");
    let locked = ["Cargo.lock", "../../Cargo.lock"]
        .iter()
        .find_map(|file| fs::read(Path::new(runtime).join(file)).ok());
    if let Some(locked) = locked.filter(|_| !lock.exists()) {
        fs::write(lock, locked).expect("cannot write to OUT_DIR");
    }

    let (target, profile) = (variable("TARGET"), variable("PROFILE"));
    let mut cargo = Command::new(variable("CARGO"));
    cargo.current_dir(package).args(["build", "--offline", "--target-dir", "target", "--target", &target]);
    if profile == "release" {
        cargo.arg("--release");
    }
    for (name, _) in env::vars_os() {
        if OUTER_SETTINGS.iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
            cargo.env_remove(name);
        }
    }
    run(&mut cargo);
    package.join("target").join(target).join(profile).join("libxten_archive.a")
}

/// Does once what every link would repeat: picks the archive's members, drops unused code, and merges the
/// thousands of sections. In a release, those that only some programs need stay apart, for the last link
/// to drop.
fn prelink(archive: &Path, object: &Path) {
    let (whole, script) = (object.with_extension("whole"), object.with_extension("ld"));
    let roots = exported_symbols(archive).into_iter().map(|symbol| format!("-Wl,-u,{symbol}"));
    run(partial_link(archive, &whole).arg("-Wl,--gc-sections,--strip-debug").args(roots));

    let mut sections = String::from("/DISCARD/ : { *(.llvmbc .llvmcmd) }\n");
    if variable("PROFILE") == "release" {
        let dropped =
            run(partial_link(&whole, object).arg("-Wl,--gc-sections,--print-gc-sections,-u,xten_main"));
        let names = dropped.lines().filter_map(|line| line.split('\'').nth(1));
        for name in names.filter(|name| MERGED.iter().any(|kind| name.starts_with(&format!("{kind}.")))) {
            sections += &format!("\"{name}\" 0 : {{ *(\"{name}\") }}\n");
        }
    }
    for kind in MERGED {
        sections += &format!("{kind} 0 : {{ *({kind} {kind}.*) }}\n");
    }
    write_if_changed(&script, &format!("SECTIONS {{\n{sections}}}\n"));
    run(partial_link(&whole, object).args(["-Wl,--discard-locals", "-T"]).arg(&script));
}

fn partial_link(input: &Path, output: &Path) -> Command {
    let mut linker = Command::new(env::var("RUSTC_LINKER").unwrap_or_else(|_| "cc".to_owned()));
    linker.env("LC_ALL", "C").args(["-r", "-nostdlib", "-o"]).arg(output).arg(input);
    linker
}

/// An archive starts with an index: a header that gives its size, a count, offsets, and then the names.
fn exported_symbols(archive: &Path) -> Vec<String> {
    let bytes = fs::read(archive).expect("the nested build made no archive");
    let size: usize =
        String::from_utf8_lossy(&bytes[56..66]).trim().parse().expect("the archive has no index");
    let (count, rest) = bytes[68..68 + size].split_first_chunk().expect("the archive's index is empty");
    let names = rest[4 * u32::from_be_bytes(*count) as usize..].split(|&byte| byte == 0);
    names.filter(|name| name.starts_with(b"xten_")).map(|name| String::from_utf8_lossy(name).into()).collect()
}

/// Gives the command's standard error.
fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|cause| panic!("cannot start {command:?}: {cause}"));
    let printed = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.success(), "{command:?} failed:\n{printed}");
    printed
}
