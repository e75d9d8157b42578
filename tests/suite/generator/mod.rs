//! Makes a well-typed Vidi program that ends out of any bytes, and runs it in every tier. The `codegen` fuzz target
//! shares this module.
//!
//! A program ends because every loop has a known most turns, and nothing calls what is declared after it. Arrays and
//! texts have a greatest length. Run-time errors are welcome: most are caught and printed.

mod agreement;
mod choices;
mod declarations;
mod expressions;
mod idioms;
mod kernels;
mod loops;
mod numbers;
mod scope;
mod statements;
mod types;

use arbitrary::Unstructured;

pub use self::agreement::assert_tiers_agree;
use self::choices::Choices;
use self::scope::{Routine, Scope};

/// The source text of the program that these bytes stand for.
pub fn program(bytes: &[u8]) -> String {
    let mut generator = Generator {
        choices: Choices(Unstructured::new(bytes)),
        text: include_str!("prelude.vidi").to_owned(),
        indent: 0,
        names: 0,
        scope: Scope::default(),
        routines: Vec::new(),
        steps: 0,
        has_dispatched: false,
    };
    if generator.choices.one_in(2) {
        generator.idioms();
    } else {
        generator.module();
    }
    generator.text
}

struct Generator<'a> {
    choices: Choices<'a>,
    text: String,
    indent: usize,
    /// How many have been made up.
    names: usize,
    scope: Scope,
    routines: Vec<Routine>,
    /// The most steps that the body being written takes so far.
    steps: usize,
    /// Whether that body calls a method or a function value.
    has_dispatched: bool,
}

impl Generator<'_> {
    fn line(&mut self, line: impl AsRef<str>) {
        self.text += &format!("{}{}\n", "  ".repeat(self.indent), line.as_ref());
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// Writes `head { ... }`. What `body` changes in the scope ends with it.
    fn block(&mut self, head: impl AsRef<str>, body: impl FnOnce(&mut Self)) {
        self.line(format!("{} {{", head.as_ref()));
        let outer = self.scope.clone();
        self.indent += 1;
        body(self);
        self.indent -= 1;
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
