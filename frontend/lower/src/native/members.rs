//! Methods, constructors and fields that are written in C++.

use smallvec::smallvec;
use xten_ir::{self as ir, Callee, Change, Operands, Returning, StmtKind};
use xten_source::{Name, Span};
use xten_types::tree::FieldRef;
use xten_types::{Annotation, FieldKind, MethodKind, ParamId, Type};

use super::{Alternative, Piece, Variable};
use crate::builder::{Builder, operands, scalar};
use crate::instances::{Signature, Target};

/// A type argument has this many placeholders, of which `x10c++` uses the first.
const PLACEHOLDERS_OF_TYPE: usize = 3;

/// Where the C++ of a method comes from.
enum Origin {
    /// `@Native`
    Written(Annotation),
    /// `@NativeCPPExtern`: the function of its name.
    Extern,
    /// The member of its name in the C++ class of a `@NativeRep`.
    Member,
}

fn code_of(annotation: &Annotation) -> Result<&str, String> {
    annotation.args.get(1).map(String::as_str).ok_or_else(|| "its code is not a string literal".to_owned())
}

fn statement(expression: &str, result: Type) -> String {
    format!("{}{expression};", if result == Type::VOID { "" } else { "return " })
}

impl Builder<'_, '_> {
    /// Builds the function of a method, from its C++ or its X10 code.
    pub(crate) fn method_or_native(&mut self, target: &Target) {
        let Some((origin, span)) = self.origin(target) else { return self.method(target) };
        let has_body = self.cx.source.method(target.callee.method).has_body;
        match self.alternative(span, target.callee.owner) {
            Alternative::X10 if has_body || matches!(origin, Origin::Member) => self.method(target),
            Alternative::X10 | Alternative::Cpp => self.native_method(target, origin, span),
            Alternative::Both => {
                self.method(target);
                self.add_native_alternative();
            }
        }
    }

    fn origin(&mut self, target: &Target) -> Option<(Origin, Span)> {
        let method = self.cx.source.method(target.callee.method);
        if self.cx.fault.is_some() || method.header.flags.is_abstract {
            return None;
        }
        if let Some(annotation) = method.header.cpp_annotation("Native") {
            return Some((Origin::Written(annotation.clone()), annotation.span));
        }
        if let Some(annotation) = method.header.annotation("NativeCPPExtern") {
            return Some((Origin::Extern, annotation.span));
        }
        let is_written =
            self.cx.source.is_written(target.callee.method) || method.kind == MethodKind::Constructor;
        self.cx
            .representation(method.owner)
            .filter(|_| is_written)
            .map(|_| (Origin::Member, method.header.span))
    }

    /// Makes the function that has been built either run its X10 body, or pass all that it has to C++.
    fn add_native_alternative(&mut self) {
        if self.function.opaque.is_some() {
            return;
        }
        if self.block.is_empty() {
            return self.function.opaque = Some(ir::Opaque::Native);
        }
        let otherwise = std::mem::take(&mut self.block);
        let (params, results) = (self.function.params.clone(), self.function.results.clone());
        let types: Vec<_> = params.iter().map(|&param| self.function.locals[param].ty).collect();
        let callee = Callee::Direct(self.bodiless_function(self.function.span, &types, results.clone()));
        let condition = self.whether_compiled();
        let then = self.region(|this| {
            let results: ir::Locals = results.iter().map(|&ty| this.function.new_local(ty)).collect();
            let values = operands(&results);
            this.push(StmtKind::Call { results, callee, args: operands(&params) });
            this.push(StmtKind::Return(values));
        });
        self.push(StmtKind::If { condition, then, otherwise });
    }

