//! Calls, which are inlined.

use std::rc::Rc;

use xten_ir::{Callee, FuncId, Local, Operand, SelectorId, Stmt, StmtKind, accesses_of_unseen_code};

use super::state::{Destination, Layout, UNSET};
use super::{Activation, Tracer};
use crate::base::{Effects, InstanceId};
use crate::ledger::RaceGap;
use crate::races::term::{ClassTest, Sort, Term, TermId, Terms};
use crate::races::trace::*;
use crate::semantics::calls::{self, Unknown, short_name};

impl<'a> Tracer<'a> {
    /// Whether the call can return.
    pub(super) fn call(
        &mut self,
        stmt: &'a Stmt,
        callee: &Callee,
        operands: &[Operand],
        results: &[Local],
    ) -> bool {
        let args: Vec<_> = operands.iter().map(|&operand| self.operand(operand)).collect();
        let result_type = results.first().map(|&result| self.activation.function.locals[result].ty);
        let values = match *callee {
            Callee::Direct(function) => self.call_function(stmt, function, &args, results),
            Callee::Virtual(selector) => self.dispatch(stmt, selector, &args, results),
            Callee::Static(id) => Some(self.read_static(stmt, id)),
            Callee::Sync(op) => Some(self.synchronize(stmt, op, operands, result_type).into_iter().collect()),
            Callee::Intrinsic(_) | Callee::Service { .. } => {
                Some(self.built_in(stmt, callee, operands, result_type).into_iter().collect())
            }
        };
        let Some(values) = values else { return false };
        for (index, &result) in results.iter().enumerate() {
            let value = values.get(index).copied().unwrap_or_else(|| self.any_value_of(result));
            self.set(result, value);
        }
        true
    }

    /// The results that are known, or `None` if the call does not return.
    fn call_function(
        &mut self,
        stmt: &Stmt,
        function: FuncId,
        args: &[TermId],
        results: &[Local],
    ) -> Option<Vec<TermId>> {
        let instance = match self.base.resolve(self.activation.instance, self.site, function) {
            calls::Target::Unknown(unknown) => return Some(self.call_unknown(stmt, unknown)),
            calls::Target::Modelled(callee, model)
                if let Some(values) = self.modelled_call(callee, model, args, results) =>
            {
                return Some(values);
            }
            calls::Target::Body(instance) | calls::Target::Modelled(instance, _) => instance,
        };
        if self.only_throws(instance) {
            self.note_throw();
            return None;
        }
        if let Some(values) = self.closed_call(instance, args, results) {
            return Some(values);
        }
        if self.steps > self.step_limit {
            let effects = self.base.effects(instance);
            if !effects.intersects(Effects::READS | Effects::WRITES | Effects::CONCURRENCY | Effects::OPAQUE)
            {
                return Some(Vec::new());
            }
            self.gap(RaceGap::OutOfSteps(short_name(self.base.program, function)));
            return Some(self.leave_out(instance, results));
        }
        if self.base.sources.is_library(self.base.function(instance).span) {
            let values = self.unless_repeated(instance, results, |this| {
                this.invoke(instance, args, Some(this.origin()))
            })?;
            if self.base.function(instance).model == Some(xten_ir::Model::Takes) {
                self.note_taken(&values);
            }
            Some(values)
        } else {
            self.share_or_invoke(instance, args, results)
        }
    }

    fn call_unknown(&mut self, stmt: &Stmt, unknown: Unknown) -> Vec<TermId> {
        if let (Unknown::Native(_), StmtKind::Call { args, .. }) = (&unknown, &stmt.kind) {
            accesses_of_unseen_code(self.activation.function, args)
                .into_iter()
                .for_each(|access| self.touch(access));
        }
        self.tally.unpredictable += 1;
        self.gap(RaceGap::Call(unknown));
        self.may_fail();
        Vec::new()
    }

