//! Members of the library that have gone, or take other arguments.

use xten_source::{Diagnostic, Edit, Span};
use xten_syntax as ast;

use super::{offer, operand};
use crate::check::Checker;
use crate::check::call::Site;
use crate::check::overload::Candidate;
use crate::tree::*;
use crate::*;

/// What has taken the place of a member.
#[derive(Clone, Copy)]
enum Successor {
    /// Replaces the member's name.
    Named(&'static str),
    /// Replaces the name and the class before it.
    Qualified(&'static str),
    /// Replaces a call that has no arguments. `{}` stands for its receiver.
    Call(&'static str),
    /// No edit is safe; this says what to write.
    Advice(&'static str),
}

use Successor::*;

const NO_CYCLIC: &str = "use `Dist.makeBlock`, or keep each place's share in a `PlaceLocalHandle`";

/// A method ends in `()`.
const RETIRED: &[(&str, &str, Successor)] = &[
    ("x10.lang.Clock", "next()", Named("advance")),
    ("x10.lang.LongRange", "contains()", Advice("compare with its `min` and `max`")),
    ("x10.lang.Place", "ALL_PLACES", Named("numPlaces()")),
    ("x10.lang.Place", "MAX_PLACES", Named("numPlaces()")),
    ("x10.lang.Place", "children()", Advice("use `PlaceTopology.getTopology().children(place)`")),
    ("x10.lang.Place", "isFirst()", Call("({}.id == 0)")),
    ("x10.lang.Place", "isLast()", Call("({}.id == Place.numPlaces() - 1)")),
    ("x10.lang.Place", "next()", Call("Place.places().next({})")),
    ("x10.lang.Place", "place()", Qualified("Place")),
    ("x10.lang.Place", "places", Named("places()")),
    ("x10.lang.Place", "prev()", Call("Place.places().prev({})")),
    ("x10.lang.PlaceGroup", "WORLD", Qualified("Place.places()")),
    ("x10.lang.PlaceGroup", "WORLD()", Qualified("Place.places()")),
    ("x10.lang.Rail", "allocateUninitialized()", Qualified("Unsafe.allocRailUninitialized")),
    ("x10.lang.Rail", "allocateZeroed()", Qualified("Unsafe.allocRailZeroed")),
    ("x10.lang.Rail", "deallocate()", Call("Unsafe.dealloc({})")),
    ("x10.lang.Rail", "length", Named("size")),
    ("x10.lang.Rail", "length()", Call("{}.size")),
    ("x10.lang.Rail", "make()", Qualified("new Rail")),
    ("x10.lang.Rail", "makeVal()", Qualified("new Rail")),
    ("x10.lang.Rail", "makeVar()", Qualified("new Rail")),
    ("x10.lang.Rail", "raw()", Call("{}")),
    ("x10.lang.Rail", "region", Named("range()")),
    ("x10.lang.Rail", "sequence()", Call("{}")),
    ("x10.lang.Rail", "set()", Advice("assign the element, as in `rail(index) = value`")),
    ("x10.lang.Rail", "values()", Call("{}")),
    ("x10.regionarray.Array", "make()", Advice("use `new Array`, or `DistArray.make` for a distribution")),
    ("x10.regionarray.Array", "sequence()", Named("raw")),
    ("x10.regionarray.Dist", "makeBlockCyclic()", Advice(NO_CYCLIC)),
    ("x10.regionarray.Dist", "makeCyclic()", Advice(NO_CYCLIC)),
    ("x10.util.ArrayList", "toArray()", Named("toRail")),
    ("x10.util.ArrayList", "toValRail()", Named("toRail")),
    ("x10.util.GrowableRail", "length()", Named("size")),
    ("x10.util.GrowableRail", "set()", Advice("assign the element, as in `rail(index) = value`")),
    ("x10.util.GrowableRail", "toValRail()", Named("toRail")),
    ("x10.util.Random", "init()", Named("setSeed")),
    ("x10.util.Random", "random()", Named("nextInt")),
    ("x10.xrx.Runtime", "INIT_THREADS", Named("NTHREADS")),
    ("x10.xrx.Runtime", "dealloc()", Qualified("Unsafe.dealloc")),
    ("x10.xrx.Runtime", "deallocObject()", Qualified("Unsafe.dealloc")),
];

impl Checker<'_> {
    /// The error for the missing member `name` of `ty`, if an older X10 had it. `span` is of the whole access,
    /// and `args` are there if it is a call.
    pub(in crate::check) fn retired_member(
        &mut self,
        ty: Type,
        receiver: Option<&Expr>,
        name: &ast::Ident,
        args: Option<&[Expr]>,
        span: Span,
    ) -> Option<Diagnostic> {
        let opens_box = match args {
            None => name.name == "value",
            Some(args) => args.is_empty() && (name.name == declare::APPLY || name.name == "value"),
        };
        if opens_box && let Some(diagnostic) = receiver.and_then(|found| self.opened_box(found, span)) {
            return Some(diagnostic);
        }
        if let Some(receiver) = receiver.filter(|_| args.is_some()) {
            if let Some(rewrite) = self
                .region_receiver(receiver, &name.name)
                .or_else(|| self.array_receiver(receiver, &name.name))
            {
                let message = format!("`{}` has no method `{}`", self.name_of(ty), name.name);
                return Some(rewrite.explain(Fault::UnknownName.at(name.span, message)));
            }
            if name.name == "apply" && !self.methods(ty, declare::APPLY).is_empty() {
                let diagnostic = Fault::Outdated.at(name.span, "`apply` is now the operator `()`");
                return Some(offer(diagnostic, Edit { span: name.span, replacement: "operator()".into() }));
            }
        }
        let member = format!("{}{}", name.name, if args.is_some() { "()" } else { "" });
        let Some(&(class, _, successor)) =
            RETIRED.iter().find(|&&(class, old, _)| class == self.class_name(ty) && old == member)
        else {
            let message = format!("`{}` has no member `{}`", self.name_of(ty), name.name);
            return self.program.older_array(ty, &Fault::UnknownName.at(name.span, message));
        };
        let class = class.rsplit('.').next().unwrap_or(class);
        let diagnostic = Fault::Outdated.at(name.span, format!("X10 no longer has `{class}.{}`", name.name));
        let (span, replacement) = match (successor, receiver) {
            (Named(new), _) => (name.span, new.to_owned()),
            (Qualified(new), None) => (Span { end: name.span.end, ..span }, new.to_owned()),
            (Call(form), Some(receiver)) if args.is_some_and(<[_]>::is_empty) => {
                let text = self.text(receiver.span);
                (
                    span,
                    form.replace("{}", &if form.ends_with("({})") { text.to_owned() } else { operand(text) }),
                )
            }
            (Qualified(new) | Call(new), _) => {
                return Some(diagnostic.with_help(format!("use `{}`", new.replace("{}", "…"))));
            }
            (Advice(advice), _) => return Some(diagnostic.with_help(advice)),
        };
        Some(offer(diagnostic, Edit { span, replacement }))
    }

    /// The error for a call of a `Team`'s operation that passes the caller's role first.
    pub(in crate::check) fn passed_role(
        &mut self,
        candidates: &[Candidate],
        site: &Site,
    ) -> Option<Diagnostic> {
        let (role, rest) = site.args.split_first()?;
        let is_team = self.class_name(candidates[0].callee.owner) == "x10.util.Team";
        if !is_team || !matches!(role.ty, Type::INT | Type::LONG) {
            return None;
        }
        // The root of an operation was a role too, and is now a place.
        let place = self.lang_type("Place", &[], site.span);
        let mut types: Vec<_> = rest.iter().map(|arg| arg.ty).collect();
        let has_root = self.choose(candidates, &site.type_args, &types).is_err();
        if has_root {
            *types.first_mut()? = place;
            // Its arrays may be outdated too, so it is enough that only the role is too many.
            let takes = |checker: &mut Self, count| {
                candidates.iter().any(|it| checker.program.param_types(it.callee.method).len() == count)
            };
            let has_one_more = takes(self, rest.len()) && !takes(self, site.args.len());
            (has_one_more || self.choose(candidates, &site.type_args, &types).is_ok()).then_some(())?;
        }
        let diagnostic =
            Fault::Outdated.at(role.span, "the operations of a `Team` no longer take the caller's role");
        if has_root {
            return Some(
                diagnostic.with_help("remove this argument; give any root as a `Place`, and data as rails"),
            );
        }
        let diagnostic = diagnostic.with_help("remove this argument");
        let end = rest.first().map_or(role.span.end, |next| next.span.start);
        let span = Span { end, ..role.span };
        let removed = self.text(span).trim_end().trim_end_matches(',').trim_end().trim_end_matches("()");
        // Only a plain name is sure to have no effect.
        let is_plain = removed.chars().all(|c| c.is_alphanumeric() || "_.".contains(c))
            && (!matches!(role.kind, ExprKind::Call(_)) || removed.ends_with(".id"));
        Some(match is_plain {
            true => diagnostic.with_fix("Remove the role", vec![Edit { span, replacement: String::new() }]),
            false => diagnostic,
        })
    }
}
