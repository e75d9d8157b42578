//! Well-typed Vidi programs, each small and on one theme: an idiom of some pass, loops over objects, or free code.

mod classes;
mod declarations;
mod expressions;
mod idioms;
mod kernels;
mod loops;
mod numbers;
mod objects;
mod prelude;
mod scope;
mod statements;
mod types;
mod values;

use self::scope::{Routine, Scope};
use self::types::Type;
use super::choices::Choices;
use super::page::Page;
use super::{Language, MODULE, Program};

pub fn program(choices: Choices) -> Program {
    let mut generator = Generator {
        choices,
        page: Page::default(),
        scope: Scope::default(),
        routines: Vec::new(),
        palette: Vec::new(),
        module_length: None,
        steps: 0,
        has_dispatched: false,
    };
    match generator.choices.below(4) {
        0 => generator.idiom(),
        1 => generator.free_program(),
        _ => generator.object_program(),
    }
    let text = generator.page.text;
    let prelude = prelude::needed_by(&text);
    match generator.module_length.map(|length| text.split_at(length)) {
        Some((module, main)) => {
            Program { language: Language::Vidi, text: format!("with {MODULE}\n{main}"), module: Some(prelude + module) }
        }
        None => Program::new(Language::Vidi, prelude + &text),
    }
}

struct Generator<'a> {
    choices: Choices<'a>,
    page: Page,
    scope: Scope,
    routines: Vec<Routine>,
    /// The few types that a program about objects keeps to, so that its statements meet. Other programs have none.
    palette: Vec<Type>,
    /// How much of the page goes into a module, if there is one.
    module_length: Option<usize>,
    /// The most steps that the body being written takes so far.
    steps: usize,
    /// Whether that body calls a method or a function value.
    has_dispatched: bool,
}

impl Generator<'_> {
    fn line(&mut self, line: impl AsRef<str>) {
        self.page.line(line);
    }

    fn name(&mut self, prefix: &str) -> String {
        self.page.name(prefix)
    }

    /// Writes `head { ... }`. What `body` changes in the scope ends with it.
    fn block(&mut self, head: impl AsRef<str>, body: impl FnOnce(&mut Self)) {
        self.line(format!("{} {{", head.as_ref()));
        let outer = self.scope.clone();
        self.page.indent += 1;
        body(self);
        self.page.indent -= 1;
        self.scope = outer;
        self.line("}");
    }

    /// Counts something that takes `steps` each time it runs, unless the body cannot afford it.
    fn spend(&mut self, steps: usize) -> bool {
        let total = self.steps + steps * self.scope.turns;
        let is_affordable = total <= self.scope.most_steps;
        if is_affordable {
            self.steps = total;
        }
        is_affordable
    }
}
