//! Modules that are kept in memory.

use rustc_hash::FxHashMap;

use super::{LoadError, LoadedModule, ModuleLoader, fold_case};

/// Finds modules among texts that were added by name, and asks its fallback for any other.
#[derive(Default)]
pub struct MemoryLoader {
    /// The name as it was given and the text of each module, by its [`key`].
    modules: FxHashMap<String, (String, String)>,
    fallback: Option<Box<dyn ModuleLoader + Send + Sync>>,
}

impl MemoryLoader {
    pub fn with_fallback(fallback: impl ModuleLoader + Send + Sync + 'static) -> Self {
        Self { modules: FxHashMap::default(), fallback: Some(Box::new(fallback)) }
    }

    /// Adds or replaces a module. `name` may have folders, and need not end in `.vidi`.
    pub fn add(&mut self, name: impl Into<String>, text: &str) {
        let name = name.into();
        self.modules.insert(key(&name), (name, text.replace("\r\n", "\n").replace('\r', "\n")));
    }
}

impl ModuleLoader for MemoryLoader {
    fn load(&self, module: &str, importer: &str) -> Result<LoadedModule, LoadError> {
        let keys = [key(&format!("{importer}/../{module}")), key(module)];
        let alike = |key: &String| self.modules.iter().filter(|it| fold_case(it.0) == fold_case(key)).min();
        let found = keys.iter().find_map(|key| self.modules.get_key_value(key)).or_else(|| keys.iter().find_map(alike));
        match (found, &self.fallback) {
            (Some((key, (name, text))), _) => {
                Ok(LoadedModule { name: name.clone(), identity: key.clone(), text: text.clone() })
            }
            (None, Some(fallback)) => fallback.load(module, importer),
            (None, None) => Err(LoadError::NotFound { searched: Vec::new() }),
        }
    }

    fn identify(&self, name: &str) -> String {
        match &self.fallback {
            Some(fallback) if !self.modules.contains_key(&key(name)) => fallback.identify(name),
            _ => key(name),
        }
    }
}

/// Normalises a module's path, so that every spelling of it gives the same string.
fn key(name: &str) -> String {
    let name = name.to_lowercase();
    let mut parts = Vec::new();
    for part in name.strip_suffix(".vidi").unwrap_or(&name).split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|&last| last != "..") => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_module_is_sought_beside_its_importer_then_by_name_then_in_the_fallback() {
        let mut fallback = MemoryLoader::default();
        fallback.add("Other", "fallback");
        let mut loader = MemoryLoader::with_fallback(fallback);
        loader.add("Shapes", "top\r\n");
        loader.add("lib/Shapes.vidi", "nested");
        let text = |module, importer| loader.load(module, importer).map(|module| module.text).ok();
        assert_eq!(text("SHAPES", "main.vidi").unwrap(), "top\n");
        assert_eq!(text("shapes", "lib/a.vidi").unwrap(), "nested");
        assert_eq!(text("Lib\\Shapes", "elsewhere/a.vidi").unwrap(), "nested");
        assert_eq!(text("other", "main.vidi").unwrap(), "fallback");
        assert_eq!(text("absent", "main.vidi"), None);
        assert_eq!(loader.load("shapes", "main.vidi").unwrap().identity, loader.identify("Shapes.vidi"));
    }
}
