//! The lines that a cure changes.

use similar::{Algorithm, ChangeTag};
use xten_source::{FileId, Fix, SourceMap};

use super::harmless;

/// Each on a line of its own, after a line end: the old ones with their numbers and `-`, and the new ones with `+`.
/// A line that is only indented anew is left out.
pub fn changed_lines(cure: &Fix, home: FileId, sources: &SourceMap) -> String {
    let mut shown = String::new();
    for edits in cure.edits.chunk_by(|a, b| a.span.file == b.span.file) {
        let file = sources.file(edits[0].span.file);
        let mut edited = file.text().to_owned();
        edits.iter().rev().for_each(|edit| edited.replace_range(edit.span.range(), &edit.replacement));
        let texts = [file.text(), &edited].map(|text| harmless(text).replace('\t', "    "));
        let [old, new] = texts.each_ref().map(|text| text.lines().map(str::trim_end).collect::<Vec<_>>());
        let [old_code, new_code] =
            [&old, &new].map(|lines| lines.iter().map(|it| it.trim()).collect::<Vec<_>>());

        // Some context tells where a line goes that is only added.
        let mut rows: Vec<(Option<usize>, char, &str)> = Vec::new();
        let operations = similar::capture_diff_slices(Algorithm::Patience, &old_code, &new_code);
        let is_insertion = |it: &similar::DiffOp| it.old_range().is_empty();
        let context = usize::from(operations.iter().any(is_insertion));
        for hunk in similar::group_diff_ops(operations, context) {
            for change in hunk.iter().flat_map(|operation| operation.iter_changes(&old_code, &new_code)) {
                let line = change
                    .new_index()
                    .map_or_else(|| old[change.old_index().unwrap_or_default()], |it| new[it]);
                let sign = match change.tag() {
                    ChangeTag::Equal => ' ',
                    ChangeTag::Delete => '-',
                    ChangeTag::Insert => '+',
                };
                rows.push((change.old_index().map(|index| index + 1), sign, line));
            }
        }
        let depths = rows
            .iter()
            .filter(|row| !row.2.is_empty())
            .map(|row| row.2.len() - row.2.trim_start_matches(' ').len());
        let (margin, width) = (depths.min().unwrap_or(0), old.len().to_string().len());
        if edits[0].span.file != home {
            shown += &format!("\nin {}:", file.path.display());
        }
        for (number, sign, line) in rows {
            let number = number.map(|it| it.to_string()).unwrap_or_default();
            shown +=
                format!("\n  {number:>width$} {sign} {}", line.get(margin..).unwrap_or_default()).trim_end();
        }
    }
    shown
}
