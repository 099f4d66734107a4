//! The reference of the library, from its declarations and their doc comments.

use std::collections::BTreeMap;
use std::path::PathBuf;

use xten_source::Span;
use xten_syntax::{Class, ClassKind, Member, MethodBody, Modifier, Modifiers, doc_text};

use crate::{GENERATED, is_current, is_updating, path};

const FOLDER: &str = "docs/reference/library";

/// The rest of that package is for the compiler and the library.
fn is_for_programs(package: &str, class: &str) -> bool {
    package != "x10.xrx" || class == "Runtime"
}

fn files_under(folder: PathBuf) -> Vec<PathBuf> {
    let mut entries: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    entries
        .into_iter()
        .flat_map(|entry| if entry.is_dir() { files_under(entry) } else { vec![entry] })
        .collect()
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

struct Page<'a> {
    source: &'a str,
    text: &'a mut String,
}

impl Page<'_> {
    /// The declaration up to `end`, without its annotations and the modifiers that a caller need not know.
    fn signature(&self, modifiers: &Modifiers, span: Span, end: u32) -> String {
        let start = modifiers.annotations.last().map_or(span.start, |last| last.span.end);
        let words = self.source[start as usize..end as usize].split_whitespace();
        let words: Vec<_> = words.filter(|word| !matches!(*word, "public" | "native" | "final")).collect();
        words.join(" ").trim_end_matches([' ', '=', ';']).to_owned()
    }

    fn doc(&self, modifiers: &Modifiers) -> Option<String> {
        modifiers.doc.map(|span| doc_text(&self.source[span.range()]))
    }

    fn class(&mut self, name: &str, class: &Class) {
        let header = self.signature(&class.modifiers, class.span, class.body.span.start);
        let doc = self.doc(&class.modifiers).map(|doc| format!("\n{doc}\n")).unwrap_or_default();
        *self.text += &format!("\n## {name}\n\n`{header}`\n{doc}");
        let is_visible = |modifiers: &Modifiers| {
            class.kind == ClassKind::Interface
                || modifiers.has(Modifier::Public)
                || modifiers.has(Modifier::Protected)
        };
        let (mut members, mut nested) = (String::new(), Vec::new());
        for member in &class.body.members {
            let (modifiers, end) = match member {
                Member::Method(method) => match &method.body {
                    MethodBody::None => (&method.modifiers, method.span.end),
                    MethodBody::Expr(value) => (&method.modifiers, value.span.start),
                    MethodBody::Block(block) => (&method.modifiers, block.span.start),
                },
                Member::Field(field) => match &field.declarators[..] {
                    [only] => {
                        (&field.modifiers, only.init.as_ref().map_or(field.span.end, |init| init.span.start))
                    }
                    _ => (&field.modifiers, field.span.end),
                },
                Member::TypeDef(definition) => (&definition.modifiers, definition.span.end),
                Member::Class(inner) => {
                    nested.extend(Some(inner).filter(|inner| is_visible(&inner.modifiers)));
                    continue;
                }
                Member::Error(_) => panic!("{name} has a syntax error"),
            };
            if is_visible(modifiers) {
                let doc = self.doc(modifiers).map(|doc| format!(": {}", one_line(&doc))).unwrap_or_default();
                members += &format!("- `{}`{doc}\n", self.signature(modifiers, member.span(), end));
            }
        }
        if !members.is_empty() {
            *self.text += &format!("\n{members}");
        }
        nested.into_iter().for_each(|inner| self.class(&format!("{name}.{}", inner.name.name), inner));
    }
}

#[test]
fn reference_is_current() {
    let store = xten_driver::Store::default();
    let mut packages = BTreeMap::<String, (Vec<String>, String)>::new();
    for file in files_under(path("frontend/library/x10")) {
        let (source, syntax) = store.syntax(&file).unwrap();
        let package = syntax.package.as_ref().unwrap().dotted();
        for member in &syntax.members {
            if let Member::Class(class) = member
                && class.modifiers.has(Modifier::Public)
                && is_for_programs(&package, &class.name.name)
            {
                let (names, text) = packages.entry(package.clone()).or_default();
                names.push(class.name.name.to_string());
                Page { source: source.text(), text }.class(&class.name.name, class);
            }
        }
    }
    let mut index = format!(
        "{GENERATED}\n\n# Reference of the library\n\nEvery public type, by package. [The standard \
         library](../../library.md) says how it differs from IBM's.\nA type's page leaves out the members that it \
         inherits.\n"
    );
    for (package, (names, text)) in &packages {
        let link = |name: &String| format!("[`{name}`]({package}.md#{})", name.to_lowercase());
        let links: Vec<_> = names.iter().map(link).collect();
        index += &format!("\n## {package}\n\n{}\n", links.join(",\n"));
        is_current(&format!("{FOLDER}/{package}.md"), &format!("{GENERATED}\n\n# {package}\n{text}"));
    }
    is_current(&format!("{FOLDER}/README.md"), &index);
    for page in files_under(path(FOLDER)) {
        let package = page.file_stem().unwrap().to_string_lossy();
        if package != "README" && !packages.contains_key(&*package) {
            assert!(is_updating(), "there is no package for {}", page.display());
            std::fs::remove_file(page).unwrap();
        }
    }
}
