//! Resolves names while a front end builds its tree, and notes which variables closures capture.

use std::cell::LazyCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::tree::{Definition, Home, Routine, RoutineData, Script, Term, Variable, VariableData};
use crate::source::Span;

/// A suggestion compares a name with every other, so only this many errors get one.
const MOST_SUGGESTIONS: usize = 20;

pub struct Scopes {
    pub script: Script,
    /// The meanings of each name, the innermost last.
    bindings: FxHashMap<SmolStr, Vec<Binding>>,
    /// The names that each open block declares. The first block is the top level.
    blocks: Vec<Vec<SmolStr>>,
    /// The routines being built, the main one first.
    routines: Vec<Routine>,
}

#[derive(Clone, Copy)]
struct Binding {
    variable: Variable,
    block: usize,
    routine: usize,
}

impl Scopes {
    /// Opens the top level. Call stacks show it as `name`.
    pub fn new(name: &str, span: Span) -> Self {
        let mut script = Script::default();
        script.main = script.routines.push(RoutineData { name: name.into(), span, ..RoutineData::default() });
        Self { routines: vec![script.main], script, bindings: FxHashMap::default(), blocks: vec![Vec::new()] }
    }

    pub fn is_top_level(&self) -> bool {
        self.blocks.len() == 1
    }

    pub fn is_in_routine(&self) -> bool {
        self.routines.len() > 1
    }

    pub fn open_block(&mut self) {
        self.blocks.push(Vec::new());
    }

    pub fn close_block(&mut self) {
        for name in self.blocks.pop().unwrap_or_default() {
            self.bindings.entry(name).or_default().pop();
        }
    }

    pub fn add_routine(&mut self, name: &str, span: Span, is_library: bool) -> Routine {
        self.script.routines.push(RoutineData { name: name.into(), span, is_library, ..RoutineData::default() })
    }

    /// Opens the block that holds the parameters and the body of `routine`.
    pub fn open_routine(&mut self, routine: Routine) {
        self.routines.push(routine);
        self.open_block();
    }

    pub fn close_routine(&mut self) {
        self.close_block();
        self.routines.pop();
    }

    /// A variable that no name leads to.
    pub fn add_variable(&mut self, name: &str, home: Home) -> Variable {
        self.script.variables.push(VariableData { name: name.into(), home })
    }

    pub fn temporary(&mut self) -> Variable {
        self.add_variable("", Home::Local)
    }

    /// The variable that the innermost block itself declares under this name.
    pub fn declared_here(&self, name: &str) -> Option<Variable> {
        let binding = self.bindings.get(name)?.last()?;
        (binding.block == self.blocks.len()).then_some(binding.variable)
    }

    /// Declaring a global again gives the same variable.
    pub fn declare(&mut self, name: &str) -> Variable {
        let variable = match self.declared_here(name) {
            Some(global) if self.is_top_level() => return global,
            _ => self.add_variable(name, if self.is_top_level() { Home::Global } else { Home::Local }),
        };
        self.bind(name, variable);
        variable
    }

    /// Makes `name` mean `variable` until the innermost block closes.
    pub fn bind(&mut self, name: &str, variable: Variable) {
        let binding = Binding { variable, block: self.blocks.len(), routine: self.routines.len() };
        self.bindings.entry(name.into()).or_default().push(binding);
        if let Some(block) = self.blocks.last_mut() {
            block.push(name.into());
        }
    }

    /// Finds a variable for the innermost routine to use, capturing it if it belongs to another.
    pub fn resolve(&mut self, name: &str) -> Option<Variable> {
        let Binding { variable, routine, .. } = *self.bindings.get(name)?.last()?;
        let home = &mut self.script.variables[variable].home;
        if matches!(home, Home::Local | Home::Cell) && routine < self.routines.len() {
            *home = Home::Cell;
            for &inner in self.routines[routine..].iter().rev() {
                if !self.script.routines[inner].captures.insert(variable) {
                    break;
                }
            }
        }
        Some(variable)
    }

    pub fn add_built_in(&mut self, name: &str, definition: Definition) {
        Rc::make_mut(&mut self.script.library).insert(name.into(), definition);
    }

    /// Arranges for a routine of the library to be read at its first use. Every name of the library must have been
    /// added by now. `read` is given the routine to fill in, in scopes of its own, so the routine cannot make closures
    /// or use globals.
    pub fn defer(&mut self, routine: Routine, read: impl FnOnce(&mut Scopes, Routine) + 'static) {
        let library = self.script.library.clone();
        let read_alone = move || {
            let mut scopes = Self::new("", Span::default());
            let main = scopes.script.main;
            scopes.script.library = library;
            read(&mut scopes, main);
            assert_eq!(scopes.script.routines.len(), 1, "a library makes no closures");
            scopes.script
        };
        self.script.deferred.insert(routine, LazyCell::new(Box::new(read_alone)));
    }

    /// Finds a function or class of the library. A name that starts with two underscores is visible only to the
    /// library.
    pub fn built_in(&self, name: &str, from_library: bool) -> Option<Term> {
        match self.script.library.get(name).filter(|_| from_library || !name.starts_with("__"))? {
            Definition::Routine(routine) => Some(Term::Routine(*routine)),
            Definition::Blueprint(blueprint) => Some(Term::Class(*blueprint)),
        }
    }

    /// Whether a name in a library stands for a primitive.
    pub fn is_primitive(&self, name: &str) -> bool {
        name.starts_with("__") && !self.script.library.contains_key(name)
    }

    /// Lets a host call the function in a global.
    pub fn export(&mut self, variable: Variable, routine: Routine) {
        self.script.exports.insert(variable, self.script.routines[routine].parameters.len());
    }

    /// The name in scope that `name` is most likely a misspelling of. It allows one edit for every three characters.
    pub fn similar(&self, name: &str, errors_so_far: usize) -> Option<&str> {
        if errors_so_far >= MOST_SUGGESTIONS {
            return None;
        }
        let declared = self.bindings.iter().filter(|(_, meanings)| !meanings.is_empty()).map(|(name, _)| name);
        let candidates = declared.chain(self.script.library.keys().filter(|name| !name.starts_with("__")));
        let near = candidates.filter(|other| other.len().abs_diff(name.len()) <= 2 && other.len() <= 64);
        let (distance, other) = near.map(|other| (strsim::osa_distance(name, other), other)).min()?;
        (distance <= name.len() / 3).then_some(other.as_str())
    }
}
