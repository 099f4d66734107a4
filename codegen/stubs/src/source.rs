//! The C++ text of the stubs.

use std::fmt::Write;

use xten_ir::{Change, FuncId, Handle, MADE_RAIL, NativeCall, NativeType, Returning, Ty, stub_symbol};
use xten_source::{SourceMap, Span};

/// Precedes the size of a handle in the assembly of [`Source::size_probe`].
pub const SIZE_MARK: &str = "xten-size";

/// Code and headers for `x10c++` can count on these, which are slow to compile.
const STANDARD_HEADERS: [&str; 6] = ["algorithm", "cmath", "cstdlib", "iostream", "sstream", "string"];

/// One file of C++.
pub struct Source<'a> {
    sources: &'a SourceMap,
    text: String,
    /// The structs and rails that have been defined or checked.
    declared: Vec<&'a NativeType>,
}

/// Where one word of a stub goes in a C++ value.
struct Leaf {
    /// The members that lead to it, each after a dot.
    path: String,
    offset: u32,
    bytes: u32,
    is_string: bool,
}

macro_rules! line {
    ($source:expr, $($format:tt)*) => {
        writeln!($source.text, $($format)*).expect("a string takes any text")
    };
}

pub fn types_of(call: &NativeCall) -> impl Iterator<Item = &NativeType> {
    let variables = call.variables.iter().map(|variable| &variable.ty);
    variables.chain(call.types.iter().map(|(_, ty)| ty)).chain(&call.result)
}

/// The type and all that it is made of, parts first.
pub fn parts(ty: &NativeType) -> Vec<&NativeType> {
    let mut all: Vec<&NativeType> = match ty {
        NativeType::Rail(element) => parts(element),
        NativeType::Struct { fields, .. } => fields.iter().flat_map(|(_, field)| parts(field)).collect(),
        NativeType::Handle(handle) => handle.arguments.iter().flat_map(parts).collect(),
        NativeType::Scalar { .. } | NativeType::Complex | NativeType::String | NativeType::Object => {
            Vec::new()
        }
    };
    all.push(ty);
    all
}

pub fn handles(ty: &NativeType) -> impl Iterator<Item = &Handle> {
    parts(ty)
        .into_iter()
        .filter_map(|part| if let NativeType::Handle(handle) = part { Some(&**handle) } else { None })
}

fn is_rail_of_strings(ty: &NativeType) -> bool {
    matches!(ty, NativeType::Rail(element) if **element == NativeType::String)
}

fn leaves(ty: &NativeType) -> Vec<Leaf> {
    let is_string = *ty == NativeType::String;
    let run = |(ty, count): (Ty, u32)| {
        let leaf =
            |index| Leaf { path: String::new(), offset: index * ty.bytes(), bytes: ty.bytes(), is_string };
        (0..count).map(leaf).collect()
    };
    match ty {
        NativeType::Scalar { ty, .. } => run((*ty, 1)),
        NativeType::Complex => run((Ty::F64, 2)),
        NativeType::String | NativeType::Rail(_) | NativeType::Object => run((Ty::I64, 1)),
        NativeType::Handle(handle) => run(handle.leaves()),
        NativeType::Struct { fields, .. } => (fields.iter())
            .flat_map(|(name, field)| {
                leaves(field)
                    .into_iter()
                    .map(move |leaf| Leaf { path: format!(".FMGL({name}){}", leaf.path), ..leaf })
            })
            .collect(),
    }
}

fn quoted(text: &str) -> String {
    let escape = |byte: u8| match byte {
        b'"' | b'\\' | b'?' | ..b' ' | 0x7f.. => format!("\\{byte:03o}"),
        _ => char::from(byte).to_string(),
    };
    format!("\"{}\"", text.bytes().map(escape).collect::<String>())
}

impl<'a> Source<'a> {
    pub fn new(sources: &'a SourceMap, has_standard_headers: bool, has_complex: bool) -> Self {
        let mut source = Self { sources, text: String::new(), declared: Vec::new() };
        line!(source, "#include <xten_stub.h>");
        if has_complex || has_standard_headers {
            line!(source, "#include <xten_complex.h>");
        }
        for header in STANDARD_HEADERS.iter().filter(|_| has_standard_headers) {
            line!(source, "#include <{header}>");
        }
        source
    }

