//! The declarations that go with a name: the overloads of a call, and what implements a type or method.

use xten_source::{FileId, Span};

use super::{Methods, Receiver, covers};
use crate::*;

/// One method that a call may mean.
#[derive(Clone, Debug)]
pub struct Overload {
    /// What stands before the parameters, and after them.
    pub name: String,
    pub result: Option<String>,
    pub params: Vec<String>,
    pub doc: Option<String>,
    /// The arguments, as they stand, select it.
    pub is_chosen: bool,
}

impl Program {
    /// The methods that the name of a call may mean, or after `new` the constructors.
    pub fn overloads(&mut self, name: Span, is_new: bool) -> Vec<Overload> {
        let chosen = self.index.uses.get(&name).copied();
        let Some(scope) = self.scope_at(name.file, name.end) else { return Vec::new() };
        let (text, facts) = (self.sources.text(name).to_owned(), self.facts(scope));
        let receiver = self.index.receivers.iter().find(|(span, ..)| span.contains(name));
        let callees = match (is_new, chosen, receiver.map(|(_, receiver, _)| receiver.clone())) {
            (true, Some(Symbol::Class(class)), _) => self.constructors_of(class),
            (true, Some(Symbol::Method(method)), _) => self.constructors_of(self.method(method).owner),
            (true, ..) | (_, _, Some(Receiver::Package(_))) => Vec::new(),
            (_, _, Some(Receiver::Value(ty))) => self.find_methods(&facts, ty, &text),
            (_, _, Some(Receiver::Type(ty))) => {
                let mut found = self.find_methods(&facts, ty, &text);
                found.retain(|callee| self.method(callee.method).header.flags.is_static);
                found
            }
            (_, _, None) => {
                let mut found = Vec::new();
                for symbol in self.symbols_in_scope(scope, Methods::NotOverridden) {
                    if let Symbol::Method(method) = symbol
                        && self.method(method).header.name == text
                    {
                        found.push(MethodRef { method, owner: self.self_type(self.method(method).owner) });
                    }
                }
                found
            }
        };
        let (from, mut overloads) = (self.innermost_class(scope), Vec::new());
        for callee in callees {
            if self.can_use(from, name, Symbol::Method(callee.method)) {
                overloads.push(self.overload(callee, &text, chosen));
            }
        }
        overloads
    }

    fn constructors_of(&mut self, class: ClassId) -> Vec<MethodRef> {
        self.load_built_in(class);
        let owner = self.self_type(class);
        let methods = self.class(class).methods.iter().copied();
        let constructors = methods.filter(|&method| self.method(method).kind == MethodKind::Constructor);
        constructors.map(|method| MethodRef { method, owner }).collect()
    }

    fn overload(&mut self, callee: MethodRef, name: &str, chosen: Option<Symbol>) -> Overload {
        let (method, substitution) = (callee.method, self.substitution_of(callee.owner));
        let declared = [&self.param_types(method)[..], &[self.return_type(method)]].concat();
        let (types, names) = (self.types.substitute_all(&declared, &substitution), self.param_names(method));
        let mut params: Vec<_> = types.iter().map(|&ty| self.type_name(ty)).collect();
        let result = params.pop().filter(|_| self.method(method).kind != MethodKind::Constructor);
        for (param, name) in params.iter_mut().zip(names).filter(|(_, name)| !name.is_empty()) {
            *param = format!("{name}: {param}");
        }
        Overload {
            name: format!("{name}{}", self.type_params_text(&self.method(method).type_params)),
            result,
            params,
            doc: self.documentation(Symbol::Method(method)),
            is_chosen: chosen == Some(Symbol::Method(method)),
        }
    }

    pub(super) fn scope_at(&self, file: FileId, offset: u32) -> Option<crate::scope::Scope> {
        let around = self.index.scopes.iter().rev().filter(|(span, _)| covers(*span, file, offset));
        let innermost = around.min_by_key(|(span, _)| span.end - span.start);
        innermost.map(|&(_, scope)| scope).or_else(|| Some(self.files.get(&file)?.scope))
    }

    /// The loaded subtypes of a class, or the loaded methods with a body that override a method.
    pub fn implementations(&mut self, symbol: Symbol) -> Vec<Symbol> {
        let (name, mut found) = (self.symbol_name(symbol), Vec::new());
        for class in (0..self.classes.len() as u32).map(ClassId) {
            let ty = self.self_type(class);
            for &owner in self.ancestors(ty).iter().filter(|&&owner| owner != ty) {
                match (symbol, self.class_id(owner)) {
                    (Symbol::Class(wanted), Some(it)) if it == wanted => found.push(Symbol::Class(class)),
                    (Symbol::Method(method), Some(it)) if it == self.method(method).owner => {
                        let nearest = self.implementation(ty, MethodRef { method, owner });
                        let other = nearest.map(|it| it.method).filter(|&it| {
                            it != method && self.method(it).has_body && self.method(it).header.name == name
                        });
                        found.extend(other.map(|it| self.method_symbol(it)));
                    }
                    _ => {}
                }
            }
        }
        found
    }

    /// The type of a variable or field, or the result of a method, unless an error hides it.
    pub fn type_text(&mut self, symbol: Symbol) -> Option<String> {
        let ty = match symbol {
            Symbol::Variable(variable) => self.variable(variable).ty,
            Symbol::Field(field) => self.field_type(field),
            Symbol::Method(method) => self.return_type(method),
            _ => return None,
        };
        Some(self.type_name(ty)).filter(|text| !text.contains('?'))
    }

    pub fn is_static(&self, symbol: Symbol) -> bool {
        self.header_of(symbol).is_some_and(|header| header.flags.is_static)
    }

    /// Whether it is a `val`.
    pub fn is_read_only(&self, symbol: Symbol) -> bool {
        match symbol {
            Symbol::Variable(variable) => !self.variable(variable).is_var,
            Symbol::Field(field) => self.field(field).kind != FieldKind::Var,
            _ => false,
        }
    }
}