    fn native_method(&mut self, target: &Target, origin: Origin, span: Span) {
        let (id, owner) = (target.callee.method, target.callee.owner);
        let method = self.cx.source.method(id).clone();
        let signature = self.cx.signature(target);
        let first_param = 1 + PLACEHOLDERS_OF_TYPE * target.type_args.len();
        let numbers = first_param..first_param + signature.params.len();

        let mut variables = Vec::new();
        if let Some(ty) = signature.this {
            let values = match self.cx.source.is_struct(ty) {
                true => self.param("this", ty),
                false => {
                    let class = self.cx.class(ty);
                    smallvec![self.object_param("this", class)]
                }
            };
            variables.push(Variable {
                name: "this".into(),
                number: Some(0),
                ty,
                values,
                change: Change::Refused,
            });
        }
        let mut names = self.cx.source.param_names(id).into_iter();
        for (number, &ty) in numbers.clone().zip(&signature.params) {
            let name =
                names.next().filter(|name| !name.is_empty()).unwrap_or_else(|| number.to_string().into());
            let values = self.param(&name, ty);
            // C++ may mean to change the caller's value, as it would under `x10c++`.
            let is_handle = self.cx.handle(ty).is_some_and(|handle| !handle.is_class);
            let change = if is_handle { Change::Refused } else { Change::Dropped };
            variables.push(Variable { name, number: Some(number), ty, values, change });
        }
        let mut types = self.type_placeholders(&method.type_params, &target.type_args, 1);
        if !method.header.flags.is_static {
            types.extend(self.class_placeholders(owner, numbers.end));
        }

        let handle = self.cx.handle(owner);
        let is_constructor = method.kind == MethodKind::Constructor;
        let expression = match &origin {
            Origin::Written(_) if is_constructor && !self.cx.is_built_by_value(owner) => {
                Err("xten supports a native constructor only in a struct or a `@NativeRep` class".to_owned())
            }
            Origin::Written(annotation) => code_of(annotation).map(str::to_owned),
            Origin::Extern | Origin::Member => {
                Ok(self.implied_call(target, &origin, &signature, first_param))
            }
        };
        let needs_cpp_members = is_constructor || !matches!(origin, Origin::Member);
        let fallback = handle.filter(|_| needs_cpp_members).map_or(span, |handle| handle.span);
        let kind = if is_constructor { "constructor" } else { "method" };
        let outcome = self.call_native(Piece {
            span,
            description: format!("the native {kind} `{}.{}`", self.function.owner, self.function.name),
            function: (self.function.owner.clone(), self.function.name.clone()),
            code: expression.map(|expression| statement(&expression, signature.result)),
            returning: Returning::Always,
            owner,
            variables,
            types,
            result: signature.result,
            fallback: method.has_body.then_some(fallback),
        });
        if is_constructor && self.cx.is_boxed_handle(owner) {
            self.check_not_null(scalar(&outcome.value));
        }
        self.push(StmtKind::Return(outcome.value));
    }

    /// The call for a method whose C++ is not written out.
    fn implied_call(
        &mut self,
        target: &Target,
        origin: &Origin,
        signature: &Signature,
        first_param: usize,
    ) -> String {
        let is_extern = matches!(origin, Origin::Extern);
        let argument = |(number, &ty): (usize, &Type)| match self.cx.rail_element(ty) {
            Some(_) if is_extern => format!("xten::elements(#{number})"),
            _ => format!("#{number}"),
        };
        let args = (first_param..).zip(&signature.params).map(argument).collect::<Vec<_>>().join(", ");
        let method = self.cx.source.method(target.callee.method);
        let name = match method.header.name.as_str() {
            "operator()" => "__apply",
            "operator()=" => "__set",
            name => name,
        };
        match signature.this {
            _ if is_extern => format!("{name}({args})"),
            None if method.kind == MethodKind::Constructor => {
                let kind = if self.cx.source.is_struct(target.callee.owner) { "value" } else { "object" };
                format!("xten::make_{kind}<#0 >(0{}{args})", if args.is_empty() { "" } else { ", " })
            }
            None => format!("#0::{name}({args})"),
            Some(_) => format!("xten::pointer(#this)->{name}({args})"),
        }
    }

