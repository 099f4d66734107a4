//! Each model of the library against its own body.
//!
//! A program of `models/` states what the analyses take a marked class or method to do, on seeded random
//! inputs, and throws if that is false. It runs under the sanitizer, which knows no model.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use xten_ir::Model;

use crate::support::{run, xten};

/// A new model does not compile until it has a program.
fn program_for(model: Model) -> &'static str {
    match model {
        Model::Collection
        | Model::Growable
        | Model::Room
        | Model::Gives
        | Model::Takes
        | Model::Generator => "Collections",
        Model::Team | Model::Meeting | Model::CountedBarrier => "Barriers",
        Model::Block | Model::Fits | Model::OneToOne | Model::Once | Model::OnceInNest => "Spaces",
        Model::Printer | Model::Parse | Model::Clock | Model::Relay | Model::WorkerSlot | Model::Sizes => {
            "Others"
        }
    }
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

#[test]
fn every_marked_class_keeps_to_its_model() {
    let mut programs = BTreeSet::new();
    for path in files_under(&root().join("frontend/library/x10")) {
        let (text, class) = (fs::read_to_string(&path).unwrap(), path.file_stem().unwrap().to_str().unwrap());
        for mark in text.split("@Model(\"").skip(1) {
            let model = Model::from_name(mark.split('"').next().unwrap()).unwrap();
            let program = root().join(format!("tests/proofs/models/{}.x10", program_for(model)));
            assert!(fs::read_to_string(&program).unwrap().contains(class), "{program:?} leaves out {class}");
            programs.insert(program);
        }
    }
    for program in programs {
        let mut command = xten();
        command
            .args(["run", "--no-check", "-O0", "--sanitize", "race"])
            .arg(&program)
            .env("X10_NPLACES", "3");
        assert_eq!(run(&mut command).exits(0).out.lines().last(), Some("held"), "{program:?}");
    }
}
