//! The interface between a front end, which does no I/O, and wherever modules are kept.

/// Finds the module that a `with` names.
pub trait ModuleLoader {
    /// Loads `module`, as written after `with`, for the file whose [`LoadedModule::name`] is `importer`.
    fn load(&self, module: &str, importer: &str) -> Result<LoadedModule, LoadError>;

    /// What [`LoadedModule::identity`] is for the program's own file, so that a cycle back to it is seen.
    fn identify(&self, name: &str) -> String {
        name.to_owned()
    }
}

#[derive(Debug)]
pub struct LoadedModule {
    /// The name that diagnostics show.
    pub name: String,
    /// A key that is equal for two loads of one file, however its path was spelt.
    pub identity: String,
    /// The decoded text, with every line end as LF.
    pub text: String,
}

#[derive(Debug)]
pub enum LoadError {
    /// Nothing has that name; `searched` lists the folders that were tried.
    NotFound { searched: Vec<String> },
    /// The module is outside the sandbox, unreadable or not text. The message says which.
    Refused(String),
    /// The module is over the size limit. The message gives both sizes.
    TooLarge(String),
}
