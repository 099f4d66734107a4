//! The non-coherent target: its barriers, cache, verifier and simulated machine.

use std::process::Command;

use xten_random::sweep::{SUPPORT, sweep};

use crate::support::{Outcome, Project, program, run};

/// Line 8 writes, and line 13 reads after the flag says so.
const HAND_OFF: &str = "import x10.util.concurrent.AtomicBoolean;
public class Main {
    public static def main(args:Rail[String]) {
        val full = new AtomicBoolean(false);
        val data = new Cell[Long](1);
        val before = data();
        async {
            data() = 2;
            full.set(true);
            System.sleep(100);
        }
        while (!full.get()) System.sleep(1);
        val after = data(); Console.OUT.println(before + \" \" + after);
    }
}";

/// Each of four activities writes its quarter of 32 KiB, twice over.
const FILL: &str = "public class Main {
    public static def main(args:Rail[String]) {
        val data = new Rail[Long](4096);
        finish for (part in 0..3) async {
            for (round in 1..(args.size + 2)) for (i in (1024 * part)..(1024 * part + 1023)) data(i) = round;
        }
        var sum:Long = 0;
        for (value in data) sum += value;
        Console.OUT.println(sum);
    }
}";

struct Built(Project);

impl Built {
    fn new(source: &str, flags: &str) -> Self {
        let project = Project::new(&[("Main.x10", source)]);
        project.xten(&format!("build --no-check --memory noncoherent {flags} -o main Main.x10")).exits(0);
        Self(project)
    }

    /// `settings` are as a shell takes them, less the `XTEN_`.
    fn command(&self, settings: &str) -> Command {
        let mut command = program(self.0.path("main"));
        for (name, value) in settings.split_whitespace().filter_map(|setting| setting.split_once('=')) {
            command.env(format!("XTEN_{name}"), value);
        }
        command
    }

    fn run(&self, settings: &str) -> Outcome {
        run(&mut self.command(settings))
    }

    fn counts(&self, settings: &str, output: &str) -> impl Fn(&str) -> u64 + use<> {
        assert_eq!(run(self.command(settings).env("XTEN_STATS", self.0.path("stats"))).exits(0).out, output);
        let counts: serde_json::Value = serde_json::from_slice(&self.0.read("stats")).unwrap();
        move |name| counts[name].as_u64().unwrap_or_else(|| panic!("no {name} in {counts}"))
    }
}

/// The barriers and the synchronization of the user's functions, without the rest of the IR.
fn skeleton(flags: &str) -> String {
    let project = Project::new(&[("Edges.x10", include_str!("programs/Edges.x10"))]);
    let ir = project.xten(&format!("build --no-check --emit ir {flags} -o - Edges.x10")).exits(0).out;
    let kept =
        ["writeback", "invalidate", "sync", "static", "async", "finish", "atomic", "when", "at", "finally"];
    let mut lines = Vec::new();
    for function in ir.split("\nfn ").filter(|function| function.starts_with("Edges.")) {
        lines.push(function[..function.find('(').unwrap()].to_owned());
        for line in function.lines().skip(1) {
            let mut words = line
                .split([' ', '('])
                .skip_while(|word| !kept.iter().any(|kept| word.split('_').next() == Some(kept)));
            let Some(first) = words.next() else { continue };
            let operation = words.next().filter(|_| first == "sync").unwrap_or_default();
            let scope = line.split_once(" [").filter(|_| kept[..2].contains(&first));
            let scope = scope.map_or(String::new(), |(_, groups)| format!("[{groups}"));
            let indent = &line[..line.len() - line.trim_start().len()];
            lines.push(format!("{indent}{first} {operation}{scope}").trim_end().to_owned());
        }
    }
    lines.join("\n")
}

#[test]
fn every_edge_gets_its_barrier() {
    insta::assert_snapshot!(skeleton("--memory noncoherent --keep-barriers"));
}

#[test]
fn needless_barriers_are_removed() {
    insta::assert_snapshot!(skeleton("--memory noncoherent"));
}

#[test]
fn the_coherent_target_has_no_barriers() {
    let skeleton = skeleton("");
    assert!(
        skeleton.contains("async") && !skeleton.contains("writeback") && !skeleton.contains("invalidate")
    );
}

