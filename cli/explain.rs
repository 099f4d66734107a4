//! `xten explain`.

use xten_driver::Error;
use xten_driver::rules::{self, Rule};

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
    let mut text = format!("# {} ({})\n\n", rule.name, rule.category.name());
    let mut is_code = false;
    for line in rule.documentation.trim_end().lines() {
        is_code ^= line.starts_with("```");
        // Doc comments are wrapped already, a little wider.
        let is_long_prose = !is_code && !line.starts_with('|') && line.len() > WIDTH + 20;
        text += &if is_long_prose { wrap(line) } else { line.to_owned() };
        text.push('\n');
    }
    text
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
