//! A program while it is being built: its specialised functions, and the order in which they are lowered.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::Dialect;
use super::facts::{Fact, Facts, Kind};
use super::layout::{Layout, Meaning};
use super::tree::{Blueprint, CALL, Form, Home, Routine, Script, Variable};
use crate::ir::{Builder, ClassId, FunctionId, Global, GlobalData, Program, Selector, SelectorData, TextId};

/// Past this many specialisations of one job, further callers share the one that takes boxes. More would unbox more
/// calls, at the price of more code to compile.
const MOST_SPECIALISATIONS: usize = 16;

/// A function that is lowered more often than this takes every fact that it reads to be `Any`, which nothing can widen.
/// That gives up its unboxing to keep the compile time linear.
const MOST_PASSES: u32 = 24;

/// What an IR function is generated for. `Main` and `Routine` come from source code, and the lowering itself writes the
/// others.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Job {
    Main,
    /// `(closure if it captures, parameters...)`
    Routine(Routine),
    /// `(box)`: finds the class of the value, and reads its member.
    Get(SmolStr),
    /// `(box, value)`
    Set(SmolStr),
    /// `(box, arguments...)`
    Invoke(SmolStr),
    /// `(box)`
    Responds(SmolStr),
    /// `(callee, boxes...)`, giving a box: what a call reaches when its callee is not known.
    Apply(Kind),
    /// `(callee, list)`, giving a box: like `Apply`, with the arguments in a list that it may change.
    Spread(Kind),
    /// `(boxes...)`, giving a box: what a host calls.
    Export(Variable),
}

pub struct Specialisation {
    pub job: Job,
    pub parameters: Vec<Kind>,
    /// The IR from the latest time that the function was lowered.
    pub body: Option<Builder>,
    pub passes: u32,
    pub is_being_lowered: bool,
}

pub struct Unit<'s> {
    pub script: &'s Script,
    pub dialect: &'s Dialect,
    pub program: Program,
    pub layout: Layout,
    pub facts: Facts,
    /// The specialisations, indexed by function number.
    pub specialisations: Vec<Specialisation>,
    by_job: FxHashMap<(Job, usize), Vec<FunctionId>>,
    boxed: Boxed,
    texts: FxHashMap<Vec<u8>, TextId>,
    globals: IndexMap<Variable, Global>,
    singletons: FxHashMap<ClassId, Global>,
}

/// The classes whose values get boxed. Only these classes need a case where a receiver or a callee is not known.
#[derive(Default)]
struct Boxed {
    classes: FxHashSet<ClassId>,
    owners: FxHashMap<SmolStr, Vec<ClassId>>,
    callable: Vec<ClassId>,
    selectors: IndexMap<Passing, Selector>,
}

/// How a call to an unknown callee passes its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Passing {
    Boxes(usize),
    List,
}

impl<'s> Unit<'s> {
    pub fn new(script: &'s Script, dialect: &'s Dialect, mut program: Program) -> Self {
        Self {
            script,
            dialect,
            layout: Layout::new(script, &mut program.classes),
            program,
            facts: Facts::default(),
            specialisations: Vec::new(),
            by_job: FxHashMap::default(),
            boxed: Boxed::default(),
            texts: FxHashMap::default(),
            globals: IndexMap::new(),
            singletons: FxHashMap::default(),
        }
    }

    pub fn specialisation(&mut self, function: FunctionId) -> &mut Specialisation {
        &mut self.specialisations[function.0 as usize]
    }

    pub fn has_given_up(&self, function: FunctionId) -> bool {
        self.specialisations[function.0 as usize].passes > MOST_PASSES
    }

    /// The function that does `job` for arguments of these kinds. Its parameters may be wider.
    pub fn specialise(&mut self, job: Job, mut parameters: Vec<Kind>) -> FunctionId {
        let existing = self.by_job.entry((job.clone(), parameters.len())).or_default();
        let find = |parameters: &[Kind]| {
            existing.iter().copied().find(|function| self.specialisations[function.0 as usize].parameters == parameters)
        };
        if existing.len() >= MOST_SPECIALISATIONS && find(&parameters).is_none() {
            parameters.fill(Kind::Any);
        }
        if let Some(function) = find(&parameters) {
            return function;
        }
        let function = self.program.reserve_function();
        existing.push(function);
        if matches!(job, Job::Apply(_) | Job::Spread(_) | Job::Export(_)) {
            self.facts.widen(Fact::Result(function), Kind::Any);
        }
        self.specialisations.push(Specialisation { job, parameters, body: None, passes: 0, is_being_lowered: false });
        self.facts.stale.insert(function);
        function
    }

    /// Takes the newest stale function from `first` on, so that callees reach their fixed point before their callers.
    pub fn take_stale(&mut self, first: FunctionId) -> Option<FunctionId> {
        let mut candidates = self.facts.stale.range(first..).rev().copied();
        let function = candidates.find(|function| !self.specialisations[function.0 as usize].is_being_lowered)?;
        self.facts.stale.take(&function)
    }

