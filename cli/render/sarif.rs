//! SARIF 2.1.0, for code scanning.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::{Value, json};
use xten_driver::{Report, rules};
use xten_source::{Diagnostic, Fix, Label, Origin, SourceFile, SourceMap, Span};

use super::Place;

pub fn log(report: &Report) -> Value {
    let mut line_hashes = BTreeMap::new();
    let results: Vec<_> = (report.diagnostics.iter().zip(xten_driver::fingerprints(report)))
        .map(|(diagnostic, fingerprint)| {
            let span = diagnostic.primary.span;
            let file = report.sources.file(span.file);
            let hashes =
                line_hashes.entry(span.file).or_insert_with(|| super::line_hash::line_hashes(file.text()));
            let line_hash = &hashes[file.line(span.start) as usize - 1];
            result(
                diagnostic,
                json!({ "primaryLocationLineHash": line_hash, "xten/v1": fingerprint }),
                &report.sources,
            )
        })
        .collect();
    let mut bases =
        json!({ "XTEN_LIBRARY": { "description": { "text": "The standard library inside xten." } } });
    if let Ok(current) = std::env::current_dir() {
        bases["%SRCROOT%"] = json!({ "uri": format!("file://{}/", encoded(&current).trim_end_matches('/')) });
    }
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "xten",
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": rules::all().iter().map(rule).collect::<Vec<_>>(),
            } },
            "originalUriBaseIds": bases,
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "results": results,
        }],
    })
}

fn rule(rule: &rules::Rule) -> Value {
    let text = &rule.documentation;
    json!({
        "id": rule.name,
        "shortDescription": { "text": rule.summary() },
        "fullDescription": { "text": text.split("\n\n").next() },
        "help": { "text": text, "markdown": text },
        "properties": { "tags": [rule.category.name()] },
    })
}

fn result(diagnostic: &Diagnostic, fingerprints: Value, sources: &SourceMap) -> Value {
    let related = diagnostic.related.iter().enumerate().map(|(index, label)| {
        let mut related = location(label, sources);
        related["id"] = json!(index + 1);
        related
    });
    let mut result = json!({
        "ruleId": diagnostic.rule,
        "level": diagnostic.severity.name(),
        "message": { "text": explanation(diagnostic, sources) },
        "locations": [location(&diagnostic.primary, sources)],
        "relatedLocations": related.collect::<Vec<_>>(),
        "partialFingerprints": fingerprints,
    });
    if let Some(index) = rules::all().iter().position(|rule| rule.name == diagnostic.rule) {
        result["ruleIndex"] = json!(index);
    }
    if let Some(observed) = diagnostic.observed {
        result["properties"] = json!({ "observed": observed });
    }
    if let Some(repair) = &diagnostic.fix {
        result["fixes"] = json!([fix(repair, sources)]);
    }
    result
}

/// GitHub shows a related location only if this text links to its id.
fn explanation(diagnostic: &Diagnostic, sources: &SourceMap) -> String {
    let mut lines = vec![literal(&diagnostic.message)];
    lines.extend(diagnostic.related.iter().enumerate().map(|(index, label)| {
        let line = Place::of(label.span, sources).start.line;
        format!("[line {line}]({}): {}", index + 1, literal(&label.message))
    }));
    lines.extend(diagnostic.notes.iter().map(|note| literal(note)));
    lines.extend(diagnostic.help.iter().map(|help| format!("help: {}", literal(help))));
    lines.join("\n")
}

/// A single brace would start a placeholder, and `f[T](1)` would be a link.
fn literal(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}").replace("](", "] (")
}

fn message(text: &str) -> Value {
    json!({ "text": literal(text) })
}

fn location(label: &Label, sources: &SourceMap) -> Value {
    let artifact = artifact(sources.file(label.span.file));
    let mut location = json!({ "physicalLocation": { "artifactLocation": artifact, "region": region(label.span, sources) } });
    if !label.message.is_empty() {
        location["message"] = message(&label.message);
    }
    location
}

fn fix(fix: &Fix, sources: &SourceMap) -> Value {
    // A fix may name each file only once.
    let mut files: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for edit in &fix.edits {
        let text = xten_driver::with_line_ends_of(sources.file(edit.span.file).text(), &edit.replacement);
        let replacement =
            json!({ "deletedRegion": region(edit.span, sources), "insertedContent": { "text": text } });
        files.entry(edit.span.file).or_default().push(replacement);
    }
    let changes = files.into_iter().map(|(file, replacements)| {
        json!({ "artifactLocation": artifact(sources.file(file)), "replacements": replacements })
    });
    json!({ "description": message(&fix.title), "artifactChanges": changes.collect::<Vec<_>>() })
}

fn region(span: Span, sources: &SourceMap) -> Value {
    let Place { start, end, .. } = Place::of(span, sources);
    json!({ "startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column })
}

/// Relative to the current folder if it lies within, and absolute otherwise.
fn artifact(file: &SourceFile) -> Value {
    if file.origin == Origin::Library {
        return json!({ "uri": encoded(&file.path), "uriBaseId": "XTEN_LIBRARY" });
    }
    let absolute = file.path.canonicalize().unwrap_or_else(|_| file.path.clone());
    match std::env::current_dir().ok().and_then(|current| absolute.strip_prefix(current).ok()) {
        Some(relative) => json!({ "uri": encoded(relative), "uriBaseId": "%SRCROOT%" }),
        None => json!({ "uri": format!("file://{}", encoded(&absolute)) }),
    }
}

fn encoded(path: &Path) -> String {
    let encode = |&byte: &u8| match byte {
        b'/' | b'-' | b'.' | b'_' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    path.as_os_str().as_encoded_bytes().iter().map(encode).collect()
}
