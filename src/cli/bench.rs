//! `vidi bench`: times the routines whose names start with `Bench`.

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::Outcome;
use super::options::{NameFilter, RunOptions, parse_seconds, read};
use super::report::{self, Status, duration};
use crate::Error;
use crate::ir::Export;
use crate::tools::bench::{Measurement, measure};
use crate::tools::cases::Cases;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    filter: NameFilter,
    /// How long to measure each benchmark
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, default_value = "1")]
    time: Duration,
    #[command(flatten)]
    options: RunOptions,
    /// The program, or `-` for standard input
    file: PathBuf,
}

pub fn main(arguments: &Arguments) -> Outcome {
    // A measurement must not begin before the code is compiled.
    let engine = arguments.options.builder().background_compilation(false).build()?;
    let cases = Cases::check(&engine, read(&arguments.file)?)?;
    let (chosen, others): (Vec<_>, Vec<_>) = cases.named("bench").partition(|it| arguments.filter.admits(&it.name));
    let Some(longest) = chosen.iter().map(|benchmark| benchmark.name.chars().count()).max() else {
        let place = format!("`{}`", arguments.file.display());
        return Err(arguments.filter.nothing_found("benchmark", "Bench", &place, others.len()));
    };
    let print_row = |name: &str, cells: [String; 5]| {
        let cells: String = cells.iter().map(|cell| format!(" {cell:>11}")).collect();
        report::output(&format!("{name:width$}{cells}\n", width = longest.max("benchmark".len())))
    };
    print_row("benchmark", ["median", "spread", "fastest", "calls", "compile"].map(String::from))?;
    let mut status = Status::SUCCESS;
    for benchmark in &chosen {
        match run(&cases, benchmark, arguments.time) {
            Ok(measurement) => print_row(&benchmark.name, cells(&measurement))?,
            Err(error) => {
                report::output(&format!("{} FAILED\n", benchmark.name))?;
                status = status.max(report::error(&error)).max(Status::FAILURE);
            }
        }
    }
    report::output(&format!("\nchecking the program took {}\n", duration(cases.check_time().as_secs_f64())))?;
    for benchmark in chosen.iter().filter(|benchmark| benchmark.signature.result.is_none()) {
        let name = &benchmark.name;
        report::note(&format!("note: {name} returns nothing, so work whose result it drops may be optimised away\n"));
    }
    Ok(status)
}

fn run(cases: &Cases, benchmark: &Export, time: Duration) -> Result<Measurement, Error> {
    let mut script = cases.new_script()?;
    script.set_output(io::sink());
    script.run()?;
    measure(&mut script, benchmark.function, time)
}

fn cells(measurement: &Measurement) -> [String; 5] {
    let Measurement { median, spread, fastest, calls, compile_time } = *measurement;
    let spread = format!("±{:.1}%", 100.0 * spread / median.max(f64::MIN_POSITIVE));
    [duration(median), spread, duration(fastest), calls.to_string(), duration(compile_time.as_secs_f64())]
}
