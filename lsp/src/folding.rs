//! The stretches of a document that can be folded. They come from the tokens, so errors do not upset them.

use tower_lsp::lsp_types::{FoldingRange, FoldingRangeKind};
use xten_parser::{Lexeme, lexemes};
use xten_source::{FileId, SourceFile};

/// Blocks, without the line that closes them; comments; and runs of imports.
pub fn ranges(file: &SourceFile) -> Vec<FoldingRange> {
    let line = |offset: u32| file.line(offset) - 1;
    let range =
        |start_line, end_line, kind| FoldingRange { start_line, end_line, kind, ..Default::default() };
    let (mut found, mut open, mut last_line) = (Vec::<FoldingRange>::new(), Vec::new(), None);
    for (lexeme, span) in lexemes(FileId(0), file.text()) {
        let (word, start, end) = (&file.text()[span.range()], line(span.start), line(span.end));
        let starts_line = last_line.replace(end) != Some(start);
        let run = match word {
            "import" => Some(FoldingRangeKind::Imports),
            _ if word.starts_with("//") && starts_line => Some(FoldingRangeKind::Comment),
            _ => None,
        };
        if run.is_some() {
            match found.last_mut().filter(|last| last.kind == run && last.end_line + 1 == start) {
                Some(last) => last.end_line = end,
                None => found.push(range(start, end, run)),
            }
        } else if lexeme == Lexeme::Comment && start < end {
            found.push(range(start, end, Some(FoldingRangeKind::Comment)));
        } else if word == "{" {
            open.push(start);
        } else if word == "}" {
            found.extend(open.pop().map(|first| range(first, end.saturating_sub(1), None)));
        }
    }
    found.retain(|range| range.start_line < range.end_line);
    found.sort_by_key(|range| (range.start_line, std::cmp::Reverse(range.end_line)));
    found
}
