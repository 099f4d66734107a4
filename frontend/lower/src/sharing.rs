//! Which locals need a cell on the heap.
//!
//! An activity can take a copy of a variable unless it assigns it, or the variable can be assigned
//! while the activity runs: that is, under the `finish` that waits for it.

use rustc_hash::{FxHashMap, FxHashSet};
use xten_types::LocalId;
use xten_types::tree::{Body, Expr, ExprKind, Stmt, StmtKind};

use crate::walk::Node;

pub(crate) fn cells(body: &Body) -> FxHashSet<LocalId> {
    if !body.locals.iter().any(|local| local.is_shared) {
        return FxHashSet::default();
    }
    let mut finder = Finder::default();
    body.block.iter().for_each(|stmt| finder.visit(Node::Stmt(stmt)));
    let raced = finder.reads.intersection(&finder.writes).map(|&(local, _)| local);
    raced.chain(finder.assigned_elsewhere).filter(|local| body.locals[local.index()].is_shared).collect()
}

/// Whether an activity sets a field. In the constructor of a struct, `this` then needs a cell.
pub(crate) fn is_built_by_activities(body: &Body) -> bool {
    let is_async = |node: Node| matches!(node, Node::Stmt(Stmt { kind: StmtKind::Async(_), .. }));
    let sets_field = |node: Node| matches!(node, Node::Expr(Expr { kind: ExprKind::SetField { .. }, .. }));
    body.block.iter().any(|stmt| Node::Stmt(stmt).any(&|node| is_async(node) && node.any(&sets_field)))
}

#[derive(Clone, Copy, PartialEq)]
enum Region {
    Finish(u32),
    Async,
    At,
}

/// A `finish`, or the whole scope of the local.
type Extent = Option<u32>;

#[derive(Default)]
struct Finder {
    regions: Vec<Region>,
    finishes: u32,
    /// How many regions are around each declaration.
    depths: FxHashMap<LocalId, usize>,
    assigned_elsewhere: FxHashSet<LocalId>,
    /// The extents in which some activity can read a local.
    reads: FxHashSet<(LocalId, Extent)>,
    writes: FxHashSet<(LocalId, Extent)>,
}

impl Finder {
    fn declare(&mut self, locals: impl IntoIterator<Item = LocalId>) {
        self.depths.extend(locals.into_iter().map(|local| (local, self.regions.len())));
    }

    fn regions_since(&self, local: LocalId) -> Vec<Region> {
        self.regions.iter().skip(self.depths.get(&local).copied().unwrap_or(0)).copied().collect()
    }

    fn read(&mut self, local: LocalId) {
        let mut extent = None;
        for region in self.regions_since(local) {
            match region {
                Region::Finish(finish) => extent = Some(finish),
                Region::Async => {
                    self.reads.insert((local, extent));
                    return;
                }
                Region::At => {}
            }
        }
    }

    fn write(&mut self, local: LocalId) {
        self.writes.insert((local, None));
        for region in self.regions_since(local) {
            match region {
                Region::Finish(finish) => self.writes.insert((local, Some(finish))),
                Region::Async | Region::At => self.assigned_elsewhere.insert(local),
            };
        }
    }

    fn new_finish(&mut self) -> Region {
        self.finishes += 1;
        Region::Finish(self.finishes)
    }

    fn visit(&mut self, node: Node) {
        let mut region = None;
        match node {
            Node::Stmt(stmt) => match &stmt.kind {
                StmtKind::Let(local, _) => self.declare([*local]),
                StmtKind::For(header) => self.declare([header.index]),
                StmtKind::Try { catches, .. } => self.declare(catches.iter().map(|catch| catch.local)),
                StmtKind::Finish { .. } => region = Some(self.new_finish()),
                StmtKind::Async(_) => region = Some(Region::Async),
                _ => {}
            },
            Node::Expr(expr) => match &expr.kind {
                ExprKind::Local(local) => self.read(*local),
                ExprKind::SetLocal(local, _) => self.write(*local),
                ExprKind::Closure(closure) => self.declare(closure.params.iter().copied()),
                ExprKind::Finish { .. } => region = Some(self.new_finish()),
                ExprKind::At(_) => region = Some(Region::At),
                _ => {}
            },
        }
        // A region's statements are inside it; its expressions, such as the place of an `at`, are not.
        node.children(&mut |child| {
            let depth = self.regions.len();
            self.regions.extend(region.filter(|_| matches!(child, Node::Stmt(_))));
            self.visit(child);
            self.regions.truncate(depth);
        });
    }
}
