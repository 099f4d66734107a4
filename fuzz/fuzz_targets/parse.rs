//! Any bytes decode or are refused, what decodes is saved again unchanged, and every span lies in the text.
#![no_main]

use xten_source::{FileId, Span, decode};
use xten_syntax::visit::walk;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok((text, encoding)) = decode(bytes) else { return };
    assert_eq!(encoding.encode(&text).as_deref(), Some(bytes));

    let parsed = xten_parser::parse(FileId(0), &text);
    let check = |span: Span| assert!(text.get(span.range()).is_some(), "{span:?}");
    for diagnostic in &parsed.diagnostics {
        diagnostic.related.iter().chain([&diagnostic.primary]).for_each(|label| check(label.span));
        diagnostic.fix.iter().flat_map(|fix| &fix.edits).for_each(|edit| check(edit.span));
    }
    walk(parsed.file.roots(), |node| {
        check(node.span());
        true
    });
});
