//! Replaces the placeholders and the X10 fields in a piece of C++ by variables of its stub.

use std::rc::Rc;

use smallvec::smallvec;
use xten_ir::{self as ir, Callee, Change, Operand};
use xten_types::native::{Access, TokenKind, Tokens};
use xten_types::tree::FieldRef;
use xten_types::{FieldId, FieldKind, MethodRef, Type};

use super::{Piece, Variable};
use crate::builder::{Builder, scalar};
use crate::instances::Target;

const RECEIVER: &str = "xten_this";

type Fields = Rc<[ir::FieldId]>;

pub(super) struct Expansion {
    pub code: Result<String, String>,
    /// With their names in C++: those of the piece, and then the fields that it names.
    pub variables: Vec<(String, Variable)>,
    /// The object and the leaves of each of those fields that is written back.
    pub stores: Vec<(Operand, Fields)>,
}

struct Expander<'e, 'a, 'p> {
    builder: &'e mut Builder<'a, 'p>,
    piece: &'e Piece,
    tokens: Tokens<'e>,
    variables: Vec<(String, Variable)>,
    /// Each variable that stands for a field: its index, that of its object, and the field.
    fields: Vec<(usize, Option<usize>, FieldRef)>,
    /// For each variable that is named, whether every mention of it is followed by `->`.
    is_always_opened: Vec<Option<bool>>,
}

impl Builder<'_, '_> {
    /// Emits the loads of the fields that the code names.
    pub(super) fn expand(&mut self, piece: &Piece) -> Expansion {
        let name = |variable: &Variable| match variable.number {
            _ if variable.name == "this" => RECEIVER.to_owned(),
            Some(number) => format!("param{number}_{}", variable.name),
            None => variable.name.to_string(),
        };
        let mut expander = Expander {
            builder: self,
            piece,
            tokens: Tokens::of(piece.code.as_deref().unwrap_or_default()),
            variables: piece.variables.iter().map(|variable| (name(variable), variable.clone())).collect(),
            fields: Vec::new(),
            is_always_opened: vec![None; piece.variables.len()],
        };
        let code = piece.code.clone().and_then(|_| expander.code());
        let Expander { variables, fields, is_always_opened, .. } = expander;
        for ((_, variable), is_opened) in variables.iter().zip(is_always_opened) {
            // C++ would crash. A block may well reach its `->` only if the variable is not null.
            if is_opened == Some(true) && variable.number.is_some() && !self.cx.source.is_struct(variable.ty)
            {
                self.check_not_null(scalar(&variable.values));
            }
        }
        let written =
            fields.into_iter().filter(|&(index, ..)| variables[index].1.change == Change::WrittenBack);
        let store = |(_, object, field): (_, Option<usize>, _)| {
            Some((scalar(&variables[object?].1.values), self.cx.fields(field)))
        };
        let stores = written.filter_map(store).collect();
        Expansion { code, variables, stores }
    }
}

