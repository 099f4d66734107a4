//! X10's types in C++, and the `@NativeRep` types that hold a C++ value.
//!
//! Such a struct is the bytes of the value. Such a class is a box around a pointer, so that two objects
//! are equal when their pointers are; a null pointer is null.

use xten_ir::{self as ir, BinaryOp, Handle, NativeType, Operand, Ty, UnaryOp};
use xten_source::Span;
use xten_types::native::{TokenKind, Tokens};
use xten_types::{Annotation, ClassId, Type, TypeKind};

use crate::Lowering;
use crate::builder::Builder;
use crate::classes::{Leaf, Member, Shape, scalar_type};
use crate::generated::AnyMethod;

const POINTER_BYTES: u32 = 8;
/// 2^64 divided by the golden ratio.
const HASH_MULTIPLIER: i64 = 0x9e37_79b9_7f4a_7c15_u64 as i64;

impl Lowering<'_> {
    /// Also the annotation that xten cannot honour, `@NativeClass`.
    pub(super) fn representation(&self, class: ClassId) -> Option<&Annotation> {
        let class = self.source.class(class);
        let header = &class.header;
        let annotation = header.cpp_annotation("NativeRep").or_else(|| header.cpp_annotation("NativeClass"));
        annotation.filter(|_| !class.is_interface())
    }

    /// Only a program that is being built has handles.
    pub(crate) fn is_handle(&self, ty: Type) -> bool {
        let (Some(build), &TypeKind::Class(class, _)) = (&self.options.native, self.source.types.kind(ty))
        else {
            return false;
        };
        self.representation(class).is_some_and(|annotation| !build.disregarded.contains(&annotation.span))
    }

    pub(crate) fn is_boxed_handle(&self, ty: Type) -> bool {
        self.is_handle(ty) && !self.source.is_struct(ty)
    }

    pub(crate) fn handle(&mut self, ty: Type) -> Option<Handle> {
        let build = self.options.native.as_ref().filter(|_| self.is_handle(ty))?;
        let class = self.source.class_of(ty)?;
        let annotation = self.representation(class)?.clone();
        if let Some(known) = self.natives.handles.get(&ty) {
            return known.clone();
        }
        // Its arguments may be structs that hold it.
        self.natives.handles.insert(ty, None);
        let arguments = self.source.types.args(ty).to_vec();
        let arguments: Vec<_> = arguments.into_iter().map(|argument| self.native_type(argument)).collect();
        let is_class = !self.source.is_struct(ty);
        let spelling = match () {
            _ if annotation.name == "NativeClass" => Err("xten does not support `@NativeClass`".to_owned()),
            _ if self.source.supertypes(ty).class.is_some() => {
                Err("xten does not support a `@NativeRep` class with a superclass".to_owned())
            }
            _ if self.source.class(class).header.annotation("Mutable").is_some() => {
                Err("xten does not support a `@Mutable` struct with `@NativeRep`".to_owned())
            }
            _ => self.spell(annotation.args.get(1), class, &arguments),
        };
        let name = self.type_name(ty);
        let is_pointer = is_class || spelling.as_ref().is_ok_and(|it| it.trim_end().ends_with('*'));
        let bytes = if is_pointer { Some(POINTER_BYTES) } else { build.handle_sizes.get(&name).copied() };
        let base = annotation.args.get(2).and_then(|name| name.split(['<', '*']).next()).unwrap_or_default();
        let header = format!("{}.h", base.trim().trim_start_matches("::").replace("::", "/"));
        let (span, is_measured) = (annotation.span, bytes.is_some() && spelling.is_ok());
        let handle = Handle {
            span,
            name,
            spelling,
            header,
            arguments,
            is_class,
            bytes: bytes.unwrap_or(POINTER_BYTES),
        };
        if !is_measured {
            self.program.native.unmeasured.push(handle.clone());
        }
        self.natives.handles.insert(ty, Some(handle.clone()));
        Some(handle)
    }

    /// The C++ class whose constructors and static methods are those of a handle.
    pub(super) fn handle_class(&mut self, ty: Type) -> Result<String, String> {
        let handle = self.handle(ty).ok_or("`#0` is a class here, which has no `@NativeRep`")?;
        let class = self.source.class_of(ty).expect("a handle has a class");
        self.spell(self.representation(class).and_then(|it| it.args.get(2)), class, &handle.arguments)
    }

    fn spell(
        &self,
        pattern: Option<&String>,
        class: ClassId,
        arguments: &[NativeType],
    ) -> Result<String, String> {
        let pattern = pattern.ok_or("the types in `@NativeRep` are not string literals")?;
        let params = &self.source.class(class).params;
        let mut spelling = String::new();
        for token in Tokens::of(pattern).0 {
            spelling += token.space;
            if token.kind != TokenKind::Placeholder {
                spelling += token.text;
                continue;
            }
            let named = params.iter().position(|&param| self.source.type_param(param).name == token.text);
            let index = named.or_else(|| token.text.parse::<usize>().ok()?.checked_sub(1));
            let argument = index.and_then(|index| arguments.get(index));
            let argument =
                argument.ok_or_else(|| format!("in `{pattern}`, only a type parameter can follow `#`"))?;
            spelling += &format!("{argument} ");
        }
        Ok(spelling)
    }

    /// The type of a parameter or a result. Only there are the strings of a rail converted.
    pub(super) fn converted_type(&mut self, ty: Type) -> NativeType {
        let plain = self.native_type(ty);
        if self.rail_element(ty) == Some(Type::STRING) {
            NativeType::Rail(Box::new(NativeType::String))
        } else {
            plain
        }
    }

    fn native_type(&mut self, ty: Type) -> NativeType {
        if let Some(handle) = self.handle(ty) {
            return NativeType::Handle(Box::new(handle));
        }
        if let Some(primitive) = ty.primitive() {
            return NativeType::Scalar { name: primitive.name(), ty: scalar_type(primitive) };
        }
        if let Some(element) = self.rail_element(ty) {
            self.laid_out(ty);
            let mut element = self.stored_type(element);
            hide_strings(&mut element);
            return NativeType::Rail(Box::new(element));
        }
        let name = self.type_name(ty);
        match name.as_str() {
            "x10.lang.String" => NativeType::String,
            "x10.lang.Complex" => NativeType::Complex,
            _ if !self.source.is_struct(ty) || self.source.argument_if(ty, "x10.xrx.Remote").is_some() => {
                NativeType::Object
            }
            _ => {
                let shape = self.shape(ty);
                let field = |part: &crate::classes::Part| {
                    (self.source.field(part.field).header.name.clone(), self.stored_type(part.ty))
                };
                NativeType::Struct { name, fields: shape.parts.iter().map(field).collect() }
            }
        }
    }

    /// The type of an element or of a struct's field, where a handle stays in its box. So does a rail of
    /// structs, which may be of the very struct that holds it.
    fn stored_type(&mut self, ty: Type) -> NativeType {
        let is_boxed = self.is_boxed_handle(ty);
        let holds_structs =
            self.rail_element(ty).is_some_and(|it| it.primitive().is_none() && self.source.is_struct(it));
        if is_boxed || holds_structs { NativeType::Object } else { self.native_type(ty) }
    }

    pub(crate) fn handle_shape(&mut self, ty: Type) -> Option<Shape> {
        let (ty, count) = self.handle(ty)?.leaves();
        let leaf = |index| Leaf { path: format!(".{index}"), ty, transient: false };
        Some(Shape { leaves: (0..count).map(leaf).collect(), parts: Vec::new() })
    }

    /// Gives the class its one field, if it is a handle's.
    pub(crate) fn lay_out_handle(&mut self, id: ir::ClassId, ty: Type) -> bool {
        let superclass = self.source.supertypes(ty).class.filter(|_| self.options.native.is_some());
        if let Some(handle) = superclass.and_then(|superclass| self.handle(superclass)) {
            let name = self.type_name(ty);
            let spelling =
                Err(format!("xten does not support extending a `@NativeRep` class, as `{name}` does"));
            self.program.native.unmeasured.push(Handle { spelling, ..handle });
        }
        let is_box = self.handle(ty).is_some_and(|handle| handle.is_class);
        if is_box {
            self.add_fields(id, &Member::plain("pointer".into(), Span::default(), Type::LONG));
        }
        is_box
    }
}

