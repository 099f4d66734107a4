//! Findings that a project has accepted for now.
//!
//! A finding is known by its rule, its file and the text that it marks, so it survives moved lines.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use xten_source::{Diagnostic, SourceMap};

use crate::store::{identity, relative};
use crate::{Error, Report, write_atomically};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Stored<Findings> {
    version: u32,
    findings: Findings,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Key {
    /// From the folder of the baseline, with forward slashes.
    file: String,
    rule: String,
    /// The line on which the finding starts, without its blanks and comments.
    code: String,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    #[serde(flatten)]
    key: Key,
    count: usize,
}

impl Key {
    fn of(diagnostic: &Diagnostic, sources: &SourceMap, folder: &Path) -> Self {
        let span = diagnostic.primary.span;
        let file = sources.file(span.file);
        let start = file.line_starts()[file.line(span.start) as usize - 1] as usize;
        let line = file.text()[start..].split(['\r', '\n']).next().unwrap_or_default();
        let line = &line[..line.floor_char_boundary(1000)];
        let comments = xten_parser::comments(span.file, line);
        let is_code = |at: usize| !comments.iter().any(|comment| comment.range().contains(&at));
        let code = line.char_indices().filter(|&(at, letter)| !letter.is_whitespace() && is_code(at));
        Self {
            file: relative(&identity(&file.path), folder).to_string_lossy().replace('\\', "/"),
            rule: diagnostic.rule.to_owned(),
            code: code.map(|(_, letter)| letter).collect(),
        }
    }
}

pub struct Baseline {
    folder: PathBuf,
    counts: BTreeMap<Key, usize>,
    /// A build must see the errors that stop it, even known ones.
    pub(crate) hides_invalid_code: bool,
}

fn folder_of(path: &Path) -> PathBuf {
    identity(path.parent().unwrap_or(Path::new("")))
}

impl Baseline {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let help = format!("`xten check --write-baseline {}` makes a new one", path.display());
        let bytes = std::fs::read(path)
            .map_err(|cause| Error::io("read the baseline", path, &cause).with_help(&help))?;
        let malformed = |cause: &dyn std::error::Error| {
            Error::new(format!("not a baseline: {cause}")).in_file(path).with_help(&help)
        };
        let text = match xten_source::decode(&bytes) {
            Err(xten_source::DecodeError::TooLarge) => String::from_utf8_lossy(&bytes).into_owned(),
            decoded => decoded.map_err(|cause| malformed(&cause))?.0,
        };
        let stored: Stored<Option<serde_json::Value>> =
            serde_json::from_str(&text).map_err(|cause| malformed(&cause))?;
        if stored.version != VERSION {
            let message =
                format!("the baseline has format version {}, and this xten reads {VERSION}", stored.version);
            return Err(Error::new(message).in_file(path).with_help(format!("update xten; or {help}")));
        }
        let entries: Vec<Entry> =
            serde_json::from_value(stored.findings.unwrap_or_default()).map_err(|cause| malformed(&cause))?;
        let counts = entries.into_iter().map(|entry| (entry.key, entry.count)).collect();
        Ok(Self { folder: folder_of(path), counts, hides_invalid_code: true })
    }

    /// Records every diagnostic of a report on the paths `checked`. What an earlier baseline at `path` says
    /// of other files stays, and the result is the number of those findings.
    pub fn write(path: &Path, report: &Report, checked: &[PathBuf]) -> Result<usize, Error> {
        let (folder, mut counts) = (folder_of(path), BTreeMap::<Key, usize>::new());
        for diagnostic in &report.diagnostics {
            *counts.entry(Key::of(diagnostic, &report.sources, &folder)).or_default() += 1;
        }
        let checked: Vec<_> = checked.iter().map(|path| identity(path)).collect();
        let earlier = path.is_file().then(|| Self::read(path).ok()).flatten();
        let mut kept = 0;
        for (key, old) in earlier.into_iter().flat_map(|earlier| earlier.counts) {
            let file = identity(&folder.join(&key.file));
            if file.exists() && !checked.iter().any(|path| file.starts_with(path)) {
                // The checked programs may use the file, and have shown only some of its findings.
                let count = counts.entry(key).or_default();
                kept += old.saturating_sub(*count);
                *count = old.max(*count);
            }
        }
        let findings: Vec<_> = counts.into_iter().map(|(key, count)| Entry { key, count }).collect();
        let text = serde_json::to_string_pretty(&Stored { version: VERSION, findings })
            .expect("all keys are strings");
        write_atomically(path, format!("{text}\n").as_bytes()).map(|()| kept)
    }

    pub(crate) fn hide_known(&self, report: &mut Report) {
        let (mut left, before) = (self.counts.clone(), report.diagnostics.len());
        report.diagnostics.retain(|diagnostic| {
            let count = left.get_mut(&Key::of(diagnostic, &report.sources, &self.folder));
            let can_hide = self.hides_invalid_code || !diagnostic.stops_compilation();
            count.filter(|count| **count > 0 && can_hide).map(|count| *count -= 1).is_none()
        });
        report.in_baseline += before - report.diagnostics.len();
    }
}

/// For each diagnostic, a name that is unique in the report and stays the same when lines move.
pub fn fingerprints(report: &Report) -> Vec<String> {
    let (folder, mut counts) = (identity(Path::new(".")), BTreeMap::new());
    let fingerprint = |diagnostic| {
        let key = Key::of(diagnostic, &report.sources, &folder);
        // FNV-1a, since the value is stored and the hashes of the standard library may change.
        let bytes = [&key.rule, &key.file, &key.code].into_iter().flat_map(|part| part.bytes().chain([0]));
        let hash = bytes.fold(0xCBF2_9CE4_8422_2325_u64, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3)
        });
        let count: &mut usize = counts.entry(hash).or_default();
        *count += 1;
        format!("{hash:016x}:{count}")
    };
    report.diagnostics.iter().map(fingerprint).collect()
}
