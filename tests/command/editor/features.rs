//! Help with reading and writing code.

use serde_json::{Value, json};

use super::{SHAPES, hover, with_shapes};
use crate::client::Client;
use crate::in_main;

fn all(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().unwrap_or_else(|| panic!("{list}")).iter()
}

fn opened(text: &str) -> Client {
    let tile = "package shapes.flat; public class Tile {}";
    let mut client = Client::start(&[("Main.x10", text), ("shapes/flat/Tile.x10", tile)]);
    client.open("Main.x10");
    client
}

fn about_main(client: &mut Client, method: &str) -> Value {
    let range = json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 99, "character": 0 } });
    client.request(method, json!({ "textDocument": { "uri": client.uri("Main.x10") }, "range": range }))
}

#[test]
fn completion_stays_shut_where_no_name_fits() {
    let mut client = opened(&in_main("val s = \"a.b\"; /** c.d */ for (i in 0..9) {} val x = 1.; // e.\n"));
    for around in ["a.|b", "c.|d", "0.|.9", "0..|9", "1.|;", "e.|\n"] {
        let items = client.request("textDocument/completion", client.at("Main.x10", around));
        assert_eq!(items, Value::Null, "{around}");
    }
}

#[test]
fn completion_lists_packages_and_adds_imports() {
    let mut client = opened(&format!("import x10.util.\nimport shapes.\n{}", in_main("val t = new Til")));
    let mut complete = |around| client.request("textDocument/completion", client.at("Main.x10", around));
    let has = |items: &Value, label: &str| all(items).any(|item| item["label"] == label);
    let (util, shapes) = (complete("util.|"), complete("shapes.|"));
    assert!(has(&util, "HashMap") && has(&util, "concurrent") && !has(&util, "async") && !has(&util, "Rail"));
    assert!(has(&shapes, "flat") && !has(&shapes, "Tile"));

    client.edit("Main.x10", "import x10.util.\nimport shapes.\n", "import x10.util.HashMap;\n");
    let items = client.request("textDocument/completion", client.at("Main.x10", "new Til|"));
    let edits =
        |label: &str| &all(&items).find(|item| item["label"] == label).unwrap()["additionalTextEdits"];
    assert!(client.edited("Main.x10", edits("Tile")).contains("HashMap;\nimport shapes.flat.Tile;\n"));
    assert!(client.edited("Main.x10", edits("ArrayList")).contains("\nimport x10.util.ArrayList;\n"));
    assert!(edits("HashMap").is_null() && edits("Rail").is_null());
}

#[test]
fn imports_are_fixed_one_by_one_or_all_at_once() {
    let source = in_main("new Tile();\nnew ArrayList[Long]();\nnew HashMap[Long, Long]();");
    let mut client =
        Client::start(&[("Main.x10", &source), ("shapes/Tile.x10", "package shapes; public class Tile {}")]);
    let mut found = client.open("Main.x10");
    for (kind, left) in [("quickfix", 2), ("source.fixAll", 0)] {
        let actions = client.actions("Main.x10", &found[0]["range"], kind);
        assert_eq!(all(&actions).count(), 1, "{actions}");
        let fixed = client.edited("Main.x10", &actions[0]["edit"]["changes"][client.uri("Main.x10")]);
        found = client.edit("Main.x10", &client.text("Main.x10"), &fixed);
        assert_eq!(found.len(), left, "{fixed}");
    }
}

