//! Places as MPI ranks, on this machine. Those that need Open MPI and MPICH, under the names that Debian
//! gives their launchers, run with `cargo test --test mpi -- --ignored`.

mod launchers;
mod memory;
#[path = "../support/mod.rs"]
mod support;
mod waits;

use std::path::{Path, PathBuf};
use std::process::Command;

use support::{Outcome, Project, program, run};

fn launchers() -> [Command; 2] {
    let mut open_mpi = program("mpirun.openmpi");
    open_mpi.args(["--oversubscribe", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]);
    // Containers run as root.
    open_mpi.env("OMPI_ALLOW_RUN_AS_ROOT", "1").env("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1");
    [open_mpi, program("mpirun.mpich")]
}

fn launch(binary: &Path, ranks: usize, env: &[(&str, &str)]) -> [Outcome; 2] {
    launchers().map(|mut launcher| {
        run(launcher.envs(env.iter().copied()).args(["-n", &ranks.to_string()]).arg(binary))
    })
}

fn build(project: &Project, name: &str, main: &str) -> PathBuf {
    let source =
        format!("public class {name} {{ public static def main(args: Rail[String]) {{\n{main}\n}} }}");
    project.write(&format!("{name}.x10"), source);
    project.xten(&format!("build --no-check {name}.x10 -o {name}")).exits(0);
    project.path(name)
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn ranks_behave_as_the_places_of_one_process() {
    let project = Project::new(&[("Tour.x10", include_str!("../run/cluster/Tour.x10"))]);
    project.xten("build --no-check Tour.x10 -o tour").exits(0);
    project.xten("build --no-check --memory noncoherent Tour.x10 -o noncoherent").exits(0);
    let stress = [("X10_NTHREADS", "2"), ("XTEN_GC_STRESS", "3")];
    for (binary, env) in [("tour", &[][..]), ("tour", &stress), ("noncoherent", &[])] {
        for outcome in launch(&project.path(binary), 3, env) {
            assert_eq!(outcome.exits(0).out, include_str!("../run/cluster/Tour.out"));
        }
    }
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn graphs_arrive_equal() {
    let project = Project::new(&[("RandomGraphs.x10", include_str!("../run/cluster/RandomGraphs.x10"))]);
    project.xten("build --no-check RandomGraphs.x10 -o graphs").exits(0);
    for outcome in launch(&project.path("graphs"), 2, &[]) {
        assert_eq!(outcome.exits(0).out, "60 graphs arrived equal\n");
    }
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn a_variable_is_read_and_assigned_at_its_own_rank() {
    let source = include_str!("../run/cluster/DistantVariables.x10");
    let project = Project::new(&[("DistantVariables.x10", source)]);
    project.xten("build DistantVariables.x10 -o distant").exits(0);
    for outcome in launch(&project.path("distant"), 2, &[]) {
        assert_eq!(outcome.exits(0).out, "9\n6\n3\n1 2\n7\n");
    }
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn a_status_or_an_exception_from_any_place_ends_the_job() {
    let project = Project::new(&[]);
    let exits =
        build(&project, "Exits", r#"at (Place(1)) { Console.OUT.println("bye"); System.setExitCode(3n); }"#);
    for outcome in launch(&exits, 2, &[]) {
        assert!(outcome.exits(3).out.starts_with("bye\n"));
    }
    let throws = build(&project, "Throws", r#"at (Place(1)) async throw new Exception("far away");"#);
    for outcome in launch(&throws, 2, &[]) {
        outcome.exits(1).says("far away").says("Throws.x10:2");
    }
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn a_deadlock_across_ranks_is_reported() {
    let project = Project::new(&[]);
    let main = "val clock = Clock.make();\nfinish at (Place(1)) async clocked(clock)\nclock.advance();";
    for outcome in launch(&build(&project, "Stuck", main), 3, &[]) {
        outcome.exits(70).says("deadlock").says("at place 1").says("Stuck.x10:4");
    }
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn a_rank_that_is_killed_ends_the_job() {
    let project = Project::new(&[]);
    let binary = build(&project, "Sleeps", "at (Place(1)) System.sleep(1000000);");
    // The shell becomes rank 1, and has its own process killed a little later.
    let killed = r#"(sleep 2; kill -KILL $$) & exec "$0""#;
    for mut launcher in launchers() {
        let outcome = run(launcher
            .args(["-n", "1"])
            .arg(&binary)
            .args([":", "-n", "1", "sh", "-c", killed])
            .arg(&binary));
        assert_ne!(outcome.status, Some(0));
        assert!(format!("{}{}", outcome.out, outcome.err).contains("Killed"), "{outcome:?}");
    }
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn ranks_must_run_one_binary() {
    let project = Project::new(&[]);
    let [one, other] = ["One", "Other"].map(|name| build(&project, name, r#"Console.OUT.println("ran");"#));
    for mut launcher in launchers() {
        let outcome = run(launcher.args(["-n", "1"]).arg(&one).args([":", "-n", "1"]).arg(&other));
        assert!(!outcome.exits(2).says("ranks 0 and 1 run different binaries").out.contains("ran\n"));
    }
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn a_rank_with_no_stack_for_a_visitor_ends_the_job() {
    let project = Project::new(&[]);
    let binary =
        build(&project, "Crowd", "finish for (i in 1..1500) async at (Place(1)) System.sleep(1000000);");
    for mut launcher in launchers() {
        launcher.args(["-n", "1"]).arg(&binary).args([":", "-n", "1", "env", "XTEN_HEAP=1M"]).arg(&binary);
        run(&mut launcher).exits(1).says("no room for another stack");
    }
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn a_broadcast_and_an_empty_exchange_wait_for_every_member() {
    let project = Project::new(&[]);
    let main = r#"finish for (p in Place.places()) at (p) async for (step in 1..2) {
        val rail = new Rail[Long](1);
        if (p.id == 1) { System.sleep(200); Console.OUT.println("before"); }
        if (step == 1) x10.util.Team.WORLD.bcast(Place(0), rail, 0, rail, 0, 1);
        else x10.util.Team.WORLD.alltoall(rail, 0, rail, 0, 0);
        if (p.id == 0) Console.OUT.println("after");
        x10.util.Team.WORLD.barrier();
    }"#;
    for outcome in launch(&build(&project, "Waits", main), 2, &[]) {
        assert_eq!(outcome.exits(0).out, "before\nafter\nbefore\nafter\n");
    }
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn a_job_ends_cleanly_with_a_collective_open() {
    let project = Project::new(&[]);
    let waits = r#"{ x10.util.Team.WORLD.barrier(); Console.OUT.println("passed"); }"#;
    let main = format!(
        "for (i in 0..1) at (Place(i)) {{ @x10.compiler.Uncounted async {waits} }} System.sleep(200);"
    );
    for outcome in launch(&build(&project, "Leaves", &main), 3, &[]) {
        assert_eq!(outcome.exits(0).out, "");
    }
    for outcome in launch(&build(&project, "Alone", &format!("at (Place(1)) {waits}")), 3, &[]) {
        assert_eq!(outcome.exits(70).says("the other members of a team").out, "");
    }
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn a_launcher_need_not_give_the_size_of_the_job() {
    let project = Project::new(&[]);
    let binary = build(&project, "Counts", "Console.OUT.println(Place.numPlaces()); when (false) {}");
    for ranks in ["1", "2"] {
        let outcome = run(program("mpirun.mpich").args(["-pmi-port", "-n", ranks]).arg(&binary));
        assert_eq!(outcome.exits(70).out, format!("{ranks}\n"));
    }
}

#[test]
fn a_launcher_with_no_library_is_an_error() {
    let project = Project::new(&[]);
    let mut rank = program(build(&project, "Hello", r#"Console.OUT.println("ran");"#));
    let outcome = run(rank.env("PMI_SIZE", "4").env("XTEN_MPI_LIBRARY", project.path("libmpi.so")));
    assert_eq!(outcome.exits(2).says("no MPI library could be loaded").says("XTEN_MPI_LIBRARY").out, "");
}

/// What a program prints in one process and under each MPI must be `expected`.
fn assert_prints(main: &str, env: &[(&str, &str)], expected: &str) {
    let project = Project::new(&[]);
    let binary = build(&project, "Main", main);
    let alone = run(program(binary.to_str().unwrap()).envs(env.iter().copied()).env("X10_NPLACES", "2"));
    for outcome in launch(&binary, 2, env).into_iter().chain([alone]) {
        assert_eq!(outcome.exits(0).out, expected, "{main}");
    }
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn ranks_share_the_time_and_not_their_random_numbers() {
    let main = "val seen = new x10.util.HashSet[Long]();
        for (p in Place.places())
            for (n in at (p) new Rail[Long](500, (Long) => new x10.util.Random().nextLong())) seen.add(n);
        System.nanoTime(); System.sleep(100);
        val before = System.nanoTime() - 50000000;
        Console.OUT.println(seen.size() + \" \" + (at (Place(1)) System.nanoTime() > before));";
    assert_prints(main, &[], "1000 true\n");
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn a_full_rank_has_others_drop_its_dead_objects() {
    let main = "var sum:Long = 0;
        for (1..100) {
            val rail = new Rail[Long](200000), global = GlobalRail[Long](rail);
            at (Place(1)) at (global.home()) global()(5) = 1;
            sum += rail(5);
        }
        Console.OUT.println(sum);";
    assert_prints(main, &[("XTEN_HEAP", "64M")], "100\n");
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn a_long_text_is_printed_whole() {
    let main = "finish for (p in Place.places()) at (p) async {
            val line = new String(new Rail[Char](20000, 'x'));
            x10.util.Team.WORLD.barrier();
            for (1..20) Console.OUT.println(line);
        }";
    assert_prints(main, &[], &("x".repeat(20000) + "\n").repeat(40));
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn a_collective_is_illegal_in_atomic() {
    let main = "val meet = () => { x10.util.Team.WORLD.barrier(); };
        finish for (p in Place.places()) at (p) async
            try { atomic meet(); } catch (IllegalOperationException) { Console.OUT.println(\"refused\"); }";
    assert_prints(main, &[], "refused\nrefused\n");
}