    pub fn finish(self) -> String {
        self.text
    }

    /// Makes the compiler report what follows at this place of the X10 source.
    fn locate(&mut self, span: Span) {
        let file = self.sources.file(span.file);
        line!(self, "#line {} {}", file.line(span.start), quoted(&file.path.to_string_lossy()));
    }

    pub fn include(&mut self, name: &str, span: Span) {
        self.locate(span);
        line!(self, "#include \"{name}\"");
    }

    pub fn include_if_present(&mut self, name: &str) {
        line!(self, "#if __has_include(\"{name}\")\n#include \"{name}\"\n#endif");
    }

    fn declare(&mut self, ty: &'a NativeType, span: Span) {
        for part in parts(ty) {
            if self.declared.contains(&part) {
                continue;
            }
            self.declared.push(part);
            self.locate(span);
            match part {
                NativeType::Struct { name, fields } => {
                    let members: String =
                        fields.iter().map(|(name, ty)| format!("{ty} FMGL({name}); ")).collect();
                    let name = format!("static const char* xten_type_name() {{ return {}; }}", quoted(name));
                    line!(
                        self,
                        "struct {part} {{ {members}{part}* operator->() {{ return this; }} {name} }};"
                    );
                }
                NativeType::Rail(element) => self.check_element(element, span),
                NativeType::Handle(handle) => self.check_handle(handle, part),
                NativeType::Scalar { .. } | NativeType::Complex | NativeType::String | NativeType::Object => {
                }
            }
        }
    }

    fn require(&mut self, condition: &str, message: &str, span: Span) {
        self.locate(span);
        line!(self, "static_assert({condition}, {});", quoted(message));
    }

    /// The back end packs an element's leaves, largest first. C++ may not see the same.
    fn check_element(&mut self, element: &NativeType, span: Span) {
        let NativeType::Struct { name, .. } = element else { return };
        let leaves = leaves(element);
        let mut conditions = vec![leaves.is_sorted_by(|a, b| a.bytes >= b.bytes).to_string()];
        let mut end = 0u32;
        for Leaf { path, offset, bytes, .. } in &leaves {
            conditions.push(format!("offsetof({element}, {}) + {offset} == {end}", &path[1..]));
            end += bytes;
        }
        let stride = end.next_multiple_of(leaves.first().map_or(1, |leaf| leaf.bytes));
        conditions.push(format!("sizeof({element}) == {stride}"));
        let message = format!("xten can pass a rail of {name} only if its fields are declared largest first");
        self.require(&conditions.join(" && "), &message, span);
    }

    fn check_handle(&mut self, handle: &Handle, ty: &NativeType) {
        let (test, rule) = match handle.is_class {
            true => ("is_pointer", "the @NativeRep of a class must be a pointer"),
            false => ("is_trivially_copyable", "the @NativeRep of a struct must be trivially copyable"),
        };
        self.require(&format!("std::{test}<{ty} >::value"), rule, handle.span);
    }

    /// Its assembly holds [`SIZE_MARK`] and the size.
    pub fn size_probe(&mut self, ty: &'a NativeType, span: Span) {
        self.declare(ty, span);
        self.locate(span);
        line!(
            self,
            "void xten_probe() {{ __asm__ volatile(\"\\n# {SIZE_MARK} %c0\" : : \"i\"(sizeof({ty}))); }}"
        );
    }