#[test]
fn a_missing_or_narrow_barrier_gives_a_stale_value_that_the_verifier_catches() {
    let (whole, policies) = (Built::new(HAND_OFF, ""), ["buffer", "through", "release"]);
    for policy in policies {
        assert_eq!(whole.run(&format!("CORES=4 VERIFY=1 WRITE_POLICY={policy}")).exits(0).out, "1 2\n");
    }
    for (kind, narrowing) in
        ["release", "acquire"].into_iter().flat_map(|it| [(it, ""), (it, "--omit-group Cell")])
    {
        let built = Built::new(HAND_OFF, &format!("--omit-barriers {kind} {narrowing}"));
        // A write that has set out by itself is served by a release of any scope.
        for policy in
            policies.iter().filter(|&&it| (kind, it) != ("release", "through") || narrowing.is_empty())
        {
            let settings = format!("CORES=4 WRITE_POLICY={policy}");
            assert_eq!(built.run(&settings).exits(0).out, "1 1\n", "{kind} {narrowing} {policy}");
            let report = built.run(&format!("{settings} VERIFY=1")).exits(67);
            let report = report.says(if kind == "release" { "WF-16" } else { "WF-8" });
            report
                .says("`value` of a x10.lang.Cell")
                .says("read at Main.x10:13")
                .says("later write at Main.x10:8");
        }
    }
    let flags = "--memory noncoherent --omit-barriers acquire --omit-group Nothing";
    whole.0.xten(&format!("build --no-check {flags} -o other Main.x10")).exits(2).says("no group");
}

#[test]
fn the_verifier_takes_order_only_from_the_same_synchronizer() {
    // With no barrier after the acquire the read is stale, but that is wrong only if the flags are one.
    let source = HAND_OFF
        .replace("full.set(true);", "(args.size == 0 ? full : other).set(true);")
        .replace("while (!full.get()) System.sleep(1);", "System.sleep(50); full.get();");
    let source = source.replace("val before", "val other = new AtomicBoolean(false); val before");
    let built = Built::new(&source, "--omit-barriers acquire");
    built.run("CORES=4 VERIFY=1").exits(67).says("WF-8");
    assert_eq!(run(built.command("CORES=4 VERIFY=1").arg("other")).exits(0).out, "1 1\n");
}

#[test]
fn a_racy_program_breaks_neither_the_runtime_nor_the_collector() {
    let built = Built::new(&include_str!("programs/RacyGraph.x10").replace("RacyGraph", "Main"), "");
    for settings in
        ["", "CORES=4 VERIFY=1", "CORES=4 WRITE_POLICY=through", "CORES=3 CACHE=256 WRITE_BUFFER=32"]
    {
        assert_eq!(built.run(&format!("GC_STRESS=7 {settings}")).exits(0).out, "done\n", "{settings}");
    }
}

#[test]
fn an_acquire_drops_only_what_another_core_wrote() {
    let source = "public class Main {
        public static def main(args:Rail[String]) {
            val table = new Rail[Long](1024, 1);
            val parts = new Rail[Long](4 * 1024);
            for (round in 1..20) finish for (part in 0..3) async {
                for (i in 0..1023) parts(1024 * part + i) += table(i);
            }
            Console.OUT.println(parts(0) + parts(4095));
        }
    }";
    let built = Built::new(source, "");
    let fetched = |barriers: &str| {
        built.counts(&format!("CORES=4 BARRIERS={barriers}"), "40\n")("bytes_fetched") / 1024
    };
    assert!((56..80).contains(&fetched("precise")), "each core fetches its 16 KiB once");
    assert!(fetched("whole") >= 20 * 64, "each core fetches them in every round");
}

#[test]
fn a_release_leaves_private_objects_alone() {
    let source = "import x10.util.concurrent.AtomicLong;
    public class Main {
        public static def main(args:Rail[String]) {
            val own = new Rail[Long](64 + args.size);
            val count = new AtomicLong(0);
            for (i in 1..500) own(i % 64) += count.incrementAndGet();
            Console.OUT.println(own(1));
        }
    }";
    let built = Built::new(source, "");
    assert!(built.counts("CORES=1", "1800\n")("writebacks") < 20);
    assert!(Built::new(source, "--keep-barriers").counts("CORES=1", "1800\n")("writebacks") >= 500);
}

