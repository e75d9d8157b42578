//! Berry programs. Each variable has a usual kind of value, but now and then gets another, so that functions are
//! specialised for several kinds, boxes meet unboxed values, and type errors are raised in the middle of loops.

use super::choices::Choices;
use super::page::Page;
use super::{Language, Program};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Number,
    Text,
    Numbers,
    Map,
    Object,
    Objects,
    Function,
}

const KINDS: [Kind; 10] = {
    use Kind::*;
    [Number, Number, Numbers, Numbers, Object, Object, Objects, Text, Map, Function]
};
const CLASSES: [&str; 3] = ["Node", "Branch", "Stranger"];
const NUMBERS: [&str; 12] =
    ["1", "0", "2", "3", "7", "(-1)", "0.5", "2.0", "255", "140737488355327", "9223372036854775807", "1e300"];
/// No list grows longer.
const LONGEST: usize = 8;
const DEEPEST: usize = 3;

struct Generator<'a> {
    choices: Choices<'a>,
    page: Page,
    /// Those whose name starts with `i` count a loop, and are never assigned.
    variables: Vec<(String, Kind)>,
    /// The finished functions, with the kinds of their parameters.
    functions: Vec<(String, Vec<Kind>)>,
    loop_depth: usize,
}

pub fn program(choices: Choices) -> Program {
    let mut generator =
        Generator { choices, page: Page::default(), variables: Vec::new(), functions: Vec::new(), loop_depth: 0 };
    generator.page.line("var v0 = 1");
    generator.variables.push(("v0".to_owned(), Kind::Number));
    generator.classes();
    for _ in 0..generator.choices.pick(&[1, 1, 1, 1, 1, 1, 1, 2]) {
        generator.function();
    }
    generator.trials();
    Program::new(Language::Berry, generator.page.text)
}