    pub fn stub(&mut self, function: FuncId, call: &'a NativeCall, code: &str) {
        types_of(call).for_each(|ty| self.declare(ty, call.span));
        self.locate(call.span);
        line!(
            self,
            "extern \"C\" const char* {}(uint64_t* xten_words, x10_long xten_here) try {{",
            stub_symbol(function)
        );
        line!(self, "x10aux::here = xten_here;");
        let has_rails = types_of(call).flat_map(parts).any(|ty| matches!(ty, NativeType::Rail(_)));
        if has_rails {
            line!(self, "xten::RailScope xten_rails;");
        } else if types_of(call).flat_map(parts).any(|ty| *ty == NativeType::String) {
            line!(self, "xten::StringScope xten_strings;");
        }
        for (index, (name, ty)) in call.types.iter().enumerate() {
            // A method's parameter hides its class's.
            if call.types[..index].iter().all(|(earlier, _)| earlier != name) {
                line!(self, "typedef {ty} TPMGL({name});");
            }
        }
        let mut words = 0..;
        let mut faults = Vec::new();
        for variable in &call.variables {
            let name = &variable.name;
            line!(self, "{} {name} = xten::zero<{0} >();", variable.ty);
            for (Leaf { path, offset, bytes, is_string }, word) in
                leaves(&variable.ty).into_iter().zip(&mut words)
            {
                let operands = format!("xten::part({name}{path}, {offset}), xten_words + {word}, {bytes}");
                if is_string {
                    line!(self, "xten_words[{word}] = (uint64_t)xten::load_string(xten_words[{word}]);");
                }
                let (culprit, source_name) = (&call.description, &variable.source_name);
                if is_rail_of_strings(&variable.ty) {
                    line!(self, "xten_words[{word}] = (uint64_t)xten::load_strings(xten_words[{word}]);");
                    let message = format!(
                        "{culprit} changed the strings in `{source_name}`, of which it has only a copy"
                    );
                    faults.push((format!("xten::strings_changed(xten_words[{word}])"), message));
                }
                line!(self, "memcpy({operands});");
                if variable.change == Change::Refused {
                    let message = format!("{culprit} changed `{source_name}`, which X10 cannot assign there");
                    faults.push((format!("memcmp({operands})"), message));
                }
            }
        }
        self.run(call, code);
        if call.variables.iter().any(|variable| variable.name == MADE_RAIL) {
            line!(self, "{MADE_RAIL} = xten::hand_over(xten_result);");
        }
        if has_rails {
            let message = format!("{} made a rail and did not return it", call.description);
            faults.push(("xten::rails_made()".to_owned(), message));
        }
        for (condition, message) in faults {
            line!(self, "if ({condition}) return {};", quoted(&message));
        }
        if call.returning == Returning::Sometimes {
            self.store("xten_returned", &NativeType::Scalar { name: "Boolean", ty: Ty::Bool }, &mut words);
        }
        call.result.iter().for_each(|ty| self.store("xten_result", ty, &mut words));
        for variable in call.variables.iter().filter(|variable| variable.change == Change::WrittenBack) {
            self.store(&variable.name, &variable.ty, &mut words);
        }
        line!(
            self,
            "return nullptr;\n}} catch (...) {{ return xten::thrown({}); }}",
            quoted(&call.description)
        );
    }

    /// The code is the body of a lambda, so that its `return` comes back to the stub.
    fn run(&mut self, call: &NativeCall, code: &str) {
        line!(self, "bool xten_returned = true;");
        match &call.result {
            Some(ty) => line!(self, "{ty} xten_result = [&]() -> {ty} {{ {{"),
            None => line!(self, "[&]() -> void {{ {{"),
        }
        self.locate(call.span);
        line!(self, "{code}\n;");
        self.locate(call.span);
        let zero = call.result.as_ref().map(|ty| format!("xten::zero<{ty} >()")).unwrap_or_default();
        line!(self, "}} xten_returned = false; return {zero}; }}();");
    }

    fn store(&mut self, name: &str, ty: &NativeType, words: &mut std::ops::RangeFrom<usize>) {
        for (Leaf { path, offset, bytes, is_string }, word) in leaves(ty).into_iter().zip(words) {
            match is_string {
                true => line!(self, "xten_words[{word}] = xten::store_string({name}{path});"),
                false if is_rail_of_strings(ty) => {
                    line!(self, "xten_words[{word}] = xten::original({name});")
                }
                false => {
                    line!(self, "memcpy(xten_words + {word}, xten::part({name}{path}, {offset}), {bytes});")
                }
            }
        }
    }
}
