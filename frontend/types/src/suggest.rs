//! Reports of unknown names, with the name or the import that was probably meant.

use xten_source::{Diagnostic, Edit, FileId, Name, Span};
use xten_syntax as ast;

use crate::lookup::{LANG, Qualifier};
use crate::query::Methods;
use crate::scope::Scope;
use crate::*;

/// Packages of IBM's X10 that xten leaves out, with the feature that they serve.
const LEFT_OUT_PACKAGES: &[(&str, &str)] = &[
    ("java", "Java interoperation"),
    ("javax", "Java interoperation"),
    ("x10.interop", "Java interoperation"),
    ("x10.resilient", "Resilient X10"),
    ("x10.util.resilient.managed", "Java interoperation"),
    ("x10.matrix", "the Global Matrix Library"),
    ("x10.compiler.ws", "the work-stealing transformation"),
];

/// Each unknown name is compared with all in scope. After this many comparisons, no spelling is suggested.
const MOST_SPELLINGS_TRIED: usize = 200_000;

fn left_out_feature(package: &str, name: &str) -> Option<&'static str> {
    let is_within =
        |root: &str| package.strip_prefix(root).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
    let by_package = LEFT_OUT_PACKAGES.iter().find(|(root, _)| is_within(root)).map(|&(_, feature)| feature);
    by_package
        .or(name.starts_with("CUDA").then_some("CUDA"))
        .or(is_within("x10.util.resilient").then_some("this part of Resilient X10"))
        .or((package == "x10.xrx").then_some("this part of IBM's runtime"))
}

/// Whether the text has the name after another word, and before what can follow a variable: `int name = 1`.
fn seems_to_declare(text: &str, name: &str) -> bool {
    text.match_indices(name).any(|(at, _)| {
        let (before, after) = (&text[..at], text[at + name.len()..].trim_start());
        before.ends_with(char::is_whitespace)
            && before.trim_end().ends_with(|last: char| last.is_alphanumeric() || matches!(last, ']' | '>'))
            && after.starts_with(['=', ';', ':', ','])
    })
}

/// The candidate that `name` is most likely a misspelling of.
fn nearest(name: &str, candidates: impl IntoIterator<Item = Name>) -> Option<Name> {
    let (lowered, farthest) = (name.to_lowercase(), (name.len() + 1) / 4);
    let length = lowered.chars().count();
    let scored = candidates.into_iter().filter(|candidate| {
        candidate != name && !candidate.is_empty() && candidate.chars().count().abs_diff(length) <= farthest
    });
    let (distance, best) = scored
        .map(|candidate| (strsim::osa_distance(&lowered, &candidate.to_lowercase()), candidate))
        .min()?;
    (distance <= farthest).then_some(best)
}

pub(crate) fn with_nearest(
    diagnostic: Diagnostic,
    name: &str,
    candidates: impl IntoIterator<Item = Name>,
) -> Diagnostic {
    match nearest(name, candidates) {
        Some(best) => diagnostic.with_help(format!("did you mean `{best}`?")),
        None => diagnostic,
    }
}

impl Program {
    pub(crate) fn report_unknown_package(&mut self, package: &str, span: Span) {
        let diagnostic = match left_out_feature(package, "") {
            Some(feature) => {
                let message = format!("xten does not support {feature} (`{package}`)");
                Diagnostic {
                    help: self.in_place_of_java(package, None),
                    ..Fault::Unsupported.at(span, message)
                }
            }
            None => {
                let diagnostic = Fault::UnknownName.at(span, format!("cannot find the package `{package}`"));
                let diagnostic = diagnostic.with_help("name the folder that holds it with `--source-path`");
                with_nearest(diagnostic, package, self.loader.library_packages())
            }
        };
        self.report(diagnostic);
    }

    pub(crate) fn package_exists(&mut self, package: &str) -> bool {
        self.files.values().any(|file| file.package == package) || self.loader.list(package).is_some()
    }

