//! What a race is on, in the user's names.

use xten_ir::{ClassKind, Function, FunctionKind};
use xten_source::Span;

use super::report::line_of;
use crate::races::knowledge::Knowledge;
use crate::races::pairs::Race;
use crate::races::term::Slot;
use crate::races::trace::{Access, Agent};

/// The longest piece of source that is quoted as a name.
const LONGEST_NAME: usize = 40;

pub(super) enum Subject {
    Variable(String),
    Element(Option<String>),
    /// An object of a class of the library.
    Collection {
        class: String,
        name: Option<String>,
    },
}

impl Subject {
    pub fn of(known: &Knowledge, race: &Race) -> Self {
        let Knowledge { base, program, trace, objects, .. } = known;
        let access = &race.accesses[0];
        let class = &program.classes[objects.class(base, trace, race.target)];
        let called = library_call(known, access);
        let collection = called
            .filter(|function| function.kind == FunctionKind::Method && function.owner != "x10.lang.Rail");
        let written_name = || {
            let seen = race.accesses.iter().filter(|access| access.agent == Agent::Statement);
            seen.into_iter().find_map(|access| accessed_name(known, access))
        };
        let name = |object| {
            written_name()
                .or_else(|| declared_name(known, known.span(objects.maker(trace, objects.root(object))?)))
        };
        match access.location.slot {
            Slot::Field(field)
                if class.kind == ClassKind::Variable
                    || called.is_none()
                    || !base.sources.is_library(class.span) =>
            {
                let name = &program.fields[field].name;
                Subject::Variable(name.split('.').next().unwrap_or(name).into())
            }
            Slot::Element(_) if collection.is_none_or(|function| function.name.starts_with("operator")) => {
                Subject::Element(name(race.target))
            }
            _ => {
                let class = collection.map_or(&class.declared_name, |function| &function.owner);
                let owner = access.owner.and_then(|owner| known.targets(owner).first().copied());
                let class = class.rsplit('.').next().unwrap_or(class).into();
                Subject::Collection { class, name: name(owner.unwrap_or(race.target)) }
            }
        }
    }

    pub fn words(&self) -> String {
        match self {
            Subject::Variable(name) => format!("`{name}`"),
            Subject::Element(Some(rail)) => format!("an element of `{rail}`"),
            Subject::Element(None) => "an element of a rail".into(),
            Subject::Collection { class, name: Some(name) } => format!("the {class} `{name}`"),
            Subject::Collection { class, name: None } => format!("one `{class}`"),
        }
    }
}

/// The method of the library that the user's code has called, if the access is inside one.
fn library_call<'a>(known: &Knowledge<'a>, access: &Access) -> Option<&'a Function> {
    let origins =
        std::iter::successors(Some(access.at.origin), |origin| known.trace.frames[origin.frame].call);
    let outermost = origins.take_while(|origin| known.base.is_library(origin.site)).last()?;
    Some(&known.program.functions[known.trace.frames[outermost.frame].function])
}

fn is_name(text: &str) -> bool {
    text.chars().all(|it| it.is_alphanumeric() || "_.()".contains(it))
        && !["", "at", "for", "ateach"].contains(&text)
        && text.len() <= LONGEST_NAME
}

/// The `a` of `a(i)(j) += 1`, of `this.a(i)++` and of `a.add(x)`.
fn accessed_name(known: &Knowledge, access: &Access) -> Option<String> {
    let text = known.base.sources.text(line_of(known, access.at.origin)).trim_start_matches(['+', '-', ' ']);
    // The empty parentheses of a `GlobalRef` or a `PlaceLocalHandle` are part of the name.
    let indexed =
        || text.match_indices('(').find(|&(at, _)| !text[at..].starts_with("()")).map(|(at, _)| &text[..at]);
    let name = match library_call(known, access) {
        None => indexed(),
        Some(function) if function.kind != FunctionKind::Method => None,
        Some(function) if function.name.starts_with("operator") => text.strip_suffix("()").or_else(indexed),
        Some(function) => text.split_once(&format!(".{}(", function.name)).map(|(receiver, _)| receiver),
    };
    name.map(str::trim_end).filter(|name| is_name(name)).map(str::to_owned)
}

/// The `a` of `val a:T = made` and of `a = made`.
fn declared_name(known: &Knowledge, made: Span) -> Option<String> {
    let file = known.base.sources.file(made.file);
    let line_start = file.line_starts()[file.line(made.start) as usize - 1];
    let target = file.text()[line_start as usize..made.start as usize].trim_end().strip_suffix('=')?;
    let target = target.rsplit(';').next()?;
    let is_separator = |it: char| !it.is_alphanumeric() && it != '_';
    let mut words = target.split(is_separator).filter(|word| !word.is_empty());
    let declared = words.by_ref().position(|word| ["val", "var"].contains(&word)).and_then(|_| words.next());
    declared.or(target.trim_end().rsplit(is_separator).next()).filter(|name| is_name(name)).map(str::to_owned)
}
