//! `vidi run`: runs a program.

use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use clap::{Args, ValueHint};
use vidi_runtime::Stop;

use super::options::{RunOptions, read};
use super::report::{self, Status};
use super::{Outcome, huge_pages, repl, suspects};
use crate::engine::Input;
use crate::{Error, ErrorKind, Script};

/// How long after its timeout the process is ended by force. It gives a script that can be stopped the time to stop and
/// report its call stack.
const GRACE: Duration = Duration::from_secs(1);

#[derive(Args, Debug, Default, PartialEq)]
pub struct Arguments {
    /// Run this text in place of a file
    #[arg(short = 'e', long = "eval", value_name = "CODE", allow_hyphen_values = true)]
    code: Option<String>,
    #[command(flatten)]
    options: RunOptions,
    /// Afterwards, show what was compiled and what that cost
    #[arg(long)]
    stats: bool,
    /// List the compiled routines in /tmp/perf-PID.map, where Linux `perf` looks for them
    #[arg(long)]
    perf_map: bool,
    /// The program, or `-` for standard input, and then its own arguments
    #[arg(value_name = "FILE", trailing_var_arg = true, value_hint = ValueHint::AnyPath)]
    words: Vec<OsString>,
}

impl Arguments {
    /// The program and its own arguments, with no option set.
    pub fn of_words(words: &[OsString]) -> Self {
        Self { words: words.to_vec(), ..Self::default() }
    }

    pub fn file(&self) -> Option<&Path> {
        self.words.first().filter(|_| self.code.is_none()).map(Path::new)
    }
}

pub fn main(arguments: &Arguments) -> Outcome {
    launch(arguments, |script| Ok(run_to_end(script, arguments)))
}

/// What `vidi` does without a subcommand.
pub fn run_or_converse(arguments: &Arguments) -> Outcome {
    if arguments.code.is_none() && arguments.words.is_empty() {
        return repl::start(&arguments.options, None);
    }
    main(arguments)
}

/// Checks the program, and has `run` run it.
pub fn launch(arguments: &Arguments, run: impl FnOnce(&mut Script) -> Outcome) -> Outcome {
    let engine = arguments.options.builder().build()?;
    let (input, words) = match (&arguments.code, &arguments.words[..]) {
        (Some(code), words) => (Input::bytes("<code>", code.as_bytes())?, words),
        (None, [file, words @ ..]) => (read(Path::new(file))?, words),
        (None, []) => return Err(Error::new(ErrorKind::Unreadable, "no program was given; try `vidi --help`")),
    };
    huge_pages::expect_source(input.text.len());
    let deadline = || arguments.options.timeout.map(|timeout| abandon_after(timeout.saturating_add(GRACE)));
    let checking = deadline();
    let mut script = engine.compile_input(input)?;
    drop(checking);
    let _running = deadline();
    script.set_arguments(words.iter().map(|word| word.to_string_lossy()));
    if arguments.perf_map {
        let _ = script.machine.code.context.perf_map.set(create_perf_map()?);
    }
    let started = Instant::now();
    let status = run(&mut script)?;
    if arguments.stats {
        let milliseconds = started.elapsed().as_secs_f64() * 1e3;
        report::note(&format!("{}\nrun time: {milliseconds:.2} ms\n", script.statistics()));
    }
    // The process is about to end, which frees its memory faster.
    std::mem::forget(script);
    Ok(status)
}

/// Runs the top level and then the remaining finalizers, and reports how that ended.
pub fn run_to_end(script: &mut Script, arguments: &Arguments) -> Status {
    let failure = script.run().err();
    let status = failure.as_ref().map_or(Status::SUCCESS, report::error);
    if let Some(error) =
        failure.as_ref().filter(|it| it.kind() == ErrorKind::Exception && !arguments.options.source.quiet)
    {
        suspects::show(&script.machine.program.0.engine, error, arguments.file().filter(|&file| file != "-"));
    }
    if failure.is_some_and(|error| !matches!(error.kind(), ErrorKind::Exception | ErrorKind::Exit(_))) {
        return status;
    }
    let last = script.finish().map_or_else(|error| report::error(&error), |()| Status::SUCCESS);
    if status == Status::SUCCESS { last } else { status }
}

/// Creates the map file for `perf`. Anyone may write to `/tmp`, so a file or link that is already there is removed
/// rather than written through.
fn create_perf_map() -> Result<File, Error> {
    let path = PathBuf::from(format!("/tmp/perf-{}.map", std::process::id()));
    let _ = std::fs::remove_file(&path);
    File::options().append(true).create_new(true).open(&path).map_err(|cause| report::refusal("write", &path, cause))
}

/// Ends the process after `time`, unless the returned sender is dropped first. This covers what does not test the
/// timeout: the checker, and a script that is blocked in the system on input or on a full pipe.
fn abandon_after(time: Duration) -> Sender<()> {
    let (sender, receiver) = mpsc::channel();
    // Without this thread the timeout still holds for everything else.
    let _ = std::thread::Builder::new().spawn(move || {
        if receiver.recv_timeout(time) == Err(RecvTimeoutError::Timeout) {
            std::process::exit(report::error(&Error::stopped(Stop::Timeout)).0.into());
        }
    });
    sender
}
