//! The reference of rules, from what `xten explain` prints.

use crate::{GENERATED, cell, is_current};

#[test]
fn reference_is_current() {
    let rules = xten_driver::rules::all();
    let mut page = format!(
        "{GENERATED}\n\n# Reference of rules\n\n`xten explain RULE` prints the same text. A rule's name, or its \
         category's, is what `--allow`, `--deny` and\n`// xten: allow(…)` take.\n\n\
         | Rule | Category | Finds |\n|---|---|---|\n"
    );
    for rule in rules {
        page += &format!(
            "| [`{0}`](#{0}) | {1} | {2} |\n",
            rule.name,
            rule.category.name(),
            cell(rule.summary())
        );
    }
    for rule in rules {
        page += &format!("\n## {}\n\n", rule.name);
        for line in rule.documentation.trim_end().lines() {
            page += &match line.strip_prefix("```x10 ").map(str::trim) {
                Some(command @ ("build" | "explore")) => format!("With `xten {command}`:\n\n```x10\n"),
                Some(flags) => format!("With `{flags}`:\n\n```x10\n"),
                None if line.starts_with("## ") => format!("#{line}\n"),
                None => format!("{line}\n"),
            };
        }
    }
    is_current("docs/reference/rules.md", &page);
}
