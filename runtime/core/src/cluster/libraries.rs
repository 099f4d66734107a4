//! Which MPI libraries to try, and in what order.
//!
//! MPIs give their libraries different names. Asking the loader for one name after another would let the
//! system's library of an early name win over the one in the folder that the user has chosen.

use std::env;
use std::path::{Path, PathBuf};

use super::launcher::Launch;
use super::mpi::Abi;
use crate::settings::variable;

const OPEN_MPI: &[&str] = &["libmpi.so.40", "libmpi_ibm.so.3"];
const MPICH: &[&str] = &["libmpi.so.12", "libmpich.so.12", "libmpi_gnu.so.12", "libmpi_cray.so.12"];
const EITHER: &[&str] = &["libmpi_abi.so.1", "libmpi.so", "libmpich.so"];

/// The programs that start ranks on a machine.
const DAEMONS: &[&str] = &["hydra_pmi_proxy", "orted", "orterun", "prted", "prterun", "prte", "mpirun"];

/// Paths, and then bare names for the loader to find.
pub fn candidates(launch: &Launch) -> Vec<PathBuf> {
    if let Some(chosen) = variable("XTEN_MPI_LIBRARY") {
        return vec![chosen.into()];
    }
    let names =
        if launch.usual == Abi::OpenMpi { [OPEN_MPI, MPICH, EITHER] } else { [MPICH, OPEN_MPI, EITHER] };
    let names = names.concat();
    let installed = daemon().or_else(launcher_on_path).and_then(|program| {
        let prefix = program.parent()?.parent()?;
        Some(["lib", "lib64", "lib/release"].map(|folder| prefix.join(folder)))
    });
    let listed = ["LD_LIBRARY_PATH", "CRAY_LD_LIBRARY_PATH"].into_iter().flat_map(folders_in);
    let folders = listed.chain(installed.into_iter().flatten());
    let found = folders.flat_map(|folder| names.iter().map(move |name| folder.join(name)));
    found.filter(|path| path.exists()).chain(names.iter().map(PathBuf::from)).collect()
}

fn folders_in(name: &str) -> Vec<PathBuf> {
    let list = env::var_os(name).unwrap_or_default();
    env::split_paths(&list).filter(|folder| folder != Path::new("")).collect()
}

/// The one that has started this process, perhaps through a few scripts.
fn daemon() -> Option<PathBuf> {
    let parent_of = |process: &u32| {
        let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
        status.lines().find_map(|line| line.strip_prefix("PPid:"))?.trim().parse().ok()
    };
    let ancestors = std::iter::successors(Some(std::os::unix::process::parent_id()), parent_of).take(4);
    let mut programs =
        ancestors.filter_map(|process| std::fs::read_link(format!("/proc/{process}/exe")).ok());
    programs.find(|program| DAEMONS.iter().any(|name| program.ends_with(name)))
}

fn launcher_on_path() -> Option<PathBuf> {
    folders_in("PATH").iter().find_map(|folder| folder.join("mpiexec").canonicalize().ok())
}
