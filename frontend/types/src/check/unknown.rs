//! Reports of members that do not exist.

use xten_source::Span;
use xten_syntax as ast;

use super::Checker;
use super::names::{Meaning, PackagePath};
use crate::lookup::Qualifier;
use crate::suggest::with_nearest;
use crate::tree::*;
use crate::*;

impl Checker<'_> {
    /// Reports a path that is no value and no type, followed by the name of a call if there is one.
    pub(super) fn unknown_in_package(&mut self, path: &PackagePath, called: Option<&ast::Ident>) -> Expr {
        let names: Vec<_> = path.segments.iter().chain(called).collect();
        let prefix =
            |length: usize| names[..length].iter().map(|it| it.name.as_str()).collect::<Vec<_>>().join(".");
        let is_rooted = matches!(names[0].name.as_str(), "x10" | "java");
        // The name after the longest package that exists is the one that is missing, if it looks like a type's.
        let known = (1..names.len()).rev().find(|&length| self.program.package_exists(&prefix(length)));
        let missing = known
            .filter(|&index| {
                index + 1 >= path.segments.len() || names[index].name.starts_with(char::is_uppercase)
            })
            .or(Some(path.segments.len() - 1).filter(|&last| is_rooted && last > 0));
        match missing {
            Some(index) => {
                let package = Qualifier::Package(prefix(index).into());
                self.program.report_unknown_type(self.scope, Some(&package), names[index]);
            }
            None => self.program.report_unknown_name(self.scope, names[0], "name"),
        }
        self.broken(names[0].span)
    }

    pub(super) fn static_of_param(&mut self, ty: Type, name: &ast::Ident) -> Expr {
        self.fail(
            Fault::Inaccessible
                .at(name.span, format!("the type parameter `{}` has no static members", self.name_of(ty))),
        )
    }

    /// `span` is of the whole access, and `args` are there if it is a call.
    pub(super) fn missing_member(
        &mut self,
        target: &Meaning,
        ty: Type,
        name: &ast::Ident,
        args: Option<&[Expr]>,
        span: Span,
    ) -> Expr {
        let receiver = if let Meaning::Value(value) = target { Some(value) } else { None };
        match (self.retired_member(ty, receiver, name, args, span), receiver) {
            (Some(retired), _) => self.fail(retired),
            (None, Some(value)) if name.name == declare::APPLY => self.not_applicable(value),
            (None, _) => self.unknown_member(ty, name, if args.is_some() { "method" } else { "field" }),
        }
    }

    pub(super) fn unknown_member(&mut self, ty: Type, name: &ast::Ident, what: &str) -> Expr {
        if self.program.is_incomplete(&self.facts, ty) {
            return self.broken(name.span);
        }
        let (owner, text) = (self.name_of(ty), name.name.as_str());
        let diagnostic = Fault::UnknownName.at(name.span, format!("`{owner}` has no {what} `{text}`"));
        let diagnostic = match () {
            () if self.program.is_named(ty, "x10.xrx.Runtime") => Fault::Unsupported.at(
                name.span,
                format!("xten does not support this part of IBM's runtime (`Runtime.{text}`)"),
            ),
            () if what == "field" && !self.methods(ty, text).is_empty() => {
                diagnostic.with_help(format!("it is a method: call it as `{text}(…)`"))
            }
            () if self.program.is_param(ty) => diagnostic.with_help(format!(
                "bound `{owner}` by a type that has one, with a guard such as `{{{owner} <: …}}`"
            )),
            () => match self.advice_for_habit(ty, text) {
                Some(advice) => diagnostic.with_help(advice),
                None => with_nearest(diagnostic, text, self.program.member_names(&self.facts, ty)),
            },
        };
        self.fail(diagnostic)
    }

    /// X10's way to do what a member of this name does in other languages.
    fn advice_for_habit(&self, ty: Type, name: &str) -> Option<&'static str> {
        let class = self.program.class(self.program.class_id(ty)?);
        java_habits::advice_for_member(&class.full_name, name)
    }
}
