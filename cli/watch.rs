//! `xten check --watch`.
//!
//! It polls, since change notifications do not work on the network file systems that clusters have.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant, SystemTime};

use xten_driver::{Checked, Config, Error, Observer, Store, Workspace};

use crate::terminal::{self, say};
use crate::{check, paths};

const INTERVAL: Duration = Duration::from_millis(200);
const CLEAR_SCREEN: &[u8] = b"\x1B[2J\x1B[H";

/// The time and the length of each file, or nothing for one that is missing.
type Versions = BTreeMap<PathBuf, Option<(SystemTime, u64)>>;

/// Ends only if the first check cannot start, or on a signal.
pub fn watch(roots: &[PathBuf], flags: &Config) -> Result<u8, Error> {
    let store = Arc::new(Store::default());
    let config = Workspace::open(store.clone(), roots, flags)?.config;
    paths::warn_of_missing_folders(&config);
    let used = UsedFolders::default();
    loop {
        // Taken first, so that a file which is saved during the check is checked again.
        let before = versions(roots, flags, &used);
        if terminal::is_interactive(&std::io::stdout()) {
            terminal::print(CLEAR_SCREEN)?;
        }
        let checked = Workspace::open(store.clone(), roots, flags)
            .and_then(|workspace| Ok((workspace.check(&used)?, workspace.config)));
        let mut seen = versions(roots, flags, &used);
        seen.extend(before);
        match checked {
            Ok((report, config)) => _ = check::conclude(&report, &config)?,
            Err(error) => terminal::say_error(&error),
        }
        say("Watching for changes; Ctrl-C ends it.");
        loop {
            let start = Instant::now();
            if versions(roots, flags, &used) != seen {
                break;
            }
            // A large tree is searched less often, so that watching takes at most a tenth of a processor.
            std::thread::sleep(INTERVAL.max(9 * start.elapsed()));
        }
    }
}

/// The folders of the files that the programs have used.
#[derive(Default)]
struct UsedFolders(Mutex<BTreeSet<PathBuf>>);

impl Observer for UsedFolders {
    fn checked(&self, program: Checked) {
        if let Ok(mut folders) = self.0.lock() {
            folders.extend(program.paths().iter().filter_map(|file| file.parent()).map(Path::to_owned));
        }
    }
}

/// Of every file that a check could read: sources, settings and the baseline.
fn versions(roots: &[PathBuf], flags: &Config, used: &UsedFolders) -> Versions {
    let config = flags.at(&roots[0]).unwrap_or_else(|_| flags.clone());
    let mut files: BTreeSet<PathBuf> = config.baseline.into_iter().collect();
    let mut folders = used.0.lock().map(|folders| folders.clone()).unwrap_or_default();
    for root in roots.iter().chain(&config.source_path) {
        files.extend(Config::find(root));
        match root.is_dir() {
            true => files.extend(xten_driver::files_under(root, &config.exclude, &mut Vec::new())),
            false => files.extend([root.clone()]),
        }
    }
    folders.extend(files.iter().filter_map(|file| file.parent()).map(xten_driver::identity));
    for folder in &folders {
        let beside = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        files.extend(beside.filter(|file| xten_driver::is_source(file)).chain(Config::find(folder)));
    }
    let version = |file: &Path| file.metadata().and_then(|it| Ok((it.modified()?, it.len()))).ok();
    files.into_iter().map(|file| (file.clone(), version(&file))).collect()
}
