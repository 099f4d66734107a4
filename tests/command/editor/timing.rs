//! What is published when, and how the server starts and ends.

use std::process::{Command, Stdio};

use serde_json::json;

use crate::client::{Client, rules};
use crate::{RACY, in_main};

/// A race has been found, and the next full check will never end: it waits to read its baseline from a pipe.
fn with_checks_stuck() -> Client {
    let broken = "class User { val sum: Sum = ; }";
    let settings = "baseline = \"known.json\"";
    let mut client = Client::start(&[("Sum.x10", RACY), ("User.x10", broken), ("xten.toml", settings)]);
    assert_eq!(rules(&client.open("Sum.x10")), ["data-race"]);
    assert!(Command::new("mkfifo").arg(client.project.path("known.json")).status().unwrap().success());
    client
}

#[test]
fn errors_and_answers_do_not_wait_for_the_full_check() {
    let mut client = with_checks_stuck();
    let version =
        client.type_over("Sum.x10", "class Sum {", "class Sum {\n def f() = new ArrayList[Long]();");
    let early = client.await_message(|it| it["params"]["version"] == version)["params"].take();
    let found = early["diagnostics"].as_array().unwrap();
    assert_eq!(early["provisional"], true);
    assert_eq!(rules(found), ["unknown-name", "data-race"]);
    assert!(client.show(&early["uri"], &found[1]["range"]).starts_with("Sum.x10:6 total"));

    let shown = client.request("textDocument/hover", client.at("Sum.x10", "println(|total"));
    assert_eq!(shown["contents"]["value"], "```x10\nvar total: Long\n```");
    let items = client.request("textDocument/completion", client.at("Sum.x10", "Console.|OUT"));
    assert!(items.as_array().unwrap().iter().any(|item| item["label"] == "ERR"));
    assert_eq!(
        client.actions("Sum.x10", &found[0]["range"], "quickfix")[0]["title"],
        "Import `x10.util.ArrayList`"
    );
}

#[test]
fn comments_and_saving_cost_no_check() {
    let mut client = with_checks_stuck();
    let uri = json!(client.uri("Sum.x10"));
    client.notify("textDocument/didSave", json!({ "textDocument": { "uri": uri } }));
    let found = client.edit("Sum.x10", "class Sum {", "class Sum { // 😀\n\n");
    assert!(client.show(&uri, &found[0]["range"]).starts_with("Sum.x10:7 total"));
    let found = client.edit("Sum.x10", "async ", "/* é */ async ");
    assert!(client.show(&uri, &found[0]["range"]).starts_with("Sum.x10:7 total"));

    // These are not mere comments and spaces.
    std::fs::remove_file(client.project.path("known.json")).unwrap();
    assert!(client.edit("Sum.x10", "/* é */", "/* xten: allow(data-race) */").is_empty());
    assert!(rules(&client.edit("Sum.x10", "// 😀", "#")).contains(&"syntax-error"));
}

#[test]
fn unknown_values_of_enumerations_are_ignored() {
    let mut client = Client::uninitialized(&[("Main.x10", &in_main("val n = 1;"))]);
    client.initialize(json!({
        "workspace": { "workspaceEdit": { "resourceOperations": ["copy"], "failureHandling": "retry" } },
        "textDocument": { "hover": { "contentFormat": ["asciidoc", "markdown"] } },
    }));
    client.open("Main.x10");
    let shown = client.request("textDocument/hover", client.at("Main.x10", "val |n"));
    assert_eq!(shown["contents"]["kind"], "markdown");
}

#[test]
fn edits_name_their_version_if_the_editor_takes_that() {
    for takes_versions in [false, true] {
        let mut client = Client::uninitialized(&[("Main.x10", &in_main(""))]);
        let support = json!({ "documentChanges": takes_versions, "resourceOperations": ["rename"] });
        client.initialize(json!({ "workspace": { "workspaceEdit": support } }));
        client.open("Main.x10");
        let version = client.type_over("Main.x10", "args", "words");
        let mut params = client.at("Main.x10", "class |Main");
        params["newName"] = "Start".into();
        let edit = client.request("textDocument/rename", params);
        assert_eq!(edit["changes"].is_null(), takes_versions, "{edit}");
        assert_eq!(edit["documentChanges"][0]["textDocument"]["version"] == version, takes_versions);
        assert_eq!(edit["documentChanges"][1]["newUri"] == client.uri("Start.x10"), takes_versions);
    }
}

#[test]
fn the_server_ends_with_the_process_of_its_client() {
    let mut editor = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
    let mut client = Client::uninitialized(&[]);
    client.request("initialize", json!({ "processId": editor.id(), "capabilities": {} }));
    editor.wait().unwrap();
    assert_eq!(client.await_end(), Some(1));
}
