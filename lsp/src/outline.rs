//! The declarations of a document, as a tree or a list.

use tower_lsp::lsp_types::{DocumentSymbol, Location, SymbolInformation, SymbolKind, Url};
use xten_source::{SourceFile, Span};
use xten_syntax::{ClassKind, DeclaredType, Member, MethodKind};

use crate::convert;

pub fn symbols(file: &SourceFile, members: &[Member], takes_any_kind: bool) -> Vec<DocumentSymbol> {
    let either = |newer: SymbolKind, older| if takes_any_kind { newer } else { older };
    let text = |span: Span| file.text()[span.range()].split_whitespace().collect::<Vec<_>>().join(" ");
    let type_text =
        |declared: &Option<DeclaredType>| declared.as_ref().map(|declared| text(declared.ty.span));
    #[expect(deprecated, reason = "the field must be given")]
    let symbol = |name: &str, kind, name_span: Span, span: Span| DocumentSymbol {
        name: name.to_owned(),
        detail: None,
        kind,
        tags: None,
        deprecated: None,
        range: convert::range(file, span.to(name_span)),
        selection_range: convert::range(file, name_span),
        children: None,
    };
    let mut found = Vec::new();
    for member in members {
        match member {
            Member::Class(class) => {
                let kind = match class.kind {
                    ClassKind::Class => SymbolKind::CLASS,
                    ClassKind::Struct => either(SymbolKind::STRUCT, SymbolKind::CLASS),
                    ClassKind::Interface => SymbolKind::INTERFACE,
                };
                let properties = class.properties.iter().filter_map(|property| {
                    let name = property.binding.name.as_ref()?;
                    let symbol = symbol(&name.name, SymbolKind::PROPERTY, name.span, property.span);
                    Some(DocumentSymbol { detail: type_text(&property.ty), ..symbol })
                });
                let children =
                    Some(properties.chain(symbols(file, &class.body.members, takes_any_kind)).collect());
                found.push(DocumentSymbol {
                    children,
                    ..symbol(&class.name.name, kind, class.name.span, class.span)
                });
            }
            Member::TypeDef(alias) => {
                let kind = either(SymbolKind::TYPE_PARAMETER, SymbolKind::CLASS);
                let symbol = symbol(&alias.name.name, kind, alias.name.span, alias.span);
                found.push(DocumentSymbol { detail: Some(text(alias.ty.span)), ..symbol });
            }
            Member::Field(fields) => found.extend(fields.declarators.iter().filter_map(|field| {
                let name = field.binding.name.as_ref()?;
                let span = if fields.declarators.len() == 1 { fields.span } else { field.span };
                Some(DocumentSymbol {
                    detail: type_text(&field.ty),
                    ..symbol(&name.name, SymbolKind::FIELD, name.span, span)
                })
            })),
            Member::Method(method) => {
                let (name, kind) = match &method.kind {
                    MethodKind::Named(name) => (name.name.to_string(), SymbolKind::METHOD),
                    MethodKind::Constructor => ("this".to_owned(), SymbolKind::CONSTRUCTOR),
                    MethodKind::Operator(operator) => {
                        (operator.to_string(), either(SymbolKind::OPERATOR, SymbolKind::METHOD))
                    }
                };
                let params: Vec<_> = method.params.iter().map(|param| text(param.span)).collect();
                let result =
                    type_text(&method.result).map(|result| format!(": {result}")).unwrap_or_default();
                let detail = Some(format!("({}){result}", params.join(", ")));
                found.push(DocumentSymbol { detail, ..symbol(&name, kind, method.name_span, method.span) });
            }
            Member::Error(_) => {}
        }
    }
    // The protocol forbids an empty name.
    found.retain(|symbol| !symbol.name.trim().is_empty());
    found
}

#[expect(deprecated, reason = "the field must be given")]
pub fn flattened(tree: Vec<DocumentSymbol>, uri: &Url, container: Option<&str>) -> Vec<SymbolInformation> {
    let mut list = Vec::new();
    for symbol in tree {
        list.push(SymbolInformation {
            name: symbol.name.clone(),
            kind: symbol.kind,
            tags: None,
            deprecated: None,
            location: Location::new(uri.clone(), symbol.range),
            container_name: container.map(str::to_owned),
        });
        list.extend(flattened(symbol.children.unwrap_or_default(), uri, Some(symbol.name.as_str())));
    }
    list
}
