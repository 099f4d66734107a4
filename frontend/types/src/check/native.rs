//! Statements with a `@Native("c++", …)` annotation.

use indexmap::IndexMap;
use xten_source::{Name, Span};
use xten_syntax as ast;

use super::{Checker, CodeKind};
use crate::native::{Access, CPP, Tokens, string_argument};
use crate::tree::*;
use crate::*;

pub(super) fn cpp_annotation(stmt: &ast::Stmt) -> Option<&ast::Annotation> {
    let annotations = match &stmt.kind {
        ast::StmtKind::Local(variables) => &variables.modifiers.annotations,
        _ => &stmt.annotations,
    };
    annotations.iter().chain(&stmt.annotations).find(|annotation| {
        annotation.name() == "Native"
            && annotation.args.first().and_then(string_argument).as_deref() == Some(CPP)
    })
}

impl Checker<'_> {
    /// `body` is the annotated statement, checked.
    pub(super) fn native_stmt(
        &mut self,
        stmt: &ast::Stmt,
        annotation: &ast::Annotation,
        body: Block,
        out: &mut Block,
    ) {
        let span = annotation.span;
        let code = match (&stmt.kind, annotation.args.get(1).and_then(string_argument)) {
            (ast::StmtKind::Local(_), _) => Err("xten does not replace a declaration by C++"),
            (_, code) => code.ok_or("its code is not a string literal"),
        };
        let owner = self.class.map_or(Type::ANY, |class| match self.this {
            Some(_) => self.program.self_type(class),
            None => self.program.static_type(class),
        });
        let type_param = |param| (self.program.type_param(param).name.clone(), param);
        let type_params: Vec<_> =
            self.program.visible_params(self.scope).into_iter().map(type_param).collect();
        let type_params =
            type_params.into_iter().map(|(name, it)| (name, self.program.types.param(it))).collect();
        let (reads, writes, exit) = Default::default();
        let mut native = NativeBlock { span, code, owner, type_params, reads, writes, exit, body };
        let Ok(code) = native.code.clone() else {
            let body = std::mem::take(&mut native.body);
            out.push(StmtKind::Native(Box::new(native)).at(stmt.span));
            return out.extend(body);
        };
        let tokens = Tokens::of(&code);
        for (name, access) in self.mentions(&tokens) {
            self.share_variable(name, access, &mut native);
        }
        if tokens.has_return() {
            native.exit = self.native_return(span);
        }
        out.push(StmtKind::Native(Box::new(native)).at(stmt.span));
    }

    fn mentions(&self, tokens: &Tokens) -> IndexMap<Name, Access> {
        let mut mentions = IndexMap::new();
        for index in 0..tokens.0.len() {
            let is_own_field =
                tokens.field(index).is_some() && !matches!(tokens.before(index), "." | "->" | "::");
            let (name, access) = match is_own_field {
                true => ("this", Access::Read),
                false if tokens.is_variable(index) => (tokens.text(index), tokens.access(index..index + 1)),
                false => continue,
            };
            let known = mentions.entry(name.into()).or_insert(access);
            *known = access.max(*known);
        }
        mentions
    }

    fn share_variable(&mut self, name: Name, access: Access, native: &mut NativeBlock) {
        let span = native.span;
        // Inside an activity or a closure, a write that the code only might make would be a false race.
        let is_outermost = matches!(self.code.kind, CodeKind::Method | CodeKind::Constructor);
        let (value, is_written) = if name == "this" {
            let Some(this) = self.this else { return };
            let value = self.local(this, span);
            let is_written = self.code.kind == CodeKind::Constructor && self.program.is_struct(value.ty);
            (value, is_written)
        } else {
            let Some(id) = self.program.find_variable(self.scope, &name) else { return };
            let variable = self.program.variable(id);
            let is_written = match access {
                Access::Read => false,
                Access::Lent => variable.is_var && is_outermost,
                Access::Written => variable.is_var || (variable.is_blank && is_outermost),
            };
            (self.read_variable(id, span), is_written)
        };
        if let (true, &ExprKind::Local(local)) = (is_written, &value.kind) {
            let kind = ExprKind::SetLocal(local, Box::new(value.clone()));
            native.writes.push(Expr { kind, ty: value.ty, span });
        }
        native.reads.push((name, value));
    }

    fn native_return(&mut self, span: Span) -> Block {
        let returned = self.code.returned.clone();
        match self.code.result.or_else(|| self.join(returned)).filter(|&ty| ty != Type::VOID) {
            None => vec![StmtKind::Return(None).at(span)],
            Some(ty) => {
                let local = self.temporary(ty, span);
                let value = self.local(local, span);
                vec![StmtKind::Let(local, None).at(span), StmtKind::Return(Some(value)).at(span)]
            }
        }
    }
}
