//! The syntax and type errors of open documents, which are published ahead of the full check.

use std::path::Path;

use xten_driver::{Checked, Report};
use xten_source::FileId;

use crate::queries::Queries;

pub fn report(program: &Checked, file: FileId) -> Report {
    let errors = program.diagnostics().filter(|it| it.stops_compilation() && it.primary.span.file == file);
    let mut report = Report::default();
    report.add(&program.types.sources, errors.cloned().collect());
    report.sort();
    report
}

impl Queries {
    /// Queues the document, and behind it the open ones that use it.
    pub fn queue_for_errors(&mut self, edited: &Path) {
        let users = self.used_files.iter().filter(|(_, used)| used.iter().any(|path| path == edited));
        for path in users.map(|(path, _)| path.as_path()).chain([edited]) {
            self.unchecked.retain(|queued| queued != path);
            self.unchecked.push(path.to_owned());
        }
    }

    /// Checks one queued document, so that a question waits for no more than that.
    pub fn publish_next_errors(&mut self) {
        let Some(path) = self.unchecked.pop() else { return };
        self.catch_up();
        if !self.project.checked_documents().any(|open| *open == path) {
            self.used_files.remove(&path);
            return;
        }
        // The next question is likely to be about the edited document, which was checked first.
        let edited = self.file.take_if(|file| file.path != path);
        let found =
            self.file(&path).map(|(_, file)| (report(&file.program, file.unit.file), file.program.paths()));
        if edited.is_some() {
            self.file = edited;
        }
        if let Some((report, used)) = found {
            self.board.show_early(&self.project, &path, &report, self.last_event);
            self.used_files.insert(path, used);
        }
    }
}
