//! Tells the compiler's build script where this crate's source is, since it builds the runtime anew.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::metadata=source={}", std::env::var("CARGO_MANIFEST_DIR").expect("Cargo sets it"));
}
