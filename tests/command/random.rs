//! A quick batch of random programs. `xten-random` runs a long one.

use std::ops::Range;

use xten_random::{Program, Property, Subject, Violation, generate, shrink};

use crate::support::xten;

const SEEDS: Range<u64> = 64..88;

fn subject() -> Subject {
    Subject { xten: xten().get_program().into(), ..Subject::default() }
}

#[test]
fn the_properties_hold() {
    let subject = subject();
    let programs: Vec<Program> = SEEDS.map(generate).collect();
    let trials = SEEDS.zip(subject.try_together(&programs, &Property::ALL).unwrap()).map(|(seed, trial)| {
        if let Some(violation) = trial.violations.first() {
            let (small, violation) = shrink(&subject, generate(seed), violation.clone());
            panic!("seed {seed}:\n{}", violation.case(&small, "Generated"));
        }
        trial
    });
    let exercised: Vec<Property> = trials.flat_map(|trial| trial.exercised).collect();
    assert!(Property::ALL.iter().all(|property| exercised.contains(property)), "{exercised:?}");
}

/// The first program on which the subject breaks the property.
fn counterexample(subject: &Subject, property: Property) -> (Program, Violation) {
    let broken = |program: Program| {
        let violations = subject.try_only(&program, &[property]).unwrap().violations;
        Some((program, violations.into_iter().find(|violation| violation.property == property)?))
    };
    SEEDS.map(generate).find_map(broken).unwrap_or_else(|| panic!("nothing breaks {property:?}"))
}

#[test]
fn a_missing_rule_is_caught_and_shrunk() {
    // `--require-proof` would see through the flag.
    let subject =
        Subject { check_flags: vec!["--allow=data-race".into()], has_proofs: false.into(), ..subject() };
    let (program, violation) = counterexample(&subject, Property::Sound);
    let (small, violation) = shrink(&subject, program.clone(), violation);
    let case = violation.case(&small, "Generated");
    assert!(small.size() < program.size() && small.size() <= 6, "{case}");
    assert!(case.starts_with("// expect: data-race\n") && case.contains("; //~\n"), "{case}");
}

#[test]
fn a_missing_barrier_is_caught() {
    for kind in ["release", "acquire"] {
        let subject = Subject { noncoherent_flags: vec![format!("--omit-barriers={kind}")], ..subject() };
        counterexample(&subject, Property::SameOutput);
    }
}
