//! Reports of calls that no candidate fits.

use xten_source::Span;

use super::Checker;
use super::call::Site;
use super::overload::{Candidate, Failure};
use crate::declare::APPLY;
use crate::fault::count;
use crate::tree::*;
use crate::*;

impl Checker<'_> {
    /// Explains why no candidate of the site fits.
    pub(super) fn reject(&mut self, site: Site) -> Expr {
        let is_broken = site.is_broken();
        if let Some((candidates, Failure::NoMatch)) = site.rejected.as_ref().filter(|_| !is_broken)
            && let Some(diagnostic) = self.passed_role(candidates, &site)
        {
            return self.fail(diagnostic);
        }
        let operands = site.arg_types();
        let Site { type_args, args, span, name_span, rejected } = site;
        let Some((candidates, failure)) = rejected.filter(|_| !is_broken) else { return self.broken(span) };
        let first = self.program.method(candidates[0].callee.method);
        let owner = &self.program.class(first.owner).header.name;
        let what = match first.header.name.as_str() {
            declare::CONSTRUCTOR => format!("the constructor of `{owner}`"),
            APPLY => format!("this `{}`", self.name_of(candidates[0].callee.owner)),
            "operator()=" => {
                format!("assignment to an element of this `{}`", self.name_of(candidates[0].callee.owner))
            }
            name => format!("`{name}`"),
        };
        let namesake = (first.header.name == declare::CONSTRUCTOR)
            .then(|| self.program.methods_named(first.owner, owner).first().copied())
            .flatten();
        let given = self.program.type_names(&operands);
        let at = name_span.unwrap_or(span);
        let (mut diagnostic, mut listed) = match failure {
            Failure::Ambiguous(best) => {
                let message = format!("the call of {what} with `({given})` is ambiguous");
                (Fault::Ambiguous.at(at, message).with_help("cast an argument to choose one"), best)
            }
            Failure::NoMatch => {
                if let Ok(choice) = self.choose(&candidates, &type_args, &operands) {
                    let method = self.program.method(choice.callee.method);
                    return self.fail(self.program.access_error(&method.header, method.owner, at));
                }
                if candidates
                    .iter()
                    .any(|candidate| self.program.is_incomplete(&self.facts, candidate.callee.owner))
                {
                    return self.broken(span);
                }
                let callees: Vec<_> = candidates.iter().map(|candidate| candidate.callee).collect();
                let mut misfit = self.explain_misfit(&candidates, &type_args, &args, &what, at);
                if let Some(rewrite) = args.first().and_then(|index| self.indexed_by_element(index, span)) {
                    misfit = rewrite.explain(misfit);
                }
                if let Some(rewrite) = self.copy_of_rails(callees[0].owner, &args, span) {
                    return self.fail(rewrite.explain(misfit));
                }
                (self.program.older_array(callees[0].owner, &misfit).unwrap_or(misfit), callees)
            }
        };
        if let Some(method) = namesake {
            diagnostic = diagnostic
                .with_related(self.program.method(method).header.span, "this is a method, not a constructor")
                .with_help("a constructor is declared as `def this(…)`");
        }
        listed.retain(|callee| {
            !self.program.sources.is_library(self.program.method(callee.method).header.span)
                || self.can_call(callee.method, at)
        });
        const MOST_LISTED: usize = 6;
        for &callee in listed.iter().take(MOST_LISTED) {
            diagnostic = diagnostic.with_note(format!("there is `{}`", self.program.signature_text(callee)));
        }
        if listed.len() > MOST_LISTED {
            diagnostic = diagnostic.with_note(format!("and {} more", listed.len() - MOST_LISTED));
        }
        self.fail(diagnostic)
    }

    fn explain_misfit(
        &mut self,
        candidates: &[Candidate],
        type_args: &[Type],
        args: &[Expr],
        what: &str,
        at: Span,
    ) -> xten_source::Diagnostic {
        let operands: Vec<_> = args.iter().map(|arg| arg.ty).collect();
        let mut near = candidates.to_vec();
        near.retain(|candidate| {
            self.program.param_types(candidate.callee.method).len()
                + usize::from(candidate.receiver.is_some())
                == args.len()
        });
        let mut misfits = Vec::new();
        for &candidate in &near {
            if let Some(choice) = self.instantiate_candidate(candidate, type_args, &operands) {
                let pairs = args.iter().zip(choice.formals);
                misfits.push(
                    pairs.filter(|&(arg, formal)| !self.can_coerce(arg.ty, formal)).collect::<Vec<_>>(),
                );
            }
        }
        // Where just one way to edit the arguments makes a candidate fit, that is the one that was meant.
        let mut mendable = misfits.clone();
        let mut ways = Vec::new();
        mendable.retain(|wrong| {
            let edits = wrong.iter().map(|&(arg, formal)| self.converting_edit(arg, formal));
            edits.collect::<Option<Vec<_>>>().is_some_and(|edits| {
                let is_new = !ways.contains(&edits);
                ways.push(edits);
                is_new
            })
        });
        let only = if misfits.len() == 1 {
            misfits.first()
        } else {
            mendable.first().filter(|_| mendable.len() == 1)
        };
        if let Some(wrong) = only
            && let Some(&(arg, formal)) = wrong.first()
        {
            let message = format!(
                "{what} takes {} here, but this is {}",
                self.with_article(formal),
                self.with_article(arg.ty)
            );
            let mut diagnostic = self.advise(Fault::Mismatch.at(arg.span, message), arg, formal);
            if let Some(fix) = &mut diagnostic.fix {
                fix.edits =
                    wrong.iter().filter_map(|&(arg, formal)| self.converting_edit(arg, formal)).collect();
            }
            return diagnostic;
        }
        let message = match (&near[..], candidates) {
            ([], [only]) => {
                let wanted = self.program.param_types(only.callee.method).len();
                format!(
                    "{what} takes {}, but has {} here",
                    count(wanted, "argument"),
                    count(args.len(), "argument")
                )
            }
            ([], _) => format!("{what} cannot be called with {}", count(args.len(), "argument")),
            _ if !misfits.is_empty() => {
                format!("{what} cannot be called with `({})`", self.program.type_names(&operands))
            }
            _ if !type_args.is_empty() => {
                format!("{what} does not take {}", count(type_args.len(), "type argument"))
            }
            _ => {
                let message = format!(
                    "the type arguments of {what} cannot be inferred from `({})`",
                    self.program.type_names(&operands)
                );
                return Fault::Call.at(at, message).with_help("write them in brackets after the name");
            }
        };
        Fault::Call.at(at, message)
    }

    pub(super) fn not_applicable(&mut self, value: &Expr) -> Expr {
        if self.program.is_incomplete(&self.facts, value.ty) {
            return self.broken(value.span);
        }
        let message = format!("{} cannot be called or indexed", self.with_article(value.ty));
        let diagnostic = Fault::Call.at(value.span, message);
        self.fail(match self.program.class_id(value.ty) {
            Some(class) => self.program.with_older_apply(diagnostic, class),
            None => diagnostic,
        })
    }
}
