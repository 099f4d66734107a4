//! What a file declares and mentions, which is enough to tell the programs of a folder apart.

use std::path::Path;

use rustc_hash::FxHashSet;
use xten_source::Name;
use xten_syntax::visit::{Node, walk};
use xten_syntax::{ExprKind, File, Member, MethodKind, Modifier, TypeKind};

pub(crate) struct Outline {
    pub package: Name,
    /// Its top-level classes.
    pub classes: Vec<Name>,
    /// Those, its top-level type definitions, and the name of the file.
    pub provides: Vec<Name>,
    /// It has a static method `main`, of whatever signature.
    pub has_main: bool,
    /// Every name in it that may mean a type of another file.
    pub mentions: FxHashSet<Name>,
}

impl Outline {
    pub fn of(file: &File, path: &Path) -> Self {
        let package = file.package.as_ref().map(|package| package.dotted().into()).unwrap_or_default();
        let (mut classes, mut provides) = (Vec::new(), Vec::new());
        for member in &file.members {
            match member {
                Member::Class(class) => classes.push(class.name.name.clone()),
                Member::TypeDef(definition) => provides.push(definition.name.name.clone()),
                _ => {}
            }
        }
        provides.extend(
            classes.iter().cloned().chain(path.file_stem().map(|stem| stem.to_string_lossy().into())),
        );

        let imported = file.imports.iter().flat_map(|import| &import.path.segments);
        let mut mentions: FxHashSet<Name> = imported.map(|segment| segment.name.clone()).collect();
        let mut has_main = false;
        walk(file.roots(), |node| {
            match node {
                Node::Member(Member::Method(method)) => {
                    let is_main = matches!(&method.kind, MethodKind::Named(name) if name.name == "main");
                    has_main |= is_main && method.modifiers.has(Modifier::Static);
                }
                Node::Type(ty) => {
                    if let TypeKind::Named(segments) = &ty.kind {
                        mentions.extend(segments.iter().map(|segment| segment.name.name.clone()));
                    }
                }
                Node::Expr(expr) => match &expr.kind {
                    ExprKind::Name(name) | ExprKind::Field { name, .. } => {
                        mentions.extend([name.name.clone()])
                    }
                    ExprKind::New(new) => mentions.extend(new.path.segments.iter().map(|it| it.name.clone())),
                    _ => {}
                },
                _ => {}
            }
            true
        });
        Self { package, classes, provides, has_main, mentions }
    }

    /// Whether the two cannot be in one program.
    pub fn clashes_with(&self, other: &Self) -> bool {
        self.package == other.package && self.classes.iter().any(|name| other.classes.contains(name))
    }
}
