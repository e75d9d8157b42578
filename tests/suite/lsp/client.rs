//! An editor in miniature, with a temporary folder as its workspace.

use std::collections::HashMap;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

pub struct Client {
    server: Child,
    messages: Receiver<Value>,
    /// Messages that came while another was awaited.
    unread: Vec<Value>,
    pub folder: TempDir,
    /// What is open, by file name.
    texts: HashMap<String, String>,
    cursor: Value,
    /// Numbers both the requests and the versions.
    clock: u32,
}

impl Client {
    pub fn uninitialised(arguments: &[&str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_vidi"));
        command.arg("lsp").args(arguments).current_dir(&folder).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        std::thread::spawn(move || std::iter::from_fn(|| read_message(&mut output)).all(|it| sender.send(it).is_ok()));
        Self { server, messages, unread: Vec::new(), folder, texts: HashMap::new(), cursor: Value::Null, clock: 0 }
    }

    pub fn new(files: &[(&str, &str)]) -> Self {
        Self::uninitialised(&[]).initialised(files)
    }

    pub fn initialised(mut self, files: &[(&str, &str)]) -> Self {
        for (name, text) in files {
            let path = self.folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        self.request("initialize", json!({"capabilities": {}, "rootUri": self.uri("")})).unwrap();
        self.notify("initialized", json!({}));
        self
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}/{}", self.folder.path().display(), name.replace(' ', "%20").replace('é', "%C3%A9"))
    }

    pub fn name(&self, uri: &str) -> String {
        uri.strip_prefix(&self.uri("")).unwrap_or(uri).replace("%20", " ").replace("%C3%A9", "é")
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send_body(&mut self, body: &str) {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, parameters: Value) {
        self.send_body(&json!({"jsonrpc": "2.0", "method": method, "params": parameters}).to_string());
    }

    /// The result, or the error's code and message.
    pub fn request(&mut self, method: &str, parameters: Value) -> Result<Value, String> {
        self.clock += 1;
        let id = self.clock;
        self.send_body(&json!({"jsonrpc": "2.0", "id": id, "method": method, "params": parameters}).to_string());
        let mut response = self.receive(|message| message["id"] == id);
        match response.get("error") {
            Some(error) => Err(format!("{} {}", error["code"], error["message"].as_str().unwrap())),
            None => Ok(response.get_mut("result").unwrap().take()),
        }
    }

    pub fn receive(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(position) = self.unread.iter().position(&is_wanted) {
                return self.unread.remove(position);
            }
            self.unread.push(self.messages.recv_timeout(Duration::from_secs(120)).expect("the server answers"));
        }
    }

    /// Opens a document or replaces its text, and puts the cursor at the mark.
    pub fn edit(&mut self, name: &str, marked: &str) -> &mut Self {
        self.clock += 1;
        self.unread.clear();
        let (uri, text) = (self.uri(name), marked.replace('‸', ""));
        let before = marked.split('‸').next().unwrap().replace("\r\n", "\n").replace('\r', "\n");
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({"line": before.matches('\n').count(), "character": character});
        self.cursor = json!({"textDocument": {"uri": uri}, "position": position});
        if self.texts.insert(name.to_owned(), text.clone()).is_some() {
            let document = json!({"uri": uri, "version": self.clock});
            self.notify(
                "textDocument/didChange",
                json!({"textDocument": document, "contentChanges": [{"text": text}]}),
            );
        } else {
            let document = json!({"uri": uri, "version": self.clock, "languageId": "vidi", "text": text});
            self.notify("textDocument/didOpen", json!({"textDocument": document}));
        }
        self
    }

    /// A request about the cursor, with any further parameters.
    pub fn ask(&mut self, method: &str, mut parameters: Value) -> Result<Value, String> {
        parameters.as_object_mut().unwrap().extend(self.cursor.as_object().unwrap().clone());
        self.request(&format!("textDocument/{method}"), parameters)
    }

    /// The next diagnostics of a document, each as its range, its code and its message.
    pub fn diagnostics(&mut self, name: &str) -> Vec<String> {
        let uri = self.uri(name);
        let message =
            self.receive(|it| it["method"] == "textDocument/publishDiagnostics" && it["params"]["uri"] == uri);
        let describe = |it: &Value| {
            let first_line = it["message"].as_str().unwrap().lines().next().unwrap();
            format!("{} {}: {first_line}", range(&it["range"]), it["code"].as_str().unwrap())
        };
        list(&message["params"]["diagnostics"]).iter().map(describe).collect()
    }

    pub fn location(&self, location: &Value) -> String {
        format!("{} {}", self.name(location["uri"].as_str().unwrap()), range(&location["range"]))
    }

    /// What a file would be after edits that are in source order.
    pub fn edited(&self, name: &str, edits: &Value) -> String {
        let on_disk = || fs::read_to_string(self.folder.path().join(name)).unwrap();
        let mut text = self.texts.get(name).cloned().unwrap_or_else(on_disk);
        for edit in list(edits).iter().rev() {
            let range = offset(&text, &edit["range"]["start"])..offset(&text, &edit["range"]["end"]);
            text.replace_range(range, edit["newText"].as_str().unwrap());
        }
        text
    }

    /// Hangs up, and gives the server's exit code.
    pub fn leave(&mut self) -> Option<i32> {
        self.server.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.leave();
    }
}

fn read_message(output: &mut BufReader<ChildStdout>) -> Option<Value> {
    let header = output.lines().next()?.unwrap();
    assert_eq!(output.lines().next()?.unwrap(), "");
    let mut body = vec![0; header.strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
    output.read_exact(&mut body).unwrap();
    Some(serde_json::from_slice(&body).unwrap())
}

fn offset(text: &str, position: &Value) -> usize {
    let [line, character] = ["line", "character"].map(|part| position[part].as_u64().unwrap() as usize);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    start + String::from_utf16(&text[start..].encode_utf16().take(character).collect::<Vec<_>>()).unwrap().len()
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is not a list"))
}

/// `line:start-end`, or `line:start-line:end`, counted from 0.
pub fn range(range: &Value) -> String {
    let (start, end) = (&range["start"], &range["end"]);
    let line = if start["line"] == end["line"] { String::new() } else { format!("{}:", end["line"]) };
    format!("{}:{}-{line}{}", start["line"], start["character"], end["character"])
}
