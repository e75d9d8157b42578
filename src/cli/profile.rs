//! `vidi profile`: runs a program, and shows where its time went.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;

use super::report::{self, Status, duration};
use super::{Outcome, run};
use crate::diagnostic::{counted, printable};
use crate::source::Span;
use crate::tools::profile::{Cost, Profile, flame_graph};
use crate::{Error, ErrorKind, Script};

/// With fewer samples than this, one sample is more than a percent, so the report says that its shares are rough.
const ENOUGH_SAMPLES: usize = 100;
const LONGEST_EXCERPT: usize = 60;

#[derive(Args)]
#[group(id = "profile")]
#[command(mut_arg("words", |file| file.required_unless_present("code")))]
pub struct Arguments {
    /// Also draw a flame graph, to open in a browser
    #[arg(long, value_name = "OUT.svg")]
    flamegraph: Option<PathBuf>,
    /// How many routines and lines to list
    #[arg(long, value_name = "N", default_value_t = 15)]
    top: usize,
    #[command(flatten)]
    run: run::Arguments,
}

pub fn main(arguments: &Arguments) -> Outcome {
    arguments.flamegraph.iter().try_for_each(|path| refuse_program(path))?;
    run::launch(&arguments.run, |script| {
        let started = Instant::now();
        let (status, profile) = Profile::record(script, |script| run::run_to_end(script, &arguments.run))
            .map_err(|cause| Error::new(ErrorKind::System, format!("cannot take samples: {cause}")))?;
        report::note(&heading(script, &profile, started.elapsed()));
        if profile.total().is_zero() {
            report::note("The program ended too soon to be sampled. Give it more work.\n");
        } else {
            report::note(&tables(script, &profile, arguments.top));
        }
        let drawn = arguments.flamegraph.iter().try_for_each(|path| draw(path, script, &profile));
        Ok(drawn.map_or_else(|error| report::error(&error), |()| Status::SUCCESS).max(status))
    })
}

/// Refuses to write the flame graph over a program, which is what `--flamegraph main.vidi` would do if the picture's
/// name is forgotten.
fn refuse_program(path: &Path) -> Result<(), Error> {
    match crate::front::Language::of_file(path) {
        Some(_) => Err(report::refusal("write the flame graph to", path, "that is the name of a program")),
        None => Ok(()),
    }
}

fn heading(script: &Script, profile: &Profile, elapsed: Duration) -> String {
    let statistics = script.statistics();
    let [elapsed, compiling, collecting] =
        [elapsed, statistics.optimise_time + statistics.compile_time, statistics.collection_time]
            .map(|time| duration(time.as_secs_f64()));
    let samples = counted(profile.samples, "sample");
    format!("\n{samples} in {elapsed}, of which {compiling} compiling and {collecting} collecting garbage\n")
}

fn tables(script: &Script, profile: &Profile, rows: usize) -> String {
    let (program, sources) = (script.program(), script.machine.sources());
    let place = |span: Span| format!("{}:{}", sources.file(span.file).name, sources.position(span).line);
    let routines = profile
        .by_routine()
        .into_iter()
        .map(|(routine, cost)| (cost, program[routine].name.clone(), place(program[routine].span)));
    let lines = profile.by_line().into_iter().filter(|(_, cost)| !cost.own.is_zero());
    let lines = lines.map(|(line, cost)| (cost, place(line), excerpt(sources.text(line))));
    let mut text = table("routine", routines.take(rows).collect(), profile.total());
    text += &table("line", lines.take(rows).collect(), profile.total());
    if profile.samples < ENOUGH_SAMPLES {
        text += "\nThese shares are rough, since the run was short.\n";
    }
    text
}

fn table(subject: &str, rows: Vec<(Cost, String, String)>, whole: Duration) -> String {
    let width = rows.iter().map(|(_, name, _)| name.chars().count()).max().unwrap_or(0);
    let share = |time: Duration| 100.0 * time.div_duration_f64(whole);
    let mut text = format!("\n      time    self   total  {subject}\n");
    for (Cost { own, total }, name, detail) in rows {
        let (time, own, total) = (duration(own.as_secs_f64()), share(own), share(total));
        text += &printable(&format!("{time:>10} {own:6.1}% {total:6.1}%  {name:width$}  {detail}"));
        text.push('\n');
    }
    text
}

fn excerpt(line: &str) -> String {
    let line = line.trim();
    line.char_indices().nth(LONGEST_EXCERPT).map_or(line.to_owned(), |(end, _)| format!("{}...", &line[..end]))
}

fn draw(path: &Path, script: &Script, profile: &Profile) -> Result<(), Error> {
    let title = &script.machine.sources().file(Default::default()).name;
    let written = flame_graph(profile, script.program(), title).and_then(|document| std::fs::write(path, document));
    written.map_err(|cause| report::refusal("write", path, cause))
}
