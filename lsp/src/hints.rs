//! Inlay hints: the types that the source leaves to be inferred.

use tower_lsp::lsp_types::{InlayHint, InlayHintKind, InlayHintParams};
use xten_parser::{Lexeme, lexemes};
use xten_source::Span;
use xten_syntax::visit::{Node, walk};
use xten_syntax::{Binding, ExprKind, Member, MethodKind, StmtKind, Variables};

use crate::convert;
use crate::project::path_of;
use crate::queries::Queries;

/// A declared name, and where its type would be written.
type Gap = (Span, u32);

fn of_binding(binding: &Binding) -> Option<Gap> {
    Some((binding.name.as_ref()?.span, binding.span.end))
}

/// `new` names the type already.
fn of_variables(variables: &Variables) -> impl Iterator<Item = Gap> {
    let inferred = variables.declarators.iter().filter(|declarator| {
        declarator.ty.is_none()
            && declarator.init.as_ref().is_some_and(|it| !matches!(it.kind, ExprKind::New(_)))
    });
    inferred.filter_map(|declarator| of_binding(&declarator.binding))
}

/// The end of the parentheses after a method's name.
fn end_of_params(tokens: &[(Lexeme, Span)], text: &str, name: Span) -> Option<u32> {
    let after = &tokens[tokens.partition_point(|(_, span)| span.start < name.end)..];
    let mut depth = 0;
    for &(_, span) in after {
        match &text[span.range()] {
            ")" if depth == 1 => return Some(span.end),
            "(" | "[" => depth += 1,
            ")" | "]" => depth -= 1,
            "=" | "{" | ";" if depth == 0 => break,
            _ => {}
        }
    }
    None
}

impl Queries {
    pub fn inlay_hints(&mut self, params: &InlayHintParams) -> Option<Vec<InlayHint>> {
        let (_, file) = self.file(&path_of(&params.text_document.uri))?;
        let (types, id) = (&mut file.program.types, file.unit.file);
        let source = types.sources.file(id).clone();
        let (tokens, mut gaps) = (lexemes(id, source.text()), Vec::new());
        walk(file.unit.syntax.roots(), |node| {
            match node {
                Node::Member(Member::Field(fields)) => gaps.extend(of_variables(fields)),
                Node::Member(Member::Method(method))
                    if method.result.is_none() && matches!(method.kind, MethodKind::Named(_)) =>
                {
                    let name = method.name_span;
                    let guard = method.guard.as_ref().map(|guard| guard.span.end);
                    gaps.extend(
                        guard.or_else(|| end_of_params(&tokens, source.text(), name)).map(|at| (name, at)),
                    );
                }
                Node::Stmt(stmt) => {
                    if let StmtKind::Local(locals) = &stmt.kind {
                        gaps.extend(of_variables(locals));
                    }
                }
                Node::Param(param) if param.ty.is_none() => gaps.extend(of_binding(&param.binding)),
                _ => {}
            }
            true
        });
        let wanted =
            convert::offset(&source, params.range.start)..=convert::offset(&source, params.range.end);
        gaps.retain(|(_, at)| wanted.contains(at));
        gaps.sort();
        let symbols: rustc_hash::FxHashMap<_, _> = types.symbols_in(id).into_iter().collect();
        let hint = |(name, at): Gap| {
            let ty = types.type_text(*symbols.get(&name)?).filter(|ty| ty != "void")?;
            Some(InlayHint {
                position: convert::position(&source, at),
                label: format!(": {ty}").into(),
                kind: Some(InlayHintKind::TYPE),
                text_edits: None,
                tooltip: None,
                padding_left: None,
                padding_right: None,
                data: None,
            })
        };
        Some(gaps.into_iter().filter_map(hint).collect())
    }
}
