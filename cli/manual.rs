//! `xten manual`: one page for all commands, from the same text as `--help`.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_mangen::Man;
use xten_driver::Error;

use crate::args::Cli;
use crate::terminal;

const CLOSING: &str = r#".SH FILES
.TP
.B xten.toml
Settings, found upwards from the source files. Its keys are the long names of the flags.
.SH ENVIRONMENT
.TP
.B NO_COLOR
Turns colour off.
.TP
.B CC
The C compiler that links executables; by default \fBcc\fR.
.TP
.B X10_NTHREADS
In a compiled program, the worker threads of each place.
.TP
.B X10_NPLACES
In a compiled program, the number of places.
.SH "EXIT STATUS"
0 if all is well, 1 after an error in the program, and 2 after wrong usage or unreadable input.
A race or a deadlock fails \fBxten check\fR; \fBxten build\fR reports it and goes on, unless \fB\-\-deny\fR or \fB\-\-deny\-warnings\fR covers it.
\fBxten run\fR exits with the status of the program.
"#;

pub fn print() -> Result<u8, Error> {
    let page = page().map_err(|cause| Error::new(format!("cannot make the manual page: {cause}")))?;
    terminal::print(&page).map(|()| 0)
}

fn page() -> io::Result<Vec<u8>> {
    let mut xten = Cli::command().disable_help_subcommand(true);
    xten.build();
    let (mut page, whole) = (Vec::new(), Man::new(xten.clone()));
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    for command in xten.get_subcommands() {
        let (mut parts, part) = (Vec::new(), Man::new(command.clone()));
        part.render_description_section(&mut parts)?;
        part.render_synopsis_section(&mut parts)?;
        part.render_options_section(&mut parts)?;
        let parts = String::from_utf8_lossy(&parts).replace(".SH DESCRIPTION\n", "").replace(".SH ", ".SS ");
        write!(page, ".SH \"XTEN {}\"\n{parts}", command.get_name().to_uppercase())?;
    }
    page.write_all(CLOSING.as_bytes())?;
    Ok(page)
}
