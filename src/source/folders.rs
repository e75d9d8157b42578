//! Finds the modules that are files, and keeps a sandboxed program within its folders.

use std::path::{Path, PathBuf};

use super::{LoadError, LoadedModule, ModuleLoader, ReadError, read};

/// Finds a module beside the file that imports it, then in each search folder.
#[derive(Clone, Debug, Default)]
pub struct FolderLoader {
    search: Vec<PathBuf>,
    /// With a sandbox, the real paths of the only folders that may be entered.
    allowed: Option<Vec<PathBuf>>,
}

/// The error for a path that leads out of the sandbox.
struct Outside;

impl FolderLoader {
    pub fn new(search: Vec<PathBuf>) -> Self {
        Self { search, allowed: None }
    }

    /// A loader that stays below the search folders and the program's own folder, if it has one.
    pub fn sandboxed(program_folder: Option<&Path>, search: Vec<PathBuf>) -> Self {
        let folders = program_folder.into_iter().chain(search.iter().map(PathBuf::as_path));
        let allowed = folders.filter_map(|folder| or_current(folder).canonicalize().ok()).collect();
        Self { search, allowed: Some(allowed) }
    }

    /// Whether `path`, with its links followed, may be looked at. A broken link is refused like one that leads
    /// outside, so that the answer never tells what exists there.
    fn permits(&self, path: &Path) -> bool {
        let Some(allowed) = &self.allowed else { return true };
        or_current(path).canonicalize().is_ok_and(|real| allowed.iter().any(|folder| real.starts_with(folder)))
    }

    /// Follows `module` from `folder` one name at a time, checking each step before it looks any further.
    fn resolve(&self, folder: &Path, module: &str) -> Result<Option<PathBuf>, Outside> {
        let mut path = folder.to_owned();
        for part in Path::new(module).components() {
            let next = match part {
                std::path::Component::Normal(name) => entry(&path, &name.to_string_lossy()),
                std::path::Component::CurDir => continue,
                other => Some(path.join(other)),
            };
            match next {
                Some(next) if self.permits(&next) => path = next,
                Some(_) => return Err(Outside),
                None => return Ok(None),
            }
        }
        Ok(path.is_file().then_some(path))
    }
}

impl ModuleLoader for FolderLoader {
    fn load(&self, module: &str, importer: &str) -> Result<LoadedModule, LoadError> {
        let mut file = module.replace('\\', "/");
        if !file.to_ascii_lowercase().ends_with(".vidi") {
            file.push_str(".vidi");
        }
        let beside = Path::new(importer).parent().unwrap_or(Path::new(""));
        let (mut searched, mut leads_outside) = (Vec::new(), false);
        for folder in [beside].into_iter().chain(self.search.iter().map(PathBuf::as_path)) {
            if !self.permits(folder) {
                continue;
            }
            match self.resolve(folder, &file) {
                Ok(Some(path)) => return self.load_file(&path),
                Ok(None) => searched.push(or_current(folder).display().to_string()),
                Err(Outside) => leads_outside = true,
            }
        }
        if leads_outside {
            return Err(LoadError::Refused(format!("`{module}` is outside the folders that the sandbox allows")));
        }
        Err(LoadError::NotFound { searched })
    }

    fn identify(&self, name: &str) -> String {
        Path::new(name).canonicalize().map_or_else(|_| name.to_owned(), |real| real.display().to_string())
    }
}

impl FolderLoader {
    fn load_file(&self, path: &Path) -> Result<LoadedModule, LoadError> {
        let name = path.display().to_string();
        match read(path) {
            Ok(text) => Ok(LoadedModule { identity: self.identify(&name), name, text }),
            Err(error @ ReadError::TooLarge { .. }) => Err(LoadError::TooLarge(error.to_string())),
            Err(error) => Err(LoadError::Refused(error.to_string())),
        }
    }
}

fn or_current(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

/// The entry of `folder` called `name`: spelt exactly so if there is one, else in any case.
fn entry(folder: &Path, name: &str) -> Option<PathBuf> {
    let exact = folder.join(name);
    if exact.symlink_metadata().is_ok() {
        return Some(exact);
    }
    let (lower, folded) = (name.to_lowercase(), super::fold_case(name));
    let names = or_current(folder).read_dir().ok()?.flatten().map(|entry| entry.file_name());
    let alike = names.filter(|name| super::fold_case(&name.to_string_lossy()) == folded);
    alike
        .min_by_key(|name| (name.to_string_lossy().to_lowercase() != lower, name.clone()))
        .map(|name| folder.join(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A folder whose files each hold their own path.
    fn tree() -> tempfile::TempDir {
        let root = tempfile::tempdir().unwrap();
        for file in ["app/Both.vidi", "app/Sub/Deep.vidi", "lib/Both.vidi", "lib/Only.vidi", "other/Far.vidi"] {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, file).unwrap();
        }
        root
    }

    fn load(loader: &FolderLoader, root: &Path, module: &str) -> Result<String, LoadError> {
        loader.load(module, root.join("app/Main.vidi").to_str().unwrap()).map(|module| module.text)
    }

    #[test]
    fn modules_are_found_beside_the_importer_first_and_in_any_case() {
        let root = tree();
        let loader = FolderLoader::new(vec![root.path().join("lib")]);
        let load = |module| load(&loader, root.path(), module);
        assert_eq!(load("both").unwrap(), "app/Both.vidi");
        assert_eq!(load("ONLY.vidi").unwrap(), "lib/Only.vidi");
        assert_eq!(load("sub\\deep").unwrap(), "app/Sub/Deep.vidi");
        assert_eq!(load("../other/Far").unwrap(), "other/Far.vidi");
        assert!(matches!(load("Absent"), Err(LoadError::NotFound { searched }) if searched.len() == 2));
    }

    #[cfg(unix)]
    #[test]
    fn the_sandbox_refuses_alike_what_exists_outside_and_what_does_not() {
        let root = tree();
        let path = |name| root.path().join(name);
        std::os::unix::fs::symlink(path("other"), path("app/link")).unwrap();
        std::os::unix::fs::symlink(path("other/Far.vidi"), path("app/Linked.vidi")).unwrap();
        std::os::unix::fs::symlink(path("other/Absent.vidi"), path("app/Broken.vidi")).unwrap();
        let loader = FolderLoader::sandboxed(Some(&path("app")), vec![path("lib")]);
        let absolute = path("other/Far").display().to_string();
        for module in ["../other/Far", "../other/Absent", "link/Far", "link/Absent", "Linked", "Broken", &absolute] {
            assert!(matches!(load(&loader, root.path(), module), Err(LoadError::Refused(_))), "{module}");
        }
        assert_eq!(load(&loader, root.path(), "Sub/../Both").unwrap(), "app/Both.vidi");
        assert_eq!(load(&loader, root.path(), "Only").unwrap(), "lib/Only.vidi");
    }
}