    fn type_placeholders(
        &self,
        params: &[ParamId],
        args: &[Type],
        first: usize,
    ) -> Vec<(Name, Option<usize>, Type)> {
        let numbers = (first..).step_by(PLACEHOLDERS_OF_TYPE);
        let name = |param| self.cx.source.type_param(param).name.clone();
        params
            .iter()
            .zip(args)
            .zip(numbers)
            .map(|((&param, &ty), number)| (name(param), Some(number), ty))
            .collect()
    }

    fn class_placeholders(&mut self, owner: Type, first: usize) -> Vec<(Name, Option<usize>, Type)> {
        let params = self.cx.declaration(owner).map(|class| class.params.clone()).unwrap_or_default();
        self.type_placeholders(&params, self.cx.source.types.args(owner), first)
    }

    pub(crate) fn native_static(&mut self, field: xten_types::FieldId) -> Option<Operands> {
        let owner = self.cx.source.static_type(self.cx.source.field(field).owner);
        self.native_field(None, FieldRef { field, owner }, None)
    }

    /// Reads a field, or assigns `value` to it, if that is done in C++. `object` is absent for a static
    /// field. Nothing is given if the X10 field is to be used.
    pub(crate) fn native_field(
        &mut self,
        object: Option<&Operands>,
        field: FieldRef,
        value: Option<&Operands>,
    ) -> Option<Operands> {
        let declared = self.cx.source.field(field.field);
        let annotation = declared.header.cpp_annotation("Native").cloned();
        if annotation.is_none() && self.cx.options.native.is_none() {
            return None;
        }
        let (name, is_var) = (declared.header.name.clone(), declared.kind == FieldKind::Var);
        let class_name = self.cx.source.class(declared.owner).full_name.clone();
        let (header_span, has_x10_value) =
            (declared.header.span, object.is_some() || declared.initialiser.is_some());
        let handle = self.cx.handle(field.owner).filter(|_| object.is_some());
        let (span, place) = match &annotation {
            Some(annotation) => (annotation.span, code_of(annotation).map(str::to_owned)),
            None => {
                (header_span, handle.as_ref().map(|_| Ok(format!("xten::pointer(#this)->FMGL({name})")))?)
            }
        };
        let alternative = self.alternative(span, field.owner);
        if (alternative == Alternative::X10 && has_x10_value) || (value.is_some() && !is_var) {
            return None;
        }

        let ty = self.cx.source.member_type(field);
        let variable = |name: &str, number, ty, values: &Operands| Variable {
            name: name.into(),
            number: Some(number),
            ty,
            values: values.clone(),
            change: Change::Refused,
        };
        let receiver = object.map(|object| variable("this", 0, field.owner, object));
        let (code, result) = match value {
            Some(_) => (place.map(|place| format!("{place} = #1;")), Type::VOID),
            None => (place.map(|place| statement(&place, ty)), ty),
        };
        let piece = Piece {
            span,
            description: format!("the native field `{class_name}.{name}`"),
            function: (class_name, name),
            code,
            returning: Returning::Always,
            owner: field.owner,
            variables: receiver.into_iter().chain(value.map(|value| variable("1", 1, ty, value))).collect(),
            types: if object.is_some() { self.class_placeholders(field.owner, 2) } else { Vec::new() },
            result,
            fallback: has_x10_value.then_some(handle.map_or(span, |handle| handle.span)),
        };
        if let Some(object) = object.filter(|_| !self.cx.source.is_struct(field.owner)) {
            self.check_not_null(scalar(object));
        }
        let given = self.call_native(piece).value;
        // The analyses must also see the accesses of a variable that is shared if the X10 field is used.
        if alternative == Alternative::Both && is_var {
            return None;
        }
        Some(value.cloned().unwrap_or(given))
    }
}
