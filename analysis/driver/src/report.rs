//! The diagnostics of any number of programs, over one set of sources.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use xten_analysis::Proof;
use xten_source::{Diagnostic, FileId, Origin, Severity, SourceFile, SourceMap, Span};

#[derive(Clone, Debug, Default)]
pub struct Report {
    /// The files that the diagnostics speak of.
    pub sources: SourceMap,
    /// By file and position.
    pub diagnostics: Vec<Diagnostic>,
    /// How many files were checked.
    pub files: usize,
    /// How many findings the baseline hides.
    pub in_baseline: usize,
    /// The files with something to fix that were only reached from others. A fix leaves them alone.
    pub fixable_unnamed: Vec<PathBuf>,
    /// The settings make one of the diagnostics fail even a build.
    pub has_denied: bool,
    /// Of all the programs, whatever is allowed or in the baseline. `None` if nothing was analysed.
    pub proof: Option<Proof>,
    /// What `--print-trace` asks for.
    pub traces: String,
    ids: FxHashMap<(PathBuf, Origin), FileId>,
    /// Where earlier programs have their diagnostics in the list.
    seen: FxHashMap<(&'static str, Span, String), usize>,
}

impl Report {
    pub fn count(&self, severity: Severity) -> usize {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count()
    }

    /// Whether `xten check` fails.
    pub fn fails(&self) -> bool {
        self.has_denied || self.count(Severity::Error) > 0
    }

    pub(crate) fn intern(&mut self, file: &Arc<SourceFile>) -> FileId {
        *self.ids.entry((file.path.clone(), file.origin)).or_insert_with(|| self.sources.add(file.clone()))
    }

    /// Adds the diagnostics of one program. Of what several programs find at one place, the gravest stays.
    pub fn add(&mut self, sources: &SourceMap, diagnostics: Vec<Diagnostic>) {
        let first = self.diagnostics.len();
        for mut diagnostic in diagnostics {
            diagnostic.fix.iter_mut().for_each(|fix| crate::fix::keep_comments(fix, sources));
            diagnostic.spans_mut().for_each(|span| span.file = self.intern(sources.file(span.file)));

            // The words of a finding can depend on the program that it was found in.
            let words = if diagnostic.category.stops_compilation() {
                diagnostic.message.clone()
            } else {
                String::new()
            };
            let next = self.diagnostics.len();
            let earlier = *self.seen.entry((diagnostic.rule, diagnostic.primary.span, words)).or_insert(next);
            if earlier >= first && self.diagnostics.get(earlier) != Some(&diagnostic) {
                self.diagnostics.push(diagnostic);
                continue;
            }
            let kept = &mut self.diagnostics[earlier];
            if kept.severity < diagnostic.severity {
                std::mem::swap(kept, &mut diagnostic);
            }
            // A baseline must know of the accesses of every program.
            diagnostic.parts.retain(|part| part.role.takes_part_in_race() && !kept.parts.contains(part));
            kept.parts.extend(diagnostic.parts);
        }
    }

    pub(crate) fn add_proof(&mut self, sources: &SourceMap, mut proof: Proof) {
        for spans in proof.assumptions.values_mut() {
            *spans = spans
                .iter()
                .map(|span| Span { file: self.intern(sources.file(span.file)), ..*span })
                .collect();
        }
        self.proof.get_or_insert_default().absorb(proof);
    }

    pub fn is_proved(&self) -> bool {
        self.proof.as_ref().is_some_and(|proof| proof.unproved.is_empty())
    }

    /// Nothing can be added after this.
    pub fn sort(&mut self) {
        let place =
            |it: &Diagnostic| (&self.sources.file(it.primary.span.file).path, it.primary.span.start, it.rule);
        self.diagnostics.sort_by(|a, b| place(a).cmp(&place(b)));
        self.diagnostics.dedup();
        self.seen.clear();
    }
}
