//! Lowers the checked model to the typed IR. Each language feature is implemented here once, for both executors.
//!
//! Functions, classes and globals get their numbers when something first mentions them, and are built from a worklist,
//! so only the parts of `sys` that a program uses end up in it.

mod actions;
mod ambient;
mod arrays;
mod boxes;
mod calls;
mod captures;
mod classes;
mod dispatch;
mod escapes;
mod exits;
mod function;
mod objects;
mod parts;
mod state;
mod terms;
mod text_builders;
mod variables;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use self::captures::Captures;
use self::classes::ClassTable;
use self::dispatch::Selectors;
use self::escapes::Finalizable;
use self::function::FunctionLowering;
use self::text_builders::TextBuilders;
use super::check::Checked;
use super::model::{self, Callee, Home, Implementation, Model, RoutineId, RoutineKind, TypeId, VariableId};
use crate::ir::{ClassId, Export, FunctionId, Global, GlobalData, Program, Signature, TextId};

/// The IR program so far, with the tables that map the model to it. An interactive session adds to it with each input.
#[derive(Default)]
pub struct Lowering {
    pub program: Program,
    /// Whether the program is *open*: more code may follow, so nothing may be concluded from what it lacks so far.
    is_open: bool,
    classes: ClassTable,
    selectors: Selectors,
    functions: FxHashMap<Job, FunctionId>,
    globals: FxHashMap<Storage, Global>,
    texts: FxHashMap<SmolStr, TextId>,
    queue: Vec<(Job, FunctionId)>,
    /// The variables whose globals the next entry must give their starting values.
    new_globals: Vec<VariableId>,
}

/// What an IR function is built from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Job {
    Routine(RoutineId),
    /// An adapter through which a closure calls a named routine. The flag says that the call is virtual.
    Thunk(RoutineId, bool),
    /// An adapter through which the runtime calls an `AsText` that needs captured variables.
    Printer(RoutineId),
    /// The function that runs the finalizer of a class, and then those of its bases.
    Finalizers(model::ClassId),
    /// The function through which typed reading makes an instance of a class.
    Constructor(model::ClassId),
}

/// What a global is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Storage {
    Variable(VariableId),
    /// The cell of a captured variable, while a routine publishes it.
    Ambient(VariableId),
    /// Whether the type-level initialisers of a lazy class have started.
    Initialised(model::ClassId),
}

/// The lowering of one main file, with what is known about the model as it now stands.
struct Unit<'a> {
    model: &'a Model,
    shared: &'a mut Lowering,
    captures: Captures,
    text_builders: TextBuilders,
    finalizable: Finalizable,
    library_use: state::LibraryUse,
}

impl Lowering {
    /// A lowering for an interactive session, where more input may follow.
    #[cfg(feature = "cli")]
    pub fn open() -> Self {
        Self { is_open: true, ..Self::default() }
    }

    /// Adds what `checked` brought to the model, and makes its top level the program's entry.
    pub fn lower(&mut self, model: &Model, checked: &Checked) {
        let (captures, finalizable) = (Captures::new(model, self.is_open), Finalizable::new(model, self.is_open));
        let library_use = state::LibraryUse::new(model, self.is_open);
        let mut unit = Unit {
            model,
            library_use,
            text_builders: TextBuilders::new(model, self.is_open),
            shared: self,
            captures,
            finalizable,
        };
        unit.collect_methods();
        unit.declare_hosts();
        let top_levels: Vec<_> =
            checked.top_levels.iter().map(|&routine| unit.function(Job::Routine(routine))).collect();
        unit.export(checked);
        for (routine, data) in model.routines.iter().filter(|it| !it.1.is_library && it.1.body().is_some()) {
            if !matches!(data.kind, RoutineKind::Initialiser(_) | RoutineKind::TypeInitialiser(_)) {
                unit.function(Job::Routine(routine));
            }
        }
        unit.work_through_queue();
        let entry = FunctionLowering::entry(&mut unit, &top_levels);
        unit.work_through_queue();
        self.program.entry = Some(self.program.add_function(entry));
    }
}

impl Unit<'_> {
    fn work_through_queue(&mut self) {
        loop {
            self.complete_classes();
            let Some((job, id)) = self.shared.queue.pop() else { return };
            self.shared.program[id] = match job {
                Job::Routine(routine) => FunctionLowering::routine(self, routine),
                Job::Thunk(routine, true) => FunctionLowering::thunk(self, Callee::Virtual(routine), routine),
                Job::Thunk(routine, false) => FunctionLowering::thunk(self, Callee::Direct(routine), routine),
                Job::Printer(routine) => FunctionLowering::printer(self, routine),
                Job::Finalizers(class) => FunctionLowering::finalizers(self, class),
                Job::Constructor(class) => FunctionLowering::constructor(self, class),
            };
        }
    }

    /// The number of the job's function. The first request puts the job on the queue.
    fn function(&mut self, job: Job) -> FunctionId {
        let Lowering { functions, program, queue, .. } = &mut *self.shared;
        *functions.entry(job).or_insert_with(|| {
            let function = program.reserve_function();
            queue.push((job, function));
            function
        })
    }

    fn text(&mut self, text: &SmolStr) -> TextId {
        let Lowering { texts, program, .. } = &mut *self.shared;
        *texts.entry(text.clone()).or_insert_with(|| program.texts.push(text.to_string()))
    }

    fn global(&mut self, storage: Storage) -> Global {
        if let Some(&global) = self.shared.globals.get(&storage) {
            return global;
        }
        let (name, class, is_final) = match storage {
            Storage::Initialised(class) => {
                (format!("{} is initialised", self.model.classes[class].name), ClassId::BOOLEAN, false)
            }
            Storage::Ambient(id) => {
                let variable = &self.model.variables[id];
                (format!("ambient {}", variable.name), self.cell_field(variable.ty).class, false)
            }
            Storage::Variable(id) => {
                self.shared.new_globals.push(id);
                let variable = &self.model.variables[id];
                (variable.name.to_string(), self.class(variable.ty), variable.is_final && variable.home == Home::Module)
            }
        };
        let global = self.shared.program.globals.push(GlobalData { name, class, is_exported: false, is_final });
        self.shared.globals.insert(storage, global);
        global
    }

    fn signature(&mut self, routine: RoutineId) -> Signature {
        let (model, routine) = (self.model, &self.model.routines[routine]);
        let parameters =
            routine.receiver.iter().chain(&routine.parameters).map(|&it| self.class(model.variables[it].ty)).collect();
        Signature { parameters, result: (routine.result != TypeId::VOID).then(|| self.class(routine.result)) }
    }

    fn declare_hosts(&mut self) {
        let hosts = self.model.routines.iter().filter_map(|(routine, data)| match data.implementation {
            Implementation::Host(host) => Some((host, routine)),
            _ => None,
        });
        let mut hosts: Vec<_> = hosts.collect();
        hosts.sort();
        self.shared.program.hosts = hosts.into_iter().map(|(_, routine)| self.signature(routine)).collect();
    }

    /// Lists the top-level routines and variables that a host can use.
    fn export(&mut self, checked: &Checked) {
        let model = self.model;
        for &routine in &checked.routines {
            if self.takes_only_values(routine) && self.captures.of_routine(routine).is_empty() {
                let (function, signature) = (self.function(Job::Routine(routine)), self.signature(routine));
                self.shared.program.exports.push(Export {
                    name: model.routines[routine].name.to_string(),
                    function,
                    signature,
                });
            }
        }
        for &variable in &checked.variables {
            let global = self.global(Storage::Variable(variable));
            self.shared.program.globals[global].is_exported = true;
        }
    }
}
