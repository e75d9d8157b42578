//! The source text that a generator is writing.

const FULL_LINES: usize = 12;

#[derive(Default)]
pub struct Page {
    pub text: String,
    /// How many blocks are open.
    pub indent: usize,
    /// How many names have been made up.
    names: usize,
    /// Where in the text the latest routine starts.
    routine_start: usize,
}

impl Page {
    pub fn line(&mut self, line: impl AsRef<str>) {
        self.text += &format!("{}{}\n", "  ".repeat(self.indent), line.as_ref());
    }

    /// Starts the count of lines for [`Self::is_full`].
    pub fn start_routine(&mut self) {
        self.routine_start = self.text.len();
    }

    /// Whether the routine should get no more loops. A fuzzer would otherwise drift towards long, slow programs.
    pub fn is_full(&self) -> bool {
        self.text[self.routine_start..].lines().count() > FULL_LINES
    }

    /// A name that the program does not have yet.
    pub fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }
}
