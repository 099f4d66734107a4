//! Why no machine code was made.

use std::fmt;
use std::io;
use std::path::PathBuf;

#[derive(Debug)]
pub enum Error {
    NoMain,
    /// A method that the program can call has no body.
    NoBody {
        method: String,
        place: String,
    },
    UnknownTarget(String),
    /// Only an object file can be made for another architecture.
    ForeignTarget(String),
    NoLinker {
        command: String,
        cause: io::Error,
    },
    LinkFailed {
        command: String,
        output: String,
    },
    /// The shared library of the program's native code.
    CannotLoad(String),
    Write {
        path: PathBuf,
        cause: io::Error,
    },
    Internal(String),
}

impl Error {
    pub(crate) fn internal(cause: impl fmt::Display) -> Self {
        Self::Internal(cause.to_string())
    }
}

impl From<cranelift_module::ModuleError> for Error {
    fn from(cause: cranelift_module::ModuleError) -> Self {
        Self::internal(cause)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoMain => write!(f, "the program has no `public static def main(args:Rail[String])`"),
            Self::NoBody { method, place } => {
                write!(f, "cannot compile `{method}` ({place}): it has no X10 body")
            }
            Self::UnknownTarget(name) => {
                write!(f, "unknown target `{name}`; xten makes code for `x86_64` and `aarch64`")
            }
            Self::ForeignTarget(name) => write!(
                f,
                "this xten has no runtime for {name}, so it cannot link or run code for it; use `--emit obj`"
            ),
            Self::NoLinker { command, cause } => write!(
                f,
                "cannot start the linker `{command}`: {cause}. Install a C compiler (on Debian, `apt install \
                 gcc`), name one in the `CC` variable, or use `xten run`, which needs no linker"
            ),
            Self::LinkFailed { command, output } => write!(f, "the linker `{command}` failed:\n{output}"),
            Self::CannotLoad(cause) => write!(f, "cannot load the program's native code: {cause}"),
            Self::Write { path, cause } => write!(f, "cannot write `{}`: {cause}", path.display()),
            Self::Internal(cause) => write!(f, "code generation failed, which is a fault in xten: {cause}"),
        }
    }
}

impl std::error::Error for Error {}
