//! Semantic tokens, and the uses of the name under the cursor.

use rustc_hash::{FxHashMap, FxHashSet};
use tower_lsp::lsp_types::{
    DocumentHighlight, DocumentHighlightKind, Position, SemanticToken, SemanticTokenModifier,
    SemanticTokenType, SemanticTokens, SemanticTokensLegend, TextDocumentPositionParams, Url,
};
use xten_parser::{Lexeme, lexemes};
use xten_syntax::visit::{Node, walk};
use xten_syntax::{Expr, ExprKind};
use xten_types::SymbolKind;

use crate::convert;
use crate::project::path_of;
use crate::queries::Queries;

/// Keywords, literals and comments are among them for the editors that have no grammar of X10.
const TYPES: [&str; 13] = [
    "keyword",
    "number",
    "string",
    "comment",
    "class",
    "struct",
    "interface",
    "type",
    "typeParameter",
    "method",
    "property",
    "parameter",
    "variable",
];
const MODIFIERS: [&str; 4] = ["declaration", "static", "readonly", "defaultLibrary"];

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.map(SemanticTokenType::new).into(),
        token_modifiers: MODIFIERS.map(SemanticTokenModifier::new).into(),
    }
}

impl Queries {
    pub fn semantic_tokens(&mut self, uri: &Url) -> Option<SemanticTokens> {
        let (_, file) = self.file(&path_of(uri))?;
        let (types, id) = (&mut file.program.types, file.unit.file);
        let source = types.sources.file(id).clone();
        let symbols: FxHashMap<_, _> = types.symbols_in(id).into_iter().collect();
        let mut params = FxHashSet::default();
        walk(file.unit.syntax.roots(), |node| {
            if let Node::Param(param) = node {
                params.extend(param.binding.name.as_ref().map(|name| name.span));
            }
            true
        });

        let (mut data, mut last) = (Vec::new(), Position::default());
        for (lexeme, span) in lexemes(id, source.text()) {
            let (name, modifiers) = match (lexeme, symbols.get(&span)) {
                (Lexeme::Keyword, _) => ("keyword", [false; 4]),
                (Lexeme::Number, _) => ("number", [false; 4]),
                (Lexeme::Quotation, _) => ("string", [false; 4]),
                (Lexeme::Comment, _) => ("comment", [false; 4]),
                (Lexeme::Name, Some(&symbol)) => {
                    let declared = types.definition(symbol);
                    let name = match types.symbol_kind(symbol) {
                        SymbolKind::Class | SymbolKind::Constructor => "class",
                        SymbolKind::Struct => "struct",
                        SymbolKind::Interface => "interface",
                        SymbolKind::TypeDef => "type",
                        SymbolKind::TypeParam => "typeParameter",
                        SymbolKind::Method => "method",
                        SymbolKind::Field => "property",
                        SymbolKind::Variable if declared.is_some_and(|it| params.contains(&it)) => {
                            "parameter"
                        }
                        SymbolKind::Variable => "variable",
                    };
                    let is_library = declared.is_some_and(|it| types.sources.is_library(it));
                    (
                        name,
                        [
                            declared == Some(span),
                            types.is_static(symbol),
                            types.is_read_only(symbol),
                            is_library,
                        ],
                    )
                }
                (Lexeme::Name | Lexeme::Sign, _) => continue,
            };
            let token_type = TYPES.iter().position(|it| *it == name)? as u32;
            let token_modifiers_bitset =
                modifiers.iter().rev().fold(0, |bits, &is_on| bits << 1 | u32::from(is_on));
            // Few editors take a token of several lines.
            let mut offset = span.start;
            for line in source.text()[span.range()].split(['\r', '\n']) {
                if !line.is_empty() {
                    let start = convert::position(&source, offset);
                    data.push(SemanticToken {
                        delta_line: start.line - last.line,
                        delta_start: start.character
                            - if start.line == last.line { last.character } else { 0 },
                        length: line.encode_utf16().count() as u32,
                        token_type,
                        token_modifiers_bitset,
                    });
                    last = start;
                }
                offset += line.len() as u32 + 1;
            }
        }
        Some(SemanticTokens { result_id: None, data })
    }

    pub fn highlights(&mut self, at: &TextDocumentPositionParams) -> Option<Vec<DocumentHighlight>> {
        let cursor = self.cursor(at)?;
        let (_, symbol) = cursor.symbol()?;
        let (declared, mut written) = (cursor.program.types.definition(symbol), FxHashSet::default());
        walk(cursor.unit.syntax.roots(), |node| {
            if let Node::Expr(Expr { kind, .. }) = node
                && let ExprKind::Assign { target, .. } | ExprKind::Step { operand: target, .. } = kind
                && let ExprKind::Name(name) | ExprKind::Field { name, .. } = &target.kind
            {
                written.insert(name.span);
            }
            true
        });
        let uses = cursor.program.types.references(symbol).into_iter();
        let highlight = |span| {
            let kind = match written.contains(&span) {
                true => DocumentHighlightKind::WRITE,
                false if declared == Some(span) => DocumentHighlightKind::TEXT,
                false => DocumentHighlightKind::READ,
            };
            DocumentHighlight { range: cursor.range(span), kind: Some(kind) }
        };
        Some(uses.filter(|span| span.file == cursor.unit.file).map(highlight).collect())
    }
}
