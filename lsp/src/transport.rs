//! Messages over standard input and output.
//!
//! tower-lsp's own loop ends at the first message that is not JSON, and notices `exit` only when more
//! input follows it. This one drives the same service and does neither.

use std::io::{self, BufRead, Read, Write};
use std::time::Duration;

use futures::{SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::sync::mpsc;
use tower_lsp::LspService;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_service::Service;

use crate::server::Server;

const MAX_MESSAGE_BYTES: u64 = 64 << 20;
const MAX_HEADER_BYTES: u64 = 4096;

pub async fn run(flags: xten_driver::Config) -> io::Result<u8> {
    let (mut service, socket) = LspService::new(|client| Server::new(client, flags));
    let (mut to_client, mut from_client) = socket.split();
    tokio::spawn(async move {
        while let Some(request) = to_client.next().await {
            send(serde_json::to_vec(&request));
        }
    });
    let (sender, mut messages) = mpsc::unbounded_channel();
    std::thread::Builder::new().spawn(move || {
        let mut input = io::stdin().lock();
        while read_message(&mut input).is_some_and(|body| sender.send(body).is_ok()) {}
    })?;

    let (mut was_shut_down, mut replies) = (false, tokio::task::JoinSet::new());
    while let Some(mut body) = messages.recv().await {
        while replies.try_join_next().is_some() {}
        replace_lone_surrogates(&mut body);
        let request = match parse(&body) {
            Ok(Message::Request(request)) => request,
            Ok(Message::Response(response)) => {
                // This fails only once the server has ended.
                let _ = from_client.send(response).await;
                continue;
            }
            Err(refusal) => {
                send(serde_json::to_vec(&refusal));
                continue;
            }
        };
        let method = request.method().to_owned();
        if method == "exit" || std::future::poll_fn(|context| service.poll_ready(context)).await.is_err() {
            break;
        }
        if method == "initialize" {
            watch_client(request.params().and_then(|params| params["processId"].as_i64()));
        }
        let id = request.id().cloned();
        let call = service.call(request);
        let reply = async move {
            // tower-lsp gives no answer to an unknown request that starts with `$/`.
            let unknown = id.map(|id| Response::from_error(id, Error::method_not_found()));
            let Some(response) = call.await.ok().flatten().or(unknown) else { return false };
            send(serde_json::to_vec(&response));
            response.is_ok()
        };
        match method.as_str() {
            "initialize" => _ = reply.await,
            "shutdown" => {
                // The requests before it are still answered.
                while replies.join_next().await.is_some() {}
                was_shut_down |= reply.await;
            }
            _ => {
                // Yielding lets the handler reach its first `await` before the next message is looked at.
                replies.spawn(reply);
                tokio::task::yield_now().await;
            }
        }
    }
    Ok(u8::from(!was_shut_down))
}

/// Ends the server when the client's process is gone, though another may still hold the input open. A
/// process that cannot be seen at the start is taken to be outside this container or machine.
fn watch_client(process: Option<i64>) {
    let exists = |id: libc::pid_t| {
        // SAFETY: signal 0 is not delivered; it only asks whether the process exists.
        let status = unsafe { libc::kill(id, 0) };
        status == 0 || io::Error::last_os_error().raw_os_error() != Some(libc::ESRCH)
    };
    let Some(id) = process.and_then(|id| id.try_into().ok()).filter(|&id| id > 0 && exists(id)) else {
        return;
    };
    // Without the thread, the end of the input still ends the server.
    let _ = std::thread::Builder::new().spawn(move || {
        while exists(id) {
            std::thread::sleep(Duration::from_millis(500));
        }
        std::process::exit(1);
    });
}

/// An editor's text can hold half of a UTF-16 pair. serde_json would refuse the whole message, and the
/// server's copy of the document would be wrong from then on. U+FFFD takes the same one column.
fn replace_lone_surrogates(json: &mut [u8]) {
    let unit_at = |json: &[u8], at: usize| {
        let digits = json.get(at..at + 6)?.strip_prefix(br"\u")?;
        u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut at = 0;
    while at < json.len() {
        if json[at] != b'\\' {
            at += 1;
            continue;
        }
        match (unit_at(json, at), unit_at(json, at + 6)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => at += 12,
            (Some(0xD800..=0xDFFF), _) => json[at..at + 6].copy_from_slice(br"\uFFFD"),
            _ => at += 2,
        }
    }
}

enum Message {
    Request(Request),
    Response(Response),
}

fn parse(body: &[u8]) -> Result<Message, Response> {
    let mut value: Value =
        serde_json::from_slice(body).map_err(|_| Response::from_error(Id::Null, Error::parse_error()))?;
    let id = serde_json::from_value(value["id"].clone()).unwrap_or(Id::Null);
    // Some clients send empty parameters where there are to be none.
    if (value["method"] == "shutdown" || value["params"].is_null())
        && let Some(fields) = value.as_object_mut()
    {
        fields.remove("params");
    }
    // lsp-types refuses a value that it does not know in an enumeration, and the protocol says to ignore
    // it. So the capabilities travel in the one field that is not parsed.
    if value["method"] == "initialize"
        && let Some(params) = value["params"].as_object_mut()
    {
        params.remove("trace");
        let capabilities = params.remove("capabilities");
        params.insert("capabilities".to_owned(), json!({ "experimental": capabilities }));
    }
    let message = match value.get("method") {
        Some(_) => serde_json::from_value(value).map(Message::Request),
        None => serde_json::from_value(value).map(Message::Response),
    };
    message.map_err(|_| Response::from_error(id, Error::invalid_request()))
}

/// `None` at the end of the input. A message with no usable length comes back empty.
fn read_message(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let (mut length, mut line, mut has_header) = (0, Vec::new(), false);
    loop {
        line.clear();
        input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let header = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if header.is_empty() && has_header {
            break;
        }
        has_header |= !header.is_empty();
        // The body of a message whose length was wrong may run into the next header.
        if let Some((_, digits)) = header.rsplit_once("content-length:") {
            length = digits.trim().parse().unwrap_or(0);
        }
    }
    let mut body = Vec::new();
    match length {
        ..=MAX_MESSAGE_BYTES => input.take(length).read_to_end(&mut body).map(drop),
        _ => io::copy(&mut input.take(length), &mut io::sink()).map(drop),
    }
    .ok()?;
    Some(body)
}

/// If the client has gone, the input ends too, and with it the server.
fn send(body: serde_json::Result<Vec<u8>>) {
    let Ok(body) = body else { return };
    let mut out = io::stdout().lock();
    let header = format!("Content-Length: {}\r\n\r\n", body.len());
    let _ = out.write_all(&[header.as_bytes(), &body].concat()).and_then(|()| out.flush());
}
