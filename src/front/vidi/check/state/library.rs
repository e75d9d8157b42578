//! Which parts of `sys` and of the host have been brought in.

use rustc_hash::{FxHashMap, FxHashSet};
use vidi_runtime::sys::SysFile;

use super::scopes::{ScopeId, Symbol};
use crate::front::vidi::model::{ClassId, Implementation, Intrinsic, TypeId};
use crate::front::vidi::syntax::tree::Statement;
use crate::ir::HostId;
use crate::source::{FileId, Span};

/// What has been loaded of `sys` and of the host's declarations.
#[derive(Clone, Default)]
pub struct Library<'a> {
    /// The class that `sys` stands for in `sys.Math`.
    pub module: Option<ClassId>,
    /// The scope of the host's declarations, if it has any. It lies between `sys` and every module.
    pub host_scope: Option<ScopeId>,
    /// The host functions whose signatures name a class of the script. Such a signature is resolved only when something
    /// uses the function, in the module that is then being checked.
    pub late_hosts: FxHashSet<HostId>,
    /// The file that declares each top-level name that nothing has looked up yet.
    pub unloaded: FxHashMap<Symbol, &'static SysFile>,
    /// The statements of each file that has been parsed, by the file's name.
    pub parsed: FxHashMap<&'static str, &'a [Statement]>,
    pub files: FxHashSet<FileId>,
    /// The file that gets the lints of a program. Only the tests of `sys` set it.
    pub linted: Option<FileId>,
    /// The bodies that are not written in Vidi, by the span of their declaration.
    pub implementations: FxHashMap<Span, Implementation>,
    /// The `@intrinsic` markers, by the span of their declaration.
    pub intrinsics: FxHashMap<Span, Intrinsic>,
    /// Where the additions start, in each file that has the marker `@additions`.
    pub additions: FxHashMap<FileId, u32>,
    /// The class that holds the members of each built-in type.
    pub members: FxHashMap<TypeId, Option<ClassId>>,
}

impl Library<'_> {
    /// Whether the span lies in `sys` or in the host's declarations.
    pub fn holds(&self, span: Span) -> bool {
        self.files.contains(&span.file)
    }

    /// Whether the code at the span is checked only on demand, and without lints.
    pub fn is_trusted(&self, span: Span) -> bool {
        self.holds(span) && !self.is_linted(span)
    }

    /// Whether the span lies in the file of `sys` that is being tested.
    pub fn is_linted(&self, span: Span) -> bool {
        self.linted == Some(span.file)
    }

    pub fn is_addition(&self, declaration: Span) -> bool {
        self.additions.get(&declaration.file).is_some_and(|&start| start <= declaration.start)
    }

    pub fn intrinsic(&self, declaration: Span) -> Option<Intrinsic> {
        self.intrinsics.get(&declaration).copied()
    }
}
