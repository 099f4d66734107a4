//! Makes a release build notice a library file that is added or removed.

fn main() {
    // A debug build reads the folder when it runs, so that an edit to the library costs no rebuild.
    let embeds = std::env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_none();
    println!("cargo::rerun-if-changed={}", if embeds { "x10" } else { "build.rs" });
}