    fn dispatch(
        &mut self,
        stmt: &'a Stmt,
        selector: SelectorId,
        args: &[TermId],
        results: &[Local],
    ) -> Option<Vec<TermId>> {
        let (base, receiver) = (self.base, args[0]);
        let targets: Vec<_> = match self.exact_class(receiver) {
            _ if receiver == Terms::NULL => return None,
            Some(class) => base.program.classes[class].methods.get(&selector).copied().into_iter().collect(),
            None => base
                .callees(self.activation.instance, stmt)
                .iter()
                .map(|&callee| base.instance(callee).function)
                .collect(),
        };
        let outside = self
            .exact_class(receiver)
            .is_none()
            .then(|| base.resolve_outside(self.activation.instance, selector, *stmt.operands()[0]))
            .flatten();
        match (&targets[..], &outside) {
            // No object can be the receiver.
            ([], None) => return None,
            (&[only], None) => return self.call_function(stmt, only, args, results),
            _ => {}
        }
        let (branches, tally) = (self.state.known.branches, self.tally);
        let mut outcomes = Vec::new();
        for target in targets {
            let mut rest = self.state.clone();
            let test = Term::Is(receiver, ClassTest::Runs(selector, target));
            let chosen = self.trace.terms.compound(test, Sort::Truth, &[receiver]);
            self.take_branch(chosen);
            self.site = stmt.site;
            if let Some(mut values) = self.call_function(stmt, target, args, results) {
                values.extend(
                    results[values.len()..]
                        .iter()
                        .map(|&result| self.any_value_of(result))
                        .collect::<Vec<_>>(),
                );
                self.state.variables.extend(values);
                outcomes.push(std::mem::take(&mut self.state));
            }
            let passed_over = self.trace.terms.not(chosen);
            rest.known.branches = self.trace.terms.and_also(rest.known.branches, passed_over);
            self.state = rest;
        }
        if let Some(unknown) = outside {
            self.site = stmt.site;
            self.call_unknown(stmt, unknown);
            let values: Vec<_> = results.iter().map(|&result| self.any_value_of(result)).collect();
            self.state.variables.extend(values);
            outcomes.push(std::mem::take(&mut self.state));
        }
        self.state = self.join_all(outcomes)?;
        self.settle(branches, tally);
        Some(self.state.variables.split_off(self.activation.layout.count))
    }

    pub(super) fn layout(&mut self, function: FuncId) -> Rc<Layout> {
        let functions = &self.base.program.functions;
        self.layouts.entry(function).or_insert_with(|| Rc::new(Layout::new(&functions[function]))).clone()
    }

    /// Traces the function's body. `None` if it does not return.
    pub(super) fn inline(
        &mut self,
        instance: InstanceId,
        args: &[TermId],
        call: Option<Origin>,
    ) -> Option<Vec<TermId>> {
        let (id, function) = (self.base.instance(instance).function, self.base.function(instance));
        let layout = self.layout(id);
        let (site, branches, tally, count) = (self.site, self.state.known.branches, self.tally, layout.count);
        let variables = std::mem::replace(&mut self.state.variables, vec![UNSET; count]);
        let callee = Activation {
            function,
            instance,
            frame: self.trace.frames.push(Frame { function: id, call }),
            layout,
            values: vec![UNSET; function.locals.len()],
            exits: Vec::new(),
            owner: self.owner_in(function, args),
        };
        let caller = std::mem::replace(&mut self.activation, callee);
        for (&param, &arg) in function.params.iter().zip(args) {
            self.set(param, arg);
        }
        let end = (self.block(&function.body) && function.results.is_empty())
            .then(|| std::mem::take(&mut self.state));
        let mut returns = self.take_exits(0, Destination::Caller);
        returns.extend(end);
        let values = self.resume_from(returns).then(|| {
            self.settle(branches, tally);
            self.state.variables.split_off(count)
        });
        (self.activation, self.site, self.state.variables) = (caller, site, variables);
        values
    }
}