#[test]
fn a_scattered_read_fetches_a_line_and_strided_writes_go_together() {
    let source = "public class Main {
        public static def main(args:Rail[String]) {
            val data = new Rail[Long](1 << 20);
            var sum:Long = 0;
            for (i in 1..1000) sum += data(i * i * 7919 % data.size);
            for (var i:Long = 0; i < 2000; i += 2) data(i) = 1;
            finish async Console.OUT.println(data(2) + data(3));
            Console.OUT.println(sum);
        }
    }";
    let count = Built::new(source, "").counts("CORES=2", "1\n0\n");
    assert!(count("bytes_fetched") < 1000 * 64 + 20_000 && count("strips") > 0);
    assert!(count("writebacks") < 20 && (8000..9000).contains(&count("bytes_written_back")));
}

#[test]
fn a_core_pays_for_the_characters_of_a_string_that_another_made() {
    let source = "public class Main {
        public static def main(args:Rail[String]) {
            val text = new String(new Rail[Char](50000, 'a'));
            finish async {
                var sum:Long = 0;
                for (i in 0n..(text.length() - 1n)) sum += text.charAt(i).ord();
                Console.OUT.println(sum);
            }
        }
    }";
    assert!(Built::new(source, "").counts("CORES=2", "4850000\n")("bytes_fetched") >= 50_000);
}

#[test]
fn compiled_code_touches_no_home() {
    let sealed = |source: &str, flags: &str| {
        let project = Project::new(&[("Main.x10", source)]);
        let mut command = project.command(&format!("run --no-check --memory noncoherent {flags} Main.x10"));
        run(command.env("XTEN_CORES", "3").env("XTEN_SEAL_HOME", "1"))
    };
    let source = include_str!("programs/EveryAccess.x10").replace("EveryAccess", "Main");
    let wanted = Project::new(&[("Main.x10", &source)]).xten("run --no-check Main.x10").exits(0).out;
    for flags in ["", "-O0"] {
        assert_eq!(sealed(&source, flags).exits(0).out, wanted);
    }
}

#[test]
fn permits_and_gathers_touch_no_home() {
    let project = Project::new(&[("Gathers.x10", include_str!("../run/noncoherent/Gathers.x10"))]);
    let mut command = project.command("run --no-check --memory noncoherent Gathers.x10");
    command.envs([("X10_NTHREADS", "1"), ("XTEN_CACHE", "8K"), ("XTEN_SEAL_HOME", "1")]);
    assert_eq!(run(&mut command).exits(0).out, include_str!("../run/noncoherent/Gathers.out"));
}

#[test]
fn code_that_does_touch_a_home_breaks_the_seal() {
    let project = Project::new(&[("Main.x10", FILL)]);
    let sealed = |memory: &str| {
        let mut command = project.command(&format!("run --no-check --memory {memory} Main.x10"));
        run(command.envs([("X10_NTHREADS", "1"), ("XTEN_SEAL_HOME", "1")]))
    };
    assert_eq!(sealed("noncoherent").exits(0).out, "8192\n");
    assert_eq!(sealed("coherent").exits(67).says("compiled code accessed home memory").out, "");
}

#[test]
fn a_collection_leaves_alone_a_simulated_core_that_has_run_native_code() {
    let source = r##"import x10.compiler.Native;
    public class Main {
        @Native("c++", "#1 + 1") static native def next(value:Long):Long;
        public static def main(args:Rail[String]) {
            val results = new Rail[Long](3);
            finish for (part in 0..2) async results(part) = next(part);
            System.gc();
            Console.OUT.println(results(0) + results(1) + results(2));
        }
    }"##;
    assert_eq!(Built::new(source, "").run("CORES=4").exits(0).out, "6\n");
}

