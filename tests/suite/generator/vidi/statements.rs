//! Statements other than loops.

use super::Generator;
use super::scope::Access;
use super::types::{LONGEST, Type};

pub const DEEPEST: usize = 5;
const CAUGHT: [&str; 5] = ["Overflow", "IndexOutOfRange", "DivideByZero", "NilReference", "Trouble"];

impl Generator<'_> {
    /// At least one, and no more than `most`.
    pub fn statements(&mut self, most: usize) {
        for _ in 0..=self.choices.below(most) {
            self.steps += self.scope.turns;
            let is_about_objects = self.palette.is_empty() == self.choices.one_in(12);
            if is_about_objects {
                self.object_statement().or_else(|| self.accumulation()).unwrap_or_else(|| self.declaration());
            } else if self.statement().is_none() {
                self.declaration();
            }
        }
    }

    /// None if the scope has nothing for the chosen statement to work on.
    fn statement(&mut self) -> Option<()> {
        match self.choices.below(if self.page.indent < DEEPEST { 32 } else { 16 }) {
            0 | 1 => self.declaration(),
            2..=5 => self.assignment()?,
            6..=9 => self.update()?,
            10 => self.resize()?,
            11 => self.call_statement()?,
            12 | 13 => self.jump(),
            14 => self.rare_statement()?,
            15 => {
                let value = self.varying(2);
                self.line(format!("Console.Put({value}, ' ')"));
            }
            16..=19 => self.branch(),
            20 => self.when(),
            21 | 22 => self.attempt(),
            23..=25 => self.kernel()?,
            _ => self.any_loop()?,
        }
        Some(())
    }

    pub fn declaration(&mut self) {
        let kind = self.any_type();
        self.declaration_of(kind, 2);
    }

    pub fn declaration_of(&mut self, kind: Type, depth: usize) {
        let name = self.name("v");
        let mut access = Access::Assignable;
        match kind {
            Type::Step if self.page.indent < DEEPEST && !self.choices.one_in(3) => self.lambda(&name),
            Type::Array(&element) if (element.is_whole() || element == Type::Float) && self.choices.one_in(2) => {
                access = self.filled_array(&name, element);
            }
            _ => {
                let value = self.expression(kind, depth);
                self.line(format!("{name} : {kind} := {value}"));
            }
        }
        self.declare(&name, kind, access);
    }

    /// Long enough for a loop over it to be unrolled or vectorised.
    fn filled_array(&mut self, name: &str, element: Type) -> Access {
        let count = LONGEST - self.choices.below(LONGEST - 3);
        let (bounds, access) = match self.choices.below(6) {
            0 => (count.to_string(), Access::Sized),
            1 => (format!("{}..{}", self.choices.between(-1, 1), count - 2), Access::Sized),
            _ => (String::new(), Access::Assignable),
        };
        self.line(format!("{name} : {element}[{bounds}]"));
        if access == Access::Assignable {
            self.line(format!("{name}.Count := {count}"));
        }
        let (factor, offset) = (self.choices.between(1, 9), self.choices.between(9, 30));
        self.line(format!("for k in {name}.Low..{name}.High {name}[k] := k * {factor} + {offset}"));
        self.steps += count * self.scope.turns;
        access
    }

    fn assignment(&mut self) -> Option<()> {
        let wanted = self.any_type();
        let (place, kind) = self.place(&|kind| kind == wanted, true, 1).or_else(|| self.place(&|_| true, true, 1))?;
        let value = self.expression(kind, 3);
        self.line(format!("{place} := {value}"));
        Some(())
    }

    pub fn update(&mut self) -> Option<()> {
        let (place, kind) = self.place(&|kind| kind.is_whole() || kind == Type::Float, true, 1)?;
        let operator = self.choices.pick(&["+", "+", "+", "-", "*"]);
        let value = match kind {
            Type::Float => self.float(2),
            _ if self.choices.one_in(3) => self.choices.between(1, 3).to_string(),
            _ => self.varying(2),
        };
        self.line(format!("{place} {operator}= {value}"));
        Some(())
    }

    fn resize(&mut self) -> Option<()> {
        let array = self.variable(|variable| variable.kind.element().is_some() && variable.access != Access::Sized)?;
        let (name, item) = (array.name, self.expression(array.kind.element()?, 0));
        let line = match self.choices.below(7) {
            0..=2 => format!("if {name}.Count < {LONGEST} {{ {name}.Append({item}) }}"),
            3 => format!("if {name}.Count < {LONGEST} {{ {name}.Insert({}, {item}) }}", self.index(&name, 0)),
            4 => format!("{name}.Delete({})", self.index(&name, 0)),
            5 if array.access == Access::Assignable => format!("{name} := {name}.Copy"),
            _ => format!("{name}.Count := 2 + ({} and 15)", self.varying(1)),
        };
        self.line(line);
        Some(())
    }

    pub fn call_statement(&mut self) -> Option<()> {
        let routine = self.routine_to_call(|_| true)?;
        let mut arguments = self.arguments(&routine, 1);
        if routine.has_out {
            let name = self.name("v");
            self.line(format!("{name} : Integer"));
            self.declare(&name, Type::Integer, Access::Assignable);
            arguments.push(name);
        }
        let name = self.name("v");
        self.line(format!("{name} : {} := {}({})", routine.result, routine.name, arguments.join(", ")));
        self.declare(&name, routine.result, Access::Assignable);
        Some(())
    }

    fn rare_statement(&mut self) -> Option<()> {
        let value = self.varying(1);
        let line = match self.choices.below(7) {
            0 => format!("Store({}, Same({value}))", self.place(&Type::is_whole, true, 0)?.0),
            1 => format!("{}[{value} and 7] := {}", self.place_of(Type::Map, 0)?, self.integer(1)),
            2 => format!("{}.Link := {}", self.place_of(Type::Node, 0)?, self.place_of(Type::Node, 0)?),
            3 => {
                let (text, _) = self.place(&|kind| kind == Type::Text, true, 0)?;
                format!("if {text}.Length < {} {{ {text} += {} }}", LONGEST - 2, self.choices.pick(&["'x'", "'é€'"]))
            }
            4 => {
                let (node, name) = (self.place_of(Type::Node, 0)?, self.name("v"));
                self.line(format!("{name} : Node := {node}"));
                format!("if {name} is Branch {{ {name}.Amount += {name}.Extra }}")
            }
            5 => format!("Branch(Either(Node, True, {}, nil)).Extra := {value}", self.place_of(Type::Node, 0)?),
            _ => {
                let can_be_nil = |kind| matches!(kind, Type::Point | Type::Node | Type::Step | Type::Array(_));
                format!("if {} {{ {} := nil }}", self.condition(0), self.place(&can_be_nil, true, 0)?.0)
            }
        };
        self.line(line);
        Some(())
    }

    fn jump(&mut self) {
        let jump = match (self.choices.below(6), self.scope.result) {
            (0..=3, _) if !self.scope.jumps.is_empty() => self.choices.pick(self.scope.jumps).to_owned(),
            (0..=4, Some(result)) => format!("return {}", self.expression(result, 1)),
            _ => format!("Exception.Raise(Trouble({}))", self.integer(0)),
        };
        let condition = self.condition(1);
        self.line(format!("if {condition} {{ {jump} }}"));
    }

    fn branch(&mut self) {
        let condition = self.condition(2);
        self.block(format!("if {condition}"), |this| this.statements(2));
        if self.choices.one_in(2) {
            self.block("else", |this| this.statements(2));
        }
    }

    fn when(&mut self) {
        let (subject, start) = (self.varying(1), self.choices.between(0, 3));
        let arms = [format!("{start}"), format!("{}, {}", start + 1, start + 3), "7..9".to_owned(), "< 0".to_owned()];
        self.block(format!("when Same({subject})"), |this| {
            for arm in &arms[..=this.choices.below(arms.len())] {
                this.block(arm, |this| this.statements(1));
            }
            if this.choices.one_in(2) {
                this.block("else", |this| this.statements(1));
            }
        });
    }

    fn attempt(&mut self) {
        self.block("try", |this| this.statements(3));
        let form = self.choices.below(6);
        if form == 1 || form == 2 {
            let class = self.choices.pick(&CAUGHT);
            self.block(format!("catch {class}"), |this| this.statements(2));
        }
        if form != 2 && form != 3 {
            self.catch_all();
        }
        if form == 3 || form == 4 {
            self.block("finally", |this| {
                (this.scope.jumps, this.scope.result) = (&[], None);
                this.statements(2);
            });
        }
    }

    pub fn catch_all(&mut self) {
        self.line("catch problem : Exception { Console.PutLine(problem.Text) }");
    }

    /// Prints the variables of the scope, from the one at `first` on.
    pub fn show_variables(&mut self, first: usize) {
        let shown: Vec<_> = self.scope.variables[first..].iter().map(|found| found.kind.shown(&found.name)).collect();
        self.line(format!("Console.PutLine({})", shown.join(", ' ', ")));
    }
}
