//! Writing to the standard streams.

use std::io::{self, IsTerminal};

use xten_driver::Error;
use xten_driver::config::Color;
use xten_runtime::descriptors::write_all;
pub use xten_source::{is_command, printable};

/// Writes to standard output. A reader that has gone away, like `head`, is no error.
pub fn print(bytes: &[u8]) -> Result<(), Error> {
    match write_all(libc::STDOUT_FILENO, bytes) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub fn print_aside(bytes: &[u8]) {
    let _ = write_all(libc::STDERR_FILENO, bytes);
}

/// Writes one line to standard error. It may hold a user's text, which must not start a line of its own.
pub fn say(line: &str) {
    print_aside(format!("{}\n", printable(line)).as_bytes());
}

pub fn say_error(error: &Error) {
    say(&format!("error: {}", error.message));
    error.quoted.lines().for_each(|line| say(&format!("  | {line}")));
    error.help.iter().for_each(|help| say(&format!("  = help: {help}")));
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
