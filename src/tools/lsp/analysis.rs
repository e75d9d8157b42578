//! One checked program, and the programs that have been checked since the last change.

use lsp_types::{Location, Range, TextDocumentPositionParams, Uri};
use rustc_hash::FxHashMap;
use typed_arena::Arena;
use vidi_runtime::sys::SysFile;

use super::documents::Documents;
use super::library;
use super::positions::{self, Ruler};
use super::requests::Refusal;
use crate::diagnostic::Diagnostic;
use crate::front::vidi::check::{self, Environment, Occurrence, editor};
use crate::front::vidi::library::documentation;
use crate::front::vidi::syntax::tree::Module;
use crate::front::{Goal, Request};
use crate::source::{FileId, ModuleLoader, Sources, Span};

pub struct Analysis<'a> {
    pub env: Environment<'a>,
    pub main: FileId,
    pub diagnostics: Vec<Diagnostic>,
    /// In source order.
    pub occurrences: Vec<Occurrence>,
    /// The identity of the main file and of each module that it leads to.
    pub identities: FxHashMap<FileId, String>,
    pub documents: &'a Documents,
    rulers: FxHashMap<FileId, Ruler>,
    uris: FxHashMap<FileId, Option<Uri>>,
}

impl<'a> Analysis<'a> {
    /// `edited` gives the modules as an edit would leave them. That may never be made, so they are not remembered.
    pub fn new(
        name: &str,
        text: String,
        documents: &'a Documents,
        edited: Option<&'a dyn ModuleLoader>,
        arena: &'a Arena<Module>,
    ) -> Self {
        let (mut sources, loader) = (Sources::default(), edited.unwrap_or(documents));
        let main = sources.add(name, text);
        let case_sensitive = documents.options.case_sensitive;
        let request = Request {
            file: main,
            loader,
            case_sensitive,
            host_functions: &documents.options.host.functions,
            host_types: &documents.options.host.types,
            goal: Goal::Diagnostics,
        };
        let mut env = check::new_environment(request, sources, arena);
        env.index.is_enabled = true;
        env.recent = edited.is_none().then_some(&documents.recent);
        let checked = check::check(&mut env, main, false);
        editor::index_unused_generics(&mut env);
        let files = checked.top_levels.iter().map(|&routine| env.model.routines[routine].span.file);
        let identities = files.map(|file| (file, loader.identify(&env.sources.file(file).name))).collect();
        let (occurrences, diagnostics) = (editor::occurrences(&env), checked.diagnostics);
        let (rulers, uris) = Default::default();
        Self { env, main, diagnostics, occurrences, identities, documents, rulers, uris }
    }

    /// Asks about a program as it would be with `text` in its main file.
    pub fn of_edited<T>(name: &str, text: String, documents: &Documents, ask: impl FnOnce(&mut Analysis) -> T) -> T {
        let arena = Arena::new();
        ask(&mut Analysis::new(name, text, documents, None, &arena))
    }

    pub fn name(&self, file: FileId) -> &str {
        &self.env.sources.file(file).name
    }

    pub fn text(&self) -> &str {
        &self.env.sources.file(self.main).text
    }

    /// The name that touches an offset in the main file.
    pub fn occurrence_at(&self, offset: usize) -> Option<Occurrence> {
        let at = (self.main, offset as u32);
        let next = self.occurrences.partition_point(|it| (it.span.file, it.span.end) < at);
        self.occurrences.get(next).copied().filter(|it| it.span.file == self.main && it.span.start <= at.1)
    }

    pub fn range(&mut self, span: Span) -> Range {
        self.rulers.entry(span.file).or_insert_with(|| Ruler::new(self.env.sources.file(span.file))).range(span)
    }

    /// The file of `sys` that the span lies in, if it does.
    pub fn sys_file(&self, span: Span) -> Option<&'static SysFile> {
        editor::is_in_library(&self.env, span).then(|| library::file_named(self.name(span.file)))?
    }

    /// None for a span in `sys`, which the workspace has no file for.
    pub fn location(&mut self, span: Span) -> Option<Location> {
        self.identities.get(&span.file)?;
        let name = &self.env.sources.file(span.file).name;
        let uri = self.uris.entry(span.file).or_insert_with(|| self.documents.uri(name)).clone()?;
        Some(Location::new(uri, self.range(span)))
    }

    /// The `//` lines right above a declaration that starts its line.
    pub fn documentation(&self, declared: Span) -> Option<String> {
        if let Some(file) = self.sys_file(declared) {
            return Some(documentation::of_line(file, self.env.sources.position(declared).line as usize - 1));
        }
        let before = self.env.sources.file(declared.file).text.get(..declared.start as usize)?;
        let mut lines = before.rsplit('\n').map(str::trim);
        let lead = lines.next()?;
        let is_counter =
            lead.split_whitespace().any(|word| ["for", "catch"].iter().any(|it| it.eq_ignore_ascii_case(word)));
        if declared.start == declared.end || is_counter || lead.contains(['(', '{', ':', ';']) {
            return None;
        }
        let comments = lines.map_while(|line| Some(line.strip_prefix("//")?.trim_start_matches('/')));
        let mut comments: Vec<_> = comments.map(|line| line.strip_prefix(' ').unwrap_or(line)).collect();
        comments.reverse();
        Some(comments.join("\n")).filter(|text| !text.trim().is_empty())
    }

    /// Not every editor tells of a change to a file that it does not have open.
    fn is_current(&self) -> bool {
        let mut on_disk =
            self.identities.iter().filter(|(_, identity)| self.documents.with_identity(identity).is_none());
        on_disk.all(|(&file, _)| {
            let source = self.env.sources.file(file);
            self.documents.read(&source.name).as_ref() == Some(&source.text)
        })
    }
}

pub struct Round<'a> {
    pub documents: &'a Documents,
    arena: &'a Arena<Module>,
    /// By the name of the main file.
    analyses: FxHashMap<String, Analysis<'a>>,
}

impl<'a> Round<'a> {
    pub fn new(documents: &'a Documents, arena: &'a Arena<Module>) -> Self {
        Self { documents, arena, analyses: FxHashMap::default() }
    }

    /// The program whose main file is called `name`. A file that cannot be read counts as empty.
    pub fn analysis(&mut self, name: &str) -> &mut Analysis<'a> {
        if self.analyses.get(name).is_some_and(|analysis| !analysis.is_current()) {
            self.analyses.remove(name);
        }
        self.analyses.entry(name.to_owned()).or_insert_with(|| {
            let text = self.documents.read(name).unwrap_or_default();
            Analysis::new(name, text, self.documents, None, self.arena)
        })
    }

    pub fn of_document(&mut self, uri: &Uri) -> Result<&mut Analysis<'a>, Refusal> {
        Ok(self.analysis(&self.documents.get(uri)?.name))
    }

    /// The program of a document, and the offset of a position in it.
    pub fn at(&mut self, place: &TextDocumentPositionParams) -> Result<(&mut Analysis<'a>, usize), Refusal> {
        let analysis = self.of_document(&place.text_document.uri)?;
        let offset = positions::offset(analysis.text(), place.position);
        Ok((analysis, offset))
    }

    pub fn forget(&mut self) {
        self.analyses.clear();
    }
}
