//! References in and around loops. An optimiser may move or reuse an access only while what made it safe still holds,
//! so these references are nil, change their class, or are tested, at places that are chosen freely.

use super::Generator;
use super::scope::{Access, MOST_TURNS, Variable};
use super::types::{INTEGERS, Type};

/// Shallow loops stay short enough to be versioned.
const DEEPEST: usize = 3;
const NODE_CLASSES: [&str; 4] = ["Branch", "Leaf", "Node", "Twig"];

impl Generator<'_> {
    /// The body of a routine: a total, references that outlive the loops, and the loops.
    pub fn object_loops(&mut self) {
        let total = self.name("v");
        self.line(format!("{total} ::= 0"));
        self.declare(&total, Type::Integer, Access::Assignable);
        for _ in 0..self.choices.pick(&[1, 1, 1, 1, 2]) {
            self.reference_declaration();
        }
        for _ in 0..self.choices.pick(&[2, 2, 1, 3]) {
            if self.choices.one_in(8) {
                self.statements(1);
            }
            self.object_loop();
            self.scope.follows_loop = true;
        }
        self.line(format!("Console.Put({total}, ' ')"));
    }

    fn reference_declaration(&mut self) {
        let (name, kind) = (self.name("v"), self.any_reference_type());
        let value = if self.choices.one_in(5) { "nil".to_owned() } else { self.expression(kind, 0) };
        self.line(format!("{name} : {kind} := {value}"));
        self.declare(&name, kind, Access::Assignable);
    }

    fn any_reference_type(&mut self) -> Type {
        let kinds: Vec<_> = self.palette.iter().copied().filter(|kind| kind.is_object()).collect();
        self.choices.recent(&kinds).unwrap_or(Type::Point)
    }

    /// None if the scope has nothing for the chosen statement to work on.
    pub fn object_statement(&mut self) -> Option<()> {
        match self.choices.usual_below(24) {
            0..=2 => self.accumulation()?,
            3..=9 => self.reference_assignment()?,
            10 => self.update()?,
            11 => self.reference_declaration(),
            12 | 13 => self.rare_object_statement()?,
            _ if self.page.indent >= DEEPEST || self.page.is_full() => return None,
            14..=17 => self.object_branch()?,
            18..=22 => self.object_loop()?,
            _ => self.local_class()?,
        }
        Some(())
    }

    pub fn accumulation(&mut self) -> Option<()> {
        let value = self.integer_from_object(0).unwrap_or_else(|| self.varying(0));
        self.accumulate(&value)
    }

    fn accumulate(&mut self, value: &str) -> Option<()> {
        let total =
            self.variable(|variable| variable.kind == Type::Integer && variable.access == Access::Assignable)?;
        self.line(format!("{} += {value}", total.name));
        Some(())
    }

    fn carried_reference(&mut self) -> Option<Variable> {
        self.variable(|variable| variable.kind.is_object() && variable.access == Access::Assignable)
    }

    fn use_of_carried_reference(&mut self) -> Option<()> {
        let carried = self.carried_reference()?;
        let member = self.member(&carried.name, carried.kind, 0)?;
        self.accumulate(&member)
    }

    /// Points a variable at another object, often the next of an array, and mostly uses it at once.
    fn reference_assignment(&mut self) -> Option<()> {
        let target = self.carried_reference()?;
        let array = self.variable(|variable| variable.kind.element() == Some(target.kind));
        let value = match array.filter(|_| !self.choices.one_in(6)) {
            Some(array) => format!("{}[{}]", array.name, self.index(&array.name, 0)),
            None => self.stored(target.kind, 1),
        };
        self.line(format!("{} := {value}", target.name));
        if let Some(member) = self.member(&target.name, target.kind, 0).filter(|_| !self.choices.one_in(6)) {
            self.accumulate(&member);
        }
        Some(())
    }

    fn rare_object_statement(&mut self) -> Option<()> {
        let name = self.name("v");
        match self.choices.below(5) {
            0 => {
                let (place, kind) = self.place(&Type::is_object, true, 0)?;
                let value = self.stored(kind, 1);
                self.line(format!("{place} := {value}"));
            }
            1 => {
                let value = self.integer(0);
                self.line(format!("{name} : Guard({value})"));
            }
            2 if self.scope.has_operators => {
                let points = self.place_of(Type::Array(&Type::Point), 0)?;
                self.line(format!("{points}.Sort(ComesFirst)"));
            }
            _ => self.instance_of_type_variable()?,
        }
        Some(())
    }

    fn instance_of_type_variable(&mut self) -> Option<()> {
        let class = self.place_of(Type::Class, 0)?;
        let (kind, name) = (self.name("kind"), self.name("v"));
        self.line(format!("{kind} : Type(Node) := {class}"));
        self.line(format!("{name} : {kind}"));
        self.declare(&name, Type::Node, Access::ReadOnly);
        Some(())
    }

    fn object_branch(&mut self) -> Option<()> {
        let counter = self.variable(|variable| variable.name.starts_with('i'));
        let node = self.variable(|variable| variable.kind == Type::Node && variable.name.starts_with('p'));
        match (self.choices.below(6), counter, node) {
            (0, Some(counter), _) => self.block(format!("if {} > 0", counter.name), |this| {
                this.scope.safe_index = Some(format!("{} - 1", counter.name));
                this.statements(2);
            }),
            (1, _, Some(node)) => self.block(format!("if {} is Branch", node.name), |this| {
                // A second test of the narrowed variable could be one that the checker refuses as impossible.
                this.scope.variables.retain(|variable| variable.name != node.name);
                this.accumulate(&format!("{}.Extra", node.name));
            }),
            _ => {
                let condition = self.object_condition()?;
                self.block(format!("if {condition}"), |this| this.statements(2));
                if self.choices.one_in(4) {
                    self.block("else", |this| this.statements(1));
                }
            }
        }
        Some(())
    }

    /// A loop whose length the optimiser cannot know, and which may not run at all.
    fn object_loop(&mut self) -> Option<()> {
        let turns = self.variable(|variable| variable.kind == Type::Turns);
        let Some(turns) = turns.filter(|_| self.choices.usual_below(6) > 0) else { return self.collection_loop() };
        if !self.has_room_for(MOST_TURNS + 1) {
            return None;
        }
        let (counter, range) =
            (self.name("i"), self.choices.usual(&["0..", "0..<", "0..", "0..<", "0..", "0..", "1..<"]));
        let head = format!("for {counter} in {range}{}", turns.name);
        self.block(head, |this| this.loop_body(&counter, Type::Integer, MOST_TURNS + 1));
        Some(())
    }

    /// Uses a reference, perhaps after moving it on, and then does something that the use may be mixed up with.
    pub fn object_loop_body(&mut self) {
        let is_outermost = self.page.indent <= 2;
        let used = match (self.choices.below(6), self.scope.follows_loop) {
            _ if !is_outermost => None,
            (0..=3, false) | (5, true) => self.reference_assignment(),
            (0..=3, true) => self.use_of_carried_reference(),
            _ => None,
        };
        if used.is_none() && !(is_outermost && self.choices.one_in(5)) {
            self.accumulation();
        }
        let done = match self.choices.usual_below(6) {
            _ if !is_outermost => Some(()).filter(|()| !self.choices.one_in(3)),
            0..=2 => self.object_loop(),
            3 | 4 => self.object_branch(),
            _ => None,
        };
        if done.is_none() {
            self.statements(2);
        }
    }

    pub fn object_condition(&mut self) -> Option<String> {
        let (subject, kind) = self.place(&Type::is_object, false, 0)?;
        let relation = self.choices.pick(&["=", "<>"]);
        Some(match (self.choices.usual_below(8), kind) {
            (_, Type::Class) => format!("({subject} {relation} {})", self.place_of(kind, 0)?),
            // Whether two printable things are equal may depend on today's date.
            (0, _) | (_, Type::Printable) => format!("({subject} {relation} nil)"),
            (4, Type::Node | Type::Worker) => format!("Fits({}, {subject})", self.choices.pick(&NODE_CLASSES)),
            (4, Type::Point) if self.scope.has_operators => format!("({subject} < {})", self.expression(kind, 0)),
            (5, _) => format!("({subject} in {})", self.variable(|it| it.kind.element() == Some(kind))?.name),
            _ => {
                let other = self.variable(|variable| variable.kind == kind && variable.name != subject)?;
                format!("({subject} {relation} {})", other.name)
            }
        })
    }

    pub fn integer_from_object(&mut self, depth: usize) -> Option<String> {
        let (object, kind) = self.place(&Type::is_object, false, depth)?;
        self.member(&object, kind, depth)
    }

    /// An Integer that is read from the object, or that one of its methods gives.
    fn member(&mut self, object: &str, kind: Type, depth: usize) -> Option<String> {
        let member = match (kind, self.choices.usual_below(12)) {
            (Type::Node, 5) => "Amount",
            (Type::Node, 6) => return Some(format!("{object}.Cells[{}]", self.index(&format!("{object}.Cells"), 0))),
            (Type::Node | Type::Worker, 7) => return self.dispatch(depth),
            (Type::Node | Type::Worker, 3) if self.scope.has_generic_method => {
                return Some(format!("{object}.Pick(Integer, {}, 3)", self.integer(0)));
            }
            (Type::Node | Type::Worker, _) => "Size",
            (Type::Point, 6..=8) if self.scope.has_operators => {
                return Some(format!("({object} upto {})", self.expression(kind, 0)));
            }
            (Type::Point, choice) => ["X", "X", "X", "Z"][choice % 4],
            (Type::Printable, _) => "AsText.Length",
            (Type::Date, 4) => "DaysUntil(Date.Parse('2024-03-01'))",
            (Type::Date, 5) => return Some(format!("({object} < {} ? 1 : 0)", self.expression(kind, 0))),
            (Type::Date, choice) => ["Day", "WeekDay", "Year", "AsText.Length"][choice % 4],
            (Type::Class, _) => "Name.Length",
            (Type::Cell(&item), choice) => {
                let content = format!("{object}.{}", ["Item", "Get"][choice % 2]);
                return if item == Type::Integer { Some(content) } else { self.member(&content, item, depth) };
            }
            _ => return None,
        };
        Some(format!("{object}.{member}"))
    }

    /// Something to store or to pass, which for a reference is sometimes nil.
    pub fn stored(&mut self, kind: Type, depth: usize) -> String {
        let odds = if kind.is_object() { 4 } else { 24 };
        let can_be_nil = !self.palette.is_empty() && (kind.is_object() || kind.element().is_some());
        if can_be_nil && self.choices.one_in(odds) { "nil".to_owned() } else { self.expression(kind, depth) }
    }

    /// An object that is new, or that a generic routine or a declared operator gives.
    pub fn new_object(&mut self, kind: Type, depth: usize) -> String {
        if let Some(place) = self.place_of(kind, 0).filter(|_| self.choices.one_in(5)) {
            let other = self.place_of(kind, 0).unwrap_or_else(|| place.clone());
            let chooser = self.place_of(Type::Node, 0).filter(|_| self.scope.has_generic_method);
            return match (kind, chooser) {
                (Type::Point, _) if self.scope.has_operators => format!("({place} + {other})"),
                (Type::Date, _) => format!("{place}.AddDays({} and 63)", self.varying(0)),
                (_, Some(chooser)) => format!("{chooser}.Pick({kind}, {place}, {other})"),
                _ => format!("Either({kind}, {}, {place}, {other})", self.condition(0)),
            };
        }
        match kind {
            Type::Node => format!("{}()", self.choices.pick(&NODE_CLASSES)),
            Type::Worker => format!("{}()", self.choices.pick(&["Stranger", "Branch", "Leaf", "Twig"])),
            Type::Class => self.choices.pick(&NODE_CLASSES).to_owned(),
            Type::Date => format!("NewDate({})", self.choices.between(1, 3)),
            // The library makes some of these itself. Only their lengths are printed, which are the same every day.
            Type::Printable => {
                let things = ["Label()", "Label()", "Date.Today", "Date.Today.AddDays(9)", "NewDate(2)", "Noon"];
                self.choices.usual(&things).to_owned()
            }
            Type::Cell(&item) => format!("NewCell({item}, {})", self.stored(item, 0)),
            _ => format!("NewPoint({}, {})", self.integer(depth), self.float(depth)),
        }
    }

    /// One or two kinds of object, with arrays of them.
    pub fn choose_palette(&mut self) {
        self.palette = vec![INTEGERS];
        for _ in 0..self.choices.pick(&[1, 1, 1, 2]) {
            let subject = self.choices.pick(&[
                &Type::Node,
                &Type::Node,
                &Type::Node,
                &Type::Node,
                &Type::Node,
                &Type::Point,
                &Type::Point,
                &Type::Worker,
                &Type::Printable,
                &Type::Printable,
                &Type::Date,
                &Type::Class,
                &Type::Cell(&Type::Integer),
                &Type::Cell(&Type::Node),
            ]);
            self.palette.extend([Type::Array(subject), *subject, *subject]);
        }
    }
}