#[test]
fn a_core_pays_for_what_a_service_or_an_at_reads() {
    let source = "public class Main {
        public static def main(args:Rail[String]) {
            val text = new String(new Rail[Char](30000, 'a'));
            val numbers = new Rail[Long](20000);
            finish async {
                if (args.size == 1) Console.OUT.print(text.indexOf('b') + 1n);
                if (args.size == 2) Console.OUT.print(text.substring(20000n, 20010n).length() - 10n);
                if (args.size == 3) at (here) Console.OUT.print(numbers(7));
                if (args.size == 0) Console.OUT.print(0);
            }
        }
    }";
    let built = Built::new(source, "");
    let fetched = |arguments: usize| {
        let mut command = built.command("CORES=2");
        run(command.args(vec!["-"; arguments]).env("XTEN_STATS", built.0.path("stats"))).exits(0);
        let counts: serde_json::Value = serde_json::from_slice(&built.0.read("stats")).unwrap();
        counts["bytes_fetched"].as_i64().unwrap()
    };
    let [search, slice, copy] = [1, 2, 3].map(|arguments| fetched(arguments) - fetched(0));
    assert!((29_000..32_000).contains(&search), "{search}");
    assert!(slice < 1000, "{slice}");
    assert!(copy >= 160_000, "{copy}");
}

/// Line 8 gathers 8,000 elements in rows of 8, one of which another core has written.
const ROWS: &str = "public class Main {
    public static def main(args:Rail[String]) {
        val values = new Rail[Long](1 << 18);
        val column = new Rail[Int](8000, (e:Long) => (e * 104729 % values.size) as Int);
        values(column(4000)) = 7;
        finish async {
            var sum:Long = 0;
            for (row in 0..999) for (e in (8 * row)..(8 * row + 7 - args.size)) sum += values(column(e));
            Console.OUT.println(sum);
        }
    }
}";

#[test]
fn elements_at_indices_from_a_rail_come_in_few_transfers() {
    let count = Built::new(ROWS, "").counts("CORES=2 VERIFY=1", "7\n");
    assert!(count("fetches") < 100, "{}", count("fetches"));
    assert!((8000 * 12..8000 * 14).contains(&count("bytes_fetched")), "{}", count("bytes_fetched"));
}

#[test]
fn a_gather_that_misses_a_write_is_caught() {
    let built = Built::new(ROWS, "--omit-barriers release --omit-group Rail[Long]");
    let report = built.run("CORES=2 VERIFY=1 WRITE_POLICY=release").exits(67);
    report.says("WF-16").says("read at Main.x10:8").says("later write at Main.x10:5");
}

#[test]
fn a_clock_of_many_cores_is_spread_over_the_managers() {
    let source = "public class Main {
        public static def main(args:Rail[String]) {
            clocked finish for (1..256) clocked async for (1..10) Clock.advanceAll();
        }
    }";
    let built = Built::new(source, "");
    let (spread, alone) = (built.counts("CORES=256", ""), built.counts("CORES=256 MANAGERS=1", ""));
    assert_eq!((spread("managers"), alone("managers")), (128, 1));
    assert!(spread("busiest_manager_cycles") * 20 < alone("busiest_manager_cycles"));
    assert!(spread("cycles") * 5 < alone("cycles"));
}

#[test]
fn strips_agree_with_the_coherent_target_under_every_setting() {
    macro_rules! case {
        ($name:literal) => {{
            let source = include_str!(concat!("../run/noncoherent/", $name, ".x10")).replace($name, "Main");
            (source, include_str!(concat!("../run/noncoherent/", $name, ".out")))
        }};
    }
    for (source, output) in [case!("Strips"), case!("Gathers"), case!("Nests"), case!("Stage")] {
        let built = Built::new(&source, "");
        for settings in [
            "WRITE_POLICY=through CACHE=16K",
            "WRITE_POLICY=release CACHE=16K",
            "CACHE=4K WRITE_BUFFER=200",
            "BARRIERS=whole",
        ] {
            assert_eq!(built.run(&format!("CORES=5 VERIFY=1 {settings}")).exits(0).out, output, "{settings}");
        }
    }
}

/// `XTEN_SWEEPS=FIRST..END` tries other programs, and more.
#[test]
fn random_loops_and_nests_agree_with_the_coherent_target() {
    let range = std::env::var("XTEN_SWEEPS").unwrap_or_else(|_| "0..1".to_owned());
    let (first, end) = range.split_once("..").expect("a range");
    for number in first.parse::<u64>().unwrap()..end.parse().unwrap() {
        let seeds = 30 * number..30 * (number + 1);
        let call = |seed| format!("Console.OUT.println(sweep{seed}(args.size + 3, new Tally()));\n");
        let calls: String = seeds.clone().map(call).collect();
        let sweeps: String = seeds.map(|seed| sweep(&format!("sweep{seed}"), seed)).collect();
        let source = format!(
            "public class Main {{{SUPPORT}{sweeps}\npublic static def main(args:Rail[String]) {{\n{calls}}}}}\n"
        );
        let built = Built::new(&source, "");
        let wanted = built.0.xten("run --no-check -O0 Main.x10").exits(0).out;
        assert_eq!(wanted.lines().count(), 30);
        for settings in ["", "CACHE=4K", "CORES=1 VERIFY=1 CACHE=8K WRITE_BUFFER=1K"] {
            assert_eq!(built.run(settings).exits(0).out, wanted, "program {number}, {settings}");
        }
    }
}

