//! Leaving nothing half done when a signal ends the command.

use std::path::Path;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use crate::Error;

const SIGNALS: [libc::c_int; 5] = [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM, libc::SIGXFSZ];

/// The signal that has been put off, or 0.
static PENDING: AtomicI32 = AtomicI32::new(0);

extern "C" fn put_off(signal: libc::c_int) {
    PENDING.store(signal, SeqCst);
}

/// Puts off the signals that would end the process until it is dropped. A thread holds at most one.
pub(crate) struct Uninterrupted {
    handled: Vec<libc::c_int>,
    _only_one: MutexGuard<'static, ()>,
}

impl Uninterrupted {
    pub fn begin() -> Self {
        static ONLY_ONE: Mutex<()> = Mutex::new(());
        let _only_one = ONLY_ONE.lock().unwrap_or_else(PoisonError::into_inner);
        let take_over = |&signal: &libc::c_int| {
            // SAFETY: zeroes are a valid `sigaction`, and the handler only stores to an atomic variable.
            unsafe {
                let mut old: libc::sigaction = std::mem::zeroed();
                libc::sigaction(signal, std::ptr::null(), &mut old);
                // What `nohup` ignores stays ignored.
                old.sa_sigaction == libc::SIG_DFL
                    && libc::signal(signal, put_off as *const () as libc::sighandler_t) != libc::SIG_ERR
            }
        };
        Self { handled: SIGNALS.into_iter().filter(take_over).collect(), _only_one }
    }
}

impl Drop for Uninterrupted {
    fn drop(&mut self) {
        for &signal in &self.handled {
            // SAFETY: this is the action that the signal had.
            unsafe { libc::signal(signal, libc::SIG_DFL) };
        }
        end_if_signalled();
    }
}

fn end_if_signalled() {
    let signal = PENDING.load(SeqCst);
    if signal != 0 {
        // SAFETY: neither call has preconditions.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }
}

/// Gives `work` a folder that is removed when it ends, or as soon as a signal ends the command. The folder
/// is among the system's temporary files, so that not even `SIGKILL` litters a project, or else in `fallback`.
pub fn with_scratch_folder<T>(fallback: &Path, work: impl FnOnce(&Path) -> T) -> Result<T, Error> {
    /// Ends the watch even if the work panics.
    struct Done<'a>(&'a AtomicBool, thread::Thread);

    impl Drop for Done<'_> {
        fn drop(&mut self) {
            self.0.store(true, SeqCst);
            self.1.unpark();
        }
    }

    let _uninterrupted = Uninterrupted::begin();
    let make = |parent: &Path| tempfile::Builder::new().prefix(".xten").tempdir_in(parent);
    let folder = make(&std::env::temp_dir()).or_else(|_| make(fallback));
    let folder = folder.map_err(|cause| Error::io("make a folder in", fallback, &cause))?;
    let is_done = AtomicBool::new(false);
    let watch = || {
        while !is_done.load(SeqCst) {
            if PENDING.load(SeqCst) != 0 {
                // A linker that the signal did not reach may still be adding files.
                let _ = (0..3).any(|_| std::fs::remove_dir_all(&folder).is_ok());
                end_if_signalled();
            }
            thread::park_timeout(Duration::from_millis(20));
        }
    };
    Ok(thread::scope(|scope| {
        // With no thread to watch, a signal takes effect when the work has ended.
        let watcher = thread::Builder::new().spawn_scoped(scope, watch);
        let _done = watcher.map(|watcher| Done(&is_done, watcher.thread().clone()));
        work(folder.path())
    }))
}
