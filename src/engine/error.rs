//! Everything that can go wrong, as a host sees it.

use std::fmt::{self, Display};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use miette::{LabeledSpan, SourceCode};
use vidi_runtime::Stop;

use crate::diagnostic::{self, Excerpt, Label, Report};
use crate::execution::{Frame, Trace};
use crate::ir::Program;
use crate::source::{ReadError, Sources, Span};

/// How many errors a host sees through miette, which is as many as the command line shows.
const MOST_REPORTS: usize = 20;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source is missing, unreadable or not text.
    Unreadable,
    /// The source has errors, which [`Error::diagnostics`] lists, or is too large.
    Compile,
    /// The script raised an exception and did not catch it.
    Exception,
    /// The script ran for longer than the timeout.
    Timeout,
    /// An [`Interrupter`](crate::Interrupter) stopped the script.
    Interrupted,
    /// The script needed more memory than it may have.
    Memory,
    /// The script called `Program.Exit` with this code.
    Exit(i32),
    /// Nothing reads the script's output any more.
    OutputClosed,
    /// The host asked for a routine or variable that the script does not have with those types, used a handle with
    /// another script, or declared a function that scripts cannot use.
    Mismatch,
    /// A host function panicked, or this crate did.
    Panic,
    /// The system refused something, such as a thread or a write.
    System,
}

/// A place in a source file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The name that the source was loaded under.
    pub file: String,
    /// Counted from 1.
    pub line: u32,
    /// Counted from 1, in characters.
    pub column: u32,
}

impl Location {
    fn new(span: Span, sources: &Sources) -> Self {
        let position = sources.position(span);
        Self { file: sources.file(span.file).name.clone(), line: position.line, column: position.column }
    }
}

impl Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// An error or a warning about a program's source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// A stable name, such as `type-mismatch`.
    pub code: &'static str,
    /// False for a warning.
    pub is_error: bool,
    /// One line.
    pub message: String,
    /// The place at fault.
    pub location: Location,
}

impl Diagnostic {
    pub(super) fn new(diagnostic: &diagnostic::Diagnostic, sources: &Sources) -> Self {
        Self {
            code: diagnostic.code.name(),
            is_error: diagnostic.is_error(),
            message: diagnostic.message.clone(),
            location: Location::new(diagnostic.primary.span, sources),
        }
    }
}

/// One call that was running when a script failed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StackFrame {
    /// The name of the routine.
    pub routine: String,
    /// The place that the call had reached.
    pub location: Location,
}

/// Why a script could not be loaded, or why a call did not return. The script can be called again afterwards.
///
/// It prints as one line. Through [`miette::Diagnostic`] it also shows the source and the call stack.
#[derive(Clone)]
pub struct Error(pub(crate) Arc<Details>);

#[derive(Clone)]
pub(crate) struct Details {
    pub kind: ErrorKind,
    pub message: String,
    pub class: Option<String>,
    pub sources: Sources,
    /// The errors of a program that did not compile.
    pub errors: Vec<diagnostic::Diagnostic>,
    reports: Vec<Report>,
    /// Where a running script failed.
    pub place: Option<Span>,
    /// The place that the outermost call had reached.
    pub outermost_place: Option<Span>,
    excerpt: Excerpt,
    frames: Vec<StackFrame>,
    /// The position in `frames` at which the middle of a deep stack is left out, and how many frames are left out.
    gap: (usize, usize),
}