    pub(crate) fn report_unknown_type(
        &mut self,
        scope: Scope,
        qualifier: Option<&Qualifier>,
        name: &ast::Ident,
    ) {
        let text = &name.name;
        let diagnostic = match qualifier {
            _ if text.is_empty() => return,
            None => return self.report_unknown_name(scope, name, "type"),
            Some(&Qualifier::Type(owner)) if self.is_incomplete(&[], owner) => return,
            Some(&Qualifier::Type(owner)) => {
                let message = format!("`{}` has no member type `{text}`", self.type_name(owner));
                with_nearest(Fault::UnknownName.at(name.span, message), text, self.member_names(&[], owner))
            }
            Some(Qualifier::Package(package)) => {
                // The user may have supplied the package, as with the matrix library.
                let is_supplied =
                    !self.loader.library_packages().contains(package) && self.package_exists(package);
                if let Some(retired) = self.retired_type(Some(package), name) {
                    retired
                } else if let Some(feature) = left_out_feature(package, text).filter(|_| !is_supplied) {
                    let message = format!("xten does not support {feature} (`{package}.{text}`)");
                    let help = self.in_place_of_java(package, Some(text));
                    Diagnostic { help, ..Fault::Unsupported.at(name.span, message) }
                } else if package.is_empty() {
                    Fault::UnknownName
                        .at(name.span, format!("cannot find the type `{text}`"))
                        .with_help(format!("name the folder that holds `{text}.x10` with `--source-path`"))
                } else if self.package_exists(package) {
                    let diagnostic = Fault::UnknownName
                        .at(name.span, format!("the package `{package}` has no type `{text}`"));
                    match self.loader.library_homes(text).first() {
                        Some(home) => diagnostic.with_help(format!("it is in `{home}`")),
                        None => with_nearest(diagnostic, text, self.loader.list(package).unwrap_or_default()),
                    }
                } else {
                    return self.report_unknown_package(package, name.span);
                }
            }
        };
        self.report(diagnostic);
    }

    /// X10's own counterpart of a package of Java's, or of a type in it.
    fn in_place_of_java(&mut self, package: &str, name: Option<&str>) -> Option<String> {
        let own = format!(
            "x10.{}",
            package.strip_prefix("java.")?.trim_end_matches(".atomic").trim_end_matches(".locks")
        );
        let Some(name) = name else {
            return self.package_exists(&own).then(|| format!("X10 has its own `{own}`"));
        };
        match self.loader.library_homes(name).first() {
            Some(home) => Some(format!("X10 has its own `{home}.{name}`")),
            None => java_habits::advice_for_name(name).map(str::to_owned),
        }
    }

    /// Whether a broken import, class or statement, which has its own report, may have been meant to declare it.
    fn has_excuse(&mut self, scope: Scope, name: &ast::Ident) -> bool {
        let syntax = self.files[&name.span.file].syntax.clone();
        let by_import = syntax.imports.iter().any(|import| match import.wildcard {
            true => {
                let package = import.path.dotted();
                left_out_feature(&package, "").is_some() && !self.package_exists(&package)
            }
            false => import.path.last().name == name.name,
        });
        let by_statement = self.skipped_statements.iter().any(|&skipped| {
            skipped.file == name.span.file
                && skipped.end <= name.span.start
                && seems_to_declare(self.sources.text(skipped), &name.name)
        });
        by_import
            || by_statement
            || syntax.members.iter().any(|member| matches!(member, ast::Member::Error(_)))
            || self.nest(self.innermost_class(scope)).into_iter().any(|class| {
                let ty = self.self_type(class);
                self.open_headers == 0 && self.is_incomplete(&[], ty)
            })
    }

