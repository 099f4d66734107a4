//! Types of older X10s that have gone or moved to another package, and their ways to declare a method.

use xten_source::{Diagnostic, Edit, FileId, Origin, Span};
use xten_syntax as ast;

use crate::*;

/// Types that have gone, and what has taken their place. The flag says that the new name can be put for the
/// old one with no change of meaning.
const RETIRED_TYPES: &[(&str, &str, bool)] = &[
    ("ArrayBuilder", "RailBuilder", true),
    ("ArrayUtils", "RailUtils", false),
    ("GrowableIndexedMemoryChunk", "GrowableRail", true),
    ("IndexedMemoryChunk", "Rail", true),
    ("Object", "Any", true),
    ("RemoteIndexedMemoryChunk", "GlobalRail", false),
    ("RemoteRail", "GlobalRail", false),
    ("RuntimeException", "Exception", true),
    ("Sequence", "Iterable", false),
    ("Throwable", "CheckedThrowable", true),
    ("ValRail", "Rail", true),
    ("Void", "void", true),
];

/// The types that have moved, with their old and new packages. Every file saw `x10.array` without an import.
const MOVED_TYPES: &[(&str, &str, &str)] = &[
    ("Runtime", "x10.lang", "x10.xrx"),
    ("Worker", "x10.lang.Runtime", "x10.xrx"),
    ("MemoryAllocator", "x10.lang.Runtime", "x10.xrx.Runtime"),
    ("Mortal", "x10.lang.Runtime", "x10.xrx.Runtime"),
    ("Profile", "x10.lang.Runtime", "x10.xrx.Runtime"),
    ("Array", "x10.array", "x10.regionarray"),
    ("Dist", "x10.array", "x10.regionarray"),
    ("DistArray", "x10.array", "x10.regionarray"),
    ("Region", "x10.array", "x10.regionarray"),
    ("RemoteArray", "x10.array", "x10.regionarray"),
    ("PlaceGroup", "x10.array", "x10.lang"),
    ("Point", "x10.array", "x10.lang"),
    ("SparsePlaceGroup", "x10.array", "x10.lang"),
];

impl Program {
    /// The span of `package.name`, if that is how the name is written.
    fn with_qualifier(&self, package: &str, name: &ast::Ident) -> Option<Span> {
        let before = self.sources.text(Span { start: 0, ..name.span }).strip_suffix(name.name.as_str())?;
        let start = before.strip_suffix('.')?.strip_suffix(package)?.len() as u32;
        Some(Span { start, ..name.span })
    }

    /// The error for a type that is not found, in `package` or at all, if an older X10 had it.
    pub(crate) fn retired_type(&self, package: Option<&str>, name: &ast::Ident) -> Option<Diagnostic> {
        let (old, written) = match package {
            Some(package) if !package.starts_with("x10.") => return None,
            Some(package) => (name.name.as_str(), self.with_qualifier(package, name)),
            None => (name.name.as_str(), Some(name.span)),
        };
        if let Some(&(.., home)) =
            MOVED_TYPES.iter().find(|&&(moved, from, _)| (moved, Some(from)) == (old, package))
        {
            let new = format!("{home}.{old}");
            let diagnostic = Fault::Outdated
                .at(name.span, format!("`{old}` has moved to `{home}`"))
                .with_help(format!("write `{new}`"));
            return Some(match written {
                Some(span) => {
                    diagnostic.with_fix(format!("Write `{new}`"), vec![Edit { span, replacement: new }])
                }
                None => diagnostic,
            });
        }
        let &(_, new, is_safe) = RETIRED_TYPES.iter().find(|(retired, ..)| *retired == old)?;
        let diagnostic = Fault::Outdated.at(name.span, format!("X10 no longer has `{old}`"));
        let Some(span) = written.filter(|_| is_safe) else {
            return Some(diagnostic.with_help(format!("use `{new}`")));
        };
        let before = self.sources.text(Span { start: 0, end: span.start, ..span }).trim_end();
        let follows = |keyword: &str| {
            let rest = before.strip_suffix(keyword)?;
            (keyword == "<:" || !rest.ends_with(|c: char| c.is_alphanumeric() || c == '_')).then_some(rest)
        };
        let imports = &self.files[&span.file].syntax.imports;
        let (help, span, replacement) = if let Some(import) = imports.iter().find(|it| it.path.span == span) {
            ("remove the import".to_owned(), self.with_its_line(import.span), "")
        } else if old != "Object" {
            (format!("use `{new}`"), span, new)
        } else if let Some(rest) = follows("extends") {
            let start = rest.trim_end_matches([' ', '\t']).len() as u32;
            ("remove `extends Object`: a class needs no superclass".to_owned(), Span { start, ..span }, "")
        } else if follows("new").is_some() {
            ("use `Empty`".to_owned(), span, "Empty")
        } else if follows("<:").or(follows("instanceof")).is_some() {
            return Some(
                diagnostic.with_help("`Any` also takes structs; `T isref` says that a type is a class"),
            );
        } else {
            (format!("use `{new}`"), span, new)
        };
        let title =
            if replacement.is_empty() { "Remove it".to_owned() } else { format!("Write `{replacement}`") };
        Some(diagnostic.with_help(help).with_fix(title, vec![Edit { span, replacement: replacement.into() }]))
    }

