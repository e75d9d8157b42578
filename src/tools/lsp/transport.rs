//! Reads the client's messages.
//!
//! `lsp_server` has a reader too, but it stops at the first malformed message and allocates whatever length a header
//! claims. This one reports the fault and finds the next header.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{self, Receiver};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

/// Leaves room for the largest source file, with escapes.
const LONGEST_MESSAGE: u64 = 256 << 20;
const LENGTH_HEADER: &str = "content-length:";

pub type Incoming = Result<Message, Malformed>;

pub struct Malformed {
    /// Null if the message shows none.
    id: Value,
    code: ErrorCode,
    cause: String,
}

impl Malformed {
    fn unreadable(cause: impl Into<String>) -> Self {
        Self { id: Value::Null, code: ErrorCode::ParseError, cause: cause.into() }
    }

    /// A [`lsp_server::Response`] cannot have a null id.
    pub fn write(&self, output: &mut impl Write) -> io::Result<()> {
        let error = json!({"code": self.code as i32, "message": format!("malformed message: {}", self.cause)});
        let text = json!({"jsonrpc": "2.0", "id": self.id, "error": error}).to_string();
        write!(output, "Content-Length: {}\r\n\r\n{text}", text.len())?;
        output.flush()
    }
}

/// Reads on a thread of its own, so that the server can tell whether more is waiting.
pub fn listen(mut input: impl BufRead + Send + 'static) -> io::Result<Receiver<Incoming>> {
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new().name("input".to_owned()).spawn(move || {
        while let Some(length) = read_header(&mut input) {
            if sender.send(length.and_then(|length| read_body(&mut input, length))).is_err() {
                break;
            }
        }
    })?;
    Ok(receiver)
}

/// The length of the next body, or none at the end of the input.
fn read_header(input: &mut impl BufRead) -> Option<Result<u64, Malformed>> {
    let (mut length, mut is_blank) = (None, true);
    loop {
        let mut line = Vec::new();
        if input.take(LONGEST_MESSAGE).read_until(b'\n', &mut line).ok()? == 0 {
            return (!is_blank).then(|| Err(Malformed::unreadable("the input ends where a header was expected")));
        }
        let line = String::from_utf8_lossy(line.trim_ascii()).to_ascii_lowercase();
        if line.is_empty() && !is_blank {
            return Some(length.unwrap_or_else(|| Err(Malformed::unreadable("its header has no Content-Length"))));
        }
        is_blank &= line.is_empty();
        // What is left of a malformed message runs into the next header, on the same line.
        if let Some((_, number)) = line.rsplit_once(LENGTH_HEADER) {
            length = Some(match number.trim().parse() {
                Ok(length @ ..=LONGEST_MESSAGE) => Ok(length),
                Ok(_) => Err(Malformed::unreadable(format!("it is longer than {} MiB", LONGEST_MESSAGE >> 20))),
                Err(_) => Err(Malformed::unreadable("its Content-Length is not a number of bytes")),
            });
        }
    }
}

fn read_body(input: &mut impl BufRead, length: u64) -> Incoming {
    let mut body = Vec::new();
    if input.take(length).read_to_end(&mut body).ok() != Some(length as usize) {
        return Err(Malformed::unreadable(format!("the input ends after {} of its {length} bytes", body.len())));
    }
    let value: Value =
        serde_json::from_slice(&body).map_err(|cause| Malformed::unreadable(format!("it is not JSON: {cause}")))?;
    let id = value.get("id").cloned();
    let cause = match serde_json::from_value(value) {
        Ok(Message::Notification(_)) if id.is_some() => "its `id` is neither a 32-bit integer nor a string",
        Ok(message) => return Ok(message),
        Err(_) => "it is not an object with a `method` that is a string",
    };
    let id = id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default();
    Err(Malformed { id, code: ErrorCode::InvalidRequest, cause: cause.to_owned() })
}
