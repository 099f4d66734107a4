//! A small client of the language server. It finds positions by the text at them.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::RecvTimeoutError::Timeout;
use std::sync::mpsc::{Receiver, channel};

use serde_json::{Value, json};

use crate::support::{PATIENCE, Project};

pub struct Client {
    pub project: Project,
    server: Child,
    messages: Receiver<Value>,
    /// Notifications that came while a reply was awaited.
    backlog: Vec<Value>,
    /// The open documents, by name.
    texts: HashMap<String, String>,
    /// Numbers both requests and versions.
    counter: i64,
}

fn position_of(text: &str, offset: usize) -> Value {
    let line = text[..offset].rsplit('\n').next().unwrap();
    json!({ "line": text[..offset].matches('\n').count(), "character": line.encode_utf16().count() })
}

fn is_final(message: &Value) -> bool {
    message["params"]["provisional"].is_null()
}

fn offset_of(text: &str, position: &Value) -> usize {
    (0..=text.len()).find(|&at| text.is_char_boundary(at) && position_of(text, at) == *position).unwrap()
}

impl Client {
    pub fn start(files: &[(&str, &str)]) -> Self {
        let mut client = Self::uninitialized(files);
        let offered = client.initialize(json!({
            "textDocument": {
                "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } } },
                "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
                "hover": { "contentFormat": ["markdown"] },
                "publishDiagnostics": { "relatedInformation": true },
                "rename": { "prepareSupport": true },
            },
        }));
        assert!(offered["codeActionProvider"].is_object() && offered["renameProvider"].is_object());
        client
    }

    pub fn uninitialized(files: &[(&str, &str)]) -> Self {
        let project = Project::new(files);
        let mut command = project.command("lsp");
        command.env("XDG_CACHE_HOME", project.path(".cache")).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let (mut output, (sender, messages)) = (BufReader::new(server.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).unwrap() > 0 && output.read_line(&mut String::new()).is_ok() {
                let mut body =
                    vec![0; header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
                output.read_exact(&mut body).unwrap();
                let _ = sender.send(serde_json::from_slice(&body).unwrap());
                header.clear();
            }
        });
        Self { project, server, messages, backlog: Vec::new(), texts: HashMap::new(), counter: 0 }
    }

    /// Gives the capabilities of the server.
    pub fn initialize(&mut self, capabilities: Value) -> Value {
        let result =
            self.request("initialize", json!({ "rootUri": self.uri(""), "capabilities": capabilities }));
        self.notify("initialized", json!({}));
        result["capabilities"].clone()
    }

    pub fn uri(&self, name: &str) -> String {
        let path = self.project.path("").canonicalize().unwrap().join(name);
        format!("file://{}", path.display()).replace(' ', "%20").replace('é', "%C3%A9")
    }

    pub fn name(&self, uri: &Value) -> String {
        uri.as_str().unwrap().strip_prefix(&self.uri("")).unwrap().to_owned()
    }

    pub fn text(&self, name: &str) -> String {
        self.texts.get(name).cloned().unwrap_or_else(|| String::from_utf8(self.project.read(name)).unwrap())
    }

