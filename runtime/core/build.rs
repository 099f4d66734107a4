//! Tells the compiler's build script where this crate's source is, so that it can make a static
//! library of it wherever Cargo has put the crate.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::metadata=source={}", std::env::var("CARGO_MANIFEST_DIR").expect("Cargo sets it"));
}
