//! Writing to the standard streams.

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};

use xten_check::Error;
use xten_check::config::Color;

/// Writes to standard output. A reader that has gone away, like `head`, is no error.
pub fn print(bytes: &[u8]) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub fn print_aside(bytes: &[u8]) {
    let _ = io::stderr().write_all(bytes);
}

/// Writes a line to standard error.
pub fn say(line: &str) {
    let lines: String = line.lines().map(|line| format!("{}\n", printable(line))).collect();
    print_aside(lines.as_bytes());
}

pub fn is_interactive(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|kind| kind != "dumb")
}

pub fn wants_color(choice: Option<Color>, stream: &impl IsTerminal) -> bool {
    match choice.unwrap_or(Color::Auto) {
        Color::Always => true,
        Color::Never => false,
        Color::Auto => {
            is_interactive(stream) && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        }
    }
}

/// Whether a terminal would obey the character, or reorder the text around it.
pub fn is_command(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// The text on one line, with what a terminal would obey spelt out.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_command) {
        return text.into();
    }
    text.chars()
        .map(|it| if is_command(it) { it.escape_default().to_string() } else { it.to_string() })
        .collect()
}

/// `1 file`, `2 files`.
pub fn count(number: usize, noun: &str) -> String {
    let ending = if number == 1 {
        ""
    } else if noun.ends_with('x') {
        "es"
    } else {
        "s"
    };
    format!("{number} {noun}{ending}")
}
