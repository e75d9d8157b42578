//! The texts that are open in the editor, which count in place of the files on disk.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Uri};

use super::{Options, positions, uris};
use crate::front::vidi::syntax::Recent;
use crate::source::{self, FolderLoader, LoadError, LoadedModule, ModuleLoader, fold_case};

pub const BYTE_ORDER_MARK: char = '\u{FEFF}';

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    /// Its path, or its URI if it has none.
    pub name: String,
    pub identity: String,
    /// As the editor has it.
    pub raw: String,
}

impl Document {
    /// As the checker reads it, with every character at the same line and column.
    pub fn text(&self) -> String {
        let text = with_line_feeds(&self.raw);
        text.strip_prefix(BYTE_ORDER_MARK).map(|rest| format!(" {rest}")).unwrap_or(text)
    }
}

pub fn with_line_feeds(text: &str) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() }
}

pub struct Documents {
    pub options: Options,
    /// The folders of the workspace.
    pub roots: Vec<PathBuf>,
    pub recent: Recent,
    /// By URI.
    open: IndexMap<String, Document>,
    folders: FolderLoader,
}

impl Documents {
    pub fn new(mut options: Options) -> Self {
        options.search = options.search.iter().filter_map(|folder| std::path::absolute(folder).ok()).collect();
        let (roots, recent, open) = Default::default();
        Self { folders: FolderLoader::new(options.search.clone()), options, roots, recent, open }
    }

    pub fn open(&mut self, TextDocumentItem { uri, version, text, .. }: TextDocumentItem) -> &Document {
        let key = uri.as_str().to_owned();
        let name = uris::path(&uri).map_or(key.clone(), |path| path.display().to_string());
        let document = Document { uri, version, identity: self.identify(&name), name, raw: text };
        self.open.entry(key).insert_entry(document).into_mut()
    }

    pub fn change(&mut self, changes: DidChangeTextDocumentParams) -> Result<&Document, String> {
        let uri = changes.text_document.uri;
        let document = self.open.get_mut(uri.as_str()).ok_or_else(|| not_open(&uri))?;
        document.version = changes.text_document.version;
        for change in changes.content_changes {
            let offset = |position| positions::offset(&document.raw, position);
            let range = change.range.map_or(0..document.raw.len(), |range| offset(range.start)..offset(range.end));
            if range.start > range.end {
                return Err(format!("a range in `{}` ends before it starts", document.name));
            }
            document.raw.replace_range(range, &change.text);
        }
        Ok(document)
    }

    pub fn close(&mut self, uri: &Uri) {
        self.open.shift_remove(uri.as_str());
    }

    pub fn get(&self, uri: &Uri) -> Result<&Document, String> {
        self.open.get(uri.as_str()).ok_or_else(|| not_open(uri))
    }

    pub fn all(&self) -> impl Iterator<Item = &Document> {
        self.open.values()
    }

    pub fn with_identity(&self, identity: &str) -> Option<&Document> {
        self.all().find(|document| document.identity == identity)
    }

    /// The text of a file, whether it is open or not.
    pub fn read(&self, name: &str) -> Option<String> {
        self.with_identity(&self.identify(name)).map(Document::text).or_else(|| source::read(Path::new(name)).ok())
    }

    /// An open document keeps the spelling that the editor knows it by.
    pub fn uri(&self, name: &str) -> Option<Uri> {
        let open = self.with_identity(&self.identify(name));
        open.map(|document| document.uri.clone()).or_else(|| uris::of_path(Path::new(name)))
    }

    /// A module that has a buffer but no file yet.
    fn unsaved(&self, module: &str, importer: &str) -> Option<&Document> {
        let key = |path: &Path| fold_case(&uris::tidy(path).to_string_lossy()).trim_end_matches(".vidi").to_owned();
        let search = self.options.search.iter().map(PathBuf::as_path);
        Path::new(importer).parent().into_iter().chain(search).find_map(|folder| {
            let wanted = key(&folder.join(module.replace('\\', "/")));
            self.all().find(|document| key(Path::new(&document.name)) == wanted)
        })
    }
}

impl ModuleLoader for Documents {
    fn load(&self, module: &str, importer: &str) -> Result<LoadedModule, LoadError> {
        let found = self.folders.load(module, importer);
        let open = match &found {
            Ok(file) => self.with_identity(&file.identity),
            Err(_) => self.unsaved(module, importer),
        };
        open.map_or(found, |it| {
            Ok(LoadedModule { name: it.name.clone(), identity: it.identity.clone(), text: it.text() })
        })
    }

    /// A file has the same identity before it is first saved as after.
    fn identify(&self, name: &str) -> String {
        let path = Path::new(name);
        let real =
            path.canonicalize().ok().or_else(|| Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?)));
        real.map_or_else(|| name.to_owned(), |real| real.display().to_string())
    }
}

fn not_open(uri: &Uri) -> String {
    format!("`{}` is not open", uri.as_str())
}
