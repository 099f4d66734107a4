//! The thread that checks after each change, and publishes what it finds.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use xten_driver::{Checked, Config, Observer, Report, catching};
use xten_source::{Diagnostic, SourceFile};

use crate::board::Board;
use crate::project::{Event, Project, path_of};
use crate::revision;

/// Not every editor tells of changes on the disk, so an idle server looks for itself this often.
const POLL: Duration = Duration::from_secs(1);

/// The user's files in one program.
type Files = BTreeSet<PathBuf>;

pub struct Publisher {
    board: Arc<Board>,
    project: Project,
    /// The number of the last event that has been applied.
    applied: u64,
    /// Files whose programs must be checked again.
    stale: Files,
    /// Files in which only comments and spaces have changed.
    reworded: Files,
    programs: Vec<Files>,
    /// The faults in settings and files that the user has been told of.
    told: Vec<String>,
}

struct Run<'a> {
    board: &'a Board,
    applied: u64,
    programs: Mutex<Vec<Files>>,
}

impl Observer for Run<'_> {
    fn checked(&self, program: Checked) {
        self.programs.lock().expect("no holder panics").push(program.paths().into_iter().collect());
    }

    fn is_cancelled(&self) -> bool {
        self.board.has_changed_since(self.applied)
    }
}

impl Publisher {
    pub fn new(board: Arc<Board>, flags: Config) -> Self {
        let (stale, reworded, programs, told) = Default::default();
        Self { board, project: Project::new(flags), applied: 0, stale, reworded, programs, told }
    }

    pub fn run(mut self, events: Receiver<(u64, Event)>) {
        let mut pause = POLL;
        loop {
            let first = match events.recv_timeout(pause) {
                Err(RecvTimeoutError::Disconnected) => return,
                event => event.ok(),
            };
            let outcome = catching(|| {
                if first.is_none() {
                    let start = Instant::now();
                    self.poll();
                    pause = POLL.max(start.elapsed() * 50);
                }
                for (number, event) in first.into_iter().chain(events.try_iter()) {
                    self.applied = number;
                    self.apply(event);
                }
                self.refresh();
            });
            if let Err(cause) = outcome {
                self.stale.clear();
                self.tell(vec![format!("internal error: {cause}")]);
            }
        }
    }

    fn apply(&mut self, event: Event) {
        match &event {
            Event::Editor(_) => {}
            Event::Text { uri, is_same_code: true, .. } => self.reworded.extend([path_of(uri)]),
            Event::Text { uri, .. } | Event::Closed(uri) => self.stale.extend([path_of(uri)]),
            Event::Folders { .. } | Event::Disk(_) => {
                self.stale.extend(self.project.documents.keys().cloned())
            }
        }
        self.project.apply(event);
    }

    fn poll(&mut self) {
        if self.project.scan() {
            self.stale.extend(self.project.documents.keys().cloned());
        }
        // A program can also use files outside the workspace.
        let address = |source: &Option<Arc<SourceFile>>| source.as_ref().map(Arc::as_ptr);
        let state = self.board.lock();
        let changed = state
            .files
            .iter()
            .filter(|(path, it)| address(&self.project.store.source(path)) != address(&it.source));
        self.stale.extend(changed.map(|(path, _)| path.clone()));
    }

