//! What the code being written may use, and the places that it can read and assign.

use super::Generator;
use super::types::Type;

/// The greatest value of a [`Type::Turns`].
pub const MOST_TURNS: usize = 3;

#[derive(Clone, Default)]
pub struct Scope {
    pub variables: Vec<Variable>,
    /// How often the code here can run in one run of its body.
    pub turns: usize,
    pub most_steps: usize,
    /// The type that `return` takes, where one is allowed.
    pub result: Option<Type>,
    /// Which of `break` and `continue` are allowed.
    pub jumps: &'static [&'static str],
    /// Methods and lambdas call no methods or function values, since that could be a call of themselves.
    pub may_dispatch: bool,
    pub has_classes: bool,
    pub has_generic_method: bool,
    /// Whether `+`, `<` and `upto` are declared for points.
    pub has_operators: bool,
    /// Whether an earlier loop may have left another object in a variable.
    pub follows_loop: bool,
    /// An index that only a test around the code keeps from being negative.
    pub safe_index: Option<String>,
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub kind: Type,
    pub access: Access,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Assignable,
    ReadOnly,
    /// An array that can be neither replaced nor resized.
    Sized,
}

#[derive(Clone)]
pub struct Routine {
    pub name: String,
    pub parameters: Vec<Type>,
    pub result: Type,
    pub has_out: bool,
    pub steps: usize,
    pub dispatches: bool,
}

impl Generator<'_> {
    pub fn declare(&mut self, name: &str, kind: Type, access: Access) {
        self.scope.variables.push(Variable { name: name.to_owned(), kind, access });
    }

    pub fn variable(&mut self, fits: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let fitting: Vec<_> = self.scope.variables.iter().filter(|variable| fits(variable)).collect();
        self.choices.recent(&fitting).cloned()
    }

    /// A variable, a field or an element, with its type.
    pub fn place(&mut self, fits: &dyn Fn(Type) -> bool, assigns: bool, depth: usize) -> Option<(String, Type)> {
        let is_direct =
            |variable: &Variable| fits(variable.kind) && (!assigns || variable.access == Access::Assignable);
        let root = if self.choices.one_in(3) {
            self.variable(|variable| is_direct(variable) || leads_to(variable.kind, fits))?
        } else {
            self.variable(is_direct)?
        };
        if is_direct(&root) {
            return Some((root.name, root.kind));
        }
        let (mut path, mut kind) = (root.name, root.kind);
        loop {
            if kind == Type::Node && self.choices.one_in(20) {
                path += ".Link";
            }
            (path, kind) = match kind.element() {
                Some(element) => (format!("{path}[{}]", self.index(&path, depth)), element),
                None => {
                    let fields = kind.fields().into_iter().filter(|(_, field)| fits(*field) || leads_to(*field, fits));
                    let (name, field) = self.choices.pick(&fields.collect::<Vec<_>>());
                    (format!("{path}.{name}"), field)
                }
            };
            if fits(kind) {
                return Some((path, kind));
            }
        }
    }

    pub fn place_of(&mut self, wanted: Type, depth: usize) -> Option<String> {
        self.place(&|kind| kind == wanted, false, depth).map(|(path, _)| path)
    }

    /// Mostly within the bounds of `array`, and often only just.
    pub fn index(&mut self, array: &str, depth: usize) -> String {
        if let Some(index) = self.scope.safe_index.clone().filter(|_| !self.choices.one_in(4)) {
            return index;
        }
        let counter = self.variable(|variable| variable.name.starts_with('i')).map(|variable| variable.name);
        match (self.choices.below(12), counter) {
            (1..=5, Some(counter)) => counter,
            (0 | 8..=11, Some(counter)) if !self.palette.is_empty() => counter,
            (6, Some(counter)) => format!("{counter} + {}", self.choices.between(-1, 2)),
            (7, _) => format!("{array}.Count - {}", self.choices.pick(&[1, 1, 1, 2, 0])),
            (8 | 9, _) if depth > 0 => format!("{} and 3", self.varying(depth - 1)),
            (10, _) if depth > 0 => format!("Math.Modulo({}, {array}.Count)", self.varying(depth - 1)),
            _ => format!("Same({})", self.choices.between(0, 2)),
        }
    }
}

fn leads_to(kind: Type, fits: &dyn Fn(Type) -> bool) -> bool {
    let mut parts = kind.element().into_iter().chain(kind.fields().into_iter().map(|(_, field)| field));
    parts.any(|part| fits(part) || leads_to(part, fits))
}