    /// `what` is the kind of thing that the place of the name calls for.
    pub(crate) fn report_unknown_name(&mut self, scope: Scope, name: &ast::Ident, what: &str) {
        let text = name.name.as_str();
        if text.is_empty() || self.has_excuse(scope, name) {
            return;
        }
        if let Some(feature) = left_out_feature("", text) {
            return self.report(
                Fault::Unsupported.at(name.span, format!("xten does not support {feature} (`{text}`)")),
            );
        }
        let mut diagnostic = Fault::UnknownName.at(name.span, format!("cannot find the {what} `{text}`"));
        let mut homes = self.loader.library_homes(text);
        if homes.len() > 1 && matches!(text, "Array" | "DistArray") && self.predates_dense_arrays() {
            homes = vec!["x10.regionarray".into()];
            diagnostic = diagnostic.with_note("`x10.array` also has one, the base of its dense arrays");
        }
        if let Some(retired) = self.retired_type(None, name) {
            diagnostic = retired;
        } else if let [home] = &homes[..] {
            // One import mends every use.
            if !self.missing_imports.insert((name.span.file, name.name.clone())) {
                return;
            }
            let import = format!("import {home}.{text};");
            let edit = self.import_edit(name.span.file, &import);
            diagnostic = diagnostic
                .with_help(format!("add `{import}`"))
                .with_fix(format!("Import `{home}.{text}`"), vec![edit]);
        } else if !homes.is_empty() {
            let imports: Vec<_> = homes.iter().map(|home| format!("`import {home}.{text};`")).collect();
            diagnostic = diagnostic.with_help(format!("add {}", imports.join(" or ")));
        } else if let Some(advice) = java_habits::advice_for_name(text) {
            diagnostic = diagnostic.with_help(advice);
        } else if self.spellings_tried < MOST_SPELLINGS_TRIED {
            let mut candidates = self.importable_names(name.span.file);
            candidates.extend(
                self.symbols_in_scope(scope, Methods::Declared)
                    .into_iter()
                    .map(|symbol| self.symbol_name(symbol)),
            );
            self.spellings_tried += candidates.len();
            diagnostic = with_nearest(diagnostic, text, candidates);
        }
        self.report(diagnostic);
    }

    /// Reports `main(args: Array[String])`, and gives the type that the parameter should have.
    pub(crate) fn outdated_main(&mut self, scope: Scope, method: &ast::Method) -> Option<Type> {
        let (ast::MethodKind::Named(name), [param]) = (&method.kind, &method.params[..]) else { return None };
        let written = &param
            .ty
            .as_ref()
            .filter(|_| name.name == "main" && method.modifiers.has(ast::Modifier::Static))?
            .ty;
        let ast::TypeKind::Named(segments) = &written.kind else { return None };
        let last = segments.last().filter(|last| last.name.name == "Array")?;
        if self.resolve_value_types(scope, &last.type_args) != [Type::STRING] {
            return None;
        }
        let edit = Edit { span: written.span, replacement: "Rail[String]".into() };
        let diagnostic = Fault::Outdated.at(written.span, "`main` takes a `Rail[String]` since X10 2.4");
        self.report(
            diagnostic.with_help("write `Rail[String]`").with_fix("Write `Rail[String]`", vec![edit]),
        );
        let rail = self.find_class(LANG, "Rail")?;
        Some(self.types.class(rail, &[Type::STRING]))
    }

    /// The names of the types that a file sees in packages, loaded or not.
    pub(crate) fn importable_names(&mut self, file: FileId) -> Vec<Name> {
        let (syntax, package) = (self.files[&file].syntax.clone(), self.files[&file].package.clone());
        let mut names = Vec::new();
        let mut packages = vec![package.to_string(), LANG.to_owned()];
        for import in &syntax.imports {
            match import.wildcard {
                true => packages.push(import.path.dotted()),
                false => names.push(import.path.last().name.clone()),
            }
        }
        names.extend(packages.iter().filter_map(|package| self.loader.list(package)).flatten());
        names.retain(|name| name != "_");
        names
    }

    /// Adds a line after the last import, else after the package, else at the top.
    pub fn import_edit(&self, file: FileId, import: &str) -> Edit {
        let (syntax, text) = (&self.files[&file].syntax, self.sources.file(file).text());
        let line_end = ["\r\n", "\n", "\r"].into_iter().find(|end| text.contains(end)).unwrap_or("\n");
        let after_package = syntax.package.as_ref().and_then(|package| {
            let end = package.span.end as usize;
            text[end..].find(';').map(|semicolon| end + semicolon + 1)
        });
        match syntax.imports.last().map(|last| last.span.end as usize).or(after_package) {
            Some(at) => Edit { span: Span::new(file, at..at), replacement: format!("{line_end}{import}") },
            None => Edit { span: Span::new(file, 0..0), replacement: format!("{import}{line_end}") },
        }
    }
}
