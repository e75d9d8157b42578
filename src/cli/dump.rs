//! `vidi dump`: shows what each routine is compiled to.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use vidi_runtime::Stop;

use super::Outcome;
use super::options::{RunOptions, read};
use super::report::{self, Status};
use crate::engine::Machine;
use crate::execution::{Source, SourceKind, warm_up_count};
use crate::ir::{self, FunctionId, Role};
use crate::jit::Listing;
use crate::opt::{Executor, Guidance};
use crate::source::fold_case;

#[derive(Args)]
pub struct Arguments {
    /// What to show
    #[arg(value_enum)]
    form: Form,
    /// Show only the routines whose names contain this
    #[arg(long, value_name = "NAME")]
    routine: Option<String>,
    /// Also show the routines of the library, and those that the compiler adds
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    options: RunOptions,
    /// The program, or `-` for standard input
    file: PathBuf,
}

#[derive(Clone, Copy, ValueEnum)]
enum Form {
    /// The optimised IR
    Ir,
    /// Cranelift's IR
    Clif,
    /// The machine code
    Asm,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let mut script = arguments.options.builder().build()?.compile_input(read(&arguments.file)?)?;
    let is_named =
        |name: &str| arguments.routine.as_ref().is_none_or(|part| fold_case(name).contains(&fold_case(part)));
    for function in script.program().function_ids() {
        let ir::Function { name, role, .. } = &script.program()[function];
        if is_named(name) && (arguments.all || *role != Role::Library) {
            report::output(&script.enter(|machine, runtime| {
                list(machine, function, arguments.form).map_err(|stop| runtime.stop(stop))
            })?)?;
        }
    }
    Ok(Status::SUCCESS)
}

fn list(machine: &Machine, function: FunctionId, form: Form) -> Result<String, Stop> {
    let (context, program) = (&machine.code.context, &machine.ir());
    let is_oversized = warm_up_count(program[function].instruction_count()).is_none();
    let body = &match form {
        _ if is_oversized => context.lowered(function)?.clone(),
        Form::Ir => context.optimise_with_proofs(function, Executor::Processor, Guidance::NONE)?,
        Form::Clif | Form::Asm => context.optimise(function, Executor::Processor, Guidance::NONE)?,
    };
    let listing = match form {
        Form::Ir => return Ok(format!("{}\n", ir::Listing { program, function: body })),
        _ if is_oversized => return Ok(format!("; {}\n; too large to compile, so it is interpreted\n\n", body.name)),
        Form::Clif => Listing::Clif,
        Form::Asm => Listing::Assembly,
    };
    let text = machine.code.jit.list(context, Source { function, body, kind: SourceKind::Function }, listing)?;
    Ok(format!("; {}\n{text}\n", body.name))
}
