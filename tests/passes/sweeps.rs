//! Random loops must give the same results at `-O0`, optimised for this processor, and optimised for any.

use xten_random::sweep::{SUPPORT, sweep};

use crate::support::{self, Project};

const SWEEPS_IN_A_PROGRAM: u64 = 40;

fn program(seeds: std::ops::Range<u64>) -> String {
    let call =
        |seed| format!("Console.OUT.println(\"{seed} \" + sweep{seed}(args.size + 3, new Tally()));\n");
    let calls: String = seeds.clone().map(call).collect();
    let sweeps: String = seeds.map(|seed| sweep(&format!("sweep{seed}"), seed)).collect();
    format!(
        "public class Sweeps {{{SUPPORT}{sweeps}\npublic static def main(args:Rail[String]) {{\n{calls}}}}}\n"
    )
}

/// `XTEN_SWEEPS=FIRST..END` tries other programs, and more.
#[test]
fn optimised_loops_agree() {
    let range = std::env::var("XTEN_SWEEPS").unwrap_or_else(|_| "0..3".to_owned());
    let (first, end) = range.split_once("..").expect("a range");
    for number in first.parse::<u64>().unwrap()..end.parse().unwrap() {
        let seeds = number * SWEEPS_IN_A_PROGRAM..(number + 1) * SWEEPS_IN_A_PROGRAM;
        let project = Project::new(&[("Sweeps.x10", &program(seeds.clone()))]);
        let expected = project.xten("run --no-check -O0 Sweeps.x10").exits(0).out;
        assert_eq!(expected.lines().count(), SWEEPS_IN_A_PROGRAM as usize);
        for target in [String::new(), format!("--target {}", std::env::consts::ARCH)] {
            project.xten(&format!("build --no-check {target} -o sweeps Sweeps.x10")).exits(0);
            let actual = support::run(&mut support::program(project.path("sweeps"))).exits(0).out;
            assert_eq!(actual.lines().count(), SWEEPS_IN_A_PROGRAM as usize);
            for ((seed, expected), actual) in seeds.clone().zip(expected.lines()).zip(actual.lines()) {
                assert_eq!(actual, expected, "{target}{}", sweep("sweep", seed));
            }
        }
    }
}
