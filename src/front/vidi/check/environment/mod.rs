//! All that is known about a program while it is being checked, and the point that the checking has reached.

mod reporting;
mod temporaries;

use typed_arena::Arena;

use super::lints::Lints;
use super::operand::Operand;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::Request;
use crate::front::vidi::check::state::declarations::Declarations;
use crate::front::vidi::check::state::facts::{Facts, Subject};
use crate::front::vidi::check::state::index::Index;
use crate::front::vidi::check::state::library::Library;
use crate::front::vidi::check::state::modules::Modules;
use crate::front::vidi::check::state::note_sites::NoteSites;
use crate::front::vidi::check::state::obligations::Obligations;
use crate::front::vidi::check::state::report::Report;
use crate::front::vidi::check::state::scopes::{Entity, Query, ScopeId, Scopes, TypeMeaning, TypeName};
use crate::front::vidi::check::state::usage::Usage;
use crate::front::vidi::model::{ClassId, Model, RoutineId, Signature, TypeId, VariableId};
use crate::front::vidi::syntax::tree::{Head, Name, ParameterGroup};
use crate::front::vidi::syntax::{Recent, tree};
use crate::source::{Sources, Span};

/// How many declarations may wait on one another's types at once. Each costs a few frames of the stack, and the limit
/// keeps them within the stack that the checker is given.
const DEEPEST_DEMAND: u32 = 20_000;

/// The tables that every part of the checker shares. It outlives the check, for the lowering, the REPL and the editor.
#[derive(Clone)]
pub struct Environment<'a> {
    pub model: Model,
    pub sources: Sources,
    /// The record of where each name is used, for an editor. It stays empty unless it is switched on.
    pub index: Index,
    /// Earlier parses, which let an editor skip parsing what it has not changed.
    pub recent: Option<&'a Recent>,
    /// Whether a session shows a value as a program would write it, rather than as `Console` prints it.
    pub shows_literals: bool,
    pub(super) scopes: Scopes<'a>,
    pub(super) declarations: Declarations<'a>,
    pub(super) modules: Modules<'a>,
    pub(super) library: Library<'a>,
    pub(super) obligations: Obligations,
    pub(super) usage: Usage,
    pub(super) report: Report,
    pub(super) note_sites: NoteSites,
    pub(super) here: ProgramPoint,
    providers: Providers<'a>,
}

/// The point in the program that is being checked, with all that decides what a name means there.
#[derive(Clone)]
pub struct ProgramPoint {
    pub scope: ScopeId,
    pub facts: Facts,
    /// What `First` and `Last` refer to.
    pub subject: Option<Subject>,
    /// How many other points are waiting for this one to be checked on demand.
    depth: u32,
}

impl ProgramPoint {
    fn new(scope: ScopeId, depth: u32) -> Self {
        Self { scope, facts: Facts::default(), subject: None, depth }
    }
}

