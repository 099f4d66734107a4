//! The language server.

mod features;
mod timing;

use serde_json::{Value, json};

use crate::client::{Client, rules};
use crate::{RACY, VOLATILE, in_main};

const SHAPES: &str = "\
interface Shape { def area(): Double; }
/** Four equal sides. */
public class Square implements Shape {
    var side: Double = 1.0;
    private val secret = 1;
    /** Side times side. */
    public def area() = /* 😀 */ side * side;
    public def toString() = \"square\";
}
";

fn with_shapes(statements: &str) -> Client {
    let mut client = Client::start(&[("Square.x10", SHAPES), ("Main.x10", &in_main(statements))]);
    client.open("Main.x10");
    client
}

fn hover(client: &mut Client, name: &str, around: &str) -> String {
    client.request("textDocument/hover", client.at(name, around))["contents"]["value"]
        .as_str()
        .unwrap()
        .to_owned()
}

#[test]
fn a_race_appears_and_clears_as_one_types() {
    let mut client = Client::start(&[("Sum.x10", &RACY.replace("async", "/* 😀 */ async atomic"))]);
    assert!(client.open("Sum.x10").is_empty());
    let findings = client.edit("Sum.x10", "atomic ", "");
    assert_eq!(rules(&findings), ["data-race"]);
    assert!(client.show(&client.uri("Sum.x10").into(), &findings[0]["range"]).starts_with("Sum.x10:5 total"));
    assert_eq!(findings[0]["relatedInformation"][0]["location"]["uri"], client.uri("Sum.x10"));

    // Another method's errors hide nothing, and a burst of edits ends in the findings of the last.
    client.type_over("Sum.x10", "class Sum {", "class Sum { def broken() { f(; }\n def wrong() = HERE;\n");
    for _ in 0..50 {
        client.type_over("Sum.x10", "HERE", "😀 + HERE");
    }
    assert!(rules(&client.edit("Sum.x10", "HERE", "1")).ends_with(&["unknown-name", "data-race"]));
    assert!(!rules(&client.edit("Sum.x10", "total +=", "atomic total +=")).contains(&"data-race"));
    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": client.uri("Sum.x10") } }));
    client.await_rules("Sum.x10", &[]);
}

#[test]
fn unsaved_text_counts_across_files() {
    let counter = "class Counter {\n var n: Long;\n def bump() { atomic n++; }\n}";
    let main = in_main("val c = new Counter(); finish { async c.bump(); c.bump(); }");
    let mut client = Client::start(&[("Counter.x10", counter), ("Main.x10", &main)]);
    assert!(client.open("Counter.x10").is_empty());
    assert_eq!(rules(&client.edit("Counter.x10", "atomic", "")), ["data-race"]);
    client.edit("Counter.x10", "bump", "step");
    client.await_rules("Main.x10", &["unknown-name", "unknown-name"]);
    client.edit("Counter.x10", "step", "bump");
    client.await_rules("Main.x10", &[]);
}

#[test]
fn findings_leave_the_old_address_of_a_file() {
    let log = "class Log { static def print() { missing(); } }";
    let mut client = Client::start(&[("Main.x10", &in_main("Log.print();")), ("Log.x10", log)]);
    client.open("Main.x10");
    client.await_rules("Log.x10", &["unknown-name"]);
    let document = json!({ "uri": client.uri("%4Cog.x10"), "languageId": "x10", "version": 0, "text": log });
    client.notify("textDocument/didOpen", json!({ "textDocument": document }));
    client.await_rules("%4Cog.x10", &["unknown-name"]);
    client.await_rules("Log.x10", &[]);
}

#[test]
fn notices_changes_on_the_disk() {
    let mut client = Client::start(&[("Sum.x10", &RACY.replace("Console.OUT.println", "Log.print"))]);
    assert_eq!(rules(&client.open("Sum.x10")), ["unknown-name"]);
    client.project.write("Log.x10", "class Log { static def print(n: Long) {} }");
    client.await_rules("Sum.x10", &["data-race"]);
    client.project.write("xten.toml", "allow = [\"data-race\"]");
    client.notify(
        "workspace/didChangeWatchedFiles",
        json!({ "changes": [{ "uri": client.uri("xten.toml"), "type": 1 }] }),
    );
    client.await_rules("Sum.x10", &[]);
    client.project.write("xten.toml", "alow = []");
    client.await_message(|it| {
        it["params"]["message"].as_str().is_some_and(|words| words.contains("did you mean `allow`?"))
    });
    client.await_rules("Sum.x10", &["data-race"]);
}

