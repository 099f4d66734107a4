//! Native code: which annotations count, and the files that they name.
//!
//! Each piece of C++ becomes a call of a function with no body. Its arguments are the X10 values that the
//! C++ names, and its results those that it gives or assigns, so the C++ never opens an object.

mod call;
mod handles;
mod members;
mod template;

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{self as ir, NativeFile, NativeFileKind};
use xten_source::{FileId, Origin, Span};
use xten_types::{ClassId, Type};

pub(crate) use call::{Alternative, Piece, Variable};

use crate::Lowering;

/// What is known of the native code of a program that is being built. Without it, the IR is for the
/// analyses, and holds both the call of the C++ and the X10 code that may run in its place.
#[derive(Clone, Debug, Default)]
pub struct NativeBuild {
    /// The annotations whose C++ cannot be compiled.
    pub disregarded: FxHashSet<Span>,
    /// In bytes, by [`ir::Handle::name`].
    pub handle_sizes: FxHashMap<String, u32>,
}

#[derive(Default)]
pub(crate) struct Natives {
    handles: FxHashMap<Type, Option<ir::Handle>>,
    /// By annotation, code and the types involved.
    functions: FxHashMap<(Span, String, Vec<Type>), ir::FuncId>,
}

impl Lowering<'_> {
    /// Lists the files that the user's classes name.
    pub(crate) fn list_native_files(&mut self) {
        if self.options.native.is_none() {
            return;
        }
        let sources = &self.source.sources;
        let files: Vec<FileId> =
            sources.iter().filter(|(_, file)| file.origin == Origin::User).map(|(id, _)| id).collect();
        for file in files {
            let path = &sources.file(file).path;
            let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
            let classes = self.source.classes_in(file);
            let depth = |&class: &_| self.source.class(class).full_name.matches('.').count();
            let package_depth = classes.iter().map(depth).min().unwrap_or(0);
            for annotation in classes.iter().flat_map(|&class| &self.source.class(class).header.annotations) {
                let kind = match annotation.name.as_str() {
                    "NativeCPPInclude" => NativeFileKind::Include,
                    "NativeCPPCompilationUnit" => NativeFileKind::Unit,
                    "NativeCPPOutputFile" => NativeFileKind::Auxiliary,
                    _ => continue,
                };
                let (span, name) = (annotation.span, annotation.args.first().cloned().unwrap_or_default());
                let file = NativeFile { span, kind, name, folder: folder.to_owned(), package_depth };
                self.program.native.files.push(file);
            }
            for class in classes {
                let Some(span) = self.representation(class).map(|annotation| annotation.span) else {
                    continue;
                };
                let (kind, name) = (NativeFileKind::Representation, self.header_of(class));
                self.program.native.files.push(NativeFile {
                    span,
                    kind,
                    name,
                    folder: folder.to_owned(),
                    package_depth,
                });
            }
        }
    }

    /// `a/b/Outer__Inner.h` for `a.b.Outer.Inner`.
    fn header_of(&self, class: ClassId) -> String {
        let members = std::iter::successors(self.source.class(class).enclosing, |&outer| {
            self.source.class(outer).enclosing
        });
        let name = &self.source.class(class).full_name;
        let packages = name.matches('.').count().saturating_sub(members.count());
        name.replacen('.', "/", packages).replace('.', "__") + ".h"
    }
}