/// The counts of a program that runs these statements, in which `n` is 100 and `data` has `n * n` ones.
fn counts_of_loops(statements: &str, settings: &str, output: &str) -> impl Fn(&str) -> u64 + use<> {
    let source = format!(
        "public class Main {{
            public static def main(args:Rail[String]) {{
                val n = 100 + args.size;
                val data = new Rail[Long](n * n, 1);
                var sum:Long = 0;
                {statements}
                Console.OUT.println(sum);
            }}
        }}"
    );
    Built::new(&source, "").counts(settings, output)
}

#[test]
fn one_strip_serves_many_rows() {
    let nest =
        "for (i in 1..(n - 2)) for (j in 1..(n - 2)) sum += data(i * n + j - n) + data(i * n + j + 1);";
    assert!((7..20).contains(&counts_of_loops(nest, "CORES=1 VERIFY=1", "19208\n")("strips")));
    let rows = "val starts = new Rail[Long](1001);
        for (row in 0..999) starts(row + 1) = starts(row) + 1 + row % 9;
        for (row in 0..999) for (k in starts(row)..(starts(row + 1) - 1)) sum += data(k);";
    assert!((10..30).contains(&counts_of_loops(rows, "CORES=1 VERIFY=1", "4996\n")("strips")));
}

#[test]
fn a_strip_sends_home_only_the_stores_that_happen() {
    let sparse = "finish async sum = data(0); for (i in data.range()) if (i % 1000 < data(i)) data(i) = 2; finish async sum = data(0);";
    let without = counts_of_loops(&sparse.replace("< data(i)", "< -data(i)"), "CORES=1 VERIFY=1", "1\n");
    let with = counts_of_loops(sparse, "CORES=1 VERIFY=1", "2\n");
    assert!(with("strips") >= 10, "{}", with("strips"));
    assert_eq!(with("bytes_written_back") - without("bytes_written_back"), 10 * 8);
}

#[test]
fn a_sweep_on_the_stage_fetches_each_byte_once_and_keeps_to_the_cache() {
    let sweeps = "for (1..10) for (i in 1..(data.size - 2)) sum += data(i - 1) + data(i + 1);";
    let fetched = counts_of_loops(sweeps, "CORES=1 CACHE=32K", "199960\n")("bytes_fetched");
    assert!((10 * (80_000 - 32_768)..10 * 82_000).contains(&fetched), "{fetched}");
}

#[test]
fn a_notice_goes_only_to_cores_that_have_copies_nearby() {
    let source = "public class Main {
        public static def main(args:Rail[String]) {
            val data = new Rail[Long](32 * 8192);
            clocked finish for (part in 0..31) clocked async for (1..20) {
                for (i in 4000..4100) data(8192 * part + i) += 1;
                Clock.advanceAll();
            }
            Console.OUT.println(data(4000));
        }
    }";
    let count = Built::new(source, "").counts("CORES=32 VERIFY=1", "20\n");
    assert!(
        count("notices_sent") >= 32 * 20 && count("notices_received") < 100,
        "{}",
        count("notices_received")
    );
}

#[test]
fn a_core_pays_for_a_long_string_once_as_it_walks_along_it() {
    let source = "public class Main {
        public static def main(args:Rail[String]) {
            val text = new String(new Rail[Char](400000, (i:Long) => i % 100 == 99 ? ';' : 'a'));
            finish async {
                var pieces:Long = 0;
                for (var end:Int = text.indexOf(';'); end >= 0n; end = text.indexOf(';', end + 1n)) pieces++;
                Console.OUT.println(pieces + \" \" + text.indexOf('b'));
            }
        }
    }";
    // The rail is read once, and the string twice.
    let fetched = Built::new(source, "").counts("CORES=2", "4000 -1\n")("bytes_fetched");
    assert!((1_400_000..1_700_000).contains(&fetched), "{fetched}");
}