    pub fn class(&mut self, meaning: Meaning) -> ClassId {
        self.layout.class(meaning, self.script, &mut self.program.classes)
    }

    /// Notes that a value of this class goes into a box.
    pub fn note_boxed(&mut self, class: ClassId) {
        let Some(meaning) = self.layout.meaning(Kind::Object(class)) else { return };
        if !self.boxed.classes.insert(class) {
            return;
        }
        let is_callable = match meaning {
            Meaning::Closure(_) => true,
            Meaning::Instance(blueprint) => self.script.member(blueprint, CALL).is_some(),
            Meaning::Class(blueprint) => self.script.blueprints[blueprint].form != Form::Module,
        };
        if let Meaning::Instance(blueprint) | Meaning::Class(blueprint) = meaning {
            self.note_owner(class, blueprint);
        }
        if is_callable {
            self.boxed.callable.push(class);
            for (passing, selector) in self.boxed.selectors.clone() {
                self.add_target(selector, passing, class);
            }
        }
    }

    fn note_owner(&mut self, class: ClassId, blueprint: Blueprint) {
        for name in self.script.ancestry(blueprint).flat_map(|data| data.members.keys()) {
            let owners = self.boxed.owners.entry(name.clone()).or_default();
            if owners.last() != Some(&class) {
                owners.push(class);
                self.facts.invalidate(&Fact::Owners(name.clone()));
            }
        }
    }

    /// The classes that can be in a box and have a member of this name.
    pub fn owners(&mut self, name: &SmolStr, reader: FunctionId) -> Vec<ClassId> {
        if self.has_given_up(reader) {
            let script = self.script;
            for blueprint in script.blueprints.keys().filter(|&blueprint| script.member(blueprint, name).is_some()) {
                for meaning in [Meaning::Instance(blueprint), Meaning::Class(blueprint)] {
                    let class = self.class(meaning);
                    self.note_boxed(class);
                }
            }
        }
        self.facts.read(Fact::Owners(name.clone()), reader);
        self.boxed.owners.get(name).cloned().unwrap_or_default()
    }

    /// The selector that calls any heap value.
    pub fn call_selector(&mut self, passing: Passing) -> Selector {
        if let Some(&selector) = self.boxed.selectors.get(&passing) {
            return selector;
        }
        let data = SelectorData { name: format!("call with {passing:?}"), targets: Vec::new() };
        let selector = self.program.selectors.push(data);
        self.boxed.selectors.insert(passing, selector);
        for class in [ClassId::SOMETHING].into_iter().chain(self.boxed.callable.clone()) {
            self.add_target(selector, passing, class);
        }
        selector
    }

    fn add_target(&mut self, selector: Selector, passing: Passing, class: ClassId) {
        let callee = if class == ClassId::SOMETHING { Kind::Any } else { Kind::Object(class) };
        let function = match passing {
            Passing::Boxes(count) => {
                self.specialise(Job::Apply(callee), [vec![callee], vec![Kind::Any; count]].concat())
            }
            Passing::List => self.specialise(Job::Spread(callee), vec![callee, Kind::LIST]),
        };
        self.program.selectors[selector].targets.push((class, function));
    }

    /// Interns a string. The runtime's texts hold characters, so each byte becomes the character with that code.
    pub fn text(&mut self, bytes: &[u8]) -> TextId {
        let texts = &mut self.program.texts;
        *self.texts.entry(bytes.to_vec()).or_insert_with(|| texts.push(bytes.iter().copied().map(char::from).collect()))
    }

    pub fn global(&mut self, variable: Variable) -> Global {
        let data = &self.script.variables[variable];
        let globals = &mut self.program.globals;
        *self.globals.entry(variable).or_insert_with(|| globals.push(global(&data.name, data.home == Home::Global)))
    }

    /// The global that keeps the one value of this class.
    pub fn singleton(&mut self, class: ClassId) -> Global {
        let Program { globals, classes, .. } = &mut self.program;
        *self.singletons.entry(class).or_insert_with(|| globals.push(global(&classes[class].name, false)))
    }

    /// Completes the program. No function may be stale.
    pub fn finish(mut self) -> Program {
        for (variable, global) in self.globals {
            let kind = self.facts.peek(&Fact::Shared(variable));
            let data = &mut self.program.globals[global];
            data.class = kind.map_or(ClassId::SOMETHING, Kind::class);
            // A host may store whatever the global's class allows, so a global is exported only if its code accepts all
            // of that.
            data.is_exported &= kind == Some(Kind::Any) || data.class != ClassId::SOMETHING;
        }
        for (function, specialisation) in self.program.function_ids().zip(self.specialisations) {
            if let Some(body) = specialisation.body {
                self.program[function] = body.finish();
                let result = self.facts.peek(&Fact::Result(function));
                self.program[function].result = result.map(Kind::ty);
                self.program[function].result_reference = result.unwrap_or(Kind::Any).reference(&self.program);
            }
        }
        self.program
    }
}

fn global(name: &str, is_exported: bool) -> GlobalData {
    GlobalData { name: name.to_owned(), class: ClassId::SOMETHING, is_exported, is_final: false }
}
