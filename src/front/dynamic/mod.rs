//! What the dynamically typed languages share: a tree, name resolution, inference, and the lowering to IR.
//!
//! A front end parses its library and then the user's program into one [`tree::Script`], and describes its language
//! in a [`Dialect`]. The library is written in that language, over [`primitive`]s. It holds the built-in functions,
//! and all that an operator or a failed call does beyond the inline paths, so each language words its own errors.
//!
//! Each function is specialised for the kinds of the arguments it is called with. A variable or a result that only
//! ever holds one kind is unboxed; see [`facts`].

mod facts;
mod host;
mod layout;
mod lower;
pub mod precedence;
pub mod primitive;
pub mod reader;
pub mod scopes;
pub mod tree;
mod unit;

use self::facts::Kind;
use self::scopes::Scopes;
use self::unit::{Job, Unit};
use crate::diagnostic::Diagnostic;
use crate::front::{Compiled, Request};
use crate::ir::{ClassId, Export, Program, Signature};

pub struct Dialect {
    /// False where every number is a real.
    pub has_integers: bool,
    /// Whether a call must give as many arguments as there are parameters. If not, the missing ones are nil.
    pub counts_arguments: bool,
    /// Whether `&&` and `||` give the operand that decided, rather than a Boolean.
    pub logic_gives_operand: bool,
    /// What the language calls the runtime's own classes.
    pub class_names: &'static [(ClassId, &'static str)],
}

/// Compiles a program. `read_program` adds it to `scopes`, which holds the library, and gives its diagnostics.
pub fn compile(
    request: &Request,
    dialect: &Dialect,
    mut scopes: Scopes,
    read_program: impl FnOnce(&mut Scopes) -> Vec<Diagnostic>,
) -> Compiled {
    let mut program = Program::default();
    let span = scopes.script.routines[scopes.script.main].span;
    host::declare(request.host_functions, &mut scopes, &mut program, span);
    let mut diagnostics = read_program(&mut scopes);
    diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span);
    if !request.wants_program() || diagnostics.iter().any(Diagnostic::is_error) {
        return Compiled { program: None, diagnostics };
    }
    for &(class, name) in dialect.class_names {
        program.classes[class].name = name.to_owned();
    }
    Compiled { program: Some(build(Unit::new(&scopes.script, dialect, program))), diagnostics }
}

fn build(mut unit: Unit) -> Program {
    let main = unit.specialise(Job::Main, Vec::new());
    unit.program.entry = Some(main);
    lower::lower_to_fixed_point(&mut unit, main, 0);
    for (&variable, &count) in &unit.script.exports {
        let function = unit.specialise(Job::Export(variable), vec![Kind::Any; count]);
        let signature = Signature { parameters: vec![ClassId::SOMETHING; count], result: Some(ClassId::SOMETHING) };
        let name = unit.script.variables[variable].name.to_string();
        unit.program.exports.push(Export { name, function, signature });
    }
    lower::lower_to_fixed_point(&mut unit, main, 0);
    unit.finish()
}
