//! The type checker and lowering take any tree that the parser gives, and make well-formed IR of it.
#![no_main]

use std::path::PathBuf;
use std::sync::{Arc, LazyLock};

use xten_driver::{Config, Store, Workspace};

/// Keeps the library parsed.
static STORE: LazyLock<Arc<Store>> = LazyLock::new(|| {
    xten_driver::start_thread_pool().unwrap();
    Arc::default()
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    let paths = [PathBuf::from("/unsaved/Main.x10")];
    let open = |paths: &[PathBuf]| Workspace::open(STORE.clone(), paths, &Config::default()).unwrap();
    open(&[]).set_text(&paths[0], text);
    // The pool's threads have stacks for deep trees. libFuzzer sees a panic before the driver catches it.
    rayon::scope(|_| {
        for mut program in open(&paths).typed_programs() {
            program.lowered();
            for diagnostic in program.diagnostics() {
                program.types.sources.text(diagnostic.primary.span);
            }
        }
    });
});
