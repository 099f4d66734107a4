//! Source text, positions and diagnostics.

mod diagnostic;
mod encoding;
mod files;
mod printable;
mod span;

pub use diagnostic::{Category, Diagnostic, Edit, Fix, Label, Part, Role, Severity};
pub use encoding::{DecodeError, Encoding, MAX_FILE_BYTES, decode};
pub use files::{Origin, Position, SourceFile, SourceMap};
pub use printable::{is_command, printable};
pub use span::{FileId, Span};

/// An identifier or a dotted name. Cloning never allocates.
pub type Name = smol_str::SmolStr;