impl Details {
    /// The label to show at the place of a failure. The language fixes the text of an index error, which is obscure for
    /// an empty array, so the label explains that case.
    pub fn hint(&self) -> &'static str {
        let is_empty = self.class.as_deref() == Some("IndexOutOfRange") && self.message.ends_with("maximum -1");
        if is_empty { "an array or a text is empty until something is appended" } else { "" }
    }
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Arc::new(Details {
            kind,
            message: message.into(),
            class: None,
            sources: Sources::default(),
            errors: Vec::new(),
            reports: Vec::new(),
            place: None,
            outermost_place: None,
            excerpt: Excerpt::default(),
            frames: Vec::new(),
            gap: (0, 0),
        }))
    }

    pub(crate) fn compile(mut errors: Vec<diagnostic::Diagnostic>, sources: Sources) -> Self {
        errors.retain(diagnostic::Diagnostic::is_error);
        let mut error =
            Self::new(ErrorKind::Compile, errors.first().map_or("the program has errors", |first| &first.message));
        let details = Arc::make_mut(&mut error.0);
        details.reports = errors.iter().take(MOST_REPORTS).map(|error| Report::new(error, &sources)).collect();
        (details.errors, details.sources) = (errors, sources);
        error
    }

    pub(super) fn exception(class: String, text: String) -> Self {
        let mut error = Self::new(ErrorKind::Exception, text);
        Arc::make_mut(&mut error.0).class = Some(class);
        error
    }

    pub(super) fn with_trace(mut self, trace: &Trace, program: &Program, sources: &Sources) -> Self {
        let name = |frame: &Frame| StackFrame {
            routine: program[frame.function].name.clone(),
            location: Location::new(frame.span, sources),
        };
        let details = Arc::make_mut(&mut self.0);
        let (inner, omitted, outer) = trace.ends();
        details.frames = inner.iter().chain(outer).map(name).collect();
        details.gap = (inner.len(), omitted);
        details.place = inner.first().map(|frame| frame.span);
        details.outermost_place = outer.last().or(inner.last()).map(|frame| frame.span);
        let text = details.hint().to_owned();
        details.excerpt = Excerpt::new(sources, &details.place.map(|span| Label { span, text }));
        details.sources = sources.clone();
        self
    }

    /// Whether one is a clone of the other.
    pub(super) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The text of an exception or of the first compile error, or else a sentence about the cause.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The class of an uncaught exception, such as `Overflow`.
    pub fn exception_class(&self) -> Option<&str> {
        self.0.class.as_deref()
    }

    /// The errors of a program that did not compile, in source order.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.0.errors.iter().map(|error| Diagnostic::new(error, &self.0.sources)).collect()
    }

    /// The calls that were running, innermost first. Of a deep stack, only the first and the last 20.
    pub fn call_stack(&self) -> &[StackFrame] {
        &self.0.frames
    }

    /// A line for each call.
    pub(crate) fn call_stack_lines(&self) -> Vec<String> {
        let mut lines: Vec<_> =
            self.0.frames.iter().map(|frame| format!("at {} ({})", frame.routine, frame.location)).collect();
        if let (position, omitted @ 1..) = self.0.gap {
            lines.insert(position, format!("... {omitted} more ..."));
        }
        lines
    }

    pub(crate) fn stopped(stop: Stop) -> Self {
        match stop {
            Stop::Timeout => Self::new(ErrorKind::Timeout, "the script ran past its timeout"),
            Stop::Interrupted => Self::new(ErrorKind::Interrupted, "the script was interrupted"),
            Stop::Memory { limit } => {
                Self::new(ErrorKind::Memory, format!("out of memory: the script may use {}", size(limit)))
            }
            Stop::Exit(code) => Self::new(ErrorKind::Exit(code), format!("the script exited with code {code}")),
            Stop::OutputClosed => Self::new(ErrorKind::OutputClosed, "the script's output was closed"),
            Stop::OutputFailed(cause) => {
                Self::new(ErrorKind::System, format!("cannot write the script's output: {cause}"))
            }
            Stop::Refused(message) => Self::new(ErrorKind::System, message),
            Stop::Panic(message) => Self::new(ErrorKind::Panic, format!("panic: {message}")),
        }
    }

    /// Runs `work` and turns a panic into an error, since a fault in this crate must not take the host down with it.
    pub(crate) fn catching_panic<R>(work: impl FnOnce() -> R) -> Result<R, Self> {
        catch_unwind(AssertUnwindSafe(work)).map_err(|payload| Self::stopped(Stop::from_panic(&*payload)))
    }

    pub(crate) fn no_stack(cause: std::io::Error) -> Self {
        Self::new(ErrorKind::System, format!("the system refused a stack for reading the source: {cause}"))
    }

    pub(crate) fn unreadable(error: ReadError) -> Self {
        let is_too_large = matches!(error, ReadError::TooLarge { .. });
        Self::new(if is_too_large { ErrorKind::Compile } else { ErrorKind::Unreadable }, error.to_string())
    }
}

fn size(bytes: usize) -> String {
    if bytes >= 1 << 20 { format!("{} MiB", bytes >> 20) } else { format!("{bytes} bytes") }
}

impl Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let details = &*self.0;
        if let Some(span) = details.place.or(details.errors.first().map(|first| first.primary.span)) {
            write!(out, "{}: ", Location::new(span, &details.sources))?;
        }
        match &details.class {
            Some(class) if details.message.is_empty() => out.write_str(class),
            Some(class) => write!(out, "{class}: {}", details.message),
            None => out.write_str(&details.message),
        }
    }
}

/// `main` prints this form when it returns the error, so it is written for people to read.
impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, out)?;
        self.call_stack_lines().iter().try_for_each(|line| write!(out, "\n    {line}"))
    }
}

impl std::error::Error for Error {}

impl miette::Diagnostic for Error {
    fn code(&self) -> Option<Box<dyn Display + '_>> {
        self.0.reports.first().map_or_else(|| Some(Box::new(self.0.class.as_ref()?) as _), Report::code)
    }

    fn help(&self) -> Option<Box<dyn Display + '_>> {
        let call_stack = || self.0.place.map(|_| Box::new(self.call_stack_lines().join("\n")) as _);
        self.0.reports.first().map_or_else(call_stack, Report::help)
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        self.0.reports.first().map_or(Some(&self.0.excerpt), Report::source_code)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let place = || Some(Box::new(self.0.excerpt.pieces.iter().flat_map(|piece| piece.labels.iter().cloned())) as _);
        self.0.reports.first().map_or_else(place, Report::labels)
    }

    fn related(&self) -> Option<Box<dyn Iterator<Item = &dyn miette::Diagnostic> + '_>> {
        Some(Box::new(self.0.reports.get(1..)?.iter().map(|report| report as _)))
    }
}
