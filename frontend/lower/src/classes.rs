//! How values are held: the leaves of a type, and the classes and fields of the IR.
//!
//! A class gets its fields only once code makes or opens an object of it. The types of fields can
//! grow without end, as in `class A[T] { var next: A[A[T]]; }`.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{self as ir, Operands, Ty};
use xten_source::{Name, Span};
use xten_types::tree::FieldRef;
use xten_types::{self as types, FieldKind, Primitive, Type, TypeKind};

use crate::Lowering;

/// One scalar of a value.
#[derive(Clone)]
pub(crate) struct Leaf {
    /// The fields that lead to it, each after a dot.
    pub path: String,
    pub ty: Ty,
    pub transient: bool,
}

/// A field of a struct.
pub(crate) struct Part {
    pub field: types::FieldId,
    pub ty: Type,
    pub leaves: Range<usize>,
}

#[derive(Default)]
pub(crate) struct Shape {
    pub leaves: Vec<Leaf>,
    pub parts: Vec<Part>,
}

impl Shape {
    fn scalar(ty: Ty) -> Self {
        Self { leaves: vec![Leaf { path: String::new(), ty, transient: false }], parts: Vec::new() }
    }

    pub fn types(&self) -> impl Iterator<Item = Ty> {
        self.leaves.iter().map(|leaf| leaf.ty)
    }

    pub fn has_transients(&self) -> bool {
        self.leaves.iter().any(|leaf| leaf.transient)
    }

    pub fn zero(&self) -> Operands {
        self.types().map(|ty| ty.zero().into()).collect()
    }
}

/// The declaration of what becomes one field of the IR for each leaf.
pub(crate) struct Member {
    pub name: Name,
    pub span: Span,
    pub ty: Type,
    pub mutable: bool,
    pub transient: bool,
    pub volatile: bool,
}

impl Member {
    pub fn plain(name: Name, span: Span, ty: Type) -> Self {
        Self { name, span, ty, mutable: false, transient: false, volatile: false }
    }
}

#[derive(Default)]
pub(crate) struct Classes {
    shapes: FxHashMap<Type, Rc<Shape>>,
    ids: FxHashMap<Type, ir::ClassId>,
    types: FxHashMap<ir::ClassId, Type>,
    laid_out: FxHashSet<Type>,
    fields: FxHashMap<FieldRef, Rc<[ir::FieldId]>>,
    strings: FxHashMap<Vec<u16>, ir::StringId>,
}

pub(crate) fn scalar_type(primitive: Primitive) -> Ty {
    match primitive {
        Primitive::Boolean => Ty::Bool,
        Primitive::Byte => Ty::I8,
        Primitive::Short => Ty::I16,
        Primitive::Int => Ty::I32,
        Primitive::Long => Ty::I64,
        Primitive::UByte => Ty::U8,
        Primitive::UShort | Primitive::Char => Ty::U16,
        Primitive::UInt => Ty::U32,
        Primitive::ULong => Ty::U64,
        Primitive::Float => Ty::F32,
        Primitive::Double => Ty::F64,
    }
}

