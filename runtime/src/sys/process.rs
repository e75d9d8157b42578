//! The native of `Process`, which runs another program to its end.
//!
//! Each of the child's pipes is served by a thread of its own, so none can fill up while another is waited for. The
//! script's thread only collects what those threads read, and so can watch the timeout and the memory limit.

use std::io::{self, ErrorKind, Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::Duration;

use super::clock::NAP;
use super::file::access::Access;
use crate::class::ClassId;
use crate::native::{Effect, Native, trusting};
use crate::{Array, Object, Raised, Runtime, Text, decode};

/// The most that is read from a pipe at once, which is what a pipe holds on Linux.
const CHUNK_SIZE: usize = 64 << 10;
/// How many chunks may wait to be collected. More would mean fewer switches between threads, and more memory.
const WAITING_CHUNKS: usize = 8;
/// The first wait for the exit of a child that has closed its pipes. It doubles each time, since most exit at once.
const FIRST_NAP: Duration = Duration::from_micros(50);

pub static NATIVES: &[&Native] =
    &[&Native::new("Process.Run", Effect::External, trusting!(run(program, arguments, input, class)))];

/// What was read from a pipe, with the pipe's position: 0 for the output and 1 for the errors.
type Chunk = (usize, io::Result<Vec<u8>>);

/// Ends the child when it is dropped, so that no failure and no limit leaves it running.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        // A child that may not be killed, such as one of another user, might never end, so it is not waited for.
        if self.0.kill().is_ok() {
            let _ = self.0.wait();
        }
    }
}

/// # Safety
/// The arguments must be texts, and the class `ProcessResult`.
unsafe fn run(
    runtime: &mut Runtime,
    program: Text,
    arguments: Array,
    input: Text,
    class: ClassId,
) -> Result<Object, Raised> {
    let access = Access::new(runtime, "run", program)?;
    let (mut command, mut size) = (Command::new(&access.path), 0);
    for argument in arguments.words().map(|word| Text::from_bits(word)) {
        size += argument.length() + size_of::<String>();
        runtime.reserve_memory(size)?;
        command.arg(&*runtime.text_string(&argument)?);
    }
    let input = runtime.text_string(&input)?.into_owned();
    command.stdin(if input.is_empty() { Stdio::null() } else { Stdio::piped() });
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    runtime.flush()?;
    let mut child = Running(access.attempt(runtime, |_| command.spawn())?);
    let [output, errors] = converse(runtime, &access, &mut child.0, input)?;
    let status = wait(runtime, &access, &mut child.0)?;

    let (output, errors) = (runtime.new_text(&decode(&output))?, runtime.new_text(&decode(&errors))?);
    let result = runtime.new_object(class)?;
    let fields = [exit_code(status).cast_unsigned(), output.bits(), errors.bits()];
    fields.into_iter().enumerate().for_each(|(index, word)| result.set_field(index, word));
    Ok(result)
}

/// Gives the child its input, and collects its output and its errors until it closes both.
fn converse(runtime: &mut Runtime, access: &Access, child: &mut Child, input: String) -> Result<[Vec<u8>; 2], Raised> {
    let (sender, receiver) = mpsc::sync_channel(WAITING_CHUNKS);
    serve_pipes(child, input, sender).map_err(|error| access.fail(runtime, error))?;
    let mut collected = [Vec::new(), Vec::new()];
    loop {
        runtime.poll()?;
        // The bytes and their decoding will exist side by side.
        runtime.reserve_memory(2 * (collected[0].len() + collected[1].len()))?;
        match receiver.recv_timeout(NAP) {
            Ok((position, chunk)) => collected[position].extend(chunk.map_err(|error| access.fail(runtime, error))?),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(collected),
        }
    }
}

/// Starts a thread for each pipe. A thread ends when its pipe is closed, or when nobody receives its chunks.
fn serve_pipes(child: &mut Child, input: String, sender: SyncSender<Chunk>) -> io::Result<()> {
    if let Some(mut pipe) = child.stdin.take() {
        // A child is free to end without reading its input, so a failed write is no error.
        thread::Builder::new().spawn(move || drop(pipe.write_all(input.as_bytes())))?;
    }
    child.stdout.take().map_or(Ok(()), |pipe| forward(0, pipe, sender.clone()))?;
    child.stderr.take().map_or(Ok(()), |pipe| forward(1, pipe, sender))
}

fn forward(position: usize, mut pipe: impl Read + Send + 'static, sender: SyncSender<Chunk>) -> io::Result<()> {
    let mut buffer = vec![0; CHUNK_SIZE];
    let work = move || {
        loop {
            let chunk = match pipe.read(&mut buffer) {
                Ok(0) => return,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                count => count.map(|count| buffer[..count].to_vec()),
            };
            if sender.send((position, chunk)).is_err() {
                return;
            }
        }
    };
    thread::Builder::new().spawn(work).map(drop)
}

fn wait(runtime: &mut Runtime, access: &Access, child: &mut Child) -> Result<ExitStatus, Raised> {
    let mut nap = FIRST_NAP;
    loop {
        if let Some(status) = access.attempt(runtime, |_| child.try_wait())? {
            return Ok(status);
        }
        runtime.poll()?;
        thread::sleep(nap);
        nap = NAP.min(2 * nap);
    }
}

/// A child that a signal has ended gets 128 and the signal's number, as in a shell.
fn exit_code(status: ExitStatus) -> i64 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + i64::from(signal);
    }
    status.code().map_or(-1, i64::from)
}
