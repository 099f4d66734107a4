//! The C++ behind the [native](crate::Opaque::Native) functions of a program that is being built.
//!
//! Each such function is a call of a *stub*, `const char* stub(uint64_t* words, int64_t here)`. The words
//! hold the function's parameters and then its results, one to a word. The stub returns null, or why it failed. A
//! result of type `String` is a C string from `malloc`, or null.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use xten_source::{Name, Span};

use crate::{EntityRef, FuncId, Ty};

/// Empty in the IR that the analyses read.
#[derive(Clone, Debug, Default)]
pub struct NativeCode {
    pub calls: BTreeMap<FuncId, NativeCall>,
    pub files: Vec<NativeFile>,
    /// The handles whose size lowering had to guess. It must run again once they are measured.
    pub unmeasured: Vec<Handle>,
    pub compiled: Option<CompiledStubs>,
}

/// The name of a last, written variable of a call whose result may be a rail that C++ has made. The result is then
/// null, and this is the address of the elements; see `x10.xrx.MadeRails`.
pub const MADE_RAIL: &str = "xten_made";

pub fn stub_symbol(function: FuncId) -> String {
    format!("xten_stub_{}", function.index())
}

/// One instance of a piece of C++.
///
/// The function's parameters are the leaves of `variables`. Its results are whether the code returned, if
/// it is [`Returning::Sometimes`]; then the leaves of `result`; then those of each written variable.
#[derive(Clone, Debug)]
pub struct NativeCall {
    /// Of the annotation.
    pub span: Span,
    /// For messages: "the native block in `Main.run`".
    pub description: String,
    /// Statements, with every placeholder replaced; or why xten cannot make them.
    pub code: Result<String, String>,
    pub returning: Returning,
    pub variables: Vec<NativeVariable>,
    /// The type parameters in scope.
    pub types: Vec<(Name, NativeType)>,
    pub result: Option<NativeType>,
    /// The annotation to disregard, in favour of X10 code, if this cannot be compiled.
    pub fallback: Option<Span>,
}

/// Whether the code ends by a `return` that X10 must act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returning {
    Never,
    Sometimes,
    Always,
}

#[derive(Clone, Debug)]
pub struct NativeVariable {
    /// In C++.
    pub name: String,
    /// In X10, for messages.
    pub source_name: String,
    pub ty: NativeType,
    pub change: Change,
}

/// What becomes of a change that the C++ makes to its copy of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// It is a parameter, passed by value.
    Dropped,
    WrittenBack,
    /// X10 cannot assign the variable, so the stub fails.
    Refused,
}

/// An X10 type as C++ sees it. It is displayed as C++ spells it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NativeType {
    /// `name` is X10's: `Int`, `Char`.
    Scalar {
        name: &'static str,
        ty: Ty,
    },
    Complex,
    String,
    Rail(Box<NativeType>),
    Struct {
        name: String,
        fields: Vec<(Name, NativeType)>,
    },
    Handle(Box<Handle>),
    /// A reference that C++ can only compare and give back.
    Object,
}

/// An instance of a `@NativeRep` type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Handle {
    /// Of the annotation.
    pub span: Span,
    /// In X10, with its type arguments.
    pub name: String,
    /// In C++, or why xten cannot use it.
    pub spelling: Result<String, String>,
    /// A header to include if there is one of this name.
    pub header: String,
    pub arguments: Vec<NativeType>,
    pub is_class: bool,
    pub bytes: u32,
}

impl Handle {
    /// The type of each leaf that holds its bytes, and their number.
    pub fn leaves(&self) -> (Ty, u32) {
        let fits = |ty: &Ty| self.bytes.is_multiple_of(ty.bytes());
        let ty = [Ty::I64, Ty::I32, Ty::I16].into_iter().find(fits).unwrap_or(Ty::I8);
        (ty, self.bytes / ty.bytes())
    }
}

impl fmt::Display for NativeType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Scalar { name, .. } => write!(f, "x10_{}", name.to_ascii_lowercase()),
            Self::Complex => write!(f, "x10_complex"),
            Self::String => write!(f, "x10::lang::String*"),
            Self::Rail(element) => write!(f, "x10::lang::Rail<{element} >*"),
            Self::Struct { name, .. } => {
                write!(f, "x10_struct_")?;
                name.chars().try_for_each(|c| match c {
                    _ if c.is_ascii_alphanumeric() => write!(f, "{c}"),
                    '.' => write!(f, "__"),
                    _ => write!(f, "_{:x}_", u32::from(c)),
                })
            }
            Self::Handle(handle) => write!(f, "{}", handle.spelling.as_deref().unwrap_or("void*")),
            Self::Object => write!(f, "xten::Object*"),
        }
    }
}

/// A file that an annotation of a class names.
#[derive(Clone, Debug)]
pub struct NativeFile {
    pub span: Span,
    pub kind: NativeFileKind,
    pub name: String,
    /// That of the X10 file.
    pub folder: PathBuf,
    /// How many folders up from it the root of its package is.
    pub package_depth: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NativeFileKind {
    /// `@NativeCPPInclude`
    Include,
    /// `@NativeCPPCompilationUnit`
    Unit,
    /// `@NativeCPPOutputFile`: the others may include it.
    Auxiliary,
    /// The header that `x10c++` expects beside a `@NativeRep` type, `Outer__Inner.h`. There may be none.
    Representation,
}

/// The machine code of the stubs and of the compilation units, and how to link it.
#[derive(Clone, Debug)]
pub struct CompiledStubs {
    /// Position-independent object files.
    pub objects: Vec<Vec<u8>>,
    /// The C++ compiler, which links, and its first arguments.
    pub linker: Vec<String>,
    /// They follow the objects.
    pub flags: Vec<String>,
}
