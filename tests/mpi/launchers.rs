//! Recognising a launcher, and choosing its library.

use crate::support::{Project, program, run};
use crate::{build, launchers};

const HELLO: &str = r#"Console.OUT.println("places: " + Place.numPlaces());"#;
const SLURM_STEP: [(&str, &str); 3] =
    [("SLURM_STEP_ID", "0"), ("SLURM_STEP_NUM_TASKS", "4"), ("SLURM_PROCID", "0")];

/// Makes a library that has MPI's functions, of which only the two that may be asked first do anything.
fn mock_library(project: &Project, name: &str, version: &str, abi: i32) {
    let others = "Init_thread Finalize Abort Comm_rank Comm_size Comm_dup Isend Irecv Test Get_count Cancel Ibcast \
                  Iallgather Ialltoall";
    let others: String =
        others.split(' ').map(|name| format!("int MPI_{name}(void) {{ return 1; }}\n")).collect();
    let source = format!(
        "#include <string.h>\n{others}\
         int MPI_Get_library_version(char *text, int *length) {{ strcpy(text, \"{version}\"); return 0; }}\n\
         int MPI_Abi_get_version(int *major, int *minor) {{ *major = {abi}; return 0; }}\n"
    );
    project.write("mock/mock.c", source);
    run(program("cc").args(["-shared", "-fPIC", "mock.c", "-o", name]).current_dir(project.path("mock")))
        .exits(0);
}

#[test]
fn ranks_of_slurm_or_cray_never_run_alone_unless_told_to() {
    let project = Project::new(&[]);
    let binary = build(&project, "Hello", HELLO);
    for variables in
        [&SLURM_STEP[..], &[("PALS_RANKID", "1")], &[("ALPS_APP_PE", "0")], &[("XTEN_MPI", "on")]]
    {
        let mut rank = program(&binary);
        rank.envs(variables.iter().copied()).env("XTEN_MPI_LIBRARY", project.path("libmpi.so"));
        assert_eq!(
            run(&mut rank).exits(2).says("no MPI library could be loaded").says("XTEN_MPI=off").out,
            ""
        );
        assert_eq!(run(rank.env("XTEN_MPI", "off")).exits(0).out, "places: 1\n");
    }
    let batch_script = [("SLURM_NTASKS", "4"), ("SLURM_PROCID", "0")];
    assert_eq!(run(program(&binary).envs(batch_script)).exits(0).out, "places: 1\n");
    run(program(&binary).env("XTEN_MPI", "maybe")).exits(2).says("XTEN_MPI must be");
}

#[test]
fn an_unknown_binary_interface_is_refused() {
    let project = Project::new(&[]);
    let binary = build(&project, "Hello", HELLO);
    for (name, version, abi, words) in [
        ("libmpi.so", "Other MPI 3", -1, "\"Other MPI 3\", whose binary interface"),
        ("libmpi.so", "MPICH 9", 2, "a version of the standard ABI"),
        ("libmpi_abi.so.0", "MPICH 4.2", -1, "a version of the standard ABI"),
    ] {
        mock_library(&project, name, version, abi);
        let library = project.path("mock").join(name);
        run(program(&binary).env("PMI_SIZE", "2").env("XTEN_MPI_LIBRARY", library)).exits(2).says(words);
    }
}

#[test]
fn a_static_executable_says_that_it_cannot_load_mpi() {
    let project = Project::new(&[]);
    build(&project, "Hello", HELLO);
    run(project.command("build --no-check Hello.x10").env("CC", "cc -static")).exits(0);
    assert_eq!(run(&mut program(project.path("Hello"))).exits(0).out, "places: 1\n");
    run(program(project.path("Hello")).env("PMI_SIZE", "2")).exits(2).says("linked statically");
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn the_library_in_the_users_folder_wins_if_it_suits_the_launcher() {
    let project = Project::new(&[]);
    let binary = build(&project, "Hello", HELLO);
    mock_library(&project, "libmpi.so.12", "Intel(R) MPI Library", -1);
    let [open_mpi, mpich] = launchers().map(|mut launcher| {
        run(launcher.env("LD_LIBRARY_PATH", project.path("mock")).args(["-n", "2"]).arg(&binary))
    });
    assert_eq!(open_mpi.exits(0).out, "places: 2\n");
    assert!(mpich.says("MPI_Init_thread failed").status != Some(0));
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn a_library_that_does_not_see_the_other_ranks_is_an_error() {
    let project = Project::new(&[]);
    let mut rank = program(build(&project, "Hello", HELLO));
    assert_eq!(run(rank.envs(SLURM_STEP)).exits(2).says("sees 1 of its 4 ranks").says("--mpi=pmi").out, "");
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn the_ranks_of_a_machine_share_its_processors_and_memory() {
    let project = Project::new(&[]);
    let main =
        "Console.OUT.println(x10.xrx.Runtime.NTHREADS); Console.OUT.println(new Rail[Long](1 << 50)(0));";
    let binary = build(&project, "Shares", main);
    let shares = |outcome: crate::support::Outcome| {
        let heap = outcome.err.split("in a heap of ").nth(1).unwrap().split_whitespace().collect::<Vec<_>>();
        let mebibytes = heap[0].parse::<f64>().unwrap() * if heap[1] == "GiB" { 1024.0 } else { 1.0 };
        (outcome.out.lines().next().unwrap().parse::<usize>().unwrap(), mebibytes)
    };
    let alone = shares(run(&mut program(&binary)));
    let [_, mut mpich] = launchers();
    // Slurm does not say how many ranks a machine has.
    let rank = shares(run(mpich.args(["-n", "2", "env", "-u", "MPI_LOCALNRANKS"]).arg(&binary)));
    assert_eq!(rank.0, (alone.0 / 2).max(1));
    assert!((rank.1 / alone.1 - 0.5).abs() < 0.06, "{rank:?} of {alone:?}");
}