impl Expander<'_, '_, '_> {
    fn code(&mut self) -> Result<String, String> {
        let (mut code, mut index) = (String::new(), 0);
        while let Some(token) = self.tokens.0.get(index) {
            code += token.space;
            let (text, end) = self.replacement(index)?;
            code += &text;
            index = end;
        }
        Ok(code)
    }

    /// The text for the tokens from `start`, and where they end.
    fn replacement(&mut self, start: usize) -> Result<(String, usize), String> {
        let token = self.tokens.0[start];
        if let Some((variable, end)) = self.static_field(start)? {
            return self.member_chain(variable, start, end);
        }
        if self.tokens.field(start).is_some() && !matches!(self.tokens.before(start), "." | "->") {
            return self.own_field(start);
        }
        let is_named = |variable: &Variable| match token.kind {
            TokenKind::Placeholder => variable
                .number
                .is_some_and(|number| variable.name == token.text || token.text.parse() == Ok(number)),
            _ => self.tokens.is_variable(start) && variable.number.is_none() && variable.name == token.text,
        };
        match self.piece.variables.iter().position(|variable| !variable.name.is_empty() && is_named(variable))
        {
            Some(variable)
                if token.kind == TokenKind::Word && token.text == "this" && self.is_struct(variable) =>
            {
                Ok((format!("(&{RECEIVER})"), start + 1))
            }
            Some(variable) => self.member_chain(variable, start, start + 1),
            None if token.kind == TokenKind::Placeholder => {
                Ok((self.type_placeholder(token.text)?, start + 1))
            }
            None => Ok((token.text.to_owned(), start + 1)),
        }
    }

    fn is_struct(&self, variable: usize) -> bool {
        self.builder.cx.source.is_struct(self.variables[variable].1.ty)
    }

    fn type_placeholder(&mut self, text: &str) -> Result<String, String> {
        let mut types = self.piece.types.iter();
        match types.find(|(name, number, _)| name == text || number.is_some_and(|it| text.parse() == Ok(it)))
        {
            Some((name, ..)) => Ok(format!("TPMGL({name})")),
            None if matches!(text, "0" | "this") => self.builder.cx.handle_class(self.piece.owner),
            None => Err(format!("`#{text}` is not one of its parameters")),
        }
    }

    /// Follows each `->FMGL(name)` on an object of X10, and `->raw()` on an array.
    fn member_chain(
        &mut self,
        mut variable: usize,
        start: usize,
        mut end: usize,
    ) -> Result<(String, usize), String> {
        if let Some(known) = self.is_always_opened.get_mut(variable) {
            *known = Some(known.unwrap_or(true) && self.tokens.text(end) == "->");
        }
        while self.tokens.text(end) == "->" && self.is_plain_object(variable) {
            if let Some(name) = self.tokens.field(end + 1) {
                (variable, end) = (self.field_of(variable, name)?, end + 5);
            } else if self.tokens.has(end + 1, &["raw", "(", ")"])
                && let Some(elements) = self.elements_of(variable)
            {
                (variable, end) = (elements, end + 4);
            } else {
                break;
            }
        }
        self.note_access(variable, start..end);
        Ok((self.variables[variable].0.clone(), end))
    }

    /// A variable for `raw()` of one of the library's arrays. That has no effect, so it can be called beforehand.
    fn elements_of(&mut self, array: usize) -> Option<usize> {
        let (builder, Variable { ty: receiver, values, .. }) =
            (&mut *self.builder, self.variables[array].1.clone());
        let source = &mut *builder.cx.source;
        let ancestors = source.ancestors(receiver);
        let callee = [receiver].iter().chain(ancestors.iter()).find_map(|&owner| {
            let class = source.class_of(owner)?;
            Some(MethodRef { method: *source.methods_named(class, "raw").first()?, owner })
        })?;
        if !source.sources.is_library(source.method(callee.method).header.span) {
            return None;
        }
        let target = Target { callee, type_args: Default::default() };
        builder.check_not_null(scalar(&values));
        let (ty, values) = (
            builder.cx.signature(&target).result,
            builder.call_virtual(values, receiver, &target, smallvec![]),
        );
        let index = self.variables.len();
        let variable = Variable { name: "raw".into(), number: None, ty, values, change: Change::Refused };
        self.variables.push((format!("elements{index}"), variable));
        Some(index)
    }

    fn is_plain_object(&self, variable: usize) -> bool {
        !self.builder.cx.is_built_by_value(self.variables[variable].1.ty)
    }

    fn note_access(&mut self, variable: usize, mention: std::ops::Range<usize>) {
        let Some(&(_, Some(_), field)) = self.fields.iter().find(|(index, ..)| *index == variable) else {
            return;
        };
        let is_assignable = self.builder.cx.source.field(field.field).kind == FieldKind::Var
            || self.builder.function.kind == ir::FunctionKind::Constructor;
        if is_assignable && self.tokens.access(mention) == Access::Written {
            self.variables[variable].1.change = Change::WrittenBack;
        }
    }

    /// `FMGL(name)` by itself.
    fn own_field(&mut self, start: usize) -> Result<(String, usize), String> {
        let name = self.tokens.text(start + 2);
        let this = self.piece.variables.iter().position(|variable| variable.name == "this");
        let this = this.ok_or_else(|| format!("there is no static field `{name}`"))?;
        if !self.is_plain_object(this) {
            return Ok((format!("xten::pointer({RECEIVER})->FMGL({name})"), start + 4));
        }
        let variable = self.field_of(this, name)?;
        self.member_chain(variable, start, start + 4)
    }

    fn field_of(&mut self, object: usize, name: &str) -> Result<usize, String> {
        let ty = self.variables[object].1.ty;
        let field = self.find_field(ty, name).filter(|field| !self.is_static(field.field));
        let field = field
            .ok_or_else(|| format!("`{}` has no field `{name}`", self.builder.cx.source.type_name(ty)))?;
        Ok(self.field_variable(Some(object), field))
    }

    fn is_static(&self, field: FieldId) -> bool {
        self.builder.cx.source.field(field).header.flags.is_static
    }

    fn find_field(&mut self, ty: Type, name: &str) -> Option<FieldRef> {
        let source = &mut *self.builder.cx.source;
        let ancestors = source.ancestors(ty);
        [ty].iter().chain(ancestors.iter()).find_map(|&owner| {
            let class = source.class_of(owner)?;
            Some(FieldRef { field: source.field_named(class, name)?, owner })
        })
    }

    /// `a::b::Class::FMGL(name)`, `FMGL(name__get)()`, or `FMGL(name)` of a class around the code.
    fn static_field(&mut self, start: usize) -> Result<Option<(usize, usize)>, String> {
        if matches!(self.tokens.before(start), "." | "->" | "::") {
            return Ok(None);
        }
        let (mut path, mut at) = (Vec::new(), start + usize::from(self.tokens.text(start) == "::"));
        while self.tokens.text(at + 1) == "::" && self.tokens.0[at].kind == TokenKind::Word {
            path.push(self.tokens.text(at));
            at += 2;
        }
        let Some(name) = self.tokens.field(at) else { return Ok(None) };
        let getter = name.strip_suffix("__get").filter(|_| self.tokens.has(at + 4, &["(", ")"]));
        let (name, end) = getter.map_or((name, at + 4), |name| (name, at + 6));

        let source = &mut *self.builder.cx.source;
        let innermost = source.class_of(self.piece.owner);
        let mut classes: Vec<_> =
            std::iter::successors(innermost, |&class| source.class(class).enclosing).collect();
        if let Some((last, package)) = path.split_last() {
            // A member class is `Outer__Inner`.
            let is_named = |full_name: &str| {
                format!("__{}", full_name.replace('.', "__")).ends_with(&format!("__{last}"))
            };
            classes.retain(|&class| is_named(&source.class(class).full_name));
            classes.extend(source.find_class(&package.join("."), last));
        }
        let found = classes.into_iter().find_map(|class| {
            let owner = self.builder.cx.source.static_type(class);
            self.find_field(owner, name)
        });
        match found.filter(|field| self.is_static(field.field)) {
            Some(field) => Ok(Some((self.field_variable(None, field), end))),
            None if path.is_empty() => Ok(None),
            None => Err(format!("there is no static field `{}.{name}`", path.join("."))),
        }
    }

    fn field_variable(&mut self, object: Option<usize>, field: FieldRef) -> usize {
        if let Some(&(known, ..)) = self.fields.iter().find(|&&(_, of, it)| (of, it) == (object, field)) {
            return known;
        }
        let builder = &mut *self.builder;
        let ty = builder.cx.source.member_type(field);
        let values = match object {
            Some(object) => {
                let (object, fields) = (scalar(&self.variables[object].1.values), builder.cx.fields(field));
                builder.check_not_null(object);
                builder.load_fields(object, &fields)
            }
            None => {
                let field = builder.cx.static_field(field.field);
                builder.call(Callee::Static(field), smallvec![], ty)
            }
        };
        let (index, name) = (self.variables.len(), builder.cx.source.field(field.field).header.name.clone());
        let cpp_name = format!("field{index}_{name}");
        self.variables.push((cpp_name, Variable { name, number: None, ty, values, change: Change::Refused }));
        self.fields.push((index, object, field));
        index
    }
}
