//! The `primaryLocationLineHash` by which GitHub's code scanning follows an alert from commit to commit.
//!
//! It is a polynomial hash of the 100 characters from the start of a line, without blanks and with one kind
//! of line end, and then how many lines so far have had that hash. GitHub's upload action computes the same,
//! and warns if a log differs.

use std::collections::BTreeMap;

const WINDOW: usize = 100;
const BASE: u64 = 37;
const LINE_END: u16 = b'\n' as u16;
const FILE_END: u16 = u16::MAX;

/// The hash of each line.
pub fn line_hashes(text: &str) -> Vec<String> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace([' ', '\t'], "");
    let units: Vec<u16> = text.encode_utf16().chain([FILE_END]).collect();
    let mut counts = BTreeMap::<u64, usize>::new();
    let hash = |start: usize| {
        let window = units[start..].iter().copied().chain(std::iter::repeat(0)).take(WINDOW);
        let hash = window.fold(0, |hash: u64, unit| hash.wrapping_mul(BASE).wrapping_add(unit.into()));
        let count = counts.entry(hash).or_default();
        *count += 1;
        format!("{hash:x}:{count}")
    };
    (0..units.len()).filter(|&at| at == 0 || units[at - 1] == LINE_END).map(hash).collect()
}
