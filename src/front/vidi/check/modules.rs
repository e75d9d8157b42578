//! Loads the modules of a program, checks their top levels, and gives `with` its meaning.

use std::path::Path;

use rustc_hash::FxHashMap;
use smallvec::smallvec;
use smol_str::SmolStr;
use typed_arena::Arena;

use super::Checker;
use super::scopes::{Import, ScopeId, ScopeKind, Selection, TypeName};
use super::statements::Position;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{Body, ClassId, Implementation, RoutineId, RoutineKind, VariableId};
use crate::front::vidi::syntax::{parse_again, tree};
use crate::source::{FileId, LoadError, ModuleLoader, Span};

#[derive(Clone)]
pub struct Modules<'a> {
    loader: &'a dyn ModuleLoader,
    pub arena: &'a Arena<tree::Module>,
    /// By identity. None while the module's own imports are being loaded, so meeting that is a cycle.
    loaded: FxHashMap<String, Option<Module>>,
    /// What each name after a `with` was found to be.
    named: FxHashMap<Span, Module>,
    /// The scopes that have a `with` that failed. An unknown name below one may well be in that module.
    pub broken: Vec<ScopeId>,
    /// The scope of each module whose checking has begun.
    pub scopes: Vec<ScopeId>,
    /// The scope that the next main file continues.
    pub outer: ScopeId,
    /// The operator words of the earlier main files.
    outer_words: Vec<SmolStr>,
    /// The top levels that have been checked and not yet handed over, in the order in which they run.
    top_levels: Vec<RoutineId>,
}

#[derive(Clone)]
struct Module {
    /// The module as a type, whose members are its declarations.
    class: ClassId,
    operator_words: Vec<SmolStr>,
}

