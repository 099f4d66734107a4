//! What `xten check` says of its proof.

use xten_driver::{Fault, Proof, Report};

/// How many of the methods with errors are named, and how many lines of one file for one assumption.
const MOST_METHODS: usize = 3;
const MOST_LINES: usize = 20;

/// One sentence.
pub fn verdict(proof: &Proof) -> String {
    let (unproved, proved): (Vec<_>, Vec<_>) =
        Fault::ALL.into_iter().partition(|it| proof.unproved.contains(it));
    let words =
        |faults: Vec<Fault>, last| listed(faults.into_iter().map(|it| it.words().to_owned()).collect(), last);
    if !proof.invalid_methods.is_empty() {
        let mut names: Vec<_> =
            proof.invalid_methods.iter().take(MOST_METHODS).map(|name| member(name)).collect();
        let (count, more) = (proof.invalid_methods.len(), proof.invalid_methods.len() - names.len());
        names.extend((more > 0).then(|| format!("{more} more")));
        let (has, it) = if count == 1 { ("has an error", "it") } else { ("have errors", "they") };
        let (is, calls) = if count == 1 { ("is", "calls") } else { ("are", "call") };
        let mut subject = listed(names, "and");
        subject[..1].make_ascii_uppercase();
        return format!(
            "{subject} {has}, so {it} {is} not checked for races or deadlocks, nor is what only {it} {calls}."
        );
    }
    match (proved.is_empty(), unproved.is_empty()) {
        (true, _) => format!("Not proved free of {}.", words(unproved, "or")),
        (_, true) => format!("Proved free of {}.", words(proved, "and")),
        _ => format!("Proved free of {}, but not of {}.", words(proved, "and"), words(unproved, "or")),
    }
}

/// `Class.` stands for a member that is not known by name.
fn member(name: &str) -> String {
    name.strip_suffix('.').map_or_else(|| format!("`{name}`"), |class| format!("a member of `{class}`"))
}

fn listed(mut words: Vec<String>, conjunction: &str) -> String {
    let last = words.pop().unwrap_or_default();
    if words.is_empty() { last } else { format!("{} {conjunction} {last}", words.join(", ")) }
}

/// Each assumption that was used, with the places in the user's code.
pub fn assumptions(report: &Report, proof: &Proof) -> String {
    if proof.assumptions.is_empty() {
        return "No assumption was used.\n".into();
    }
    let mut text = String::new();
    for (assumption, spans) in &proof.assumptions {
        text += &format!("assumption[{}]: {}\n", assumption.name(), assumption.statement());
        let place = |span: &xten_source::Span| {
            let file = report.sources.file(span.file);
            (&file.path, file.line(span.start))
        };
        let mut places: Vec<_> = spans.iter().map(place).collect();
        places.sort();
        places.dedup();
        for in_file in places.chunk_by(|a, b| a.0 == b.0) {
            let path = crate::terminal::printable(&in_file[0].0.to_string_lossy()).into_owned();
            for row in in_file.chunks(MOST_LINES) {
                let lines: Vec<_> = row.iter().map(|(_, line)| line.to_string()).collect();
                text += &format!("  {path}:{}\n", lines.join(", "));
            }
        }
    }
    text
}
