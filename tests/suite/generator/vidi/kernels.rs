//! Tight loops over arrays: the shapes that are versioned, vectorised and unrolled, and their near misses.

use super::Generator;
use super::numbers::{COMPARISONS, literal};
use super::scope::Access;
use super::types::{GRID, LONGEST, NUMBER_ARRAYS, Type};

impl Generator<'_> {
    pub fn kernel(&mut self) -> Option<()> {
        if !self.has_room_for(LONGEST) {
            return None;
        }
        self.spend(2 * LONGEST);
        let kind = self.choices.pick(&NUMBER_ARRAYS);
        let element = kind.element()?;
        let (target, source) = (self.kernel_array(kind), self.kernel_array(kind));
        let (counter, total) = (self.name("i"), self.name("v"));
        let (left, right) = (self.subscript(&target, &counter), self.subscript(&source, &counter));
        let value = self.combination(element, &left, &right);
        let total_kind = if element == Type::Float { element } else { Type::Integer };
        let start = self.expression(total_kind, 0);
        let body = match self.choices.below(8) {
            0..=2 => format!("{target}[{counter}] := {value}"),
            3 => format!("{total} += {value}"),
            4 | 5 => {
                let (comparison, amount) = (self.choices.pick(&COMPARISONS), self.choices.pick(&[&*left, "1"]));
                format!("if {left} {comparison} {right} {{ {total} += {amount} }}")
            }
            6 => format!("{target}[Same(1)] += {right}"),
            _ => format!("{total} += {right}; {left} := {value}"),
        };
        let bounds = self.kernel_bounds(&target, &source);
        self.line(format!("{total} : {total_kind} := {start}"));
        self.declare(&total, total_kind, Access::Assignable);
        let is_guarded = self.choices.one_in(2);
        self.line(format!("{}for {counter} in {bounds} {{ {body} }}", if is_guarded { "try " } else { "" }));
        if is_guarded {
            self.catch_all();
        }
        self.line(format!("Console.PutLine({total}, ' ', {})", kind.shown(&target)));
        Some(())
    }

    fn kernel_array(&mut self, kind: Type) -> String {
        let row = self.variable(|variable| variable.kind == GRID && GRID.element() == Some(kind));
        if let Some(grid) = row.filter(|_| self.choices.one_in(3)) {
            return format!("{}[{}]", grid.name, self.index(&grid.name, 0));
        }
        loop {
            match self.variable(|variable| variable.kind == kind) {
                Some(array) => return array.name,
                None => self.declaration_of(kind, 0),
            }
        }
    }

    fn subscript(&mut self, array: &str, counter: &str) -> String {
        match self.choices.below(12) {
            0..=6 => format!("{array}[{counter}]"),
            7 => format!("{array}[{counter} - 1]"),
            8 => format!("{array}[{counter} + 1]"),
            9 => format!("{array}[{counter} * 2]"),
            10 => format!("{array}[{array}.Count - 1 - {counter}]"),
            _ => format!("{array}[{counter} + {}]", self.varying(0)),
        }
    }

    fn combination(&mut self, element: Type, left: &str, right: &str) -> String {
        if element == Type::Float {
            let (first, second) = (self.choices.pick(&["+", "-", "*"]), self.choices.pick(&["*", "+", "-", "/"]));
            return format!("{left} {first} {right} {second} {}", self.float(0));
        }
        let operator = self.choices.pick(&["xor", "and", "or", "+", "-", "*"]);
        match self.choices.below(4) {
            0 => format!("({left} {operator} {right})"),
            1 => format!("(({left} {operator} {right}) and {})", self.choices.pick(&[255, 127, 32767])),
            2 => format!("({right} {operator} {})", self.integer(0)),
            _ => format!("({right} / {})", literal(self.choices.pick(&[1, 2, 3, -1]))),
        }
    }

    fn kernel_bounds(&mut self, target: &str, source: &str) -> String {
        let shared = format!("Math.Min({target}.Count, {source}.Count)");
        match self.choices.below(8) {
            0..=2 => format!("0..<{shared}"),
            3 => format!("1..<{shared}"),
            4 => format!("1..{shared} - 2"),
            5 => format!("{shared} - 1..0"),
            6 => format!("0..{shared}"),
            _ => format!("0..<{target}.Count"),
        }
    }
}
