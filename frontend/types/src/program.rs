//! The program being checked, and the questions that it answers.
#![allow(unused, clippy::todo)]

use std::sync::Arc;

use xten_source::{Diagnostic, FileId, Name, SourceMap};

use crate::tree::Body;
use crate::*;

/// A parsed file.
#[derive(Clone)]
pub struct Unit {
    pub file: FileId,
    pub syntax: Arc<xten_syntax::File>,
}

/// Finds the files that a program turns out to need.
pub trait Loader: Send {
    /// Reads and parses the file that should declare `package.name`, adding it to `sources` and its
    /// syntax errors to `diagnostics`. `package` is dotted, and empty for the default package. It is
    /// asked once for each name, often for one that does not exist. If the file is in `sources`
    /// already, it gives that unit again.
    fn load(
        &mut self,
        package: &str,
        name: &str,
        sources: &mut SourceMap,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Unit>;

    /// The names of the files of a package, without `.x10`; `None` if there is no such package. For
    /// `import p.*`, suggestions and completion.
    fn list(&mut self, package: &str) -> Option<Vec<Name>>;

    /// The packages of the library, to suggest an import from.
    fn library_packages(&mut self) -> Vec<Name>;
}

pub struct Program {
    pub sources: SourceMap,
    /// Grows as bodies are checked, so read it after lowering.
    pub diagnostics: Vec<Diagnostic>,
    pub types: TypeTable,
}

impl Program {
    /// `defines` are the names that `@Ifdef` sees.
    pub fn new(sources: SourceMap, loader: Box<dyn Loader>, defines: Vec<Name>) -> Self {
        todo!()
    }
    /// Declares the classes of a file that the user named. Add them all before anything else.
    pub fn add_unit(&mut self, unit: Unit) {
        todo!()
    }
    /// Checks every declaration and body of the user's files, also of those loaded on the way.
    pub fn check_user_code(&mut self) {
        todo!()
    }
    /// Checks every declaration and body of every loaded file, the library's too.
    pub fn check_everything(&mut self) {
        todo!()
    }

    pub fn class(&self, class: ClassId) -> &Class {
        todo!()
    }
    pub fn field(&self, field: FieldId) -> &Field {
        todo!()
    }
    pub fn method(&self, method: MethodId) -> &Method {
        todo!()
    }
    pub fn type_param(&self, param: ParamId) -> &TypeParam {
        todo!()
    }
    /// The classes that a file declares, with their member classes; no local ones.
    pub fn classes_in(&self, file: FileId) -> Vec<ClassId> {
        todo!()
    }
    /// Loads a top-level class.
    pub fn find_class(&mut self, package: &str, name: &str) -> Option<ClassId> {
        todo!()
    }
    /// The methods of this name that the class itself declares.
    pub fn methods_named(&self, class: ClassId, name: &str) -> Vec<MethodId> {
        todo!()
    }
    /// The field of this name that the class itself declares.
    pub fn field_named(&self, class: ClassId, name: &str) -> Option<FieldId> {
        todo!()
    }
    /// The class's `public static def main(Rail[String])`.
    pub fn main_method(&mut self, class: ClassId) -> Option<MethodId> {
        todo!()
    }

    /// The class of a class type, or the struct that declares a primitive (which this loads).
    pub fn class_of(&mut self, ty: Type) -> Option<ClassId> {
        todo!()
    }
    /// The class applied to its own parameters.
    pub fn self_type(&mut self, class: ClassId) -> Type {
        todo!()
    }
    /// From the parameters of a type's class to its arguments.
    pub fn substitution_of(&self, ty: Type) -> Substitution {
        todo!()
    }
    /// The direct supertypes of a type.
    pub fn supertypes(&mut self, ty: Type) -> Supertypes {
        todo!()
    }
    /// The type itself, its superclasses in order, then all its interfaces, and `Any` last.
    pub fn ancestors(&mut self, ty: Type) -> Arc<[Type]> {
        todo!()
    }
    /// As a test at run time sees it: by `ancestors`.
    pub fn is_subtype(&mut self, sub: Type, sup: Type) -> bool {
        todo!()
    }
    /// Whether it is a struct or a primitive.
    pub fn is_struct(&self, ty: Type) -> bool {
        todo!()
    }
    pub fn has_zero(&mut self, ty: Type) -> bool {
        todo!()
    }
    /// As `typeName()` gives it: `x10.lang.Rail[x10.lang.Long]`.
    pub fn full_type_name(&self, ty: Type) -> String {
        todo!()
    }
    /// As a message gives it: `Rail[Long]`.
    pub fn type_name(&self, ty: Type) -> String {
        todo!()
    }

    /// In terms of the type parameters of its class, like the next two.
    pub fn field_type(&mut self, field: FieldId) -> Type {
        todo!()
    }
    pub fn param_types(&mut self, method: MethodId) -> Arc<[Type]> {
        todo!()
    }
    /// `void` for a constructor. This checks the body if the type is inferred.
    pub fn return_type(&mut self, method: MethodId) -> Type {
        todo!()
    }
    /// `None` if it has no body, or one with an error, which has been reported.
    pub fn body(&mut self, method: MethodId) -> Option<Arc<Body>> {
        todo!()
    }
    /// What a virtual call of `callee` runs on an object whose exact type is `receiver`. It may return a
    /// subtype of what `callee` does. `None` for a method of `Any` that nothing overrides.
    pub fn implementation(&mut self, receiver: Type, callee: MethodRef) -> Option<MethodRef> {
        todo!()
    }
}
