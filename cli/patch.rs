//! `--diff`: a change as a unified diff.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use similar::{Algorithm, ChangeTag};
use xten_driver::{Change, Error};

use crate::render;

const CONTEXT_LINES: usize = 3;

/// The patch of the file's own bytes, which is what `patch` and `git apply` compare.
pub fn exact(change: &Change) -> Result<Vec<u8>, Error> {
    let [before, after] = change.encoded()?;
    Ok(unified(&change.before().path, &before, &after))
}

/// The patch of the decoded text, with nothing in it that a terminal would obey.
pub fn readable(change: &Change) -> Vec<u8> {
    let [before, after] =
        [change.before().text(), &change.after].map(|text| text.replace("\r\n", "\n").replace('\r', "\n"));
    let patch = unified(&change.before().path, before.as_bytes(), after.as_bytes());
    render::harmless(&String::from_utf8_lossy(&patch)).into_bytes()
}

fn unified(path: &Path, before: &[u8], after: &[u8]) -> Vec<u8> {
    // To those tools, only a line feed ends a line.
    let [before, after] =
        [before, after].map(|bytes| bytes.split_inclusive(|&byte| byte == b'\n').collect::<Vec<_>>());
    let name = header_name(path);
    let mut patch = format!("--- {name}\n+++ {name}\n").into_bytes();
    let operations = similar::capture_diff_slices(Algorithm::Myers, &before, &after);
    for hunk in similar::group_diff_ops(operations, CONTEXT_LINES) {
        patch.extend(format!("{}\n", similar::udiff::UnifiedHunkHeader::new(&hunk)).bytes());
        for line in hunk.iter().flat_map(|operation| operation.iter_changes(&before, &after)) {
            patch.push(match line.tag() {
                ChangeTag::Equal => b' ',
                ChangeTag::Delete => b'-',
                ChangeTag::Insert => b'+',
            });
            patch.extend(line.value());
            if !line.value().ends_with(b"\n") {
                patch.extend(b"\n\\ No newline at end of file\n");
            }
        }
    }
    patch
}

/// As GNU diff writes it: in quotes, with C's escapes, unless it is plain.
fn header_name(path: &Path) -> String {
    let needs_quotes = |letter| matches!(letter, ' ' | '"' | '\\') || xten_source::is_command(letter);
    if let Some(plain) = path.to_str().filter(|name| !name.contains(needs_quotes)) {
        return plain.to_owned();
    }
    let escape = |&byte: &u8| match byte {
        b'"' | b'\\' => format!("\\{}", byte as char),
        b' '..=b'~' => (byte as char).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", path.as_os_str().as_bytes().iter().map(escape).collect::<String>())
}
