//! The session through a pipe or from a file: no prompts, and statements end where they would in a program.

use std::io::BufRead;

use super::Shell;
use super::lookahead::Lookahead;
use crate::engine::Input;
use crate::tools::repl::{PendingInput, Progress};
use crate::{Error, ErrorKind};

/// Reads and runs inputs until the session ends. An input runs as soon as it is finished, so that another program can
/// converse through the pipe. The session waits for the next line only if the statement is likely to go on. Otherwise
/// the next line continues the statement only if it has already arrived.
pub fn converse(shell: &mut Shell, first: Option<Input>) -> Result<(), Error> {
    let mut input = Lookahead::default();
    shell.repl.set_input(input.clone());
    first.inspect(|first| shell.evaluate(&first.name, &first.text));
    let (mut pending, mut is_whole) = (PendingInput::default(), false);
    while let Some(line) = read_line(&mut input)? {
        if is_whole && !PendingInput::is_continued_by(&line) && !shell.repl.is_extended_by(&pending, &line) {
            shell.submit(&std::mem::take(&mut pending));
        }
        is_whole = false;
        if shell.ending.is_none() && !(pending.text().is_empty() && shell.obey(&line)) {
            let mut progress = pending.add_line(&line);
            while progress == Progress::Finished
                && pending.has_code()
                && let Some(lines) = take_continuation(shell, &pending, &mut input)
            {
                progress = pending.add_line(&lines);
            }
            match progress {
                Progress::Enclosed | Progress::Unfinished => {}
                Progress::Branching | Progress::Declaring => is_whole = true,
                Progress::Finished if !pending.has_code() => pending = PendingInput::default(),
                Progress::Finished if pending.lone_name().is_some_and(|name| !shell.repl.knows(name)) => {
                    is_whole = true
                }
                Progress::Finished => shell.submit(&std::mem::take(&mut pending)),
            }
        }
        if shell.ending.is_some() {
            return Ok(());
        }
    }
    if !pending.text().is_empty() {
        shell.submit(&pending);
    }
    Ok(())
}

/// Takes the lines up to the next one with code, if they have arrived and continue the pending input's last expression.
/// If the pending input may itself read input, the lines after it are its data, whatever they start with.
fn take_continuation(shell: &Shell, pending: &PendingInput, input: &mut Lookahead) -> Option<String> {
    let (mut ahead, mut length) = (PendingInput::default(), 0);
    while !ahead.has_code() {
        // A line that cannot be read is reported later, when the session reaches it.
        let line = input.peek_line(length, false).ok().filter(|line| !line.is_empty())?;
        ahead.push_line(&decode(&line).ok()?);
        length += line.len();
    }
    let lines = ahead.text().strip_suffix('\n')?;
    (shell.repl.is_extended_by(pending, lines) && !shell.repl.may_read_input(pending)).then(|| {
        input.consume(length);
        lines.to_owned()
    })
}

fn read_line(input: &mut Lookahead) -> Result<Option<String>, Error> {
    let unreadable = |cause| Error::new(ErrorKind::Unreadable, format!("cannot read the input: {cause}"));
    let line = input.peek_line(0, true).map_err(unreadable)?;
    input.consume(line.len());
    (!line.is_empty()).then(|| decode(&line)).transpose()
}

fn decode(line: &[u8]) -> Result<String, Error> {
    Ok(Input::bytes("<stdin>", line)?.text.trim_end_matches('\n').to_owned())
}
