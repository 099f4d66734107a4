//! Keeping answers clear of the analyses.

/// Gives this thread a pool of its own. In the shared one, its work would queue behind whole analyses.
pub fn leave_shared_pool() {
    let builder = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads().min(4));
    let spawn = |thread: rayon::ThreadBuilder| xten_driver::thread_builder().spawn(|| thread.run()).map(drop);
    // It lasts as long as the process. If it cannot be built, answers are only later.
    std::mem::forget(builder.use_current_thread().spawn_handler(spawn).build());
}

/// Lets the answers, and the editor, go first when processors are scarce.
pub fn lower_priority_of_shared_pool() {
    // Elsewhere, a priority belongs to the whole process.
    if cfg!(target_os = "linux") {
        // SAFETY: `nice` has no preconditions.
        rayon::spawn_broadcast(|_| _ = unsafe { libc::nice(5) });
    }
}
