//! Questions about the syntax of a checked program.

use std::sync::Arc;

use xten_source::{Diagnostic, SourceMap, Span};
use xten_syntax::visit::{Node, walk};
use xten_syntax::*;

/// A program, and what a check has found in it.
pub(super) struct Code {
    pub sources: SourceMap,
    pub trees: Vec<Arc<File>>,
    pub findings: Vec<Diagnostic>,
}

/// The nodes around a span, from the method or field that holds it inwards.
pub(super) struct Site<'a> {
    pub nodes: Vec<Node<'a>>,
}

/// A local variable or a parameter.
pub(super) struct Declaration<'a> {
    pub span: Span,
    /// Unless it is a parameter or the variable of a `for … in`.
    pub local: Option<(&'a Stmt, &'a Variables, &'a Declarator)>,
}

impl Code {
    pub fn text(&self, span: Span) -> &str {
        self.sources.text(span)
    }

    pub fn line(&self, span: Span) -> u32 {
        self.sources.file(span.file).line(span.start)
    }

    /// Whether the two differ only in blanks.
    pub fn is_same(&self, one: Span, other: Span) -> bool {
        let letters = |span| self.text(span).chars().filter(|letter| !letter.is_whitespace());
        letters(one).eq(letters(other))
    }

    pub fn roots(&self, span: Span) -> impl Iterator<Item = Node<'_>> {
        self.trees.iter().filter(move |tree| tree.id == span.file).flat_map(|tree| tree.roots())
    }

    pub fn site(&self, span: Span) -> Site<'_> {
        let mut nodes = Vec::new();
        walk(self.roots(span), |node| {
            let is_around = node.span().contains(span);
            if is_around && matches!(node, Node::Member(_)) {
                nodes.clear();
            }
            nodes.extend(is_around.then_some(node));
            is_around
        });
        Site { nodes }
    }

    /// The expressions under the node that are written like `model`.
    pub fn repeats<'a>(&self, node: Node<'a>, model: Span) -> Vec<&'a Expr> {
        expressions(node, |expr| self.is_same(expr.span, model))
    }

    /// The methods of that name in the file.
    pub fn methods_named(&self, name: &Ident) -> Vec<&Method> {
        let mut methods = Vec::new();
        walk(self.roots(name.span), |node| {
            if let Node::Member(Member::Method(method)) = node
                && matches!(&method.kind, MethodKind::Named(own) if own.name == name.name)
            {
                methods.push(&**method);
            }
            matches!(node, Node::Member(Member::Class(_)))
        });
        methods
    }

    /// `wish`, or that with a number, such that nothing in the site's method or among the fields is called so.
    pub fn fresh_name(&self, site: &Site, wish: &str, taken: &[String]) -> String {
        let mut scopes: Vec<Span> = site.nodes.first().map(|member| member.span()).into_iter().collect();
        walk(scopes.first().copied().into_iter().flat_map(|span| self.roots(span)), |node| {
            if let Node::Member(Member::Field(field)) = node {
                scopes.extend(field.declarators.iter().map(|it| it.binding.span));
            }
            matches!(node, Node::Member(Member::Class(_)))
        });
        let words =
            || scopes.iter().flat_map(|&it| self.text(it).split(|c: char| !c.is_alphanumeric() && c != '_'));
        let mut names = std::iter::once(wish.to_owned()).chain((2..).map(|number| format!("{wish}{number}")));
        names.find(|name| !taken.contains(name) && words().all(|word| word != name)).unwrap_or_default()
    }
}

impl<'a> Site<'a> {
    /// The innermost first.
    pub fn statements(&self) -> impl DoubleEndedIterator<Item = &'a Stmt> + '_ {
        self.nodes
            .iter()
            .rev()
            .filter_map(|node| if let Node::Stmt(stmt) = node { Some(*stmt) } else { None })
    }

