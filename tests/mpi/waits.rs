//! Who waits for whom, and what is said when a wait cannot end.

use crate::support::{Outcome, Project, program, run};
use crate::{assert_prints, build, launch, launchers};

/// On two places, under each MPI and in one process.
fn outcomes(project: &Project, main: &str) -> impl Iterator<Item = Outcome> + use<> {
    let binary = build(project, "Main", main);
    launch(&binary, 2, &[]).into_iter().chain([run(program(&binary).env("X10_NPLACES", "2"))])
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn a_spawn_does_not_wait_for_a_worker() {
    // The only worker of place 1 is busy until the sender has sent them all.
    let project = Project::new(&[]);
    let main = format!(
        r#"val path = "{}", count = GlobalRef(new Cell[Long](0));
        finish {{
            at (Place(1)) async while (!new x10.io.File(path).exists()) {{}}
            System.sleep(100);
            for (1..1000) at (Place(1)) async at (count) async atomic count()()++;
            new x10.io.File(path).mkdir();
        }}
        new x10.io.File(path).delete();
        Console.OUT.println(count()());"#,
        project.path("sent").display()
    );
    for outcome in launch(&build(&project, "Main", &main), 2, &[("X10_NTHREADS", "1")]) {
        assert_eq!(outcome.exits(0).out, "1000\n");
    }
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn a_finish_gets_all_its_spawns_and_their_exceptions() {
    let main = "val count = GlobalRef(new Cell[Long](0));
        try {
            finish for (i in 1..20000) at (Place(1)) async {
                if (i % 1000 == 0) throw new Exception();
                at (count) async atomic count()()++;
            }
        } catch (all:MultipleExceptions) {
            Console.OUT.println(count()() + \" \" + all.exceptions.size);
        }";
    assert_prints(main, &[], "19980 20\n");
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn members_that_make_different_calls_get_an_error() {
    let project = Project::new(&[]);
    let main = r#"val test = Long.parse(args(0));
        finish for (p in Place.places()) at (p) async {
            val team = x10.util.Team.WORLD, rail = new Rail[Long](8), id = here.id;
            if (test == 0) { if (id == 0) team.barrier(); else team.allreduce(1n, 0n); }
            if (test == 1) team.bcast(here, rail, 0, rail, 0, 8);
            if (test == 2) team.allreduce(rail, 0, rail, 0, 1 + id, 0n);
            if (test == 3) team.allreduce(1, id as Int);
            Console.OUT.println("passed");
        }"#;
    let binary = build(&project, "Main", main);
    let words =
        ["place 0 calls barrier or agree, and place 1 calls allreduce", "call bcast with different roots"];
    for (test, words) in words.into_iter().chain(["call allreduce with different"; 2]).enumerate() {
        let [mut open_mpi, mut mpich] = launchers();
        let mut alone = program(&binary);
        let ranks = [&mut open_mpi, &mut mpich].map(|launcher| launcher.args(["-n", "2"]).arg(&binary));
        for command in ranks.into_iter().chain([alone.env("X10_NPLACES", "2")]) {
            assert!(
                !run(command.arg(test.to_string()))
                    .exits(1)
                    .says(words)
                    .says("Main.x10:")
                    .out
                    .contains("passed")
            );
        }
    }
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn a_deadlock_says_where_an_exception_was_thrown() {
    let main = "finish for (p in Place.places()) at (p) async {
            if (here.id == 1) finish async throw new Exception(\"early\");
            x10.util.Team.WORLD.barrier();
        }";
    for outcome in outcomes(&Project::new(&[]), main) {
        outcome.exits(70).says("at place 1 threw x10.lang.Exception: early\n    at Main.main(Main.x10:3)");
    }
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn a_rank_that_stops_answering_ends_the_job() {
    let project = Project::new(&[]);
    let binary = build(
        &project,
        "Sleeps",
        r#"at (Place(1)) { new x10.io.File("up").mkdir(); System.sleep(1000000); }"#,
    );
    // The shell becomes rank 1.
    let stopped = r#"(until rmdir up; do sleep 0.1; done; kill -STOP $$) >/dev/null 2>&1 & exec "$0""#;
    let [_, mut mpich] = launchers();
    mpich.env("XTEN_MPI_TIMEOUT", "1").current_dir(project.path("")).args(["-n", "1"]).arg(&binary);
    let outcome = run(mpich.args([":", "-n", "1", "sh", "-c", stopped]).arg(&binary));
    assert_ne!(outcome.says("place 0 has had no answer from place 1").status, Some(0));
}