#[test]
fn quick_fixes_repair_or_allow() {
    let source = VOLATILE.replace("@x10", "/* 😀 */ @x10");
    let mut client = Client::start(&[("Flag.x10", &source)]);
    let range = client.open("Flag.x10")[0]["range"].clone();
    let uri = client.uri("Flag.x10");
    let params = json!({ "textDocument": { "uri": uri }, "range": range, "context": { "diagnostics": [] } });
    let actions = client.request("textDocument/codeAction", params);
    let [fixed, allowed] =
        [0, 1].map(|index| client.edited("Flag.x10", &actions[index]["edit"]["changes"][&uri]));
    assert_eq!(fixed, source.replace("@x10.compiler.Volatile ", ""));
    assert!(allowed.contains("\n    // xten: allow("));
    assert!(client.edit("Flag.x10", &source, &allowed).is_empty());
}

#[test]
fn a_cure_is_a_quick_fix_and_no_part_of_fixing_all() {
    let mut client = Client::start(&[("Sum.x10", RACY)]);
    let range = client.open("Sum.x10")[0]["range"].clone();
    let uri = client.uri("Sum.x10");
    let params = json!({ "textDocument": { "uri": uri }, "range": range, "context": { "diagnostics": [] } });
    let actions = client.request("textDocument/codeAction", params);
    let titles: Vec<_> = actions.as_array().unwrap().iter().map(|action| &action["title"]).collect();
    assert_eq!(titles, ["Put the update in `atomic`", "Allow `data-race` on this line"]);
    let cured = client.edited("Sum.x10", &actions[0]["edit"]["changes"][&uri]);
    assert!(client.edit("Sum.x10", RACY, &cured).is_empty());
}