impl Lowering<'_> {
    pub(crate) fn declaration(&self, ty: Type) -> Option<&types::Class> {
        match self.source.types.kind(ty) {
            TypeKind::Class(class, _) => Some(self.source.class(*class)),
            _ => None,
        }
    }

    pub(crate) fn rail_element(&self, ty: Type) -> Option<Type> {
        self.source.argument_if(ty, "x10.lang.Rail")
    }

    /// Whether its constructors return the new value, rather than fill in a zeroed object.
    pub(crate) fn is_built_by_value(&self, ty: Type) -> bool {
        self.source.is_struct(ty)
            || ty == Type::STRING
            || self.rail_element(ty).is_some()
            || self.is_handle(ty)
    }

    pub(crate) fn shape(&mut self, ty: Type) -> Rc<Shape> {
        if let Some(shape) = self.classes.shapes.get(&ty) {
            return shape.clone();
        }
        let shape = Rc::new(match self.source.types.kind(ty) {
            TypeKind::Void => Shape::default(),
            &TypeKind::Primitive(primitive) => Shape::scalar(scalar_type(primitive)),
            _ => match self.source.argument_if(ty, "x10.xrx.Remote") {
                Some(target) => Shape::scalar(Ty::Remote(self.class(target))),
                None if self.source.is_struct(ty) => {
                    self.handle_shape(ty).unwrap_or_else(|| self.struct_shape(ty))
                }
                None => Shape::scalar(Ty::Ref(self.class(ty))),
            },
        });
        self.classes.shapes.insert(ty, shape.clone());
        shape
    }

    fn struct_shape(&mut self, ty: Type) -> Shape {
        // A struct that contains itself, which the checker has reported, finds this.
        self.classes.shapes.insert(ty, Rc::default());
        let mut shape = Shape::default();
        if !self.admits_type(ty) {
            return shape;
        }
        for (field, member) in self.members(ty) {
            let inner = self.shape(member.ty);
            let leaves = shape.leaves.len()..shape.leaves.len() + inner.leaves.len();
            if !self.admits_leaves(ty, leaves.end) {
                return Shape::default();
            }
            shape.parts.push(Part { field, ty: member.ty, leaves });
            shape.leaves.extend(inner.leaves.iter().map(|leaf| Leaf {
                path: format!(".{}{}", member.name, leaf.path),
                ty: leaf.ty,
                transient: leaf.transient || member.transient,
            }));
        }
        shape
    }

    /// The instance fields that the class of `ty` declares.
    pub(crate) fn members(&mut self, ty: Type) -> Vec<(types::FieldId, Member)> {
        let mut fields = self.declaration(ty).map(|class| class.fields.clone()).unwrap_or_default();
        fields.retain(|&field| !self.source.field(field).header.flags.is_static);
        let substitution = self.source.substitution_of(ty);
        let member = |id| {
            let declared = self.source.field_type(id);
            let ty = self.source.types.substitute(declared, &substitution);
            let types::Field { header, kind, .. } = self.source.field(id);
            let member = Member {
                mutable: *kind == FieldKind::Var,
                transient: header.flags.is_transient,
                volatile: header.annotation("Volatile").is_some(),
                ..Member::plain(header.name.clone(), header.span, ty)
            };
            (id, member)
        };
        fields.into_iter().map(member).collect()
    }

    pub(crate) fn type_name(&mut self, ty: Type) -> String {
        if self.admits_type(ty) { self.source.full_type_name(ty) } else { "…".into() }
    }

    /// The class of the objects of a type; for a struct, of its boxes.
    pub(crate) fn class(&mut self, ty: Type) -> ir::ClassId {
        if let Some(&id) = self.classes.ids.get(&ty) {
            return id;
        }
        if matches!(self.source.types.kind(ty), TypeKind::Error | TypeKind::Void | TypeKind::Null) {
            return ir::Program::ANY;
        }
        let id = self.declare_class(ty);
        self.link_class(id, ty);
        id
    }

    /// Gives `Any`, `String` and `CheckedThrowable` the ids that the IR promises.
    pub(crate) fn declare_fixed_classes(&mut self) {
        let throwable = self.library_type("x10.lang", "CheckedThrowable", &[]);
        let fixed = [Type::ANY, Type::STRING, throwable].map(|ty| (self.declare_class(ty), ty));
        for (id, ty) in fixed {
            self.link_class(id, ty);
        }
        self.instantiate(Type::STRING);
    }

    fn declare_class(&mut self, ty: Type) -> ir::ClassId {
        let name = Name::from(self.type_name(ty));
        let declaration = self.source.class_of(ty).map(|class| self.source.class(class));
        let kind = match declaration {
            _ if ty == Type::STRING => ir::ClassKind::String,
            _ if self.source.is_struct(ty) || self.is_handle(ty) => ir::ClassKind::Boxed,
            _ if self.rail_element(ty).is_some() => ir::ClassKind::Rail(Vec::new()),
            Some(class) if !class.is_interface() => ir::ClassKind::Object,
            _ => ir::ClassKind::Interface,
        };
        let declared_name = declaration.map_or_else(|| name.clone(), |class| class.full_name.clone());
        let span = declaration.map_or(self.cause, |class| class.header.span);
        let synchronizer = declaration.is_some_and(|class| class.header.annotation("Synchronizer").is_some())
            && self.source.sources.is_library(span);
        let model = declaration.and_then(|class| self.model(&class.header));
        let id = self.new_class(name, span, kind);
        let class = &mut self.program.classes[id];
        (class.declared_name, class.synchronizer, class.model) = (declared_name, synchronizer, model);
        self.classes.ids.insert(ty, id);
        self.classes.types.insert(id, ty);
        id
    }

    /// Only the library can say how it is to be modelled.
    pub(crate) fn model(&self, header: &xten_types::Header) -> Option<ir::Model> {
        let name = header
            .annotation("Model")
            .filter(|_| self.source.sources.is_library(header.span))?
            .args
            .first()?;
        Some(ir::Model::from_name(name).unwrap_or_else(|| panic!("the library names no model by `{name}`")))
    }

    fn link_class(&mut self, id: ir::ClassId, ty: Type) {
        if self.source.class_of(ty).is_none() || self.fault.is_some() {
            return;
        }
        let ancestors = self.source.ancestors(ty);
        let above = ancestors.iter().filter(|&&ancestor| ancestor != ty && ancestor != Type::ANY);
        let ancestors = above.map(|&ancestor| self.class(ancestor)).collect();
        let superclass = self.source.supertypes(ty).class.map(|superclass| self.class(superclass));
        let inherits_state =
            superclass.is_some_and(|superclass| self.program.classes[superclass].synchronizer);
        let class = &mut self.program.classes[id];
        (class.ancestors, class.superclass) = (ancestors, superclass);
        class.synchronizer |= inherits_state;
    }

    pub(crate) fn new_class(&mut self, name: Name, span: Span, kind: ir::ClassKind) -> ir::ClassId {
        self.program.classes.push(ir::Class {
            declared_name: name.clone(),
            name,
            span,
            kind,
            superclass: None,
            ancestors: Vec::new(),
            fields: Vec::new(),
            methods: BTreeMap::new(),
            instantiated: false,
            synchronizer: false,
            copying: ir::Copying::Fields { after: None },
            model: None,
        })
    }

    /// The type of the objects of a class, unless it is a closure's or a variable's.
    pub(crate) fn type_of_class(&self, class: ir::ClassId) -> Option<Type> {
        self.classes.types.get(&class).copied()
    }

    /// As [`Self::class`], with its fields or slots in place.
    pub(crate) fn laid_out(&mut self, ty: Type) -> ir::ClassId {
        let id = self.class(ty);
        if !self.classes.laid_out.insert(ty) {
            return id;
        }
        if let Some(element) = self.rail_element(ty) {
            self.program.classes[id].kind = ir::ClassKind::Rail(self.shape(element).types().collect());
        } else if self.source.is_struct(ty) {
            self.add_fields(id, &Member::plain("value".into(), self.program.classes[id].span, ty));
        } else if !self.lay_out_handle(id, ty) && self.program.classes[id].kind == ir::ClassKind::Object {
            if let Some(superclass) = self.source.supertypes(ty).class {
                let superclass = self.laid_out(superclass);
                self.program.classes[id].fields = self.program.classes[superclass].fields.clone();
            }
            for (field, member) in self.members(ty) {
                let fields = self.add_fields(id, &member);
                self.classes.fields.insert(FieldRef { field, owner: ty }, fields);
            }
        }
        id
    }

    pub(crate) fn add_fields(&mut self, owner: ir::ClassId, member: &Member) -> Rc<[ir::FieldId]> {
        let shape = self.shape(member.ty);
        let add = |leaf: &Leaf| {
            let field = self.program.fields.push(ir::Field {
                name: format!("{}{}", member.name, leaf.path).into(),
                span: member.span,
                owner,
                ty: leaf.ty,
                mutable: member.mutable,
                transient: member.transient || leaf.transient,
                volatile: member.volatile,
            });
            self.program.classes[owner].fields.push(field);
            field
        };
        shape.leaves.iter().map(add).collect()
    }

    /// The fields of the IR that hold a field of a class.
    pub(crate) fn fields(&mut self, field: FieldRef) -> Rc<[ir::FieldId]> {
        self.laid_out(field.owner);
        self.classes.fields.get(&field).cloned().unwrap_or_default()
    }

    pub(crate) fn string(&mut self, units: Vec<u16>) -> ir::Operand {
        let strings = &mut self.program.strings;
        let id = self.classes.strings.entry(units).or_insert_with_key(|units| strings.push(units.clone()));
        ir::Const::String(*id).into()
    }
}
