//! Types and signatures as text.

use crate::tree::TypeTest;
use crate::*;

/// A type that shares its parts can be exponentially longer than its depth.
const LONGEST_NAME: usize = 2000;

impl Program {
    /// As `typeName()` gives it: `x10.lang.Rail[x10.lang.Long]`.
    pub fn full_type_name(&self, ty: Type) -> String {
        let mut text = String::new();
        self.write_type(&mut text, ty, true);
        text
    }

    /// As a message gives it: `Rail[Long]`.
    pub fn type_name(&self, ty: Type) -> String {
        let mut text = String::new();
        self.write_type(&mut text, ty, false);
        text
    }

    pub(crate) fn type_names(&self, types: &[Type]) -> String {
        let mut text = String::new();
        self.write_types(&mut text, types, false);
        text
    }

    fn write_types(&self, text: &mut String, types: &[Type], in_full: bool) {
        for (index, &ty) in types.iter().enumerate() {
            if index > 0 {
                text.push_str(if in_full { "," } else { ", " });
            }
            self.write_type(text, ty, in_full);
        }
    }

    fn write_type(&self, text: &mut String, ty: Type, in_full: bool) {
        if text.len() > LONGEST_NAME {
            return text.push('…');
        }
        if let Some((params, result)) = self.function_parts(ty) {
            text.push('(');
            self.write_types(text, &params, in_full);
            text.push_str(if in_full { ")=>" } else { ") => " });
            return self.write_type(text, result, in_full);
        }
        let Some(class) = self.class_id(ty).map(|class| self.class(class)) else {
            return text.push_str(match self.types.kind(ty) {
                TypeKind::Void => "void",
                TypeKind::Null => "null",
                TypeKind::Param(param) => &self.type_param(*param).name,
                _ => "?",
            });
        };
        text.push_str(if in_full || class.header.name.is_empty() {
            &class.full_name
        } else {
            &class.header.name
        });
        let args = &self.types.args(ty)[class.outer_params..];
        if !args.is_empty() {
            text.push('[');
            self.write_types(text, args, in_full);
            text.push(']');
        }
    }

    pub(crate) fn test_text(&self, test: TypeTest) -> String {
        match test {
            TypeTest::Subtype(sub, sup) => format!("{} <: {}", self.type_name(sub), self.type_name(sup)),
            TypeTest::HasZero(ty) => format!("{} haszero", self.type_name(ty)),
            TypeTest::IsRef(ty) => format!("{} isref", self.type_name(ty)),
        }
    }

    /// `[K, V]`, or nothing.
    pub(crate) fn type_params_text(&self, params: &[ParamId]) -> String {
        let names: Vec<_> = params.iter().map(|&param| self.type_param(param).name.as_str()).collect();
        if names.is_empty() { String::new() } else { format!("[{}]", names.join(", ")) }
    }

    /// `put(key: String, value: Long)`. A constructor has the name of its class.
    pub(crate) fn signature_text(&mut self, callee: MethodRef) -> String {
        let (declared, substitution) = (self.param_types(callee.method), self.substitution_of(callee.owner));
        let (types, names) =
            (self.types.substitute_all(&declared, &substitution), self.param_names(callee.method));
        let params = types.iter().enumerate().map(|(index, &ty)| match names.get(index) {
            Some(name) if !name.is_empty() => format!("{name}: {}", self.type_name(ty)),
            _ => self.type_name(ty),
        });
        let method = self.method(callee.method);
        let name = match method.kind {
            MethodKind::Constructor => &self.class(method.owner).header.name,
            _ if method.header.name == declare::APPLY => "operator this",
            _ => method.header.name.as_str(),
        };
        format!(
            "{name}{}({})",
            self.type_params_text(&method.type_params),
            params.collect::<Vec<_>>().join(", ")
        )
    }
}
