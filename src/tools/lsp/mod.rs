//! The language server.
//!
//! It works in rounds. Within one, the documents stand still, and each is checked at most once however much is asked
//! about it. A change ends the round and drops all that was learnt in it. Requests go first: diagnostics are worked
//! out one document at a time while the client is silent, so a burst of keystrokes costs one check.

mod analysis;
mod completion;
mod cursor;
mod diagnostics;
mod documents;
mod formatting;
mod library;
mod navigation;
mod positions;
mod references;
mod rename;
mod requests;
mod signatures;
mod symbols;
mod transport;
mod uris;

use std::io::{self, BufRead, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{
    DidChangeTextDocument, DidChangeWatchedFiles, DidChangeWorkspaceFolders, DidCloseTextDocument, DidOpenTextDocument,
    DidSaveTextDocument, Exit, Notification as Notice, PublishDiagnostics, ShowMessage,
};
use lsp_types::request::{Initialize, Request as _, Shutdown};
use lsp_types::{InitializeParams, MessageType, PublishDiagnosticsParams, ShowMessageParams};
use serde_json::Value;
use typed_arena::Arena;

use self::analysis::Round;
use self::diagnostics::Backlog;
use self::documents::Documents;
use self::library::LibraryFolder;
use self::requests::Refusal;
use self::transport::Incoming;
use super::host_file::HostFile;

/// How long the client must be silent before diagnostics are worked out. A request that follows a change, as
/// completion does, arrives well within it.
const PAUSE: Duration = Duration::from_millis(5);

pub struct Options {
    pub search: Vec<PathBuf>,
    pub case_sensitive: bool,
    pub host: HostFile,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Starting,
    Running,
    ShutDown,
}

/// Serves a client until it says `exit` or hangs up. Returns whether it asked for a shutdown first. It parses,
/// so it must be called on a [deep stack](crate::front::on_deep_stack).
pub fn serve(input: impl BufRead + Send + 'static, output: impl Write, options: Options) -> io::Result<bool> {
    let mut server = Server {
        incoming: transport::listen(input)?,
        output,
        phase: Phase::Starting,
        backlog: Backlog::default(),
        library: LibraryFolder::default(),
    };
    let mut documents = Documents::new(options);
    while let Some(change) = server.serve_round(&documents)? {
        match change {
            Change::Initialize(request) => server.initialize(request, &mut documents)?,
            Change::Notification(notification) => server.take_notice(notification, &mut documents)?,
        }
    }
    Ok(server.phase == Phase::ShutDown)
}

struct Server<W> {
    incoming: Receiver<Incoming>,
    output: W,
    phase: Phase,
    backlog: Backlog,
    library: LibraryFolder,
}

/// A message that ends a round.
enum Change {
    Initialize(Request),
    Notification(Notification),
}

impl<W: Write> Server<W> {
    /// Returns none when the client has gone.
    fn serve_round(&mut self, documents: &Documents) -> io::Result<Option<Change>> {
        let arena = Arena::new();
        let mut round = Round::new(documents, &arena);
        loop {
            let patience = if self.backlog.is_empty() { Duration::MAX } else { PAUSE };
            match self.incoming.recv_timeout(patience) {
                Err(RecvTimeoutError::Timeout) => self.publish_next(&mut round)?,
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                Ok(Err(malformed)) => malformed.write(&mut self.output)?,
                Ok(Ok(Message::Request(request))) => {
                    if request.method == Initialize::METHOD && self.phase == Phase::Starting {
                        return Ok(Some(Change::Initialize(request)));
                    }
                    let response_result = self.answer(&request.method, request.params, &mut round).map_err(Into::into);
                    self.send(Response { id: request.id, response_result })?;
                }
                Ok(Ok(Message::Notification(notification))) => match notification.method.as_str() {
                    Exit::METHOD => return Ok(None),
                    method if self.phase == Phase::Running && !method.starts_with("$/") => {
                        return Ok(Some(Change::Notification(notification)));
                    }
                    _ => {}
                },
                Ok(Ok(Message::Response(_))) => {}
            }
        }
    }

    fn answer(&mut self, method: &str, parameters: Value, round: &mut Round) -> Result<Value, Refusal> {
        match (self.phase, method) {
            (Phase::Starting, _) => Err(Refusal(ErrorCode::ServerNotInitialized, "send `initialize` first".into())),
            (Phase::ShutDown, _) => Err(Refusal(ErrorCode::InvalidRequest, "the server has been shut down".into())),
            (_, Initialize::METHOD) => Err(Refusal(ErrorCode::InvalidRequest, "`initialize` was sent twice".into())),
            (_, Shutdown::METHOD) => {
                (self.phase, self.backlog) = (Phase::ShutDown, Backlog::default());
                Ok(Value::Null)
            }
            _ => guarded(round, |round| requests::answer(method, parameters, round, &mut self.library))?,
        }
    }

    fn initialize(&mut self, request: Request, documents: &mut Documents) -> io::Result<()> {
        let answer = requests::typed::<Initialize>(request.params, |parameters| {
            documents.roots = roots(parameters);
            self.phase = Phase::Running;
            Ok(requests::introduction())
        });
        self.send(Response { id: request.id, response_result: answer.map_err(Into::into) })
    }

    /// A notification cannot be answered, so a fault in one is shown to the user.
    fn take_notice(
        &mut self,
        Notification { method, params }: Notification,
        documents: &mut Documents,
    ) -> io::Result<()> {
        match self.apply(&method, params, documents) {
            Ok(None) => Ok(()),
            Ok(Some(cleared)) => self.notify::<PublishDiagnostics>(cleared),
            Err(cause) => self.complain(format!("cannot follow `{method}`: {cause}")),
        }
    }

    /// Returns the empty diagnostics of a document that was closed.
    fn apply(
        &mut self,
        method: &str,
        parameters: Value,
        documents: &mut Documents,
    ) -> Result<Option<PublishDiagnosticsParams>, String> {
        match method {
            DidOpenTextDocument::METHOD => {
                let opened = documents.open(read::<DidOpenTextDocument>(parameters)?.text_document);
                self.backlog.changed(opened);
            }
            DidChangeTextDocument::METHOD => {
                self.backlog.changed(documents.change(read::<DidChangeTextDocument>(parameters)?)?);
            }
            DidCloseTextDocument::METHOD => {
                let uri = read::<DidCloseTextDocument>(parameters)?.text_document.uri;
                documents.close(&uri);
                self.backlog.renew(documents);
                return Ok(Some(PublishDiagnosticsParams::new(uri, Vec::new(), None)));
            }
            DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD => self.backlog.renew(documents),
            DidChangeWorkspaceFolders::METHOD => {
                let event = read::<DidChangeWorkspaceFolders>(parameters)?.event;
                documents
                    .roots
                    .retain(|root| event.removed.iter().all(|it| uris::path(&it.uri).as_ref() != Some(root)));
                documents.roots.extend(event.added.iter().filter_map(|folder| uris::path(&folder.uri)));
            }
            _ => {}
        }
        Ok(None)
    }

    fn publish_next(&mut self, round: &mut Round) -> io::Result<()> {
        let Some(document) = self.backlog.next(round.documents) else { return Ok(()) };
        if library::is_sys_source(&document.name, &document.raw) {
            let none = PublishDiagnosticsParams::new(document.uri.clone(), Vec::new(), Some(document.version));
            return self.notify::<PublishDiagnostics>(none);
        }
        match guarded(round, |round| self.backlog.diagnose(document, round)) {
            Ok(diagnostics) => self.notify::<PublishDiagnostics>(diagnostics),
            Err(Refusal(_, cause)) => self.complain(format!("cannot check `{}`: {cause}", document.name)),
        }
    }

    fn complain(&mut self, message: String) -> io::Result<()> {
        self.notify::<ShowMessage>(ShowMessageParams { typ: MessageType::ERROR, message })
    }

    fn notify<N: Notice>(&mut self, parameters: N::Params) -> io::Result<()> {
        self.send(Notification::new(N::METHOD.to_owned(), parameters))
    }

    fn send(&mut self, message: impl Into<Message>) -> io::Result<()> {
        message.into().write(&mut self.output)
    }
}

fn read<N: Notice>(parameters: Value) -> Result<N::Params, String> {
    serde_json::from_value(parameters).map_err(|cause| cause.to_string())
}

/// Half-typed code reaches corners of the checker that no program does. A fault there costs one answer, not the server.
fn guarded<'a, T>(round: &mut Round<'a>, work: impl FnOnce(&mut Round<'a>) -> T) -> Result<T, Refusal> {
    catch_unwind(AssertUnwindSafe(|| work(round))).map_err(|_| {
        round.forget();
        Refusal(ErrorCode::InternalError, "this is a fault in vidi; the server's standard error has the details".into())
    })
}

#[expect(deprecated, reason = "a client without workspace folders gives only `rootUri`")]
fn roots(parameters: InitializeParams) -> Vec<PathBuf> {
    let folders = parameters.workspace_folders.into_iter().flatten().map(|folder| folder.uri);
    folders.chain(parameters.root_uri).filter_map(|uri| uris::path(&uri)).collect()
}
