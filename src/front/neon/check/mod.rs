//! Resolves names and checks types. An error drops the statement that it is in, and the check goes on with the next.

mod access;
mod calls;
mod cases;
mod constants;
mod declarations;
mod exceptions;
mod expressions;
mod flow;
mod library;
mod loops;
mod operators;
mod scope;
mod statements;
mod type_names;

use cranelift_entity::PrimaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use self::constants::Constant;
use self::exceptions::InfoUses;
use self::loops::OpenLoop;
use self::scope::Scopes;
use super::syntax::tree;
use super::typed::{Expression, Module, Routine, RoutineId, VariableId};
use super::types::{TypeId, Types};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, Span};

/// Stands for an error that is already among the diagnostics.
#[derive(Clone, Copy)]
struct Reported;

type Checked<T> = Result<T, Reported>;

struct Checker<'a> {
    source: &'a str,
    module: Module,
    scopes: Scopes,
    methods: FxHashMap<(TypeId, &'a str), RoutineId>,
    /// The values of the `CONSTANT`s that are known.
    constants: FxHashMap<VariableId, Constant>,
    /// The function types that were written with a `DEFAULT`.
    with_defaults: FxHashSet<TypeId>,
    info: InfoUses,
    context: Context<'a>,
    /// How many statements were left out for an error.
    given_up: usize,
    diagnostics: Vec<Diagnostic>,
}

/// Where the code being checked stands.
struct Context<'a> {
    routine: RoutineId,
    loops: Vec<OpenLoop<'a>>,
    is_constant: bool,
}

impl Context<'_> {
    fn new(routine: RoutineId) -> Self {
        Self { routine, loops: Vec::new(), is_constant: false }
    }
}

pub fn check<'a>(file: FileId, source: &'a str, program: &tree::Block<'a>) -> Result<Module, Vec<Diagnostic>> {
    let module = Module {
        types: Types::default(),
        classes: vidi_runtime::neon::classes(),
        variables: PrimaryMap::new(),
        routines: PrimaryMap::new(),
        constants: Vec::new(),
        main: None,
    };
    let mut checker = Checker {
        source,
        scopes: library::predefined(&module.classes),
        module,
        methods: FxHashMap::default(),
        constants: FxHashMap::default(),
        with_defaults: FxHashSet::default(),
        info: InfoUses::default(),
        context: Context::new(RoutineId::TOP_LEVEL),
        given_up: 0,
        diagnostics: Vec::new(),
    };
    checker.add_routine("top level".into(), Span::new(file, 0..0), TypeId::ACTION);
    checker.module.routines[RoutineId::TOP_LEVEL].body = checker.block(program);
    _ = checker.check_info_subscripts();
    checker.diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span.start);
    if checker.diagnostics.is_empty() { Ok(checker.module) } else { Err(checker.diagnostics) }
}

impl Checker<'_> {
    fn report<T>(&mut self, diagnostic: Diagnostic) -> Checked<T> {
        self.diagnostics.push(diagnostic);
        Err(Reported)
    }

    fn fail<T>(&mut self, code: Code, span: Span, message: impl Into<String>) -> Checked<T> {
        self.report(Diagnostic::new(code, span, message))
    }

    /// Reports a construct of the full language that is missing here.
    fn unsupported<T>(&mut self, span: Span, construct: &str) -> Checked<T> {
        self.fail(Code::Unsupported, span, format!("{construct} is not supported"))
    }

    /// Reports that `found` is not what `wanted` describes.
    fn mismatch<T>(&mut self, found: &Expression, wanted: &str) -> Checked<T> {
        if self.is_info(found) {
            return self.refuse_info(found.span);
        }
        let name = self.module.types.name(found.ty());
        let error = Diagnostic::new(Code::TypeMismatch, found.span, format!("expected {wanted}, found {name}"));
        self.report(error.label(format!("this is {name}")))
    }

    fn add_routine(&mut self, name: String, span: Span, ty: TypeId) -> RoutineId {
        self.module.routines.push(Routine {
            name,
            span,
            parent: self.context.routine,
            is_outermost: false,
            ty,
            parameters: Vec::new(),
            defaults: Vec::new(),
            variables: Vec::new(),
            body: Vec::new(),
        })
    }
}