/// A string in a rail is not converted.
fn hide_strings(ty: &mut NativeType) {
    match ty {
        NativeType::String => *ty = NativeType::Object,
        NativeType::Struct { name, fields } => {
            let before = fields.clone();
            fields.iter_mut().for_each(|(_, field)| hide_strings(field));
            if *fields != before {
                name.push_str(".element");
            }
        }
        _ => {}
    }
}

impl Builder<'_, '_> {
    /// The result of a method of `Any` that a handle does not declare, unless it is as for other types.
    pub(crate) fn handle_default(&mut self, ty: Type, method: AnyMethod) -> Option<Operand> {
        let is_class = self.cx.is_boxed_handle(ty);
        let is_special = is_class || (self.cx.is_handle(ty) && method == AnyMethod::HashCode);
        if !is_special {
            return None;
        }
        let mut this = self.param("this", ty);
        Some(match method {
            AnyMethod::Equals => {
                let other = self.param("other", Type::ANY);
                self.equal(&this, &other, Type::ANY)
            }
            AnyMethod::HashCode => {
                if is_class {
                    this[0] = self.unbox_handle(this[0], ty);
                }
                let mixed = this.into_iter().fold(Operand::int(Ty::I64, 0), |hash, leaf| {
                    let leaf = self.unary(UnaryOp::Convert, leaf, Ty::I64);
                    let sum = self.binary(BinaryOp::Add, hash, leaf);
                    self.binary(BinaryOp::Mul, sum, Operand::int(Ty::I64, HASH_MULTIPLIER))
                });
                let high = self.binary(BinaryOp::Shr, mixed, Operand::int(Ty::I64, 32));
                self.unary(UnaryOp::Convert, high, Ty::I32)
            }
            AnyMethod::ToString | AnyMethod::TypeName => self.object_default(this[0], method),
        })
    }

    pub(super) fn unbox_handle(&mut self, object: Operand, ty: Type) -> Operand {
        let class = self.cx.laid_out(ty);
        let fields = self.cx.program.classes[class].fields.clone();
        let pointer = self.function.new_local(Ty::I64);
        let is_null = self.binary(BinaryOp::Eq, object, Operand::NULL);
        self.branch(
            is_null,
            |this| this.assign(&[pointer], &[Operand::int(Ty::I64, 0)]),
            |this| {
                let loaded = this.load_fields(object, &fields);
                this.assign(&[pointer], &loaded);
            },
        );
        pointer.into()
    }

    pub(super) fn box_handle(&mut self, pointer: Operand, ty: Type) -> Operand {
        let class = self.cx.instantiate(ty);
        let object = self.function.new_local(Ty::Ref(class));
        let is_null = self.binary(BinaryOp::Eq, pointer, Operand::int(Ty::I64, 0));
        self.branch(
            is_null,
            |this| this.assign(&[object], &[Operand::NULL]),
            |this| {
                let boxed = this.record(class, &[pointer]);
                this.assign(&[object], &[boxed]);
            },
        );
        object.into()
    }
}