    /// Those of the innermost statement, the innermost first.
    pub fn expressions(&self) -> impl Iterator<Item = &'a Expr> + '_ {
        self.nodes.iter().rev().map_while(|node| if let Node::Expr(expr) = node { Some(*expr) } else { None })
    }

    pub fn statement(&self) -> Option<&'a Stmt> {
        self.statements().next()
    }

    pub fn member(&self) -> Option<Node<'a>> {
        self.nodes.first().copied()
    }

    pub fn enclosing(&self, is_wanted: impl Fn(&StmtKind) -> bool) -> Option<&'a Stmt> {
        self.statements().find(|stmt| is_wanted(&stmt.kind))
    }

    /// The statements of the block that one of the site's statements is directly in, and its position.
    pub fn siblings(&self, stmt: &Stmt) -> Option<(&'a [Stmt], usize)> {
        let depth =
            self.nodes.iter().position(|node| matches!(node, Node::Stmt(it) if std::ptr::eq(*it, stmt)))?;
        let position = |list: &'a [Stmt]| Some((list, list.iter().position(|it| std::ptr::eq(it, stmt))?));
        statement_lists(self.nodes[depth.checked_sub(1)?]).into_iter().find_map(position)
    }

    /// The innermost block that also holds the span, and the positions of the site and of the span in it.
    pub fn common_block(&self, other: Span) -> Option<(&'a [Stmt], usize, usize)> {
        self.statements().filter_map(|stmt| self.siblings(stmt)).find_map(|(list, own)| {
            Some((list, own, list.iter().position(|stmt| stmt.span.contains(other))?))
        })
    }

    /// The local or parameter that the name means here, or else `None` for a member.
    pub fn declaration(&self, name: &str) -> Option<Declaration<'a>> {
        let here = self.nodes.last()?.span();
        let binds =
            |binding: &Binding| binding.name.iter().chain(&binding.components).any(|it| it.name == name);
        self.nodes.iter().rev().find_map(|around| {
            let mut children = Vec::new();
            around.push_children(&mut children);
            children.into_iter().filter(|child| child.span().end <= here.start).find_map(
                |child| match child {
                    Node::Param(param) if binds(&param.binding) => {
                        Some(Declaration { span: param.span, local: None })
                    }
                    Node::Stmt(stmt @ Stmt { kind: StmtKind::Local(variables), .. }) => {
                        let declarator = variables.declarators.iter().find(|it| binds(&it.binding))?;
                        Some(Declaration { span: stmt.span, local: Some((stmt, variables, declarator)) })
                    }
                    _ => None,
                },
            )
        })
    }

    /// The initialiser of the local `val` that the expression names, or else the expression.
    pub fn definition(&self, expr: &'a Expr) -> &'a Expr {
        let local = name_of(expr).and_then(|name| self.declaration(&name.name)?.local);
        let fixed = local.filter(|(_, variables, _)| variables.mutability != Mutability::Var);
        fixed.and_then(|(.., declarator)| declarator.init.as_ref()).unwrap_or(expr)
    }
}

fn statement_lists(node: Node<'_>) -> Vec<&[Stmt]> {
    let blocks: Vec<&Block> = match node {
        Node::Member(Member::Method(method)) => match &method.body {
            MethodBody::Block(block) => vec![block],
            _ => Vec::new(),
        },
        Node::Stmt(stmt) => match &stmt.kind {
            StmtKind::Block(block) => vec![block],
            StmtKind::Try { body, catches, finally } => {
                catches.iter().map(|catch| &catch.body).chain([body]).chain(finally).collect()
            }
            StmtKind::Switch { cases, .. } => return cases.iter().map(|case| &case.stmts[..]).collect(),
            _ => Vec::new(),
        },
        Node::Expr(expr) => match &expr.kind {
            ExprKind::Finish { body, .. } => vec![body],
            ExprKind::At { body, .. } => Vec::from_iter(closure_block(body)),
            ExprKind::Closure(closure) => Vec::from_iter(closure_block(&closure.body)),
            _ => Vec::new(),
        },
        _ => Vec::new(),
    };
    blocks.into_iter().map(|block| &block.stmts[..]).collect()
}

