//! What the server offers, and which module answers each request.

use lsp_server::{ErrorCode, ResponseError};
use lsp_types::request::{
    Completion, DocumentSymbolRequest, Formatting, GotoDefinition, HoverRequest, PrepareRenameRequest, References,
    Rename, Request, SignatureHelpRequest,
};
use lsp_types::{
    CompletionOptions, InitializeResult, OneOf, PositionEncodingKind, RenameOptions, ServerCapabilities, ServerInfo,
    SignatureHelpOptions, TextDocumentSyncKind, TextDocumentSyncOptions, WorkspaceFoldersServerCapabilities,
    WorkspaceServerCapabilities,
};
use serde_json::Value;

use super::analysis::Round;
use super::library::LibraryFolder;
use super::navigation;
use super::{completion, formatting, references, rename, signatures, symbols};

/// Why a request has no answer. Editors show the text to the user.
pub struct Refusal(pub ErrorCode, pub String);

impl From<String> for Refusal {
    fn from(reason: String) -> Self {
        Self(ErrorCode::RequestFailed, reason)
    }
}

impl From<Refusal> for ResponseError {
    fn from(Refusal(code, message): Refusal) -> Self {
        Self { code: code as i32, message, data: None }
    }
}

pub fn introduction() -> InitializeResult {
    let triggers = |characters: &str| Some(characters.chars().map(String::from).collect());
    let synchronisation = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    let folders =
        WorkspaceFoldersServerCapabilities { supported: Some(true), change_notifications: Some(OneOf::Left(true)) };
    let renaming = RenameOptions { prepare_provider: Some(true), work_done_progress_options: Default::default() };
    let capabilities = ServerCapabilities {
        position_encoding: Some(PositionEncodingKind::UTF16),
        text_document_sync: Some(synchronisation.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(renaming)),
        completion_provider: Some(CompletionOptions { trigger_characters: triggers("."), ..Default::default() }),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: triggers("(,"),
            ..Default::default()
        }),
        document_symbol_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        workspace: Some(WorkspaceServerCapabilities { workspace_folders: Some(folders), file_operations: None }),
        ..Default::default()
    };
    let server = ServerInfo { name: "vidi".to_owned(), version: Some(env!("CARGO_PKG_VERSION").to_owned()) };
    InitializeResult { capabilities, server_info: Some(server) }
}

pub fn answer(
    method: &str,
    parameters: Value,
    round: &mut Round,
    library: &mut LibraryFolder,
) -> Result<Value, Refusal> {
    match method {
        HoverRequest::METHOD => typed::<HoverRequest>(parameters, |asked| {
            let (analysis, offset) = round.at(&asked.text_document_position_params)?;
            Ok(navigation::hover(analysis, offset))
        }),
        GotoDefinition::METHOD => typed::<GotoDefinition>(parameters, |asked| {
            let (analysis, offset) = round.at(&asked.text_document_position_params)?;
            Ok(navigation::definition(analysis, offset, library)?.map(Into::into))
        }),
        References::METHOD => typed::<References>(parameters, |asked| {
            references::list(round, &asked.text_document_position, asked.context.include_declaration)
        }),
        PrepareRenameRequest::METHOD => typed::<PrepareRenameRequest>(parameters, |asked| {
            let (analysis, offset) = round.at(&asked)?;
            Ok(Some(rename::prepare(analysis, offset)?))
        }),
        Rename::METHOD => typed::<Rename>(parameters, |asked| {
            rename::rename(round, &asked.text_document_position, &asked.new_name).map(Some)
        }),
        Completion::METHOD => typed::<Completion>(parameters, |asked| {
            let at = asked.text_document_position;
            let document = round.documents.get(&at.text_document.uri)?;
            Ok(Some(completion::complete(round, document, at.position).into()))
        }),
        SignatureHelpRequest::METHOD => typed::<SignatureHelpRequest>(parameters, |asked| {
            let (analysis, offset) = round.at(&asked.text_document_position_params)?;
            Ok(signatures::help(analysis, offset))
        }),
        DocumentSymbolRequest::METHOD => typed::<DocumentSymbolRequest>(parameters, |asked| {
            Ok(Some(symbols::outline(round.of_document(&asked.text_document.uri)?).into()))
        }),
        Formatting::METHOD => typed::<Formatting>(parameters, |asked| {
            Ok(Some(formatting::edits(round.documents.get(&asked.text_document.uri)?, round.documents)?))
        }),
        _ => Err(Refusal(ErrorCode::MethodNotFound, format!("the server has no method `{method}`"))),
    }
}

pub fn typed<R: Request>(
    parameters: Value,
    answer: impl FnOnce(R::Params) -> Result<R::Result, Refusal>,
) -> Result<Value, Refusal> {
    let parameters = serde_json::from_value(parameters)
        .map_err(|cause| Refusal(ErrorCode::InvalidParams, format!("wrong parameters for `{}`: {cause}", R::METHOD)))?;
    serde_json::to_value(answer(parameters)?).map_err(|cause| Refusal(ErrorCode::InternalError, cause.to_string()))
}
