//! The programs of `closed/`, which take no input and have no fault. Putting the text after each `//~ faulty:` in
//! place of its line gives a twin that has one, in some schedule or for some input.

use std::fs;

use crate::support::Project;

const PROVED: &str = "no run has a fault";

#[test]
fn each_search_proves_each_program_and_not_its_twin() {
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/proofs/closed")).unwrap() {
        let path = entry.unwrap().path();
        let (name, clean) = (path.file_name().unwrap().to_str().unwrap(), fs::read_to_string(&path).unwrap());
        let faulty: Vec<_> =
            clean.lines().map(|line| line.split_once("//~ faulty:").map_or(line, |(_, new)| new)).collect();
        for (source, status, proofs) in [(&clean, 0, 2), (&faulty.join("\n"), 1, 0)] {
            let outcome = Project::new(&[(name, source)]).xten("check --require-proof --print-trace runs");
            let text = outcome.exits(status).out;
            assert!(text.contains("states: "), "{name} was not analysed: {text}");
            assert_eq!(text.matches(PROVED).count(), proofs, "{source}\n{text}");
        }
    }
}

/// Three activities that each note what they see. The program throws for a few of the outcomes.
fn random_program(seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut activities = String::new();
    for me in 0..3 {
        activities += "async { var r:Long = 0;\n";
        for _ in 0..random.usize(2..4) {
            let (k, n) = (random.usize(0..2), random.usize(1..9));
            let guarded = format!("r = 7 * r + cells({k}); cells({k}) += {n};");
            activities += &match random.usize(0..12) {
                0 => format!("atomic {{ r = 7 * r + x; x += {n}; }}"),
                1 => "when (x > 0) r = 7 * r + x;".into(),
                2 | 3 => format!("locks({k}).lock(); {guarded} locks({k}).unlock();"),
                4 => format!(
                    "locks(0).lock(); locks(1).lock(); {guarded} locks(0).unlock(); locks(1).unlock();"
                ),
                5 => format!("locks({k}).lock(); r = 7 * r + a.get(); locks({k}).unlock();"),
                6 => format!("r = 7 * r + a.getAndAdd({n});"),
                7 => "r = 7 * r + a.get();".into(),
                8 => "latch.release();".into(),
                9 => "if (latch()) r++; else if (r % 2 == 1) latch.await();".into(),
                10 => format!("finish {{ async r += a.getAndAdd({n}); atomic x++; }}"),
                _ => format!("if (r % 5 == {k} + 1) plain += 1;"),
            };
            activities += "\n";
        }
        activities += &format!("seen({me}) = r; }}\n");
    }
    format!(
        "import x10.util.concurrent.*;
        public class M {{ public static def main(args:Rail[String]) {{
            val locks = [new Lock(), new Lock()], a = new AtomicLong(0), latch = new Latch();
            val cells = new Rail[Long](2), seen = new Rail[Long](3);
            var x:Long = 0; var plain:Long = 0;
            finish {{ {activities} atomic x++; latch.release(); }}
            if ((seen(0) * 1009 + seen(1) * 101 + seen(2)) % 61 == 17) throw new Exception();
        }} }}"
    )
}

#[test]
fn the_searches_agree_on_random_programs() {
    let count = std::env::var("XTEN_TEST_PROGRAMS").map_or(24, |count| count.parse().unwrap());
    let mut verdicts = [0, 0];
    for source in (0..count).map(random_program) {
        let text = Project::new(&[("M.x10", &source)]).xten("check --print-trace runs").out;
        assert!(text.contains("states: ") && !text.contains("[internal"), "{source}\n{text}");
        if !text.contains("out of steps") {
            let proofs = text.matches(PROVED).count();
            assert_ne!(proofs, 1, "{source}\n{text}");
            verdicts[proofs / 2] += 1;
        }
    }
    assert!(verdicts.iter().all(|&it| it > count / 10), "{verdicts:?}");
}