fn closure_block(body: &ClosureBody) -> Option<&Block> {
    if let ClosureBody::Block(block) = body { Some(block) } else { None }
}

/// Those under the node, in the order of the text.
pub(super) fn expressions<'a>(node: Node<'a>, is_wanted: impl Fn(&Expr) -> bool) -> Vec<&'a Expr> {
    let mut found = Vec::new();
    walk([node], |node| {
        found.extend(if let Node::Expr(expr) = node { Some(expr).filter(|it| is_wanted(it)) } else { None });
        true
    });
    found.sort_by_key(|expr| expr.span.start);
    found
}

/// Those under the node, and itself.
pub(super) fn statements<'a>(node: Node<'a>, is_wanted: impl Fn(&StmtKind) -> bool) -> Vec<&'a Stmt> {
    let mut found = Vec::new();
    walk([node], |node| {
        found.extend(if let Node::Stmt(stmt) = node {
            Some(stmt).filter(|it| is_wanted(&it.kind))
        } else {
            None
        });
        true
    });
    found
}

pub(super) fn uses<'a>(node: Node<'a>, name: &str) -> Vec<&'a Expr> {
    expressions(node, |expr| name_of(expr).is_some_and(|it| it.name == name))
}

pub(super) fn name_of(expr: &Expr) -> Option<&Ident> {
    if let ExprKind::Name(name) = &expr.kind { Some(name) } else { None }
}

pub(super) fn has_expression(expr: &Expr, is_wanted: impl Fn(&ExprKind) -> bool) -> bool {
    !expressions(Node::Expr(expr), |it| is_wanted(&it.kind)).is_empty()
}

/// What an assignment or a step changes.
pub(super) fn target_of(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Assign { target, .. } | ExprKind::Step { operand: target, .. } => Some(target),
        _ => None,
    }
}

/// The receiver, if the statement is `receiver.method();`.
pub(super) fn receiver_of<'a>(stmt: &'a Stmt, method: &str) -> Option<&'a Expr> {
    let StmtKind::Expr(Expr { kind: ExprKind::Call { callee, args, .. }, .. }) = &stmt.kind else {
        return None;
    };
    match &callee.kind {
        ExprKind::Field { target, name } if name.name == method && args.is_empty() => Some(target),
        _ => None,
    }
}

/// The one statement that a loop, an `async` or the like governs.
pub(super) fn body_of(stmt: &Stmt) -> Option<&Stmt> {
    use StmtKind::*;
    match &stmt.kind {
        While { body, .. } | DoWhile { body, .. } | For { body, .. } | ForIn { body, .. } => Some(body),
        Async { body, .. } | Finish { body, .. } | At { body, .. } | AtEach { body, .. } | Atomic(body) => {
            Some(body)
        }
        _ => None,
    }
}

/// The statement, without the braces around it alone.
pub(super) fn unbraced(stmt: &Stmt) -> &Stmt {
    match &stmt.kind {
        StmtKind::Block(Block { stmts, .. }) if stmts.len() == 1 => unbraced(&stmts[0]),
        _ => stmt,
    }
}

pub(super) fn is_loop(kind: &StmtKind) -> bool {
    matches!(
        kind,
        StmtKind::While { .. } | StmtKind::DoWhile { .. } | StmtKind::For { .. } | StmtKind::ForIn { .. }
    )
}

pub(super) fn is_spawn(kind: &StmtKind) -> bool {
    matches!(kind, StmtKind::Async { .. } | StmtKind::AtEach { .. })
}

pub(super) fn is_finish(kind: &StmtKind) -> bool {
    matches!(kind, StmtKind::Finish { .. })
}
