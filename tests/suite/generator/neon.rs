//! Neon programs: nested loops over arrays of numbers and of records, with subscripts that only a test keeps in
//! bounds, and with the assignments and `INOUT` arguments that make a shared value be copied.

use super::choices::Choices;
use super::page::Page;
use super::{Language, Program};

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Number,
    Text,
    Record,
    Pointer,
    Dictionary,
    Array(&'static Type),
}

const NUMBERS: Type = Type::Array(&Type::Number);
const RECORDS: Type = Type::Array(&Type::Record);
const TYPES: [Type; 12] = {
    use Type::*;
    [
        RECORDS,
        RECORDS,
        RECORDS,
        RECORDS,
        NUMBERS,
        Array(&NUMBERS),
        Array(&Pointer),
        Number,
        Record,
        Pointer,
        Dictionary,
        Text,
    ]
};
/// The last two lie on either side of the largest number that is held without an allocation.
const LITERALS: [&str; 10] = ["1", "0", "2", "3", "7", "(-1)", "0.5", "1000000", "140737488355327", "140737488355328"];
/// No array grows much longer.
const LONGEST: usize = 8;
const DEEPEST: usize = 4;

const DECLARATIONS: &str = "\
TYPE Item IS RECORD
  weight: Number
  parts: Array<Number>
END RECORD
TYPE Node IS CLASS
  amount: Number
  link: POINTER TO Node
END CLASS
FUNCTION bump(INOUT n: Number)
  INC n
END FUNCTION
";

impl Type {
    fn name(self) -> String {
        match self {
            Self::Number => "Number".to_owned(),
            Self::Text => "String".to_owned(),
            Self::Record => "Item".to_owned(),
            Self::Pointer => "POINTER TO Node".to_owned(),
            Self::Dictionary => "Dictionary<Number>".to_owned(),
            Self::Array(element) => format!("Array<{}>", element.name()),
        }
    }

    /// The suffixes that lead to its parts, in which `#` stands for a subscript.
    fn parts(self) -> Vec<(&'static str, Self)> {
        match self {
            Self::Number | Self::Text => Vec::new(),
            Self::Record => vec![(".weight", Self::Number), (".weight", Self::Number), (".parts", NUMBERS)],
            Self::Pointer => vec![("->amount", Self::Number)],
            Self::Dictionary => vec![("[str(#)]", Self::Number)],
            Self::Array(&element) => vec![("[#]", element)],
        }
    }

    fn leads_to(self, wanted: Self) -> bool {
        self == wanted || self.parts().iter().any(|(_, part)| part.leads_to(wanted))
    }
}

struct Generator<'a> {
    choices: Choices<'a>,
    page: Page,
    /// Those whose name starts with `v` can be assigned, and those with `i` count a loop.
    variables: Vec<(String, Type)>,
    /// The finished functions, with their parameters.
    functions: Vec<(String, Vec<(String, Type)>)>,
    /// The keyword of each enclosing loop.
    loops: Vec<&'static str>,
    /// The subscripts that the enclosing loops and tests keep within the bounds of some array.
    subscripts: Vec<String>,
}

pub fn program(choices: Choices) -> Program {
    let (variables, functions, loops, subscripts) = Default::default();
    let mut generator = Generator { choices, page: Page::default(), variables, functions, loops, subscripts };
    generator.declaration(Type::Number);
    for _ in 0..generator.choices.pick(&[1, 1, 1, 1, 2]) {
        generator.function();
    }
    generator.trials();
    Program::new(Language::Neon, format!("{DECLARATIONS}{}", generator.page.text))
}

