//! What a launcher's environment says about the job.

use super::mpi::Abi;

#[derive(Debug, PartialEq, Eq)]
pub struct Launch {
    /// The variable that shows it.
    pub sign: &'static str,
    /// None if the launcher does not say.
    pub ranks: Option<usize>,
    pub rank: Option<usize>,
    /// The kind of library to try first.
    pub usual: Abi,
    /// The launcher is that MPI's own, and cannot start the other's ranks.
    pub is_exclusive: bool,
}

/// Each launcher's variable of the job's size, and its usual MPI. One that starts its daemons through
/// another comes first, since its ranks inherit the other's variables.
const SIZES: [(&str, Abi); 5] = [
    ("OMPI_COMM_WORLD_SIZE", Abi::OpenMpi),
    ("MV2_COMM_WORLD_SIZE", Abi::Mpich),
    ("PMI_SIZE", Abi::Mpich),
    ("JSM_NAMESPACE_SIZE", Abi::OpenMpi),
    ("FLUX_JOB_SIZE", Abi::Mpich),
];

/// The variables of a rank's number, for launchers that give no size: Hydra with a port, Cray's PALS and
/// ALPS, and others that speak PMI.
const RANKS: [&str; 4] = ["PMI_ID", "PALS_RANKID", "ALPS_APP_PE", "PMI_RANK"];

/// Slurm numbers a batch script and the shell of `salloc` from here up. Neither is a parallel step.
const FIRST_SPECIAL_STEP: usize = 0xFFFF_FFF0;

/// None unless a launcher has started several processes, or `XTEN_MPI` says to act as if one had.
pub fn detect(variable: impl Fn(&str) -> Option<String>) -> Result<Option<Launch>, String> {
    let forced = Launch { sign: "XTEN_MPI", ranks: None, rank: None, usual: Abi::Mpich, is_exclusive: false };
    match variable("XTEN_MPI").map(|setting| setting.to_lowercase()).as_deref() {
        None | Some("auto") => Ok(recognise(&variable).filter(|launch| launch.ranks != Some(1))),
        Some("off" | "0") => Ok(None),
        // The library is believed, whatever the launcher says.
        Some("on" | "1") => Ok(Some(match recognise(&variable) {
            Some(Launch { usual, is_exclusive, .. }) => Launch { usual, is_exclusive, ..forced },
            None => forced,
        })),
        Some(other) => Err(format!("XTEN_MPI must be on, off or auto, but it is {other:?}")),
    }
}

fn recognise(variable: &dyn Fn(&str) -> Option<String>) -> Option<Launch> {
    let number = |name: &str| variable(name)?.parse::<usize>().ok();
    let is_hydra = variable("MPI_LOCALNRANKS").is_some();
    let launch = |sign, ranks, rank, usual| {
        let is_exclusive = sign == SIZES[0].0 || (is_hydra && usual == Abi::Mpich);
        Launch { sign, ranks, rank, usual, is_exclusive }
    };
    let by_size = |(sign, usual)| Some(launch(sign, Some(number(sign)?), None, usual));
    let by_rank = |sign| Some(launch(sign, None, Some(number(sign)?), Abi::Mpich));
    let by_slurm = || {
        let (step, rank) =
            (number("SLURM_STEP_ID").or_else(|| number("SLURM_STEPID")), number("SLURM_PROCID"));
        // A batch script has the job's number of tasks too, and is task 0.
        let is_task = step.is_some() || rank > Some(0);
        let sign = match number("SLURM_STEP_NUM_TASKS") {
            _ if step >= Some(FIRST_SPECIAL_STEP) => return None,
            Some(_) => "SLURM_STEP_NUM_TASKS",
            None => is_task.then_some("SLURM_NTASKS")?,
        };
        let usual = if variable("PMIX_RANK").is_some() { Abi::OpenMpi } else { Abi::Mpich };
        Some(launch(sign, Some(number(sign)?), rank, usual))
    };
    let by_pmix = || Some(launch("PMIX_RANK", None, Some(number("PMIX_RANK")?), Abi::OpenMpi));
    let [by_port, others @ ..] = RANKS;
    (SIZES.into_iter().find_map(by_size))
        .or_else(|| by_rank(by_port))
        .or_else(by_slurm)
        .or_else(|| others.into_iter().find_map(by_rank))
        .or_else(by_pmix)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The sign and the size of the launch.
    fn detected(environment: &str) -> Option<(&'static str, Option<usize>)> {
        let pairs = || environment.split(' ').filter_map(|pair| pair.split_once('='));
        let variable = |name: &str| pairs().find(|(key, _)| *key == name).map(|(_, value)| value.to_owned());
        detect(variable).unwrap().map(|launch| (launch.sign, launch.ranks))
    }

    #[test]
    fn a_parallel_step_is_told_from_the_script_around_it() {
        let step = "SLURM_NTASKS=8 SLURM_STEP_ID=0 SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4";
        assert_eq!(detected(step), Some(("SLURM_STEP_NUM_TASKS", Some(4))));
        assert_eq!(detected(&format!("{step} PMI_SIZE=16")), Some(("PMI_SIZE", Some(16))));
        assert_eq!(detected(&format!("{step} XTEN_MPI=off")), None);
        assert_eq!(detected("SLURM_NTASKS=8 SLURM_PROCID=3"), Some(("SLURM_NTASKS", Some(8))));
        assert_eq!(detected("SLURM_NTASKS=8 SLURM_PROCID=0"), None);
        assert_eq!(detected("SLURM_NTASKS=8 SLURM_STEP_ID=4294967290 SLURM_STEP_NUM_TASKS=8"), None);
        assert_eq!(detected("SLURM_NTASKS=8 SLURM_STEP_ID=2 SLURM_STEP_NUM_TASKS=1 PMIX_RANK=0"), None);
    }

    #[test]
    fn some_launchers_give_only_the_rank() {
        assert_eq!(detected("PALS_RANKID=0"), Some(("PALS_RANKID", None)));
        assert_eq!(detected("ALPS_APP_PE=5"), Some(("ALPS_APP_PE", None)));
        assert_eq!(detected("XTEN_MPI=on"), Some(("XTEN_MPI", None)));
        assert_eq!(detected("HOME=/"), None);
    }
}