impl<'a> Modules<'a> {
    pub fn new(loader: &'a dyn ModuleLoader, arena: &'a Arena<tree::Module>) -> Self {
        let (loaded, named) = Default::default();
        Self {
            loader,
            arena,
            loaded,
            named,
            broken: vec![],
            scopes: vec![],
            outer: ScopeId::SYSTEM,
            outer_words: vec![],
            top_levels: vec![],
        }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn check_main_module(&mut self, file: FileId, shows_value: bool) -> (ScopeId, Vec<RoutineId>) {
        let identity = self.modules.loader.identify(&self.sources.file(file).name);
        self.modules.loaded.insert(identity, None);
        let position = if shows_value { Position::Shown } else { Position::Inner };
        let module = self.check_module(file, self.modules.outer, self.modules.outer_words.clone(), position);
        self.modules.outer = self.declarations.classes[module.class].scope;
        self.modules.outer_words.extend(module.operator_words);
        (self.modules.outer, std::mem::take(&mut self.modules.top_levels))
    }

    /// Those that the main files so far have declared.
    #[cfg(feature = "cli")]
    pub fn operator_words(&self) -> &[SmolStr] {
        &self.modules.outer_words
    }

    /// Undeclares the variables of the last main file that a failure at `at` left without their values, so that their
    /// names mean again what they did before.
    #[cfg(feature = "cli")]
    pub fn forget_variables_from(&mut self, at: Span) {
        let scope = &mut self.scopes[self.modules.outer];
        // A failure in another file came from an import, and those run first.
        let is_unfinished = |span: &Span| span.file != at.file || span.end > at.start;
        let Some(failed) = scope.statements.iter().map(|statement| statement.span).find(is_unfinished) else { return };
        let is_unset = |variable| self.model.variables[variable].span.start >= failed.start;
        scope.bindings.retain(|_, binding| !binding.variable.is_some_and(is_unset));
    }

    fn check_module(&mut self, file: FileId, outer: ScopeId, words: Vec<SmolStr>, position: Position) -> Module {
        let syntax = self.parse_module(file, words);
        let source = self.sources.file(file);
        let span = Span { file, start: 0, end: source.text.len() as u32 };
        let name =
            Path::new(&source.name).file_stem().map(|stem| SmolStr::new(stem.to_string_lossy())).unwrap_or_default();
        let routine = self.new_routine("top level".into(), Span { end: 0, ..span }, RoutineKind::TopLevel);
        let scope = self.scopes.open_for(routine, outer, ScopeKind::Module, span);
        let class = self.declare_namespace(name.clone(), scope);
        self.qualify_by(scope, name, class);

        let declared = self.declare_all(scope, &syntax.statements);
        self.modules.scopes.push(scope);
        let actions = self.within(scope, |checker| checker.statements(&syntax.statements, &declared, position));
        self.model.routines[routine].implementation = Implementation::Body(Body::from(actions));
        self.modules.top_levels.push(routine);
        self.work_through_agenda();
        Module { class, operator_words: syntax.operator_words.clone() }
    }

    /// Lets a module's own name qualify its members, unless the name means something else already.
    fn qualify_by(&mut self, scope: ScopeId, name: SmolStr, class: ClassId) {
        let query = self.query_for(&name, Span::default());
        if self.within(scope, |checker| checker.first_hit(query)).is_none() {
            let names = smallvec![(query.symbol, name, TypeName::Class(class))];
            let import =
                Import { span: Span::default(), module: scope, selection: Selection::Only(query.symbol), names };
            self.scopes[scope].imports.push(import);
        }
    }

    /// Parses a file and checks the modules that it imports. If those declare operator words, they change how its
    /// expressions read, so it is parsed again.
    fn parse_module(&mut self, file: FileId, mut words: Vec<SmolStr>) -> &'a tree::Module {
        let source = self.sources.file(file).clone();
        let (mut syntax, mut errors) = parse_again(file, &source.text, &words, self.recent);
        let known_words = words.len();
        let mut found = FxHashMap::default();
        for name in &syntax.imports {
            if let Some(module) =
                found.entry(&name.text).or_insert_with(|| self.load_module(name, &source.name)).clone()
            {
                words.extend(module.operator_words.iter().cloned());
                self.modules.named.insert(name.span, module);
            }
        }
        if words.len() > known_words {
            (syntax, errors) = parse_again(file, &source.text, &words, self.recent);
        }
        errors.into_iter().for_each(|error| self.report.push_from_parser(error, &self.sources));
        self.scopes.distinct_names.extend(syntax.distinct_names.iter().cloned());
        self.modules.arena.alloc(syntax)
    }

    fn load_module(&mut self, name: &tree::Name, importer: &str) -> Option<Module> {
        if name.text.eq_ignore_ascii_case("sys") {
            return self.library.module.map(|class| Module { class, operator_words: Vec::new() });
        }
        let found = self.modules.loader.load(&name.text, importer);
        let found = found.map_err(|error| self.report.push(load_failure(name, error))).ok()?;
        match self.modules.loaded.get(&found.identity).cloned() {
            Some(Some(module)) => return Some(module),
            Some(None) => {
                let message = format!("module {} imports itself, directly or through others", name.text);
                let diagnostic = Diagnostic::new(Code::ModuleCycle, name.span, message).label("this closes the cycle");
                self.report.push(diagnostic.help("move what both need into a module of its own"));
                return None;
            }
            None if !self.can_go_deeper(name.span) => return None,
            None => self.modules.loaded.insert(found.identity.clone(), None),
        };
        let file = self.sources.add(found.name, found.text);
        let outer = self.library.host_scope.unwrap_or(ScopeId::SYSTEM);
        let module = self.within(outer, |checker| checker.check_module(file, outer, Vec::new(), Position::Inner));
        self.modules.loaded.insert(found.identity, Some(module.clone()));
        Some(module)
    }

