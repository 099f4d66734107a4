//! `xten explain`.

use xten_check::Error;
use xten_check::rules::{self, Rule};

use crate::terminal;

const WIDTH: usize = 100;

pub fn explain(name: Option<&str>) -> Result<u8, Error> {
    let listed: Vec<_> =
        rules::all().iter().filter(|rule| name.is_none_or(|name| rule.category.name() == name)).collect();
    let text = match name.map(rules::find) {
        Some(Ok(rule)) => describe(rule),
        Some(Err(unknown)) if listed.is_empty() => return Err(unknown),
        _ => list(&listed),
    };
    terminal::print(text.as_bytes()).map(|()| 0)
}

fn list(rules: &[&Rule]) -> String {
    let width = rules.iter().map(|rule| rule.name.len()).max().unwrap_or_default();
    let category = |rules: &[&Rule]| {
        let lines: String =
            rules.iter().map(|rule| format!("  {:width$}  {}\n", rule.name, rule.summary())).collect();
        format!("{}\n{lines}\n", rules[0].category.name())
    };
    rules.chunk_by(|a, b| a.category == b.category).map(category).collect::<String>()
        + "`xten explain RULE` says more.\n"
}

fn describe(rule: &Rule) -> String {
    let text = rule.documentation.trim_end();
    let text = if text.contains('\n') { text.to_owned() } else { wrap(text) };
    format!("# {} ({})\n\n{text}\n", rule.name, rule.category.name())
}

fn wrap(paragraph: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in paragraph.split(' ') {
        match lines.last_mut().filter(|line| line.len() + word.len() < WIDTH) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.to_owned()),
        }
    }
    lines.join("\n")
}
