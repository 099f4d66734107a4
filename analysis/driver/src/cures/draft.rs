//! Files under several rounds of edits, which remember where each byte came from.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use xten_source::{Edit, FileId, Origin, SourceFile, SourceMap, Span};

use crate::with_line_ends_of;

#[derive(Clone, Default)]
pub(super) struct Drafts(BTreeMap<PathBuf, Draft>);

#[derive(Clone)]
struct Draft {
    original: Arc<SourceFile>,
    text: String,
    /// For each byte, its offset in the original, unless it was inserted.
    origins: Vec<Option<u32>>,
}

impl Drafts {
    /// The edits are to the present texts. Insertions at one place stay in their order. `None` if two overlap.
    pub fn apply(&mut self, sources: &SourceMap, edits: &[Edit]) -> Option<()> {
        let mut edits: Vec<&Edit> = edits.iter().collect();
        edits.sort_by_key(|edit| edit.span);
        let overlap =
            |pair: &[&Edit]| pair[0].span.file == pair[1].span.file && pair[0].span.end > pair[1].span.start;
        if edits.windows(2).any(overlap) {
            return None;
        }
        for edit in edits.into_iter().rev() {
            let file = Some(sources.file(edit.span.file)).filter(|file| file.origin == Origin::User)?;
            let draft = self.0.entry(file.path.clone()).or_insert_with(|| Draft {
                original: file.clone(),
                text: file.text().to_owned(),
                origins: (0..file.text().len() as u32).map(Some).collect(),
            });
            let replacement = with_line_ends_of(file.text(), &edit.replacement);
            draft.text.replace_range(edit.span.range(), &replacement);
            draft.origins.splice(edit.span.range(), std::iter::repeat_n(None, replacement.len()));
        }
        Some(())
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.keys()
    }

    pub fn texts(&self) -> impl Iterator<Item = (&PathBuf, &str)> {
        self.0.iter().map(|(path, draft)| (path, draft.text.as_str()))
    }

    /// For an inserted byte, that of the next one that was not.
    pub fn original_offset(&self, path: &PathBuf, offset: u32) -> u32 {
        let Some(draft) = self.0.get(path) else { return offset };
        let mut later = draft.origins.iter().skip(offset as usize).flatten();
        later.next().copied().unwrap_or(draft.original.text().len() as u32)
    }

    /// What makes the present texts of the originals. No two of these edits touch.
    pub fn edits(&self, mut id_of: impl FnMut(&Arc<SourceFile>) -> FileId) -> Vec<Edit> {
        let mut edits = Vec::new();
        for draft in self.0.values() {
            let file = id_of(&draft.original);
            let kept = draft.origins.iter().enumerate().filter_map(|(new, &old)| Some((old? as usize, new)));
            let (mut old_start, mut new_start) = (0, 0);
            for (old, new) in kept.chain([(draft.original.text().len(), draft.text.len())]) {
                if (old, new) != (old_start, new_start) {
                    let replacement = draft.text[new_start..new].to_owned();
                    edits.push(Edit { span: Span::new(file, old_start..old), replacement });
                }
                (old_start, new_start) = (old + 1, new + 1);
            }
        }
        edits
    }
}
