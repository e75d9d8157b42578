//! The source text that a generator is writing.

#[derive(Default)]
pub struct Page {
    pub text: String,
    /// How many blocks are open.
    pub indent: usize,
    /// How many names have been made up.
    names: usize,
}

impl Page {
    pub fn line(&mut self, line: impl AsRef<str>) {
        self.text += &format!("{}{}\n", "  ".repeat(self.indent), line.as_ref());
    }

    /// A name that the program does not have yet.
    pub fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }
}
