//! The reference of commands and flags, from the definitions that `--help` is made of.

use clap::{Arg, Command, CommandFactory};

use crate::args::Cli;
use crate::{GENERATED, cell, is_current};

fn is_listed(arg: &&Arg) -> bool {
    !arg.is_hide_set() && arg.get_id() != "help"
}

fn spelling(arg: &Arg) -> String {
    let choices: Vec<_> = arg.get_possible_values().iter().map(|it| it.get_name().to_owned()).collect();
    let value = match arg.get_value_names() {
        _ if !arg.get_action().takes_values() => String::new(),
        _ if !choices.is_empty() => choices.join("|"),
        names => names.unwrap_or_default().iter().map(|name| name.as_str()).collect(),
    };
    let short = arg.get_short().map(|letter| format!("`-{letter}`, ")).unwrap_or_default();
    match arg.get_long() {
        Some(long) => format!("{short}`{}`", format!("--{long} {value}").trim_end()),
        None if arg.is_last_set() => format!("`-- {value}`"),
        None => format!("`{value}`"),
    }
}

fn meaning(arg: &Arg) -> String {
    let help = arg.get_long_help().or(arg.get_help()).map(ToString::to_string).unwrap_or_default();
    let default = arg.get_default_values().first().filter(|_| arg.get_action().takes_values());
    let default = default.map(|value| format!(" [default: `{}`]", value.display())).unwrap_or_default();
    // The help leaves out the full stop of a paragraph that is one sentence.
    let paragraphs: Vec<_> = help.split("\n\n").map(|paragraph| paragraph.trim_end_matches('.')).collect();
    (paragraphs.join(". ") + &default)
        .replace(" [default:", ". Default:")
        .replace("]. ", ". ")
        .trim_end_matches(']')
        .to_owned()
}

#[test]
fn reference_is_current() {
    let mut xten = Cli::command().disable_help_subcommand(true);
    xten.build();
    let commands: Vec<&Command> = xten.get_subcommands().filter(|command| !command.is_hide_set()).collect();
    let mut page = format!(
        "{GENERATED}\n\n# Reference of commands and flags\n\n`xten COMMAND --help` prints the same text. [The command \
         line](../command-line.md) explains `xten.toml`,\nwhose keys are the long names of these flags.\n"
    );
    for command in &commands {
        page += &format!("\n## xten {}\n\n{}.\n", command.get_name(), command.get_about().unwrap());
        let own: Vec<_> =
            command.get_arguments().filter(is_listed).filter(|it| it.get_help_heading().is_none()).collect();
        if !own.is_empty() {
            page += "\n| Argument | Meaning |\n|---|---|\n";
        }
        own.iter()
            .for_each(|arg| page += &format!("| {} | {} |\n", cell(&spelling(arg)), cell(&meaning(arg))));
        let mut groups: Vec<_> = command.get_arguments().filter_map(Arg::get_help_heading).collect();
        groups.dedup();
        let links: Vec<_> = groups.iter().map(|group| format!("[{0}](#{0})", group.to_lowercase())).collect();
        if !links.is_empty() {
            page += &format!("\nIt also takes the flags for {}.\n", links.join(", "));
        }
    }
    let mut shared: Vec<&Arg> = Vec::new();
    for arg in commands.iter().flat_map(|command| command.get_arguments()).filter(is_listed) {
        if arg.get_help_heading().is_some() && !shared.iter().any(|known| known.get_id() == arg.get_id()) {
            shared.push(arg);
        }
    }
    shared.sort_by_key(|arg| arg.get_help_heading());
    for group in shared.chunk_by(|a, b| a.get_help_heading() == b.get_help_heading()) {
        page += &format!("\n## {}\n\n| Flag | Meaning |\n|---|---|\n", group[0].get_help_heading().unwrap());
        group
            .iter()
            .for_each(|arg| page += &format!("| {} | {} |\n", cell(&spelling(arg)), cell(&meaning(arg))));
    }
    is_current("docs/reference/commands.md", &page);
}
