//! Reports of members that do not exist.

use xten_syntax as ast;

use super::Checker;
use super::names::PackagePath;
use crate::lookup::Qualifier;
use crate::suggest::with_nearest;
use crate::tree::*;
use crate::*;

impl Checker<'_> {
    /// Reports a path that is no value and no type, followed by the name of a call if there is one.
    pub(super) fn unknown_in_package(&mut self, path: &PackagePath, called: Option<&ast::Ident>) -> Expr {
        let parent = path.dotted.rsplit_once('.').map(|(parent, _)| parent);
        let is_rooted = matches!(path.first.name.as_str(), "x10" | "java");
        match (called, parent) {
            (Some(name), _) if self.program.package_exists(&path.dotted) => self.program.report_unknown_type(
                self.scope,
                Some(&Qualifier::Package(path.dotted.clone())),
                name,
            ),
            (_, Some(parent)) if is_rooted || self.program.package_exists(parent) => self
                .program
                .report_unknown_type(self.scope, Some(&Qualifier::Package(parent.into())), &path.last),
            _ => self.program.report_unknown_name(self.scope, &path.first, "name"),
        }
        self.broken(path.first.span)
    }

    pub(super) fn static_of_param(&mut self, ty: Type, name: &ast::Ident) -> Expr {
        self.fail(
            Fault::Inaccessible
                .at(name.span, format!("the type parameter `{}` has no static members", self.name_of(ty))),
        )
    }

    pub(super) fn unknown_member(&mut self, ty: Type, name: &ast::Ident, what: &str) -> Expr {
        if self.program.is_incomplete(&self.facts, ty) {
            return self.broken(name.span);
        }
        let (owner, text) = (self.name_of(ty), name.name.as_str());
        let diagnostic = Fault::UnknownName.at(name.span, format!("`{owner}` has no {what} `{text}`"));
        let diagnostic = match self.absent_member(ty, name, what) {
            Some(outdated) => outdated,
            None if what == "field" && !self.methods(ty, text).is_empty() => {
                diagnostic.with_help(format!("it is a method: call it as `{text}(…)`"))
            }
            None if self.program.is_param(ty) => diagnostic.with_help(format!(
                "bound `{owner}` by a type that has one, with a guard such as `{{{owner} <: …}}`"
            )),
            None => match self.advice_for_habit(ty, text) {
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

    /// A member of IBM's library that xten leaves out, or that only older versions had.
    fn absent_member(&mut self, ty: Type, name: &ast::Ident, what: &str) -> Option<xten_source::Diagnostic> {
        let class = self.program.class(self.program.class_id(ty)?);
        let (replacement, is_safe) = match (class.full_name.as_str(), name.name.as_str(), what) {
            ("x10.xrx.Runtime", ..) => {
                return Some(Fault::Unsupported.at(
                    name.span,
                    format!("xten does not support this part of IBM's runtime (`Runtime.{}`)", name.name),
                ));
            }
            ("x10.lang.Rail", "length", _) => ("size", true),
            ("x10.lang.Rail", "region", "field") => ("range()", false),
            ("x10.lang.Rail", "make", "method") => ("new Rail[T](…)", false),
            ("x10.lang.Place", "MAX_PLACES" | "ALL_PLACES", "field") => ("numPlaces()", true),
            ("x10.lang.Place", "place", "method") => ("Place(id)", false),
            ("x10.lang.Place", "next" | "prev", "method") => {
                (if name.name == "next" { "Place.places().next(p)" } else { "Place.places().prev(p)" }, false)
            }
            ("x10.lang.PlaceGroup", "WORLD", "field") => ("Place.places()", false),
            ("x10.lang.Clock", "next", "method") => ("advance", true),
            _ => return None,
        };
        let message = format!("X10 no longer has `{}.{}`", class.header.name, name.name);
        let diagnostic = Fault::Outdated.at(name.span, message).with_help(format!("use `{replacement}`"));
        let edit = xten_source::Edit { span: name.span, replacement: replacement.into() };
        Some(if is_safe {
            diagnostic.with_fix(format!("Write `{replacement}`"), vec![edit])
        } else {
            diagnostic
        })
    }
}