#[test]
fn hover_and_definition() {
    let mut client =
        with_shapes(r#"val s = "😀"; val square = new Square(); square.area(); s.length(); broken("#);
    assert_eq!(hover(&mut client, "Main.x10", "val squ|are"), "```x10\nval square: Square\n```");
    let method = hover(&mut client, "Main.x10", ".ar|ea");
    assert!(method.contains("area(): Double") && method.ends_with("Side times side."), "{method}");
    let found = client.request("textDocument/definition", client.at("Main.x10", ".ar|ea"));
    assert_eq!(client.show(&found["uri"], &found["range"]), "Square.x10:7 area");

    let found = client.request("textDocument/definition", client.at("Main.x10", "s.|length"));
    let (name, shown) = (client.name(&found["uri"]), client.show(&found["uri"], &found["range"]));
    assert!(name.ends_with("x10/lang/String.x10") && shown.ends_with(" length"), "{shown}");
}

#[test]
fn references_reach_files_that_are_not_open() {
    let mut client = with_shapes(r#"val s = "😀"; new Square().side = 2.0;"#);
    let mut params = client.at("Main.x10", ".s|ide");
    params["context"] = json!({ "includeDeclaration": false });
    let found = client.request("textDocument/references", params);
    let shown: Vec<_> =
        found.as_array().unwrap().iter().map(|it| client.show(&it["uri"], &it["range"])).collect();
    assert_eq!(shown, ["Main.x10:3 side", "Square.x10:7 side", "Square.x10:7 side"]);
}

#[test]
fn rename_follows_overrides_and_refuses_harm() {
    let mut client =
        with_shapes(r#"val s = "😀"; val t = new Square(); t.area(); t.toString(); t.side = 2.0;"#);
    let mut rename = |around: &str, name: &str| {
        let mut params = client.at("Main.x10", around);
        params["newName"] = name.into();
        client.call("textDocument/rename", params)
    };
    let (method, class) = (rename("t.|area", "size"), rename("new Squ|are", "Tile"));
    for (around, name, words) in [
        ("t.|area", "class", "not a name"),
        ("t.|toString", "show", "standard library"),
        ("t.|side", "secret", "would break"),
        ("val |t", "s", "would"),
    ] {
        let refusal = rename(around, name);
        assert!(refusal["error"]["message"].as_str().is_some_and(|it| it.contains(words)), "{refusal}");
    }
    for name in ["Main.x10", "Square.x10"] {
        let edits = &method["result"]["changes"][client.uri(name)];
        assert_eq!(client.edited(name, edits), client.text(name).replace("area", "size"));
    }
    let edits = &class["result"]["changes"][client.uri("Square.x10")];
    assert_eq!(client.edited("Square.x10", edits), SHAPES.replace("Square", "Tile"));
}

#[test]
fn symbols_and_completion() {
    let mut client = with_shapes(
        "val face = \"😀\"; val square = new Square(); square.\n val later = fa\n val last = f(true ? Long.\n val end = 1;",
    );
    let names = |items: &Value, key: &str| -> Vec<String> {
        items.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap().to_owned()).collect()
    };
    let symbols = client.request(
        "textDocument/documentSymbol",
        json!({ "textDocument": { "uri": client.uri("Square.x10") } }),
    );
    assert_eq!(names(&symbols, "name"), ["Shape", "Square"]);
    assert_eq!(names(&symbols[1]["children"], "name"), ["side", "secret", "area", "toString"]);

    let mut offers = |around: &str, wanted: &[&str], unwanted: &[&str]| {
        let labels =
            names(&client.request("textDocument/completion", client.at("Main.x10", around)), "label");
        let has = |name: &&str| labels.iter().any(|label| label == name);
        assert!(wanted.iter().all(has) && !unwanted.iter().any(has), "{around}: {labels:?}");
    };
    offers("square.|\n", &["side", "area", "hashCode"], &["secret", "face", "async"]);
    offers("Long.|\n", &["parse", "MAX_VALUE"], &["face"]);
    offers("= fa|", &["face", "args", "Square", "Rail", "false"], &["side"]);
}

#[test]
fn hover_explains_async_and_at() {
    let source = "\
public class Main {
    var total: Long;
    val history = new Rail[Long](4);
    transient var cache: String;
    def add(from: Rail[Long], i: Long, clock: Clock) {
        /* 😀 */ async clocked (clock) {
            val own = new Cell[Long](from(i));
            atomic total += own();
            history(i) = 1;
        }
    }
    public static def main(args: Rail[String]) {
        val main = new Main(), data = new Rail[Long](4), size = data.size, home = GlobalRef(data);
        finish {
            val clock = Clock.make();
            for (i in 0..3) main.add(data, i, clock);
            clock.drop();
        }
        val sum = at (here) main.total + size + home().size;
        async Console.OUT.println(sum);
    }
}
";
    let mut client = Client::start(&[("Main.x10", source)]);
    client.open("Main.x10");
    let hovers = ["as|ync clocked", "a|t (here)", "|async Console"]
        .map(|around| hover(&mut client, "Main.x10", around));
    insta::assert_snapshot!(hovers.join("\n\n"));
}

#[test]
fn a_plain_editor_gets_what_it_can_show() {
    let source = format!("{RACY}/** Two numbers. */ struct Pair {{}}");
    let mut client = Client::uninitialized(&[("Sum.x10", &source)]);
    let offered = client.initialize(json!({}));
    assert_eq!(offered["renameProvider"], true);
    assert_eq!(offered["codeActionProvider"], Value::Null);

    let race = client.open("Sum.x10").remove(0);
    assert!(race["message"].as_str().unwrap().contains("\nline 5: both activities start here"), "{race}");
    let shown = client.request("textDocument/hover", client.at("Sum.x10", "as|ync"));
    assert_eq!(shown["contents"]["kind"], "plaintext");
    assert!(shown["contents"]["value"].as_str().unwrap().starts_with("async\n\n- Reads: `total`"), "{shown}");

    // 5 and 7 mean a class: the kinds for a struct came later.
    let uri = client.uri("Sum.x10");
    let symbols = client.request("textDocument/documentSymbol", json!({ "textDocument": { "uri": uri } }));
    assert_eq!(symbols[1]["containerName"], "Sum");
    assert_eq!(symbols[2]["kind"], 5);
    let items = client.request("textDocument/completion", client.at("Sum.x10", "println(|total"));
    let pair = items.as_array().unwrap().iter().find(|item| item["label"] == "Pair").unwrap();
    assert_eq!(pair["kind"], 7);
    assert_eq!(pair["documentation"], "Two numbers.");
}

#[test]
fn bad_requests_get_errors_and_the_server_goes_on() {
    let mut client = with_shapes("");
    assert_eq!(client.call("textDocument/hover", json!({ "position": 1 }))["error"]["code"], -32602);
    assert_eq!(client.call("no/such", json!({}))["error"]["code"], -32601);
    assert_eq!(client.call("$/noSuch", json!({}))["error"]["code"], -32601);
    client.send("{ not JSON");
    client.await_message(|message| message["error"]["code"] == -32700);
    for name in ["Main.x10", "Missing.x10"] {
        let far = json!({ "textDocument": { "uri": client.uri(name) }, "position": { "line": 999, "character": 999 } });
        assert_eq!(client.request("textDocument/hover", far), Value::Null);
    }
    assert_eq!(rules(&client.edit("Main.x10", "class Main {", &"class A {".repeat(2000))), ["input-limit"]);
    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    assert_eq!(client.exit(), Some(0));
    assert_eq!(Client::start(&[]).exit(), Some(1));

    let mut early = Client::uninitialized(&[]);
    assert_eq!(early.call("shutdown", Value::Null)["error"]["code"], -32002);
    assert_eq!(early.exit(), Some(1));
}

#[test]
fn half_of_a_surrogate_pair_takes_one_column() {
    let mut client = Client::start(&[]);
    let text = r"class A { /* HALVES \ud83d */ val a = missing; }";
    let document = json!({ "uri": client.uri("A.x10"), "languageId": "x10", "version": 1, "text": text });
    let open =
        json!({ "jsonrpc": "2.0", "method": "textDocument/didOpen", "params": { "textDocument": document } });
    // Two halves and a pair, in the columns of the word.
    client.send(&open.to_string().replace("HALVES", r"\ude00\ud83d\ud83d\ude00.."));
    let published = client.await_message(|it| it["params"]["version"] == 1);
    assert_eq!(
        published["params"]["diagnostics"][0]["range"]["start"]["character"],
        text.find("missing").unwrap()
    );
}
