//! The check that the command and the language server share: from paths to diagnostics.
//!
//! A [`Workspace`] splits its files into programs, and each goes through the parser, the type checker,
//! lowering and the analyses. This is the only crate before code generation that touches the file system.

mod baseline;
mod compile;
pub mod config;
mod cures;
mod discover;
mod error;
mod fix;
mod interrupt;
mod loader;
mod native;
mod outline;
mod policy;
mod program;
mod project;
mod replace;
mod report;
pub mod rules;
mod store;
mod suppression;
mod threads;
mod workspace;

pub use baseline::{Baseline, fingerprints};
pub use compile::{Compilation, compile, compile_despite_denials};
pub use config::Config;
pub use discover::{files_under, is_source};
pub use error::{Error, nearest};
pub use fix::{Change, fix_all, with_line_ends_of};
pub use interrupt::with_scratch_folder;
pub use policy::{allow_or_deny, is_allowed_by_comment};
pub use program::{Checked, check_library, verify};
pub use replace::{write_atomically, write_executable};
pub use report::Report;
pub use store::{Store, identity};
pub use suppression::allow_on_line;
pub use threads::{catching, has_small_stacks, start_thread_pool, thread_builder};
pub use workspace::{Observer, Workspace};
pub use xten_analysis::{Fault, Proof};
