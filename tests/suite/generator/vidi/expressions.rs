//! Expressions of any type, and calls.

use super::Generator;
use super::declarations::DISPATCH_STEPS;
use super::scope::{MOST_TURNS, Routine};
use super::types::{NUMBER_ARRAYS, OTHERS, RANGES, Type};

impl Generator<'_> {
    pub fn any_type(&mut self) -> Type {
        if !self.palette.is_empty() && self.scope.may_dispatch {
            return self.choices.pick(&self.palette);
        }
        let kind = match self.choices.below(12) {
            0..=2 => Type::Integer,
            3 => Type::Float,
            4 | 5 => self.choices.pick(&RANGES),
            6 | 7 => self.choices.pick(&NUMBER_ARRAYS),
            _ => self.choices.pick(&OTHERS),
        };
        if kind.needs_classes() && !self.scope.has_classes { Type::Point } else { kind }
    }

    /// Something that can be stored in, passed as or returned as a `kind`.
    pub fn expression(&mut self, kind: Type, depth: usize) -> String {
        match kind {
            Type::Integer => self.integer(depth),
            Type::Turns => {
                self.place_of(kind, 0).unwrap_or_else(|| self.choices.pick(&[2, 1, MOST_TURNS, 1, 0]).to_string())
            }
            Type::Range(_, low, high) => self.ranged(low, high, depth),
            Type::Float => self.float(depth),
            Type::Boolean => self.condition(depth),
            Type::Text => self.text_value(depth),
            _ => {
                let found = match self.choices.below(5) {
                    0 | 1 => None,
                    2 if depth > 0 => self.call(kind, depth - 1),
                    _ => self.place_of(kind, depth),
                };
                found.unwrap_or_else(|| self.new_value(kind, depth.saturating_sub(1)))
            }
        }
    }

    fn new_value(&mut self, kind: Type, depth: usize) -> String {
        match kind {
            Type::Array(&element) if element.is_object() => {
                let mut items: Vec<_> =
                    (0..self.choices.pick(&[4, 4, 4, 2])).map(|_| self.expression(element, 0)).collect();
                if self.choices.one_in(6) {
                    items.insert(self.choices.below(items.len()), "nil".to_owned());
                }
                format!("[{}]", items.join(", "))
            }
            Type::Array(&element) => {
                let items: Vec<_> =
                    (0..self.choices.pick(&[4, 5, 6, 1])).map(|_| self.expression(element, 0)).collect();
                format!("[{}]", items.join(", "))
            }
            Type::Map => format!("[1: Same({})]", self.integer(depth)),
            _ if kind.is_object() => self.new_object(kind, depth),
            Type::Step => format!("{}({})", self.choices.pick(&["Adder", "Counter"]), self.integer(depth)),
            _ => {
                let content = self.choices.pick(&[Type::Integer, Type::Integer, Type::Float, Type::Text, Type::Point]);
                format!("Boxed({})", self.expression(content, depth))
            }
        }
    }

    pub fn text_value(&mut self, depth: usize) -> String {
        let below = depth.saturating_sub(1);
        let found = match self.choices.below(if depth == 0 { 3 } else { 7 }) {
            0 => None,
            1 | 2 => self.place_of(Type::Text, depth),
            3 => Some(format!("Clip({} + {})", self.text_value(below), self.text_value(below))),
            4 => Some(format!("Same({}).AsText", self.integer(below))),
            5 => self.variable(|variable| variable.kind.is_whole()).map(|whole| format!("$\"<{{{}:3}}>\"", whole.name)),
            _ => self.call(Type::Text, below),
        };
        found.unwrap_or_else(|| self.choices.pick(&["'word'", "''", "'añ€🙂'", "'ab'"]).to_owned())
    }

    pub fn call(&mut self, result: Type, depth: usize) -> Option<String> {
        let routine = self.routine_to_call(|routine| routine.result == result && !routine.has_out)?;
        Some(format!("{}({})", routine.name, self.arguments(&routine, depth).join(", ")))
    }

    pub fn routine_to_call(&mut self, fits: impl Fn(&Routine) -> bool) -> Option<Routine> {
        let is_allowed = |routine: &&Routine| fits(routine) && (self.scope.may_dispatch || !routine.dispatches);
        let allowed: Vec<_> = self.routines.iter().filter(is_allowed).cloned().collect();
        let routine = self.choices.recent(&allowed).filter(|routine| self.spend(routine.steps))?;
        self.has_dispatched |= routine.dispatches;
        Some(routine)
    }

    pub fn arguments(&mut self, routine: &Routine, depth: usize) -> Vec<String> {
        routine.parameters.iter().map(|&kind| self.stored(kind, depth)).collect()
    }

    /// A call of a method or a function value, which gives an Integer.
    pub fn dispatch(&mut self, depth: usize) -> Option<String> {
        let (target, kind) =
            self.place(&|kind| matches!(kind, Type::Step | Type::Node | Type::Worker), false, depth)?;
        if !self.scope.may_dispatch || !self.spend(DISPATCH_STEPS) {
            return None;
        }
        self.has_dispatched = true;
        Some(format!("{target}{}({})", if kind == Type::Step { "" } else { ".Work" }, self.integer(depth)))
    }
}
