//! Renaming. It is tried on a copy first, and refused if the code would break or mean something else.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use tower_lsp::lsp_types::{self as lsp, TextDocumentPositionParams, TextEdit, WorkspaceEdit};
use xten_driver::{Checked, Workspace};
use xten_source::Span;
use xten_types::{MethodKind, Symbol};

use crate::convert;
use crate::project::path_of;
use crate::queries::{Place, Queries};

/// What is to be renamed.
struct Target {
    range: lsp::Range,
    name: String,
    declaration: Place,
    is_class: bool,
}

const IN_LIBRARY: &str = "this belongs to the standard library, or overrides a method of it";

impl Queries {
    fn target(&mut self, at: &TextDocumentPositionParams) -> Result<Target, String> {
        let nothing = || "there is no name here to rename".to_owned();
        let cursor = self.cursor(at).ok_or_else(nothing)?;
        let (span, mut symbol) = cursor.symbol().ok_or_else(nothing)?;
        let (range, types) = (cursor.range(span), &mut cursor.program.types);
        if let Symbol::Method(method) = symbol
            && types.method(method).kind == MethodKind::Constructor
        {
            symbol = Symbol::Class(types.method(method).owner);
        }
        let name = types.symbol_name(symbol).to_string();
        let declaration =
            types.definition(symbol).filter(|_| types.sources.text(span).trim_matches('`') == name);
        let declaration = Place::of(cursor.program, declaration.ok_or_else(nothing)?);
        let is_class = matches!(symbol, Symbol::Class(_));
        if declaration.is_library {
            Err(IN_LIBRARY.to_owned())
        } else {
            Ok(Target { range, name, declaration, is_class })
        }
    }

    pub fn prepare_rename(&mut self, at: &TextDocumentPositionParams) -> Result<lsp::Range, String> {
        self.target(at).map(|target| target.range)
    }

    /// A class takes the file of its name with it, if the editor can move files.
    pub fn rename(&mut self, at: &TextDocumentPositionParams, name: &str) -> Result<WorkspaceEdit, String> {
        if !xten_parser::is_name(name) {
            return Err(format!("`{name}` is not a name in X10"));
        }
        let target = self.target(at)?;
        self.project.scan();
        let (workspace, programs, uses) = self.uses(&target, path_of(&at.text_document.uri))?;

        let mut files: BTreeMap<&PathBuf, Vec<&Place>> = BTreeMap::new();
        uses.iter().for_each(|place| files.entry(&place.path).or_default().push(place));
        let (mut trial, mut changes) = (workspace.fork(), BTreeMap::new());
        for (path, places) in files {
            let unreadable = || format!("cannot read `{}`", path.display());
            let source = self.project.store.source(path).ok_or_else(unreadable)?;
            let mut text = source.text().to_owned();
            places
                .iter()
                .rev()
                .for_each(|place| text.replace_range(place.start as usize..place.end as usize, name));
            trial.set_text(path, &text);
            let range = |place: &Place| {
                convert::range(&source, Span { start: place.start, end: place.end, ..Span::default() })
            };
            let edits: Vec<_> =
                places.iter().map(|place| TextEdit::new(range(place), name.to_owned())).collect();
            changes.insert(path.clone(), edits);
        }
        compare(&programs, &trial.typed_programs(), name)?;

        let file = &target.declaration.path;
        let moved = file.with_file_name(format!("{name}.x10"));
        let is_named_alike = target.is_class && file.file_stem().is_some_and(|stem| *stem == *target.name);
        let uris = self.project.uri_of(file).zip(self.project.uri_of(&moved));
        let moving =
            uris.filter(|_| self.project.editor.moves_files && is_named_alike && !moved.exists()).map(
                |(old_uri, new_uri)| lsp::RenameFile { old_uri, new_uri, options: None, annotation_id: None },
            );
        Ok(self.project.edit(changes, moving))
    }

    /// Every use of the target, and of the methods that must keep its name; and the programs with them.
    fn uses(
        &self,
        target: &Target,
        document: PathBuf,
    ) -> Result<(Workspace, Vec<Checked>, BTreeSet<Place>), String> {
        let mut declarations = BTreeSet::from([target.declaration.clone()]);
        loop {
            let homes: Vec<_> =
                declarations.iter().map(|place| place.path.clone()).chain([document.clone()]).collect();
            let workspace = self.project.around(&homes);
            let (mut programs, known, mut uses) =
                (workspace.typed_programs(), declarations.clone(), BTreeSet::new());
            for program in &mut programs {
                let symbols: Vec<_> = known.iter().filter_map(|place| place.symbol_in(program)).collect();
                let family: Vec<_> =
                    symbols.into_iter().flat_map(|it| program.types.override_family(it)).collect();
                for symbol in family {
                    let declaration = program.types.definition(symbol).map(|span| Place::of(program, span));
                    declarations.insert(declaration.filter(|place| !place.is_library).ok_or(IN_LIBRARY)?);
                    let is_spelt_out =
                        |span: &Span| program.types.sources.text(*span).trim_matches('`') == target.name;
                    let spans = program.types.references(symbol).into_iter().filter(is_spelt_out);
                    uses.extend(spans.map(|span| Place::of(program, span)));
                }
            }
            if declarations == known {
                return Ok((workspace, programs, uses));
            }
        }
    }
}

/// Fails if the renamed programs have a new error, or a name in them has come to mean something else.
fn compare(before: &[Checked], after: &[Checked], name: &str) -> Result<(), String> {
    let errors = |programs: &[Checked]| -> Vec<String> {
        let all = programs.iter().flat_map(Checked::diagnostics).filter(|it| it.stops_compilation());
        all.map(|error| error.message.clone()).collect()
    };
    let (old, new) = (errors(before), errors(after));
    if new.len() > old.len() {
        let first = new.iter().find(|error| !old.contains(error)).unwrap_or(&new[0]);
        return Err(format!("renaming to `{name}` would break the code: {first}"));
    }
    if old.is_empty()
        && before.len() == after.len()
        && !before.iter().map(meanings).eq(after.iter().map(meanings))
    {
        return Err(format!("renaming to `{name}` would hide another `{name}`, or be hidden by it"));
    }
    Ok(())
}

/// For each name in the program, the index of the first name that means the same.
fn meanings(program: &Checked) -> Vec<usize> {
    let mut paths = program.paths();
    paths.sort();
    let names = paths
        .iter()
        .filter_map(|path| program.unit(path))
        .flat_map(|unit| program.types.symbols_in(unit.file));
    let mut firsts = rustc_hash::FxHashMap::default();
    names.enumerate().map(|(index, (_, symbol))| *firsts.entry(symbol).or_insert(index)).collect()
}
