//! Leaving MPI, once all messages have arrived.
//!
//! MPICH before 4.2 over UCX may never return from `MPI_Finalize`: one rank waits in the launcher's barrier
//! while another still needs it to close their connection. Over TCP a C program hangs there too, about one
//! time in ten. With that library a rank signs off with the launcher by itself, in the words of PMI-1.

use std::os::fd::RawFd;

use super::link::Link;
use crate::os::descriptors;
use crate::settings::variable;

/// By what `MPI_Get_library_version` says. Other builds speak another protocol with the launcher.
fn may_hang(version: &str) -> bool {
    let release = version.strip_prefix("MPICH Version:").unwrap_or_default().trim_start();
    ["3.4", "4.0", "4.1"].iter().any(|affected| release.starts_with(affected))
        && version.contains("ch4:ucx")
        && !["--with-pmi=pmi2", "--with-pmi=pmix", "--with-pmi=slurm"]
            .iter()
            .any(|other| version.contains(other))
}

/// Sends a request, and calls `meanwhile` until the answer comes. False if that is not the expected one.
fn ask(launcher: RawFd, request: &str, expected: &str, mut meanwhile: impl FnMut()) -> bool {
    if descriptors::write_all(launcher, format!("cmd={request}\n").as_bytes()).is_err() {
        return false;
    }
    // SAFETY: it points to one `pollfd`.
    while unsafe { libc::poll(&mut libc::pollfd { fd: launcher, events: libc::POLLIN, revents: 0 }, 1, 1) }
        <= 0
    {
        meanwhile();
    }
    let (mut answer, mut byte) = (Vec::new(), [0]);
    while descriptors::read(launcher, &mut byte).is_ok_and(|count| count == 1) && byte != *b"\n" {
        answer.extend(byte);
    }
    answer.starts_with(format!("cmd={expected}").as_bytes())
}

pub fn finalize(link: &mut Link) {
    let launcher =
        variable("PMI_FD").and_then(|text| text.parse().ok()).filter(|_| may_hang(&link.mpi.version));
    // After the first barrier no rank needs another's help, and after the second none would notice it leave.
    let has_signed_off = launcher.is_some_and(|launcher| {
        ask(launcher, "barrier_in", "barrier_out", || _ = link.progress())
            && ask(launcher, "barrier_in", "barrier_out", || ())
            && ask(launcher, "finalize", "finalize_ack", || ())
    });
    if !has_signed_off {
        link.stop_receiving();
        link.mpi.finalize();
    }
}
