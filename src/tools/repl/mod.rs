//! An interactive session: each input extends one program, which runs on one heap.

mod highlight;
mod pending;
mod reading;

use std::io::BufRead;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

pub use highlight::highlight;
pub use pending::{PendingInput, Progress};
use typed_arena::Arena;

use crate::front::on_deep_stack;
use crate::front::vidi::Session;
use crate::front::vidi::check::{self, editor};
use crate::front::vidi::syntax::tokens::is_word_part;
use crate::front::vidi::syntax::tree::Module;
use crate::front::vidi::syntax::{KEYWORDS, is_keyword};
use crate::source::{FileId, ModuleLoader, Span, fold_case};
use crate::{Engine, Error, Interrupter, Script};

pub struct Repl<'a> {
    session: Session<'a>,
    script: Script,
    canceller: Canceller,
}

/// Stops the input that is running. At any other time it does nothing, so an input is never left half loaded.
#[derive(Clone, Default)]
pub struct Canceller(Arc<Mutex<Option<Interrupter>>>);

impl Canceller {
    pub fn cancel(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).iter().for_each(Interrupter::interrupt);
    }

    fn connect(&self, interrupter: Option<Interrupter>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = interrupter;
    }
}

impl<'a> Repl<'a> {
    pub fn new(engine: &'a Engine, loader: &'a dyn ModuleLoader, arena: &'a Arena<Module>) -> Result<Self, Error> {
        let session = on_deep_stack(|| Session::new(engine.request(FileId::default(), loader), arena))
            .map_err(Error::no_stack)?;
        Ok(Self { session, script: engine.empty_script()?, canceller: Canceller::default() })
    }

    /// From now on, shows values as a program would write them: `[1, "a"]`, where `Console` prints `1a`.
    pub fn show_literals(&mut self) {
        self.session.env.shows_literals = true;
    }

    pub fn canceller(&self) -> Canceller {
        self.canceller.clone()
    }

    /// Runs an input, and prints the value that ends it. After any error the session can go on.
    pub fn evaluate(&mut self, name: &str, text: &str) -> Result<(), Error> {
        let compiled =
            Error::catching_panic(|| on_deep_stack(|| self.session.add(name, text)))?.map_err(Error::no_stack)?;
        let sources = self.session.env.sources.clone();
        let Some(program) = compiled.program else { return Err(Error::compile(compiled.diagnostics, sources)) };
        self.script.extend(program, sources)?;
        self.canceller.connect(Some(self.script.interrupter()));
        let result = self.script.run();
        self.canceller.connect(None);
        self.script.signals.acknowledge();
        if let Some(place) =
            result.as_ref().err().and_then(|error| error.0.outermost_place).filter(|place| place.end > 0)
        {
            check::forget_variables_from(&mut self.session.env, place);
        }
        result
    }

    pub fn set_input(&mut self, input: impl BufRead + Send + 'static) {
        self.script.set_input(input);
    }

    /// On a terminal, moves to a new line unless the script's output has just ended one.
    pub fn end_line(&mut self) -> Result<(), Error> {
        self.script.runtime.streams.end_line().map_err(Error::stopped)
    }

    /// Whether `lines` would carry on the last expression of a pending input that is whole without them.
    pub fn is_extended_by(&self, pending: &PendingInput, lines: &str) -> bool {
        pending.is_extended_by(lines, check::operator_words(&self.session.env))
    }

    /// Whether running the pending input could read from the script's input. An input with an error reads nothing.
    pub fn may_read_input(&self, pending: &PendingInput) -> bool {
        let reads = || self.session.preview(pending.text()).is_some_and(|program| reading::may_read_input(&program));
        Error::catching_panic(|| on_deep_stack(reads).unwrap_or_default()).unwrap_or_default()
    }

    /// Runs the finalizers that have not run yet.
    pub fn finish(&mut self) -> Result<(), Error> {
        self.script.finish()
    }

    /// Whether a plain name is a keyword or is declared.
    pub fn knows(&self, name: &str) -> bool {
        is_keyword(name) || self.names_at(name, 0..name.len()).iter().any(|known| fold_case(known) == fold_case(name))
    }

    /// Where the word that ends `text` starts, and the words that could complete it.
    pub fn completions(&self, text: &str) -> (usize, Vec<String>) {
        let start = text.trim_end_matches(is_word_part).len();
        let (before, typed) = (&text[..start], fold_case(&text[start..]));
        // The checker tells what fits in the place of a name, so a name that is not a keyword stands in for the typed
        // word.
        let stand_in = format!("{before}_");
        let mut names = self.names_at(&format!("{stand_in}{}", PendingInput::closers(&stand_in)), start..start + 1);
        if !before.ends_with('.') || before.ends_with("..") {
            names.extend(KEYWORDS.map(String::from));
        }
        names.retain(|name| name.starts_with(is_word_part) && fold_case(name).starts_with(&typed));
        names.sort_by_key(|name| fold_case(name));
        names.dedup_by(|a, b| a.eq_ignore_ascii_case(b));
        (start, names)
    }

    fn names_at(&self, text: &str, place: Range<usize>) -> Vec<String> {
        let mut env = self.session.env.clone();
        env.index.is_enabled = true;
        let file = env.sources.add("<completion>", text);
        let names = || {
            check::check(&mut env, file, false);
            editor::completions(&mut env, Span::new(file, place)).into_iter().map(|found| found.name.into()).collect()
        };
        Error::catching_panic(|| on_deep_stack(names).unwrap_or_default()).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_shown_as_a_literal_only_on_request_and_never_by_the_console() {
        let (engine, arena) = (Engine::builder().build().unwrap(), Arena::new());
        let loader = engine.loader(None);
        let mut repl = Repl::new(&engine, &loader, &arena).unwrap();
        repl.script.capture_output();
        repl.evaluate("plain", "[1, 'a']").unwrap();
        repl.show_literals();
        for input in ["[1, 'a']", "Console.PutLine([1, 'a'])", "P(X : Integer) is SomeThing {}", "P(1)", "7 / 2", "nil"]
        {
            repl.evaluate("literal", input).unwrap();
        }
        assert_eq!(repl.script.take_output(), "1a\n[1, \"a\"]\n1a\nP(X: 1)\n3\nnil\n");
    }
}