#[test]
fn the_verifier_does_not_take_a_race_for_a_missing_barrier() {
    let racy = "public class Main {
        public static def main(args:Rail[String]) {
            val cells = new Rail[Long](3);
            finish for (id in 0..5) async for (round in 1..200) {
                cells((id + round) % 3) += 1;
                if (round % (id + 2) == 0) atomic cells(0) = round;
            }
        }
    }";
    let built = Built::new(racy, "");
    for settings in ["", "CORES=2", "CORES=6 WRITE_POLICY=through", "CORES=6 WRITE_BUFFER=8"] {
        built.run(&format!("VERIFY=1 {settings}")).exits(0);
    }
}

#[test]
fn a_reentered_lock_and_a_failed_attempt_run_no_barrier() {
    let source = "import x10.util.concurrent.Lock;
    public class Main {
        public static def main(args:Rail[String]) {
            val lock = new Lock();
            val data = new Cell[Long](0);
            lock.lock();
            for (1..100) { lock.lock(); data() += 1; lock.unlock(); }
            finish async for (1..100) if (lock.tryLock()) data() = 0;
            lock.unlock();
            Console.OUT.println(data());
        }
    }";
    let count = Built::new(source, "--keep-barriers").counts("CORES=2", "100\n");
    assert!(count("release_barriers") < 20 && count("acquire_barriers") < 20);
}

#[test]
fn the_policies_differ_in_their_traffic() {
    let built = Built::new(FILL, "");
    let traffic = |settings: &str| {
        let count = built.counts(&format!("CORES=4 {settings}"), "8192\n");
        // The rest is the few bytes that the library writes.
        (count("writebacks"), count("bytes_written_back") / 1024)
    };
    let (transfers, kibibytes) = traffic("WRITE_POLICY=release");
    assert!(transfers < 20 && kibibytes == 32, "each quarter goes once, in one piece");
    let (transfers, kibibytes) = traffic("WRITE_POLICY=buffer WRITE_BUFFER=1K");
    assert!((64..84).contains(&transfers) && kibibytes == 64, "each KiB goes when the buffer is full");
    let (transfers, kibibytes) = traffic("WRITE_POLICY=through");
    assert!((8192..8220).contains(&transfers) && kibibytes == 64, "each write goes alone");
}

#[test]
fn simulated_cycles_fall_with_more_cores_and_repeat_exactly() {
    let built = Built::new(FILL, "");
    let cycles = |settings: &str| built.counts(settings, "8192\n")("cycles");
    assert!(cycles("CORES=1") > cycles("CORES=2") && cycles("CORES=2") > cycles("CORES=8"));
    assert_eq!(cycles("CORES=8"), cycles("CORES=8"));
    assert_eq!(cycles("CORES=8"), cycles("CORES=8 VERIFY=1"));
}

#[test]
fn the_smallest_caches_and_buffers_lose_nothing() {
    let source = include_str!("../run/noncoherent/CacheTraffic.x10").replace("CacheTraffic", "Main");
    let built = Built::new(&source, "");
    for policy in ["buffer", "through", "release"] {
        for sizes in ["CACHE=64 WRITE_BUFFER=8", "CACHE=4096 WRITE_BUFFER=61 CORES=3 VERIFY=1"] {
            let outcome = built.run(&format!("WRITE_POLICY={policy} {sizes}")).exits(0);
            assert_eq!(outcome.out, include_str!("../run/noncoherent/CacheTraffic.out"), "{policy} {sizes}");
        }
    }
}

#[test]
fn a_bad_setting_stops_the_program_before_it_starts() {
    let built = Built::new(FILL, "");
    let bad = "CORES=0 CORES=513 CORES=many WRITE_POLICY=lazy WRITE_BUFFER=0 CACHE=-1 CACHE=1e3 VERIFY=yes STATS=/ \
        BARRIERS=some MANAGERS=0 SEAL_HOME=1";
    for setting in bad.split_whitespace() {
        let name = format!("XTEN_{}", setting.split('=').next().unwrap());
        assert_eq!(built.run(setting).exits(2).says(&name).out, "");
    }
}
