//! The checker by itself, over the embedded library. Its messages are tested in `tests/check/types`.

use std::sync::Arc;

use xten_source::{Diagnostic, FileId, Name, Origin, SourceFile, SourceMap};
use xten_types::{Loader, Program, Symbol, Unit};

struct Library;

fn parse(file: SourceFile, sources: &mut SourceMap, diagnostics: &mut Vec<Diagnostic>) -> Unit {
    let file = sources.add(file);
    let parsed = xten_parser::parse(file, sources.file(file).text());
    diagnostics.extend(parsed.diagnostics);
    Unit { file, syntax: Arc::new(parsed.file) }
}

impl Loader for Library {
    fn load(
        &mut self,
        package: &str,
        name: &str,
        sources: &mut SourceMap,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Unit> {
        let file = xten_library::find(package, name)?;
        Some(parse(
            SourceFile::new(file.path.to_string().into(), Origin::Library, &*file.text),
            sources,
            diagnostics,
        ))
    }

    fn list(&mut self, package: &str) -> Option<Vec<Name>> {
        xten_library::has_package(package)
            .then(|| xten_library::list(package).iter().map(Name::from).collect())
    }

    fn library_packages(&mut self) -> Vec<Name> {
        xten_library::packages().map(Name::from).collect()
    }
}

const USER: FileId = FileId(0);

fn checked(text: &str) -> Program {
    let (mut sources, mut diagnostics) = (SourceMap::default(), Vec::new());
    let unit = parse(SourceFile::new("Test.x10".into(), Origin::User, text), &mut sources, &mut diagnostics);
    let mut program = Program::new(sources, Box::new(Library), Vec::new());
    program.diagnostics = diagnostics;
    program.add_unit(unit);
    program.check_user_code();
    program
}

fn messages(program: &Program) -> Vec<&str> {
    program.diagnostics.iter().map(|diagnostic| diagnostic.message.as_str()).collect()
}

/// The offset just after the first `needle`.
fn after(text: &str, needle: &str) -> u32 {
    (text.find(needle).expect("the text has it") + needle.len()) as u32
}

#[test]
fn the_whole_library_is_valid() {
    let mut program = Program::new(SourceMap::default(), Box::new(Library), Vec::new());
    for package in Library.library_packages() {
        for name in xten_library::list(&package) {
            assert!(program.find_class(&package, name).is_some(), "{package}.{name}");
        }
    }
    program.check_everything();
    assert_eq!(messages(&program), [""; 0]);
}

#[test]
fn arithmetic_loads_no_primitive() {
    let program = checked("class Test { def mean(a:Long, b:Int) = (a + b) / 2.0; }");
    let loaded: Vec<_> =
        program.sources.iter().filter_map(|(_, file)| file.path.file_stem()?.to_str()).collect();
    assert_eq!(messages(&program), [""; 0]);
    assert!(!["Long", "Int", "Double"].iter().any(|name| loaded.contains(name)), "{loaded:?}");
}

#[test]
fn a_broken_method_leaves_its_callers_whole() {
    let mut program =
        checked("class Test { def broken() { unknown(); return 1; } def caller() = broken() + 1; }");
    let class = program.classes_in(USER)[0];
    let [broken, caller] = ["broken", "caller"].map(|name| program.methods_named(class, name)[0]);
    assert_eq!(messages(&program), ["cannot find the method `unknown`"]);
    assert!(program.body(broken).is_none());
    assert!(program.body(caller).is_some());
}

#[test]
fn answers_an_editor() {
    let text = "
        interface Shape { /** In square metres. */ def area():Double; }
        class Square(side:Double) implements Shape {
            private static val UNIT = 1.0;
            public def area() = side * side;
        }
        class Test {
            def total(shape:Shape, square:Square) {
                val sum = shape.area() + square.area();
                square.;
                val later = 1;
            }
        }";
    let mut program = checked(text);
    let [of_shape, of_square, sum] = ["shape.ar", "square.ar", "val su"]
        .map(|needle| program.symbol_at(USER, after(text, needle)).expect("a name is there").1);
    assert_eq!(program.describe(sum), "val sum: Double");
    assert_eq!(program.describe(of_square), "def area(): Double");
    assert_eq!(program.documentation(of_square).as_deref(), Some("In square metres."));
    assert_eq!(program.definition(of_square).map(|span| span.start), Some(after(text, "public def ")));
    assert_eq!(program.references(of_square).len(), 2);
    assert_eq!(program.override_family(of_shape), [of_shape, of_square] as [Symbol; 2]);

    let mut names_at =
        |offset| program.completions(USER, offset).into_iter().map(|item| item.name).collect::<Vec<_>>();
    let members = names_at(after(text, "square.;") - 1);
    assert_eq!(members[..2], ["side", "area"]);
    assert!(!members.contains(&"UNIT".into()));
    let visible = names_at(after(text, "square.area();") + 2);
    assert_eq!(visible[..3], ["sum", "square", "shape"]);
    assert!(visible.contains(&"Rail".into()) && !visible.contains(&"later".into()));
}

/// Swapping names keeps a program parsing, and gives the checker nonsense of every kind.
#[test]
fn scrambled_programs_fail_with_a_report() {
    let mut random = fastrand::Rng::with_seed(7);
    let programs = [
        include_str!("../../../tests/run/language/Enclosures.x10"),
        include_str!("../../../tests/run/language/Resolution.x10"),
        include_str!("../../../tests/run/language/Constraints.x10"),
    ];
    for text in programs.iter().cycle().take(60) {
        let is_word = |c: char| c.is_alphanumeric();
        let words: Vec<_> = text.split(|c| !is_word(c)).filter(|word| !word.is_empty()).collect();
        let scramble = |piece: &str| {
            let end = piece.trim_start_matches(is_word);
            let is_swapped = end.len() < piece.len() && random.usize(..60) == 0;
            if is_swapped { [words[random.usize(..words.len())], end].concat() } else { piece.to_owned() }
        };
        let scrambled: String = text.split_inclusive(|c| !is_word(c)).map(scramble).collect();
        let mut program = checked(&scrambled);
        let classes = program.classes_in(USER);
        let methods: Vec<_> =
            classes.iter().flat_map(|&class| program.class(class).methods.clone()).collect();
        let is_whole =
            methods.iter().all(|&method| !program.method(method).has_body || program.body(method).is_some());
        assert!(is_whole || !program.diagnostics.is_empty(), "a body was dropped in silence:\n{scrambled}");
    }
}