/// The functions that resolve a declaration on demand. They belong to later layers, which this one does not import.
/// Each is called through the method of [`Environment`] that has its name.
#[derive(Clone, Copy)]
pub struct Providers<'a> {
    pub resolve_class: fn(&mut Environment<'a>, ClassId),
    pub signature_of: fn(&mut Environment<'a>, RoutineId) -> TypeId,
    pub variable_type: fn(&mut Environment<'a>, VariableId, Span) -> TypeId,
    pub infer_type_arguments: InferTypeArguments<'a>,
    pub extended_type: fn(&mut Environment<'a>, ScopeId, &Head) -> Option<TypeMeaning>,
    pub resolve_imports: fn(&mut Environment<'a>, ScopeId, &[tree::Import]),
}

type InferTypeArguments<'a> =
    fn(&mut Environment<'a>, &'a [ParameterGroup], ScopeId, &mut [Operand<'a>]) -> Option<Vec<Option<TypeId>>>;

impl<'a> Environment<'a> {
    pub(super) fn new(
        request: Request<'a>,
        sources: Sources,
        arena: &'a Arena<tree::Module>,
        providers: Providers<'a>,
    ) -> Self {
        let mut model = Model::default();
        Self {
            scopes: Scopes::new(&mut model, request.case_sensitive),
            model,
            sources,
            index: Index::default(),
            recent: None,
            shows_literals: false,
            declarations: Declarations::default(),
            modules: Modules::new(request.loader, arena),
            library: Library::default(),
            obligations: Obligations::default(),
            usage: Usage::default(),
            report: Report::default(),
            note_sites: NoteSites { is_enabled: request.wants_notes(), ..NoteSites::default() },
            here: ProgramPoint::new(ScopeId::SYSTEM, 0),
            providers,
        }
    }

    /// Resolves the parameters and the base of a class, unless that has been done.
    pub fn resolve_class(&mut self, class: ClassId) {
        (self.providers.resolve_class)(self, class)
    }

    /// The routine's function type. A template has none, and gives the error type.
    pub fn signature_of(&mut self, routine: RoutineId) -> TypeId {
        (self.providers.signature_of)(self, routine)
    }

    /// The type of a variable that is used at `span`.
    pub fn variable_type(&mut self, variable: VariableId, span: Span) -> TypeId {
        (self.providers.variable_type)(self, variable, span)
    }

    /// The type arguments that a call leaves out, for a template with these parameters that is declared in `home`.
    pub fn infer_type_arguments(
        &mut self,
        groups: &'a [ParameterGroup],
        home: ScopeId,
        arguments: &mut [Operand<'a>],
    ) -> Option<Vec<Option<TypeId>>> {
        (self.providers.infer_type_arguments)(self, groups, home, arguments)
    }

    /// The type that an extender in `scope` names in its head.
    pub fn extended_type(&mut self, scope: ScopeId, head: &Head) -> Option<TypeMeaning> {
        (self.providers.extended_type)(self, scope, head)
    }

    /// Makes the names that a `with` statement imports visible in `scope`.
    pub fn resolve_imports(&mut self, scope: ScopeId, imports: &[tree::Import]) {
        (self.providers.resolve_imports)(self, scope, imports)
    }

    /// Runs `work` at another program point, with nothing known about the flow that leads there.
    pub fn within<T>(&mut self, scope: ScopeId, work: impl FnOnce(&mut Self) -> T) -> T {
        let inner = ProgramPoint::new(scope, self.here.depth + 1);
        let outer = std::mem::replace(&mut self.here, inner);
        let result = work(self);
        self.here = outer;
        result
    }

    /// Reports the warning that one of the [`Lints`] finds, if it finds one.
    pub fn lint(&mut self, lint: impl FnOnce(Lints) -> Option<Diagnostic>) {
        if let Some(warning) = lint(Lints { model: &self.model, sources: &self.sources }) {
            self.report(warning);
        }
    }

    /// A query for the name, as seen from where it is written.
    pub fn query(&mut self, name: &Name) -> Query {
        self.query_for(&name.text, name.span)
    }

    pub fn query_for(&mut self, name: &str, at: Span) -> Query {
        Query { symbol: self.scopes.symbol(name), at, is_lenient: false }
    }

    /// Whether one more declaration may be resolved on demand. If not, this reports the limit.
    pub fn can_go_deeper(&mut self, span: Span) -> bool {
        let can = self.here.depth < DEEPEST_DEMAND;
        if !can {
            let message = format!("more than {DEEPEST_DEMAND} declarations depend on ones further down");
            self.report(Diagnostic::new(Code::Limit, span, message).help("declare things above their first use"));
        }
        can
    }

    /// The routine that the code being checked belongs to.
    pub fn routine(&self) -> RoutineId {
        self.scopes[self.here.scope].routine
    }

    /// Records that the name at `span` refers to a type.
    pub fn note_type(&mut self, name: TypeName, span: Span, declared: Option<Span>) {
        let declared = match name {
            TypeName::Class(class) => Some(self.model.classes[class].span),
            _ => declared,
        };
        self.note_use(span, declared.unwrap_or_default(), name.into());
    }

    /// Records that the name at `span` refers to the declaration at `declared`.
    pub fn note_use(&mut self, span: Span, declared: Span, entity: Entity) {
        self.usage.mark_used(declared);
        self.index.record(span, declared, entity);
    }

    /// The routine's signature. It is None for a template, and while the signature is still being resolved.
    pub fn signature(&mut self, routine: RoutineId) -> Option<Signature> {
        let ty = self.signature_of(routine);
        self.model.function(ty).map(|signature| self.model.types.signature(signature).clone())
    }

    /// The signature that a call with `count` arguments must fit. It lacks the parameters that are left to their defaults.
    pub fn signature_for(&mut self, routine: RoutineId, count: usize) -> Option<Signature> {
        let mut signature = self.signature(routine)?;
        if count + self.declarations.routines[routine].defaults.len() >= signature.parameters.len() {
            signature.parameters.truncate(count);
        }
        Some(signature)
    }

    pub fn takes_no_arguments(&mut self, routine: RoutineId) -> bool {
        self.signature_for(routine, 0)
            .is_some_and(|signature| signature.parameters.len() == usize::from(signature.is_variadic))
    }

    /// Whether a failed `with` or an unknown base may be what should have declared a name here.
    pub fn is_in_broken_scope(&self) -> bool {
        !self.modules.broken.is_empty()
            && self.scopes.outward(self.here.scope).any(|scope| self.modules.broken.contains(&scope))
    }
}
