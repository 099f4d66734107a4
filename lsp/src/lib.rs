//! The X10 language server.
//!
//! The handlers do no work themselves. They pass each change, in order, to two threads that each keep
//! their own [`Project`](project::Project). One runs the full check for [`diagnostics`]. The other answers
//! [`queries`] from the types of one file, and publishes that file's [`errors`] when it is idle. So a long
//! analysis delays neither. They share only the [`board`] of what the editor shows.

mod actions;
mod board;
mod capabilities;
mod completion;
mod concurrency;
mod convert;
mod diagnostics;
mod errors;
mod folding;
mod highlighting;
mod hints;
mod imports;
mod library;
mod outline;
mod project;
mod queries;
mod rename;
mod revision;
mod server;
mod signature;
mod threads;
mod transport;

/// Serves one client over standard input and output, and gives the exit status. The thread pool of
/// `xten_driver` must have been started.
pub fn serve(mut flags: xten_driver::Config) -> std::io::Result<u8> {
    flags.source_path.iter_mut().for_each(|folder| *folder = xten_driver::identity(folder));
    tokio::runtime::Builder::new_current_thread().build()?.block_on(transport::run(flags))
}