#[test]
fn signature_help_follows_the_arguments() {
    let mut client = opened(
        "import x10.util.HashMap;
class Main {
    def this(size: Long, name: String) {}
    def f(a: Long) {}
    def f(a: Long, b: String) = a;
    def closed(map: HashMap[String, Long]) { map.put(\"a,\", ); }
    def nested() { f(Math.max(1, 2), \"\"); }
    def made() { new Main(); }
    def open() { f(3,
    }
}",
    );
    for (around, label, parameter) in [
        ("\"a,\", |)", ": Long)", 1),
        ("max(|1", "max(", 0),
        ("2), |", "f(a: Long, b: String): Long", 1),
        ("Main(|)", "Main(size: Long, name: String)", 0),
        ("f(3,|", "f(a: Long, b: String): Long", 1),
    ] {
        let help = client.request("textDocument/signatureHelp", client.at("Main.x10", around));
        let active = &help["signatures"][help["activeSignature"].as_u64().unwrap_or(0) as usize];
        assert!(active["label"].as_str().is_some_and(|it| it.contains(label)), "{around}: {help}");
        assert_eq!(help["activeParameter"], parameter, "{around}");
    }
    assert_eq!(client.request("textDocument/signatureHelp", client.at("Main.x10", "def f(|a")), Value::Null);
}

#[test]
fn folding() {
    let mut client = opened(
        "import x10.io.*;\nimport x10.util.*;\n/**\n */\nclass Main {\n def f() {\n  \"{\";\n }\n // a\n // b\n}",
    );
    let found = about_main(&mut client, "textDocument/foldingRange");
    let found: Vec<_> = all(&found).map(|it| json!([it["startLine"], it["endLine"], it["kind"]])).collect();
    let expected =
        json!([[0, 1, "imports"], [2, 3, "comment"], [4, 9, null], [5, 6, null], [8, 9, "comment"]]);
    assert_eq!(Value::from(found), expected);
}

#[test]
fn uses_are_highlighted_as_reads_and_writes() {
    let mut client = opened(&in_main("var n: Long = 0; n++; n = n + 1; { val m = 1; }"));
    let found = client.request("textDocument/documentHighlight", client.at("Main.x10", "|n++"));
    assert_eq!(all(&found).map(|it| it["kind"].as_u64().unwrap()).collect::<Vec<_>>(), [1, 3, 3, 2]);
}

#[test]
fn workspace_symbols_need_no_open_file() {
    let mut client = Client::start(&[("Square.x10", SHAPES)]);
    let found = client.request("workspace/symbol", json!({ "query": "sre" }));
    assert_eq!(all(&found).map(|it| it["name"].as_str().unwrap()).collect::<Vec<_>>(), ["Square", "secret"]);
    assert_eq!(found[1]["containerName"], "Square");
}

#[test]
fn implementations_of_a_type_and_a_method() {
    let mut client = with_shapes("new Square(); val s: Shape = null; s.area();");
    for (around, expected) in [(": |Shape", "Square.x10:3 Square"), ("s.|area", "Square.x10:7 area")] {
        let found = client.request("textDocument/implementation", client.at("Main.x10", around));
        assert_eq!(
            all(&found).map(|it| client.show(&it["uri"], &it["range"])).collect::<Vec<_>>(),
            [expected]
        );
    }
}

#[test]
fn hints_give_inferred_types() {
    let mut client = opened(
        "class Main { val a = 1.0; def f(g: (Long) => Long) = g(1); \
         def h() { val m = new Main(), s = \"😀\", n: Long = 1, e = missing; for (i in 0n..1n) {} } }",
    );
    let hints = about_main(&mut client, "textDocument/inlayHint");
    let edit = |it: &Value| json!({ "range": { "start": it["position"], "end": it["position"] }, "newText": it["label"] });
    assert_eq!(
        client.edited("Main.x10", &all(&hints).map(edit).collect()),
        "class Main { val a: Double = 1.0; def f(g: (Long) => Long): Long = g(1); \
         def h() { val m = new Main(), s: String = \"😀\", n: Long = 1, e = missing; for (i: Int in 0n..1n) {} } }"
    );
}

#[test]
fn semantic_tokens() {
    let text = "/* 😀\n b */ class Main { static val a = 1; def f(p: String) { var v: Long = a; } }";
    let mut client = Client::uninitialized(&[("Main.x10", text)]);
    let legend = client.initialize(json!({}))["semanticTokensProvider"]["legend"].take();
    client.open("Main.x10");
    let data = about_main(&mut client, "textDocument/semanticTokens/full")["data"].take();
    let numbers: Vec<_> = all(&data).map(|it| it.as_u64().unwrap() as usize).collect();
    let (mut line, mut column, mut shown) = (0, 0, Vec::new());
    for token in numbers.chunks(5) {
        (line, column) = (line + token[0], token[1] + if token[0] == 0 { column } else { 0 });
        let units: Vec<_> = text.lines().nth(line).unwrap().encode_utf16().collect();
        let modifiers =
            (0..4).filter(|bit| token[4] >> bit & 1 == 1).map(|bit| &legend["tokenModifiers"][bit]);
        let names: Vec<_> = [&legend["tokenTypes"][token[3]]]
            .into_iter()
            .chain(modifiers)
            .map(|it| it.as_str().unwrap())
            .collect();
        shown.push(format!(
            "{}={}",
            String::from_utf16(&units[column..column + token[2]]).unwrap(),
            names.join(".")
        ));
    }
    for expected in [
        "/* 😀=comment",
        " b */=comment",
        "class=keyword",
        "Main=class.declaration",
        "1=number",
        "f=method.declaration",
        "p=parameter.declaration.readonly",
        "String=class.defaultLibrary",
        "v=variable.declaration",
        "a=property.static.readonly",
    ] {
        assert!(shown.iter().any(|it| it == expected), "{expected}: {shown:?}");
    }
}

#[test]
fn navigation_goes_on_inside_the_library() {
    let mut client = opened(&in_main("var list: x10.util.ArrayList[Long];"));
    let found = client.request("textDocument/definition", client.at("Main.x10", ".|ArrayList"));
    let copy = client.name(&found["uri"]);
    assert!(hover(&mut client, &copy, "class |ArrayList").contains("class x10.util.ArrayList[T]"));
    let found = client.request("textDocument/definition", client.at(&copy, " |List[T]"));
    let shown = client.show(&found["uri"], &found["range"]);
    assert!(shown.contains("x10/util/List.x10:") && shown.ends_with(" List"), "{shown}");
}
