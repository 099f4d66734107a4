//! Findings that a project has accepted for now.
//!
//! A finding is known by its rule, its file and the text that it marks, so it survives moved lines. A race is
//! also known by all its accesses and the ways to them, so that a new one cannot hide in an old finding.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use xten_source::{Category, Diagnostic, SourceMap, Span};

use crate::store::{identity, relative};
use crate::{Error, Report, write_atomically};

/// Version 1 has no `accesses`.
const VERSION: u32 = 2;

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
    /// Of a race, each line that has an access of it, or a call or an `async` that leads to one. Sorted.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    accesses: Vec<Line>,
}

/// As in a [`Key`].
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Line {
    file: String,
    code: String,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    #[serde(flatten)]
    key: Key,
    count: usize,
}

impl Line {
    fn of(span: Span, sources: &SourceMap, folder: &Path) -> Self {
        let file = sources.file(span.file);
        let start = file.line_starts()[file.line(span.start) as usize - 1] as usize;
        let line = file.text()[start..].split(['\r', '\n']).next().unwrap_or_default();
        let line = &line[..line.floor_char_boundary(1000)];
        let comments = xten_parser::comments(span.file, line);
        let is_code = |at: usize| !comments.iter().any(|comment| comment.range().contains(&at));
        let code = line.char_indices().filter(|&(at, letter)| !letter.is_whitespace() && is_code(at));
        Self {
            file: relative(&identity(&file.path), folder).to_string_lossy().replace('\\', "/"),
            code: code.map(|(_, letter)| letter).collect(),
        }
    }
}

impl Key {
    fn of(diagnostic: &Diagnostic, sources: &SourceMap, folder: &Path) -> Self {
        let Line { file, code } = Line::of(diagnostic.primary.span, sources, folder);
        let mut accesses: Vec<Line> =
            accesses(diagnostic, sources).map(|it| Line::of(it, sources, folder)).collect();
        accesses.sort();
        Self { file, rule: diagnostic.rule.to_owned(), code, accesses }
    }

    fn has_head_of(&self, other: &Self) -> bool {
        (&self.file, &self.rule, &self.code) == (&other.file, &other.rule, &other.code)
    }

    /// The lines of which the finding has more than this entry knows.
    fn unknown<'k>(&self, finding: &'k Self) -> Vec<&'k Line> {
        let count = |key: &Self, line: &Line| key.accesses.iter().filter(|it| *it == line).count();
        let is_unknown = |line: &&Line| !self.accesses.is_empty() && count(finding, line) > count(self, line);
        finding.accesses.iter().filter(is_unknown).collect()
    }
}

/// One span for each line that takes part in a race.
fn accesses(diagnostic: &Diagnostic, sources: &SourceMap) -> impl Iterator<Item = Span> + use<> {
    let parts = diagnostic
        .parts
        .iter()
        .filter(|it| diagnostic.category == Category::Race && it.role.takes_part_in_race());
    let spans = parts.map(|part| part.span).filter(|&span| !sources.is_library(span));
    let lines = spans.rev().map(|span| ((span.file, sources.file(span.file).line(span.start)), span));
    lines.collect::<BTreeMap<_, _>>().into_values()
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
        if !(1..=VERSION).contains(&stored.version) {
            let message = format!(
                "the baseline has format version {}, and this xten reads up to {VERSION}",
                stored.version
            );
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
        let (mut left, sources) = (self.counts.clone(), &report.sources);
        let keys: Vec<Key> = report.diagnostics.iter().map(|it| Key::of(it, sources, &self.folder)).collect();
        let mut is_hidden = vec![false; keys.len()];
        // An entry is first for the finding that it recorded, and then for one that has lost accesses.
        for is_exact in [true, false] {
            for ((key, diagnostic), is_hidden) in keys.iter().zip(&report.diagnostics).zip(&mut is_hidden) {
                if *is_hidden || (!self.hides_invalid_code && diagnostic.stops_compilation()) {
                    continue;
                }
                let fits = |entry: &Key| if is_exact { entry == key } else { entry.unknown(key).is_empty() };
                if let Some((_, count)) = unused_entries(&mut left, key).find(|(entry, _)| fits(entry)) {
                    (*count, *is_hidden) = (*count - 1, true);
                }
            }
        }
        for ((key, diagnostic), _) in
            keys.iter().zip(&mut report.diagnostics).zip(&is_hidden).filter(|it| !it.1)
        {
            let unknown =
                unused_entries(&mut left, key).map(|(entry, _)| entry.unknown(key)).min_by_key(Vec::len);
            let is_new = |span: &Span| {
                unknown.iter().flatten().any(|&it| *it == Line::of(*span, sources, &self.folder))
            };
            let places = accesses(diagnostic, sources).filter(is_new).map(|span| {
                let file = sources.file(span.file);
                format!("{}:{}", file.path.display(), file.line(span.start))
            });
            let places = places.collect::<Vec<_>>().join(", ");
            if !places.is_empty() {
                diagnostic.notes.insert(0, format!("the baseline has this race, but not with {places}"));
            }
        }
        report.in_baseline += is_hidden.iter().filter(|&&it| it).count();
        let mut is_hidden = is_hidden.into_iter();
        report.diagnostics.retain(|_| is_hidden.next() == Some(false));
    }
}

/// The entries with the finding's head that can still hide one.
fn unused_entries<'a>(
    counts: &'a mut BTreeMap<Key, usize>,
    finding: &'a Key,
) -> impl Iterator<Item = (&'a Key, &'a mut usize)> {
    let from_head = counts.range_mut(Key { accesses: Vec::new(), ..finding.clone() }..);
    from_head.take_while(|(entry, _)| entry.has_head_of(finding)).filter(|(_, count)| **count > 0)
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
