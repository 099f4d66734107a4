//! Leaving MPI, which MPICH 4.0 over UCX may never finish: in `MPI_Finalize`, one rank waits for the launcher's
//! barrier while another still needs it to close their connection. A C program hangs there as often.
//!
//! By then all messages have arrived and all output is written. So a rank that is kept too long tells the
//! launcher itself that it has finished, in the words of PMI-1, and exits.

use std::sync::atomic::AtomicI32;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::Duration;

use super::mpi::{Abi, Mpi};
use crate::heap::stop;
use crate::settings::variable;

const PATIENCE: Duration = Duration::from_secs(2);
const PATIENCE_FOR_EACH_RANK: Duration = Duration::from_millis(10);

static STATUS: AtomicI32 = AtomicI32::new(0);
static LAUNCHER: AtomicI32 = AtomicI32::new(-1);

/// It runs in the thread that is stuck, which could otherwise take the launcher's answer for its own.
extern "C" fn give_up(_: i32) {
    let (launcher, request, mut answer) = (LAUNCHER.load(Relaxed), "cmd=finalize\n", [0u8; 64]);
    // SAFETY: a signal handler may make these calls, and the buffers have those lengths.
    unsafe {
        libc::send(launcher, request.as_ptr().cast(), request.len(), libc::MSG_NOSIGNAL);
        if libc::poll(&mut libc::pollfd { fd: launcher, events: libc::POLLIN, revents: 0 }, 1, 2000) > 0 {
            libc::recv(launcher, answer.as_mut_ptr().cast(), answer.len(), 0);
        }
        libc::_exit(STATUS.load(Relaxed))
    }
}

/// Finalises MPI and returns, or exits with the status.
pub fn finalize(mpi: &mut Mpi, status: i32) {
    if let Some(launcher) =
        variable("PMI_FD").and_then(|text| text.parse().ok()).filter(|_| mpi.abi == Abi::Mpich)
    {
        STATUS.store(status, Relaxed);
        LAUNCHER.store(launcher, Relaxed);
        stop::unblock(libc::SIGALRM);
        // SAFETY: the handler is fit for a signal, and `pthread_self` has no preconditions.
        let stuck = unsafe {
            libc::signal(libc::SIGALRM, give_up as *const () as libc::sighandler_t);
            libc::pthread_self()
        };
        let patience = PATIENCE + PATIENCE_FOR_EACH_RANK * mpi.ranks as u32;
        let _ = thread::Builder::new().spawn(move || {
            thread::sleep(patience);
            // SAFETY: that thread lives until it ends the process.
            unsafe { libc::pthread_kill(stuck, libc::SIGALRM) };
        });
    }
    mpi.finalize();
}