    /// Publishes the last findings at their new places in a reworded file. `None` if that takes a check.
    fn move_findings(&self, path: &Path) -> Option<()> {
        let mut state = self.board.lock();
        let (before, now) = (state.files.get(path)?.source.clone()?, self.project.store.source(path)?);
        let mut reports: Vec<(Arc<Report>, Arc<Report>)> = Vec::new();
        for shown in state.files.values() {
            let file = shown.report.sources.iter().find(|(_, file)| Arc::ptr_eq(file, &before));
            if let Some((file, _)) = file
                && !reports.iter().any(|(old, _)| Arc::ptr_eq(old, &shown.report))
            {
                let (moved, is_exact) = revision::carry_over(&shown.report, file, &now);
                reports.push((shown.report.clone(), is_exact.then(|| Arc::new(moved))?));
            }
        }
        let moved = |old: &Arc<Report>| reports.iter().find(|it| Arc::ptr_eq(&it.0, old)).map(|it| &it.1);
        moved(&state.files.get(path)?.report)?;
        if self.board.has_changed_since(self.applied) {
            return None;
        }
        // A finding in another file can point into this one.
        let mut changed = Vec::new();
        for (other, shown) in &mut state.files {
            let Some(report) = moved(&shown.report) else { continue };
            shown.report = report.clone();
            let points_here = |it: &Diagnostic| {
                it.related.iter().any(|label| Arc::ptr_eq(report.sources.file(label.span.file), &now))
                    && report.sources.file(it.primary.span.file).path.file_name() == other.file_name()
            };
            if other == path || report.diagnostics.iter().any(points_here) {
                changed.push((other.clone(), report));
            }
        }
        changed.iter().for_each(|(path, report)| self.board.show(&mut state, &self.project, path, report));
        Some(())
    }

    /// Checks the programs that hold a stale file, unless a newer change arrives first.
    fn refresh(&mut self) {
        while let Some(path) = self.reworded.pop_first() {
            if !self.stale.is_empty() || self.move_findings(&path).is_none() {
                self.stale.insert(path);
            }
        }
        while !self.stale.is_empty() && !self.board.has_changed_since(self.applied) {
            // What is shown for an open file comes from all its programs, so they are checked together.
            let mut touched = self.stale.clone();
            for files in self.programs.iter().filter(|files| !files.is_disjoint(&self.stale)) {
                touched.extend(files.iter().cloned());
            }
            let targets: Vec<_> =
                self.project.checked_documents().filter(|it| touched.contains(*it)).cloned().collect();
            if targets.iter().any(|target| !self.stale.contains(target)) {
                self.stale.extend(targets);
                continue;
            }
            let run = Run { board: &self.board, applied: self.applied, programs: Mutex::default() };
            let mut workspace = self.project.around(&targets);
            let mut faults = self.project.faults.clone();
            let report = workspace.check(&run).or_else(|unreadable_baseline| {
                faults.push(unreadable_baseline);
                workspace.ignore_baselines();
                workspace.check(&run)
            });
            if run.is_cancelled() {
                return;
            }
            let programs = run.programs.into_inner().expect("no holder panics");
            let is_reached = |path: &&PathBuf| programs.iter().any(|files| files.contains(*path));
            let known = self.stale.len();
            self.stale.extend(self.project.checked_documents().filter(is_reached).cloned());
            if self.stale.len() == known {
                self.tell(faults.iter().map(ToString::to_string).collect());
                if !self.publish(report.unwrap_or_default(), programs, touched) {
                    return;
                }
            }
        }
    }

    /// Fails if a newer change has arrived, whose errors may be out already.
    fn publish(&mut self, report: Report, programs: Vec<Files>, touched: Files) -> bool {
        let mut state = self.board.lock();
        if self.board.has_changed_since(self.applied) {
            return false;
        }
        state.settled = self.applied;
        let stale = std::mem::take(&mut self.stale);
        self.programs.retain(|files| files.is_disjoint(&stale));
        let mut checked: Files = programs.iter().flatten().cloned().collect();
        checked.extend(self.project.checked_documents().filter(|path| stale.contains(*path)).cloned());
        self.programs.extend(programs);

        let is_in_use =
            |path: &PathBuf| checked.contains(path) || self.programs.iter().any(|it| it.contains(path));
        for gone in touched.iter().filter(|path| !is_in_use(path)).filter_map(|path| state.files.remove(path))
        {
            self.board.clear(gone);
        }
        let report = Arc::new(report);
        checked.iter().for_each(|path| self.board.show(&mut state, &self.project, path, &report));
        true
    }

    fn tell(&mut self, mut faults: Vec<String>) {
        faults.sort();
        faults.dedup();
        for fault in faults.iter().filter(|fault| !self.told.contains(fault)) {
            self.board.tell(fault);
        }
        self.told = faults;
    }
}