impl Generator<'_> {
    /// Writes the head and an indented body, but not the `end`.
    fn clause(&mut self, head: impl AsRef<str>, body: impl FnOnce(&mut Self)) {
        self.page.line(head);
        let outer = (self.variables.len(), self.loop_depth);
        self.page.indent += 1;
        body(self);
        self.page.indent -= 1;
        self.variables.truncate(outer.0);
        self.loop_depth = outer.1;
    }

    fn block(&mut self, head: impl AsRef<str>, body: impl FnOnce(&mut Self)) {
        self.clause(head, body);
        self.page.line("end");
    }

    fn classes(&mut self) {
        let outlines = [
            ("Node", "var amount, link def init(n) self.amount = n end"),
            ("Branch : Node", "var extra def init(n) super(self).init(n) self.extra = [n, 2] end"),
            ("Stranger", "var extra, link, amount def init(n) self.extra = 'odd' self.amount = n end"),
        ];
        let results = ["self.amount + n", "n * 2", "size(self.extra)", "self.extra[n]", "self.link ? 1 : 0.5"];
        for (position, (head, fields)) in outlines.into_iter().enumerate() {
            let result = self.choices.pick(if position == 0 { &results[..2] } else { &results });
            let effect = self.choices.pick(&["", "", "self.amount += 1 ", "v0 += 1 "]);
            self.page.line(format!("class {head} {fields} def work(n) {effect}return {result} end end"));
        }
    }

    fn function(&mut self) {
        self.page.start_routine();
        let name = self.page.name("f");
        let kinds: Vec<_> = (0..=self.choices.below(3)).map(|_| self.choices.pick(&KINDS)).collect();
        let parameters: Vec<_> = kinds.iter().map(|_| self.page.name("p")).collect();
        self.block(format!("def {name}(turns, {})", parameters.join(", ")), |this| {
            this.variables.extend(parameters.iter().cloned().zip(kinds.iter().copied()));
            let total = this.declaration(Kind::Number);
            for _ in 0..this.choices.pick(&[1, 1, 1, 2]) {
                if this.choices.one_in(3) {
                    this.statements(1);
                }
                this.any_loop();
            }
            let kind = this.choices.pick(&[Kind::Number, Kind::Numbers, Kind::Text, Kind::Map]);
            let other = this.variable(kind).unwrap_or_else(|| total.clone());
            this.page.line(format!("return {}", if this.choices.one_in(2) { total } else { other }));
        });
        self.functions.push((name, kinds));
    }

    /// Prints only once, so that the time goes into compiling the program and not the library's `print`.
    fn trials(&mut self) {
        let mut attempts = Vec::new();
        for _ in 0..self.choices.pick(&[1, 1, 2]) {
            let (name, call) = (self.page.name("attempt"), self.call().unwrap_or_default());
            self.page
                .line(format!("def {name}(turns) try return {call} except .. as _, message return message end end"));
            attempts.push(name);
        }
        let calls = [2, 0, 4].map(|turns| format!("{}({turns})", self.choices.pick(&attempts)));
        self.page.line(format!("print({}, v0)", calls.join(", ")));
    }

    fn call(&mut self) -> Option<String> {
        let (name, kinds) = self.functions.last()?.clone();
        let arguments: Vec<_> = kinds.into_iter().map(|kind| self.stored(kind, 0)).collect();
        Some(format!("{name}(turns, {})", arguments.join(", ")))
    }

    fn declaration(&mut self, kind: Kind) -> String {
        let (name, value) = (self.page.name("v"), self.value(kind, 1));
        self.page.line(format!("var {name} = {value}"));
        self.variables.push((name.clone(), kind));
        name
    }

    fn statements(&mut self, most: usize) {
        for _ in 0..=self.choices.below(most) {
            if self.statement().is_none() {
                let kind = self.choices.pick(&KINDS);
                self.declaration(kind);
            }
        }
    }

    fn statement(&mut self) -> Option<()> {
        let line = match self.choices.below(if self.page.indent < DEEPEST && !self.page.is_full() { 16 } else { 10 }) {
            0..=3 => {
                let operator = self.choices.pick(&["+", "+", "-", "*"]);
                format!("{} {operator}= {}", self.target(Kind::Number)?, self.number(1))
            }
            4..=6 => {
                let kind = self.choices.pick(&KINDS);
                format!("{} = {}", self.target(kind)?, self.stored(kind, 1))
            }
            7 => self.resize()?,
            8 if self.loop_depth > 0 => {
                format!("if {} {} end", self.condition(), self.choices.pick(&["break", "continue", "raise 'odd', 1"]))
            }
            9 if self.loop_depth < 2 => format!("if {} v0 += 1 end", self.call()?),
            8 | 9 => return None,
            _ => {
                self.compound_statement();
                return Some(());
            }
        };
        self.page.line(line);
        Some(())
    }

    fn resize(&mut self) -> Option<String> {
        let (kind, element) = self.choices.pick(&[(Kind::Numbers, Kind::Number), (Kind::Objects, Kind::Object)]);
        let list = self.variable(kind)?;
        Some(match self.choices.below(4) {
            0 | 1 => format!("if size({list}) < {LONGEST} {list}.push({}) end", self.stored(element, 0)),
            2 => format!("{list}.pop()"),
            _ => format!("{list}.resize({})", self.choices.below(LONGEST)),
        })
    }

    fn compound_statement(&mut self) {
        match self.choices.below(6) {
            0..=2 => {
                let condition = self.condition();
                self.clause(format!("if {condition}"), |this| this.statements(2));
                if self.choices.one_in(3) {
                    self.clause("else", |this| this.statements(1));
                }
                self.page.line("end");
            }
            3 => {
                self.clause("try", |this| this.statements(2));
                let caught = self.choices.pick(&["..", "'type_error'", "'index_error', 'odd'"]);
                self.block(format!("except {caught}"), |this| this.statements(1));
            }
            _ => self.any_loop(),
        }
    }

    fn any_loop(&mut self) {
        let counter = self.page.name("i");
        let (kind, element) = self.choices.pick(&[(Kind::Numbers, Kind::Number), (Kind::Objects, Kind::Object)]);
        let mut declared = (counter.clone(), Kind::Number);
        let head = match (self.choices.below(6), self.variable(kind)) {
            (0 | 1, Some(list)) => format!("for {counter} : 0 .. size({list}) - 1"),
            (2, Some(list)) => {
                declared = (self.page.name("v"), element);
                format!("for {} : {list}", declared.0)
            }
            (3, _) => format!("var {counter} = -1 while {counter} < turns {counter} += 1"),
            _ => format!("for {counter} : {} .. {}", self.choices.below(2), self.choices.pick(&["turns", "2", "9"])),
        };
        self.block(head, |this| {
            this.variables.push(declared);
            this.loop_depth += 1;
            this.statements(2);
        });
    }

    fn variable_where(&mut self, fits: impl Fn(&str, Kind) -> bool) -> Option<String> {
        let fitting: Vec<_> = self.variables.iter().filter(|(name, kind)| fits(name, *kind)).collect();
        self.choices.recent(&fitting).map(|(name, _)| name.clone())
    }

    fn variable(&mut self, wanted: Kind) -> Option<String> {
        self.variable_where(|_, kind| kind == wanted)
    }

    fn counter(&mut self) -> String {
        self.variable_where(|name, _| name.starts_with('i')).unwrap_or_else(|| "0".to_owned())
    }

    /// Something to assign.
    fn target(&mut self, wanted: Kind) -> Option<String> {
        let part = if self.choices.one_in(3) { self.part(wanted) } else { None };
        part.or_else(|| self.variable_where(|name, kind| kind == wanted && !name.starts_with('i')))
    }

    /// An element or a member.
    fn part(&mut self, kind: Kind) -> Option<String> {
        let counter = self.counter();
        let index = self.choices.pick(&["#", "#", "#", "# - 1", "# + 1", "# % 2", "0", "-1"]).replace('#', &counter);
        let paths: &[(Kind, &str)] = match kind {
            Kind::Number => {
                &[(Kind::Numbers, "[#]"), (Kind::Object, ".amount"), (Kind::Objects, "[#].amount"), (Kind::Map, "[#]")]
            }
            Kind::Object => &[(Kind::Objects, "[#]"), (Kind::Objects, "[#]"), (Kind::Object, ".link")],
            _ => return None,
        };
        let is_at_hand = |(owner, _): &&(Kind, &str)| self.variables.iter().any(|(_, kind)| kind == owner);
        let (owner, path) = *self.choices.recent(&paths.iter().filter(is_at_hand).collect::<Vec<_>>())?;
        Some(self.variable(owner)? + &path.replace('#', &index))
    }

    /// Mostly of the usual kind. A stray value is never a string or a list, which `+` would double without end.
    fn stored(&mut self, kind: Kind, depth: usize) -> String {
        if self.choices.one_in(10) {
            return self.choices.pick(&["nil", "nil", "true", "2", "1.5"]).to_owned();
        }
        self.value(kind, depth)
    }

    fn value(&mut self, kind: Kind, depth: usize) -> String {
        let found = match self.choices.below(3) {
            0 => None,
            1 => self.variable(kind),
            _ => self.part(kind),
        };
        found.unwrap_or_else(|| match kind {
            Kind::Number if depth > 0 => self.number(depth),
            Kind::Number => self.choices.usual(&NUMBERS).to_owned(),
            Kind::Text => format!("('ab' + str({}))", self.number(0)),
            Kind::Numbers => self.list(Kind::Number),
            Kind::Objects => self.list(Kind::Object),
            Kind::Map => format!("{{0: {}, 1: 2, 2: 0.5, 'key': 3}}", self.number(0)),
            Kind::Object => format!("{}({})", self.choices.pick(&CLASSES), self.number(0)),
            Kind::Function => match self.variable_where(|name, kind| kind == Kind::Number && !name.starts_with('i')) {
                Some(captured) if self.choices.one_in(2) => format!("def (n) {captured} += n return {captured} end"),
                _ => format!("(/n -> n + {})", self.number(0)),
            },
        })
    }

    fn list(&mut self, element: Kind) -> String {
        let items: Vec<_> = (0..self.choices.pick(&[3, 5, 2, 0])).map(|_| self.stored(element, 0)).collect();
        format!("[{}]", items.join(", "))
    }

    fn number(&mut self, depth: usize) -> String {
        let found = if depth == 0 { None } else { self.compound_number(depth - 1) };
        found.unwrap_or_else(|| self.value(Kind::Number, 0))
    }

    fn compound_number(&mut self, depth: usize) -> Option<String> {
        Some(match self.choices.below(10) {
            0..=2 => self.part(Kind::Number)?,
            3 | 4 => {
                let operator = self.choices.pick(&["+", "-", "*", "+", "/", "%", "&", "^", "<<", ">>"]);
                format!("({} {operator} {})", self.number(depth), self.number(depth))
            }
            5 | 6 => format!("{}.work({})", self.value(Kind::Object, 0), self.counter()),
            7 => format!("{}({})", self.variable(Kind::Function)?, self.number(depth)),
            8 => {
                let kind = self.choices.pick(&[Kind::Text, Kind::Numbers, Kind::Objects, Kind::Map]);
                format!("size({})", self.variable(kind)?)
            }
            _ => format!("({} ? {} : {})", self.condition(), self.number(depth), self.number(depth)),
        })
    }

    fn condition(&mut self) -> String {
        let kind = self.choices.pick(&KINDS);
        match (self.choices.below(8), self.variable(kind)) {
            (0 | 1, _) => format!("{} > 0", self.counter()),
            (2, Some(subject)) => format!("{subject} != nil"),
            (3, Some(subject)) => format!("{subject} == {}", self.variable(kind).unwrap_or_default()),
            (4, Some(subject)) => format!("isinstance({subject}, {})", self.choices.pick(&CLASSES)),
            (5, Some(subject)) => format!("type({subject}) == 'int'"),
            _ => format!("{} {} {}", self.number(0), self.choices.pick(&["<", ">=", "==", "!="]), self.number(0)),
        }
    }
}
