//! The tracer's entries in the ledger, and the objects that each gap concerns.

use rustc_hash::FxHashSet;
use xten_ir::{Callee, Stmt, StmtKind};

use super::{Concerns, Gap, Tracer};
use crate::base::ObjectId;
use crate::base::footprint::for_each_reachable;
use crate::ledger::{Assumption, WaitGap};
use crate::waits::Purpose;

impl Tracer<'_> {
    pub(super) fn gap(&mut self, stmt: &Stmt, cause: WaitGap, concerns: Concerns) {
        let point = self.point(stmt);
        self.trace.gaps.push(Gap { point, cause, concerns });
    }

    pub(super) fn gap_at(&mut self, span: xten_source::Span, cause: WaitGap, concerns: Concerns) {
        let spot = self.trace.add_spot(span, None);
        let point = self.point_at(spot);
        self.trace.gaps.push(Gap { point, cause, concerns });
    }

    /// Notes an assumption about the statement that is being followed.
    pub(super) fn assume(&mut self, assumption: Assumption) {
        let span = self.user_span();
        self.trace.assumptions.extend(span.map(|span| (assumption, span)));
    }

    /// The statement that is being followed, or the user's call that led to it.
    pub(super) fn user_span(&self) -> Option<xten_source::Span> {
        let site = self.site?;
        Some(match self.frame.caller {
            Some(caller) if self.base.is_library(site) => self.trace.spots[caller].span,
            _ => self.program.span(site),
        })
    }

    /// Ask only where the answer changes the trace, as the proof then needs a trace of its own.
    pub(super) fn is_proving(&mut self) -> bool {
        self.trace.depends_on_purpose = true;
        self.purpose == Purpose::Proof
    }

    /// Drops the gaps that cannot be reached, and finds the objects that the others concern.
    pub(super) fn settle_gaps(&mut self) {
        self.trace.gaps.retain(|gap| self.logic.may_hold(&[gap.point.guard]));
        let (base, mut sources, mut code) = (self.base, FxHashSet::<ObjectId>::default(), Vec::new());
        let mut concerns_all = self.trace.stopped_at.is_some();
        for concerns in self.trace.gaps.iter().map(|gap| &gap.concerns).chain(&self.unfollowed) {
            match concerns {
                Concerns::Objects(objects) => sources.extend(objects),
                Concerns::Code(instance) => code.push(*instance),
                Concerns::Everything => concerns_all = true,
            }
        }
        code.sort_unstable();
        code.dedup();
        let bodies = code.into_iter().map(|instance| (instance, &base.function(instance).body[..])).collect();
        for_each_reachable(base, bodies, &mut FxHashSet::default(), &mut |instance, stmt| {
            if let StmtKind::Call { callee: Callee::Sync(_), args, .. } = &stmt.kind {
                sources.extend(args.iter().take(1).flat_map(|&target| base.points_to(instance, target)));
            }
        });
        let objects = self.knowledge.objects_with_sources();
        let concerned =
            objects.filter(|(_, source)| concerns_all || source.is_some_and(|it| sources.contains(&it)));
        self.trace.in_gaps = concerned.map(|(object, _)| object).collect();
        self.trace.is_all_in_gaps = concerns_all;
        self.trace.may_exit = self.relevance.may_exit;
    }
}
