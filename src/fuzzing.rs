//! What the fuzz targets in `fuzz/` need of the private modules. Each function panics on a fault. None is stable.

use crate::Engine;
use crate::diagnostic::{Diagnostic, json_line, render_all};
use crate::engine::Input;
use crate::front::{Compiled, Goal, on_deep_stack, vidi};
use crate::ir::verify_program;
use crate::source::{Sources, decode_source};

const VIDI: &str = "fuzz.vidi";
const COMPANIONS: [&str; 3] = ["fuzz.be", "fuzz.vx", "fuzz.neon"];

/// Any bytes are decoded or refused, and each grammar accepts the text or says what is wrong with it.
pub fn parse(bytes: &[u8]) {
    let Ok(text) = decode_source(VIDI, bytes) else { return };
    let mut sources = Sources::default();
    let file = sources.add(VIDI, text.as_str());
    show(&on_deep_stack(|| vidi::syntax::parse(file, &text, &[]).1).expect("there is room for a stack"), &sources);
    for name in COMPANIONS {
        translate(name, &text, Goal::Diagnostics);
    }
}

/// In each language, any text either has an error or is lowered to IR that passes the verifier.
pub fn check(bytes: &[u8]) {
    let Ok(text) = decode_source(VIDI, bytes) else { return };
    for name in [VIDI].into_iter().chain(COMPANIONS) {
        let Compiled { program, diagnostics } = translate(name, &text, Goal::Program);
        assert_eq!(program.is_none(), diagnostics.iter().any(Diagnostic::is_error), "{name}: {diagnostics:?}");
        if let Some(Err(fault)) = program.as_ref().map(verify_program) {
            panic!("{name} was lowered to faulty IR: {fault}");
        }
    }
}

fn translate(name: &str, text: &str, goal: Goal) -> Compiled {
    let input = Input { name: name.to_owned(), text: text.to_owned(), path: None };
    let translated = Engine::builder().build().and_then(|engine| engine.translate(input, goal));
    let (compiled, sources) = translated.unwrap_or_else(|error| panic!("{name}: {error}"));
    show(&compiled.diagnostics, &sources);
    compiled
}

fn show(diagnostics: &[Diagnostic], sources: &Sources) {
    assert_eq!(render_all(diagnostics, sources, false).is_empty(), diagnostics.is_empty());
    for line in diagnostics.iter().map(|diagnostic| json_line(diagnostic, sources)) {
        assert!(serde_json::from_str::<serde_json::Value>(&line).is_ok(), "not JSON: {line}");
    }
}