    pub fn send(&mut self, body: &str) {
        write!(self.server.stdin.as_mut().unwrap(), "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    pub fn await_message(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(index) = self.backlog.iter().position(&is_wanted) {
                return self.backlog.remove(index);
            }
            let message = self.messages.recv_timeout(PATIENCE);
            self.backlog.push(message.unwrap_or_else(|_| panic!("no such message in {:#?}", self.backlog)));
        }
    }

    /// The whole reply.
    pub fn call(&mut self, method: &str, params: Value) -> Value {
        self.counter += 1;
        let id = self.counter;
        self.send(&json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params }).to_string());
        self.await_message(|message| message["id"] == id && message.get("method").is_none())
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let reply = self.call(method, params);
        reply.get("result").unwrap_or_else(|| panic!("{reply}")).clone()
    }

    /// Gives the findings.
    pub fn open(&mut self, name: &str) -> Vec<Value> {
        self.counter += 1;
        let document = json!({ "uri": self.uri(name), "languageId": "x10", "version": self.counter, "text": self.text(name) });
        self.texts.insert(name.to_owned(), self.text(name));
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self.findings_of_version(self.counter)
    }

    /// Replaces the first `old` by an incremental edit, and gives the new version.
    pub fn type_over(&mut self, name: &str, old: &str, new: &str) -> i64 {
        let text = self.text(name);
        let start = text.find(old).unwrap();
        let range =
            json!({ "start": position_of(&text, start), "end": position_of(&text, start + old.len()) });
        self.texts.insert(name.to_owned(), text.replacen(old, new, 1));
        self.counter += 1;
        let document = json!({ "uri": self.uri(name), "version": self.counter });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [{ "range": range, "text": new }] }),
        );
        self.counter
    }

    /// Gives the findings.
    pub fn edit(&mut self, name: &str, old: &str, new: &str) -> Vec<Value> {
        let version = self.type_over(name, old, new);
        self.findings_of_version(version)
    }

    fn findings_of_version(&mut self, version: i64) -> Vec<Value> {
        let message = self.await_message(|it| it["params"]["version"] == version && is_final(it));
        let findings = message["params"]["diagnostics"].as_array().unwrap();
        assert!(!rules(findings).contains(&"internal-error"), "{findings:#?}");
        findings.clone()
    }

    /// Waits until the latest findings in the file are of these rules.
    pub fn await_rules(&mut self, name: &str, expected: &[&str]) {
        let uri = self.uri(name);
        while rules(
            self.await_message(|it| it["params"]["uri"] == uri && is_final(it))["params"]["diagnostics"]
                .as_array()
                .unwrap(),
        ) != expected
        {}
    }

    pub fn actions(&mut self, name: &str, range: &Value, kind: &str) -> Value {
        let (document, context) =
            (json!({ "uri": self.uri(name) }), json!({ "diagnostics": [], "only": [kind] }));
        self.request(
            "textDocument/codeAction",
            json!({ "textDocument": document, "range": range, "context": context }),
        )
    }

    /// The position of the `|` in `around`, which is otherwise a piece of the file.
    pub fn at(&self, name: &str, around: &str) -> Value {
        let text = self.text(name);
        let offset = text.find(&around.replace('|', "")).unwrap() + around.find('|').unwrap();
        json!({ "textDocument": { "uri": self.uri(name) }, "position": position_of(&text, offset) })
    }

    /// A location as `file:line text`.
    pub fn show(&self, uri: &Value, range: &Value) -> String {
        let (name, line) = (self.name(uri), range["start"]["line"].as_u64().unwrap() + 1);
        let text = self.text(&name);
        format!("{name}:{line} {}", &text[offset_of(&text, &range["start"])..offset_of(&text, &range["end"])])
    }

    /// The file as the edits would leave it.
    pub fn edited(&self, name: &str, edits: &Value) -> String {
        let (before, mut after) = (self.text(name), self.text(name));
        let offsets = |edit: &Value| {
            offset_of(&before, &edit["range"]["start"])..offset_of(&before, &edit["range"]["end"])
        };
        let mut edits = edits.as_array().unwrap().clone();
        edits.sort_by_key(|edit| std::cmp::Reverse(offsets(edit).start));
        edits.iter().for_each(|edit| after.replace_range(offsets(edit), edit["newText"].as_str().unwrap()));
        after
    }

    /// Its standard input stays open.
    pub fn exit(&mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.await_end()
    }

    pub fn await_end(&mut self) -> Option<i32> {
        let _input = self.server.stdin.take();
        while self.messages.recv_timeout(PATIENCE).inspect_err(|it| assert_ne!(*it, Timeout)).is_ok() {}
        self.server.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

pub fn rules(findings: &[Value]) -> Vec<&str> {
    findings.iter().map(|finding| finding["code"].as_str().unwrap()).collect()
}
