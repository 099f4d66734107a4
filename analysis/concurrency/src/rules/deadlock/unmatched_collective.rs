use xten_source::{Diagnostic, SourceMap};

use crate::races::Mismatch;
use crate::rules::findings::first_line;

crate::declare_rule! {
    /// Two places call different numbers of collectives of `Team.WORLD`.
    ///
    /// ## What it finds
    ///
    /// The activities of one loop, each at a place of its own, whose numbers of collectives are sure to differ
    /// for some input: a collective is under a condition, or in a loop, that depends on the place.
    ///
    /// ## Why that is bad
    ///
    /// A collective waits for every place, so the one that calls more of them waits for ever.
    ///
    /// ## Example
    ///
    /// ```x10
    /// import x10.util.Team;
    ///
    /// public class Total {
    ///     public static def main(args:Rail[String]) {
    ///         finish for (p in Place.places()) at (p) async {
    ///             if (here.id == 0) Console.OUT.println(Team.WORLD.allreduce(here.id, Team.ADD));
    ///         }
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Call the collective at every place, and make only the use of its result conditional.
    ///
    /// ```x10
    /// import x10.util.Team;
    ///
    /// public class Total {
    ///     public static def main(args:Rail[String]) {
    ///         finish for (p in Place.places()) at (p) async {
    ///             val total = Team.WORLD.allreduce(here.id, Team.ADD);
    ///             if (here.id == 0) Console.OUT.println(total);
    ///         }
    ///     }
    /// }
    /// ```
    RULE = "unmatched-collective", Deadlock
}

pub(crate) fn finding(sources: &SourceMap, mismatch: &Mismatch) -> Diagnostic {
    let [call, spawn] = [mismatch.call, mismatch.spawn].map(|span| first_line(sources, span));
    let mut finding = RULE
        .finding(mismatch.is_certain, call, "places call different numbers of collectives")
        .with_label("not every place calls this equally often")
        .with_related(spawn, "the members start here");
    if let Some([(place, count), (other, other_count)]) = mismatch.tallies {
        finding =
            finding.with_note(format!("place {place} calls {count}, and place {other} calls {other_count}"));
    }
    finding
        .with_note("each collective waits for every place")
        .with_help("call the same collectives at every place")
}