    pub(super) fn declare_imports(&mut self, scope: ScopeId, imports: &[tree::Import]) {
        for import in imports {
            let span = import.module.span.to(import.members.last().unwrap_or(&import.module).span);
            let path = self.sources.text(span).to_lowercase();
            let path = self.scopes.symbol(&format!("with {path}"));
            match self.scopes.binding(scope, path).declared.replace(span) {
                Some(earlier) if import.alias.is_none() => {
                    let message = format!("{} is imported twice", self.quote(span));
                    self.report(
                        Diagnostic::new(Code::Duplicate, span, message).related(earlier, "first imported here"),
                    );
                }
                _ => {}
            }
            match self.resolve_import(import, span) {
                Some(import) => self.scopes[scope].imports.push(import),
                None => self.modules.broken.push(scope),
            }
        }
    }

    fn resolve_import(&mut self, import: &tree::Import, span: Span) -> Option<Import> {
        let class = self.modules.named.get(&import.module.span)?.class;
        let module = self.declarations.classes[class].scope;
        let module_name = self.model.classes[class].name.clone();
        self.index.record(import.module.span, self.model.classes[class].span, TypeName::Class(class).into());
        let mut target = Some(TypeName::Class(class));
        let mut names = smallvec![(self.scopes.symbol(&module_name), module_name, TypeName::Class(class))];
        let mut selection = Selection::Everything;
        for (position, member) in import.members.iter().enumerate() {
            let owner = self.meaning_of(target?, member.span).into_type()?;
            let query = self.query(member);
            let Some(hit) = self.members_seen_from(module, owner, query).into_iter().next() else {
                self.report_unknown_member(owner, member);
                return None;
            };
            self.index.record_candidates(member.span, hit.binding.entities());
            target = hit.binding.ty.inspect(|&name| self.note_type(name, member.span, hit.binding.declared));
            selection = match target.and_then(|name| self.meaning_of(name, member.span).into_type()) {
                Some(ty) => Selection::MembersOf(ty),
                None if position == 0 => Selection::Only(query.symbol),
                None => Selection::MembersOf(owner),
            };
        }
        for name in import.members.last().into_iter().chain(&import.alias) {
            match target {
                Some(target) => names.insert(0, (self.scopes.symbol(&name.text), name.text.clone(), target)),
                None if name.span.start < span.start => {
                    let message = "only a module or a class can have an alias";
                    self.report(Diagnostic::new(Code::BadDeclaration, name.span, message));
                }
                None => {}
            }
        }
        Some(Import { span, module, selection, names })
    }

    /// The routines and variables at the top level of a main file that a host may use, in source order.
    pub(super) fn exports(&self, scope: ScopeId) -> (Vec<RoutineId>, Vec<VariableId>) {
        let bindings = || self.scopes[scope].bindings.values();
        let mut routines: Vec<_> = bindings().flat_map(|binding| binding.routines.iter().copied()).collect();
        routines.retain(|&routine| self.model.routines[routine].body().is_some());
        let mut variables: Vec<_> = bindings().filter_map(|binding| binding.variable).collect();
        routines.sort();
        variables.sort();
        (routines, variables)
    }
}

fn load_failure(name: &tree::Name, error: LoadError) -> Diagnostic {
    let module = &name.text;
    match error {
        LoadError::NotFound { searched } => {
            let diagnostic = Diagnostic::new(Code::ModuleNotFound, name.span, format!("there is no module {module}"));
            let label = match searched.is_empty() {
                true => "not found".to_owned(),
                false => format!("no {module}.vidi in {}", searched.join(", ")),
            };
            diagnostic.label(label).help("put the file beside this one, or name its folder with --search")
        }
        LoadError::Refused(reason) => {
            Diagnostic::new(Code::ModuleNotFound, name.span, format!("module {module} cannot be loaded")).label(reason)
        }
        LoadError::TooLarge(reason) => {
            Diagnostic::new(Code::Limit, name.span, format!("module {module} is too large")).label(reason)
        }
    }
}
