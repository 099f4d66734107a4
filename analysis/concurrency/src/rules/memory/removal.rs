//! Finds the uses of a library class in a file's syntax, and removes text without harm to what is near it.

use xten_source::{Diagnostic, Edit, SourceFile, Span};
use xten_syntax::visit::{Node, walk};
use xten_syntax::{ExprKind, File, Member, StmtKind, TypeKind};

use crate::Rule;

/// How one file can name a class of the library.
pub(super) struct LibraryClass<'a> {
    name: &'a str,
    qualified: String,
    /// Whether the simple name means this class.
    visible: bool,
    /// The imports that name just this class.
    imports: Vec<Span>,
    /// How often the simple name is used.
    mentions: usize,
}

impl<'a> LibraryClass<'a> {
    /// `None` if the file does not hold the name at all, which is the usual case.
    pub fn find(file: &File, source: &SourceFile, package: &str, name: &'a str) -> Option<Self> {
        if !source.text().contains(name) {
            return None;
        }
        let qualified = format!("{package}.{name}");
        let (mut imports, mut wildcard, mut hidden, mut mentions) = (Vec::new(), false, false, 0);
        for import in &file.imports {
            let path = import.path.dotted();
            if import.wildcard {
                wildcard |= path == package;
            } else if path == qualified {
                imports.push(import.span);
            } else {
                hidden |= import.path.last().name == name;
            }
        }
        walk(file.roots(), |node| {
            let (declared, used) = names_of(node);
            hidden |= declared == Some(name);
            mentions += usize::from(used == Some(name));
            true
        });
        let visible = !hidden && (wildcard || !imports.is_empty());
        Some(Self { name, qualified, visible, imports, mentions })
    }

    pub fn is_named_by(&self, path: &str) -> bool {
        path == self.qualified || (self.visible && path == self.name)
    }

    /// `edit`, which removes a use written as `path`, and the removal of the imports if only it needs them.
    pub fn with_imports(&self, source: &SourceFile, path: &str, edit: Edit) -> Vec<Edit> {
        let imports = self.imports.iter().filter(|_| self.mentions == 1 && path == self.name);
        let mut edits: Vec<Edit> = imports.map(|&import| remove(source, import)).chain([edit]).collect();
        edits.dedup_by(|later, earlier| later.span.start < earlier.span.end);
        edits
    }

    /// What is left once several uses have been removed one by one.
    pub fn unused_imports(&self, source: &SourceFile, rule: &Rule) -> Vec<Diagnostic> {
        let finding = |&import: &Span| {
            rule.finding(
                false,
                import,
                format!("`{}` orders nothing, and this file does not use it", self.name),
            )
            .with_fix("remove the import", vec![remove(source, import)])
        };
        self.imports.iter().filter(|_| self.mentions == 0).map(finding).collect()
    }
}

/// The type that a node declares, and the simple name that it starts with.
fn names_of(node: Node<'_>) -> (Option<&str>, Option<&str>) {
    match node {
        Node::Member(Member::Class(class)) => (Some(&class.name.name), None),
        Node::Member(Member::TypeDef(definition)) => (Some(&definition.name.name), None),
        Node::Stmt(stmt) => match &stmt.kind {
            StmtKind::Class(class) => (Some(&class.name.name), None),
            _ => (None, None),
        },
        Node::Annotation(annotation) => (None, Some(&annotation.path.segments[0].name)),
        Node::Type(ty) => match &ty.kind {
            TypeKind::Named(segments) => (None, Some(&segments[0].name.name)),
            _ => (None, None),
        },
        Node::Expr(expr) => match &expr.kind {
            ExprKind::Name(name) => (None, Some(&name.name)),
            ExprKind::New(new) => (None, Some(&new.path.segments[0].name)),
            _ => (None, None),
        },
        _ => (None, None),
    }
}

/// Puts `replacement` in place of the span, and keeps the comments inside it.
pub(super) fn replace(source: &SourceFile, span: Span, replacement: &str) -> Edit {
    let mut replacement = replacement.to_owned();
    let mut rest = &source.text()[span.range()];
    while let Some(start) = [rest.find("/*"), rest.find("//")].into_iter().flatten().min() {
        rest = &rest[start..];
        let end = if let Some(comment) = rest.strip_prefix("/*") {
            comment.find("*/").map(|end| end + 4)
        } else {
            rest.find(['\n', '\r']).map(|end| end + line_end_length(&rest[end..]))
        };
        let Some(end) = end else { break };
        replacement.push_str(&rest[..end]);
        rest = &rest[end..];
    }
    Edit { span, replacement }
}

/// Removes the span with the blanks after it, and its line if nothing else is on it.
pub(super) fn remove(source: &SourceFile, span: Span) -> Edit {
    let mut edit = replace(source, span, "");
    if edit.replacement.is_empty() {
        let text = source.text();
        let before = text[..span.start as usize].trim_end_matches([' ', '\t']);
        let after = text[span.end as usize..].trim_start_matches([' ', '\t']);
        let (mut start, mut end) = (span.start as usize, text.len() - after.len());
        if line_end_length(after) > 0 {
            start = before.len();
            if before.is_empty() || before.ends_with(['\n', '\r']) {
                end += line_end_length(after);
            }
        } else if text[..start].ends_with(char::is_alphanumeric) {
            // The blanks are all that keeps two words apart.
            end = span.end as usize;
        }
        edit.span = Span::new(span.file, start..end);
    }
    edit
}

fn line_end_length(text: &str) -> usize {
    if text.starts_with("\r\n") { 2 } else { usize::from(text.starts_with(['\n', '\r'])) }
}