    /// The error for `Rail[T](n)`, which was the type of the rails of that size.
    pub(crate) fn sized_rail(&self, class: ClassId, written: &ast::TypeSegment) -> Option<Diagnostic> {
        let ([_], [size], "x10.lang.Rail") =
            (&written.type_args[..], &written.args[..], self.class(class).full_name.as_str())
        else {
            return None;
        };
        let file = self.sources.file(size.span.file).text();
        let start = file[..size.span.range().start].trim_end().strip_suffix('(')?.len() as u32;
        let end = (file.len() - file[size.span.range().end..].trim_start().strip_prefix(')')?.len()) as u32;
        let span = Span { start, end, ..size.span };
        let help =
            format!("remove it, or write the constraint `{{self.size == {}}}`", self.sources.text(size.span));
        let diagnostic = Fault::Outdated.at(span, "the type `Rail` no longer takes a size").with_help(help);
        Some(diagnostic.with_fix("Remove the size", vec![Edit { span, replacement: String::new() }]))
    }

    /// Adds the fix to an error about the missing `operator this` of a class, if that has methods named `apply`.
    pub(crate) fn with_older_apply(&self, error: Diagnostic, class: ClassId) -> Diagnostic {
        let keyword = |method| {
            let name =
                Some(self.method(method).header.span).filter(|&name| !self.sources.is_library(name))?;
            let before = self.sources.text(Span { start: 0, end: name.start, ..name });
            let span = Span { start: before.trim_end().strip_suffix("def")?.len() as u32, ..name };
            Some(Edit { span, replacement: "operator this".into() })
        };
        let edits: Vec<_> = self.methods_named(class, "apply").iter().copied().filter_map(keyword).collect();
        if edits.is_empty() {
            return error;
        }
        error
            .with_help("write `operator this` for `def apply`, which it was in X10 2.1")
            .with_fix("Write `operator this`", edits)
    }

    /// Adds the fix to an error about `def zero() = 0`, whose result was inferred as the `Int` that it must be.
    pub(crate) fn with_int_result_stated(
        &mut self,
        error: Diagnostic,
        method: MethodId,
        inherited: MethodRef,
    ) -> Diagnostic {
        let (declared, arguments) =
            (self.return_type(inherited.method), self.substitution_of(inherited.owner));
        let wanted = self.types.substitute(declared, &arguments);
        let name = self.method(method).header.span;
        let rest = &self.sources.file(name.file).text()[name.range().end..];
        let end = rest.find(')').map(|at| at + 1).filter(|&end| rest[end..].trim_start().starts_with('='));
        let narrow = match (self.return_type(method).primitive(), wanted.primitive()) {
            (Some(Primitive::Long), Some(Primitive::Int)) => Some("Int"),
            (Some(Primitive::ULong), Some(Primitive::UInt)) => Some("UInt"),
            _ => None,
        };
        match end.zip(narrow) {
            Some((end, narrow)) => {
                let at = name.end + end as u32;
                let edit =
                    Edit { span: Span { start: at, end: at, ..name }, replacement: format!(":{narrow}") };
                let help = format!("state that its result is of type `{narrow}`");
                error.with_help(help).with_fix(format!("Write `:{narrow}`"), vec![edit])
            }
            None => error,
        }
    }

    /// The span, with the line end that follows it directly.
    fn with_its_line(&self, span: Span) -> Span {
        let rest = &self.sources.file(span.file).text()[span.range().end..];
        let line_end = ["\r\n", "\n"].into_iter().find(|&end| rest.starts_with(end)).unwrap_or("");
        Span { end: span.end + line_end.len() as u32, ..span }
    }

    /// Whether the program knows nothing of the arrays that `x10.array` has had since X10 2.4. A file that
    /// speaks of `Array` or `DistArray` then means those of `x10.regionarray`.
    pub(crate) fn predates_dense_arrays(&mut self) -> bool {
        for (_, file) in self.sources.iter().skip(self.sources_without_dense_arrays) {
            if file.origin == Origin::User && file.text().contains("Array_") {
                return false;
            }
            self.sources_without_dense_arrays += 1;
        }
        true
    }

    /// Adds the cause and the fix to an error about `ty`, if that is an array of `x10.array` in a program that
    /// was written for the arrays that were there before.
    pub(crate) fn older_array(&mut self, ty: Type, error: &Diagnostic) -> Option<Diagnostic> {
        let name = self.class(self.class_id(ty)?).full_name.strip_prefix("x10.array.")?;
        let name = ["Array", "DistArray"].into_iter().find(|&it| it == name)?;
        if !self.predates_dense_arrays() {
            return None;
        }
        let edit = self.region_import(error.primary.span.file, name)?;
        Some(
            error
                .clone()
                .with_note(format!("the `{name}` of X10 before 2.4 is now in `x10.regionarray`"))
                .with_help(format!("write `import x10.regionarray.{name};`"))
                .with_fix(format!("Import `x10.regionarray.{name}`"), vec![edit]),
        )
    }

    /// The edit that makes `name` mean the class of `x10.regionarray`, if an import makes it that of `x10.array`.
    fn region_import(&self, file: FileId, name: &str) -> Option<Edit> {
        let imports = &self.files[&file].syntax.imports;
        let find = |path: &str| imports.iter().find(|import| import.path.dotted() == path);
        let new = format!("x10.regionarray.{name}");
        match find(&format!("x10.array.{name}")) {
            Some(import) => Some(Edit { span: import.path.span, replacement: new }),
            None if find(&new).is_some() => None,
            None => find("x10.array").map(|_| self.import_edit(file, &format!("import {new};"))),
        }
    }
}