impl Generator<'_> {
    /// Writes the head and an indented body, but not the `END`.
    fn clause(&mut self, head: impl AsRef<str>, body: impl FnOnce(&mut Self)) {
        self.page.line(head);
        let outer = (self.variables.len(), self.loops.len(), self.subscripts.len());
        self.page.indent += 1;
        body(self);
        self.page.indent -= 1;
        self.variables.truncate(outer.0);
        self.loops.truncate(outer.1);
        self.subscripts.truncate(outer.2);
    }

    fn block(&mut self, keyword: &str, head: impl AsRef<str>, body: impl FnOnce(&mut Self)) {
        self.clause(format!("{keyword} {}", head.as_ref()), body);
        self.page.line(format!("END {keyword}"));
    }

    fn function(&mut self) {
        self.page.start_routine();
        let name = self.page.name("f");
        let mut parameters = Vec::new();
        for _ in 0..=self.choices.below(2) {
            let prefix = self.choices.pick(&["p", "p", "v"]);
            parameters.push((self.page.name(prefix), self.choices.usual(&TYPES)));
        }
        let written: Vec<_> =
            parameters.iter().map(|(name, ty)| format!("{}{name}: {}", mode(name), ty.name())).collect();
        self.block("FUNCTION", format!("{name}(turns: Number, {}): Number", written.join(", ")), |this| {
            this.variables.extend(parameters.iter().cloned());
            let total = this.declaration(Type::Number);
            for _ in 0..this.choices.pick(&[1, 1, 2]) {
                if this.choices.one_in(3) {
                    this.statements(1);
                }
                this.any_loop();
            }
            let other = this.number(0);
            this.page.line(format!("RETURN {total} + {other}"));
        });
        self.functions.push((name, parameters));
    }

    fn trials(&mut self) {
        let parameters = self.functions.last().map(|(_, parameters)| parameters.clone()).unwrap_or_default();
        let arguments: Vec<_> = parameters.into_iter().map(|(_, ty)| (self.declaration(ty), ty)).collect();
        self.block("FOREACH", "turns IN [2, 0, 3] DO", |this| {
            let call = this.call().unwrap_or_default();
            this.clause("TRY", |this| this.page.line(format!("print({call})")));
            let caught = "ArrayIndexException, DictionaryIndexException, NilPointerException, NumberException";
            this.page.line(format!("TRAP {caught} AS problem DO print(problem.info) END TRY"));
        });
        self.page.line("print(v1)");
        for (name, ty) in arguments {
            match ty {
                RECORDS => {
                    self.page.line(format!("FOREACH item IN {name} DO print(item.parts & [item.weight]) END FOREACH"))
                }
                Type::Record => self.page.line(format!("print({name}.parts & [{name}.weight])")),
                Type::Pointer | Type::Array(Type::Pointer) => {}
                _ => self.page.line(format!("print({name})")),
            }
        }
    }

    fn call(&mut self) -> Option<String> {
        let (name, parameters) = self.functions.last()?.clone();
        let mut arguments = Vec::new();
        for (parameter, wanted) in parameters {
            let argument = self.variable(|name, ty| ty == wanted && name.starts_with('v'))?.0;
            arguments.push(format!("{}{argument}", mode(&parameter)));
        }
        Some(format!("{name}(turns, {})", arguments.join(", ")))
    }

    fn declaration(&mut self, ty: Type) -> String {
        let (name, value) = (self.page.name("v"), self.value(ty));
        self.page.line(format!("VAR {name}: {} := {value}", ty.name()));
        self.variables.push((name.clone(), ty));
        name
    }

    fn statements(&mut self, most: usize) {
        for _ in 0..=self.choices.below(most) {
            if self.statement().is_none() {
                self.accumulation();
            }
        }
    }

    fn statement(&mut self) -> Option<()> {
        let ty = self.choices.usual(&TYPES);
        match self.choices.usual_below(22) {
            0..=2 => return None,
            3 => drop(self.declaration(ty)),
            4 | 5 => {
                let (target, value) = (self.place(ty, true)?, self.value(ty));
                self.page.line(format!("{target} := {value}"));
            }
            6 | 7 => self.rare_statement()?,
            _ if self.page.indent >= DEEPEST || self.page.is_full() => return None,
            8..=14 => self.branch(),
            15 => {
                self.clause("TRY", |this| this.statements(2));
                self.clause("TRAP ArrayIndexException, NilPointerException DO", |this| this.statements(1));
                self.page.line("END TRY");
            }
            _ if self.loops.len() < 3 => self.any_loop(),
            _ => return None,
        }
        Some(())
    }

    fn accumulation(&mut self) {
        let total = self.variable(|name, ty| ty == Type::Number && name.starts_with('v')).map(|(name, _)| name);
        let part = if self.choices.one_in(4) { self.place(Type::Number, true) } else { None };
        let target = part.or(total).unwrap_or_default();
        let (operator, depth) = (self.choices.pick(&["+", "+", "-"]), self.choices.pick(&[0, 0, 1]));
        let value = self.number(depth);
        self.page.line(format!("{target} := {target} {operator} {value}"));
    }

    fn rare_statement(&mut self) -> Option<()> {
        let element = self.choices.pick(&[&Type::Record, &Type::Number]);
        let array = self.place(Type::Array(element), true);
        let line = match (self.choices.below(7), array) {
            (0 | 1, Some(array)) => {
                format!("IF {array}.size() < {LONGEST} THEN {array}.append({}) END IF", self.value(*element))
            }
            (2, Some(array)) => format!("{array}.resize({})", self.choices.below(LONGEST)),
            (3, _) => format!("bump(INOUT {})", self.place(Type::Number, true)?),
            (4, _) if self.loops.len() < 2 => format!("v1 := {}", self.call()?),
            (5, _) => format!("{0} := {0}[0 TO {LONGEST}] & \"é\"", self.place(Type::Text, true)?),
            _ => {
                let (jump, keyword) = (self.choices.pick(&["EXIT", "NEXT"]), *self.loops.last()?);
                format!("IF {} THEN {jump} {keyword} END IF", self.condition())
            }
        };
        self.page.line(line);
        Some(())
    }

    /// Most tests make a neighbour of a loop's counter safe as a subscript.
    fn branch(&mut self) {
        let counter = self.subscripts.last().filter(|subscript| !subscript.contains(' ')).cloned();
        let (condition, subscript) = match (self.choices.usual_below(6), counter, self.array()) {
            (0..=2, Some(i), _) => (format!("{i} {}", self.choices.pick(&["> 0", ">= 1"])), Some(format!("{i} - 1"))),
            (3, Some(i), Some((array, _))) => (format!("{i} + 1 < {array}.size()"), Some(format!("{i} + 1"))),
            _ => (self.condition(), None),
        };
        self.clause(format!("IF {condition} THEN"), |this| {
            this.subscripts.extend(subscript);
            this.statements(2);
        });
        if self.choices.one_in(4) {
            self.clause("ELSE", |this| this.statements(1));
        }
        self.page.line("END IF");
    }

    fn any_loop(&mut self) {
        let counter = self.page.name("i");
        let mut declared = vec![(counter.clone(), Type::Number)];
        // An outer loop mostly walks an array, and an inner one mostly repeats work on the same elements.
        let array = self.array().filter(|_| self.loops.is_empty() != self.choices.one_in(4));
        let subscript = array.is_some().then(|| counter.clone());
        let (keyword, head) = match (self.choices.below(5), array) {
            (0..=2, Some((array, _))) => ("FOR", format!("{counter} := 0 TO {array}.size() - 1 DO")),
            (3, Some((array, _))) => ("FOR", format!("{counter} := {array}.size() - 1 TO 0 STEP -1 DO")),
            (_, Some((array, element))) => {
                declared.push((self.page.name("e"), element));
                ("FOREACH", format!("{} IN {array} INDEX {counter} DO", declared[1].0))
            }
            (4, None) => {
                self.page.line(format!("VAR {counter}: Number := -1"));
                ("WHILE", format!("{counter} < turns DO INC {counter}"))
            }
            _ => (
                "FOR",
                format!("{counter} := {} TO {} DO", self.choices.below(2), self.choices.pick(&["turns", "turns", "2"])),
            ),
        };
        self.block(keyword, head, |this| {
            this.variables.extend(declared);
            this.subscripts.extend(subscript);
            this.loops.push(keyword);
            if !this.choices.one_in(4) {
                this.accumulation();
            }
            match (this.choices.usual_below(3), this.loops.len()) {
                (1 | 2, 1) => this.any_loop(),
                (1 | 2, 2) if this.page.indent < DEEPEST => this.branch(),
                _ => this.statements(2),
            }
        });
    }

    fn variable(&mut self, fits: impl Fn(&str, Type) -> bool) -> Option<(String, Type)> {
        let fitting: Vec<_> = self.variables.iter().filter(|(name, ty)| fits(name, *ty)).collect();
        self.choices.recent(&fitting).cloned()
    }

    /// An array variable, and the type of its elements.
    fn array(&mut self) -> Option<(String, Type)> {
        let (name, ty) = self.variable(|_, ty| matches!(ty, Type::Array(_)))?;
        Some((name, ty.parts().first()?.1))
    }

    /// A variable, or a part of one. A read favours the parts.
    fn place(&mut self, wanted: Type, assigns: bool) -> Option<String> {
        let fits = |name: &str, ty: Type| ty.leads_to(wanted) && (!assigns || name.starts_with('v'));
        let wants_part = !assigns && !self.choices.one_in(6);
        let owner = self.variable(|name, ty| wants_part && ty != wanted && fits(name, ty));
        let (mut path, mut ty) = owner.or_else(|| self.variable(fits))?;
        while ty != wanted {
            let parts: Vec<_> = ty.parts().into_iter().filter(|(_, part)| part.leads_to(wanted)).collect();
            let (suffix, part) = self.choices.pick(&parts);
            (path, ty) = (path + &suffix.replace('#', &self.subscript(assigns)), part);
        }
        Some(path)
    }

    /// A store past the end makes an array grow, so only a read may miss by one.
    fn subscript(&mut self, assigns: bool) -> String {
        let usual = self.subscripts.last().cloned().unwrap_or_else(|| "0".to_owned());
        match self.choices.below(12) {
            8 => self.choices.recent(&self.subscripts).unwrap_or(usual),
            9 => self.choices.pick(&["0", "1", "turns"]).to_owned(),
            10 if !assigns => format!("{usual} {} 1", self.choices.pick(&["-", "+"])),
            _ => usual,
        }
    }

    fn value(&mut self, ty: Type) -> String {
        let found = if self.page.indent > 0 && self.choices.one_in(2) { self.place(ty, false) } else { None };
        found.unwrap_or_else(|| match ty {
            Type::Number => self.choices.pick(&LITERALS).to_owned(),
            Type::Text => format!("\"añ\" & str({})", self.number(0)),
            Type::Record => format!("Item(weight WITH {}, parts WITH [4, 5, 6])", self.number(0)),
            Type::Pointer if self.choices.one_in(4) => "NIL".to_owned(),
            Type::Pointer => format!("NEW Node(amount WITH {})", self.number(0)),
            Type::Dictionary => format!("{{\"0\": {}, \"1\": 2, \"2\": 3}}", self.number(0)),
            Type::Array(&element) => {
                let items: Vec<_> = (0..self.choices.pick(&[3, 2, 3, 4, 1, 0])).map(|_| self.value(element)).collect();
                format!("[{}]", items.join(", "))
            }
        })
    }

    fn number(&mut self, depth: usize) -> String {
        // Outside a function nothing catches an error, so the data for the calls is made of literals.
        let found = match self.choices.below(if depth == 0 { 5 } else { 10 }) {
            _ if self.page.indent == 0 => None,
            0..=4 => self.place(Type::Number, false).filter(|_| !self.choices.one_in(8)),
            5..=7 => {
                let operator = self.choices.pick(&["+", "-", "*", "+", "/", "MOD", "INTDIV"]);
                Some(format!("({} {operator} {})", self.number(depth - 1), self.number(depth - 1)))
            }
            8 => self.array().map(|(array, _)| format!("{array}.size()")),
            _ => Some(format!("(IF {} THEN {} ELSE {})", self.condition(), self.number(0), self.number(0))),
        };
        found.unwrap_or_else(|| self.choices.pick(&LITERALS).to_owned())
    }

    fn condition(&mut self) -> String {
        let found = match self.choices.below(6) {
            3 => self.place(Type::Pointer, false).map(|pointer| format!("{pointer} <> NIL")),
            4 => self
                .place(Type::Pointer, false)
                .zip(self.place(Type::Pointer, false))
                .map(|(a, b)| format!("{a} = {b}")),
            5 => self.place(NUMBERS, false).map(|array| format!("{} IN {array}", self.number(0))),
            _ => None,
        };
        let comparison = self.choices.pick(&["<", ">=", "=", "<>"]);
        found.unwrap_or_else(|| format!("{} {comparison} {}", self.number(0), self.number(0)))
    }
}

/// What stands before a parameter of this name, and before its argument.
fn mode(parameter: &str) -> &'static str {
    if parameter.starts_with('v') { "INOUT " } else { "" }
}
