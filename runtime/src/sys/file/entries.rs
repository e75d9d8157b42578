//! Inspects, copies, moves and lists the files and folders of the file system.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::access::{Access, attempt};
use crate::class::ClassId;
use crate::open_files::failure_message;
use crate::sys::{calendar, zone};
use crate::{Array, Object, Raised, Runtime, Text};

/// How many bytes are copied between two checks of the timeout. More would save system calls, and stop later.
const COPIED_AT_ONCE: u64 = 4 << 20;

pub fn exists(runtime: &mut Runtime, path: Text) -> Result<bool, Raised> {
    attempt(runtime, "look for", path, |path| Ok(fs::metadata(path).is_ok()))
}

pub fn is_folder(runtime: &mut Runtime, path: Text) -> Result<bool, Raised> {
    attempt(runtime, "look for", path, |path| Ok(Path::new(path).is_dir()))
}

pub fn size(runtime: &mut Runtime, path: Text) -> Result<i64, Raised> {
    attempt(runtime, "find the size of", path, |path| Ok(fs::metadata(path)?.len().cast_signed()))
}

/// # Safety
/// The class must be `DateTime`.
pub unsafe fn modified(runtime: &mut Runtime, path: Text, class: ClassId) -> Result<Object, Raised> {
    let moment = attempt(runtime, "find the time of", path, |path| {
        let moment = Timestamp::try_from(fs::metadata(path)?.modified()?).ok().map(zone::local);
        let moment = moment.filter(|moment| calendar::YEARS.contains(&moment.year()));
        moment.ok_or_else(|| io::Error::other("It is outside the years 1..9999"))
    })?;
    calendar::new_date_time(runtime, class, moment)
}

pub fn copy(runtime: &mut Runtime, source: Text, target: Text) -> Result<(), Raised> {
    let (source, target) = (Access::new(runtime, "copy", source)?, Access::new(runtime, "copy to", target)?);
    copy_file(runtime, &source, &target)
}

fn copy_file(runtime: &mut Runtime, source: &Access, target: &Access) -> Result<(), Raised> {
    let input = source.attempt(runtime, |path| File::open(path))?;
    let metadata = source.attempt(runtime, |_| input.metadata())?;
    // Creating the target empties it, so whatever can be refused is refused first.
    if metadata.is_dir() {
        return Err(source.fail(runtime, "It is a folder"));
    }
    if are_one_file(&source.path, &target.path).unwrap_or(false) {
        return Err(target.fail(runtime, "It is the file that is being copied"));
    }
    let mut output = target.attempt(runtime, |path| File::create(path))?;
    if metadata.is_file() && output.metadata().is_ok_and(|it| it.is_file()) {
        // Some file systems keep no permissions, and the content is still worth copying there.
        let _ = output.set_permissions(metadata.permissions());
    }
    while target.attempt(runtime, |_| io::copy(&mut (&input).take(COPIED_AT_ONCE), &mut output))? > 0 {
        runtime.poll()?;
    }
    Ok(())
}

#[cfg(unix)]
fn are_one_file(first: &str, second: &str) -> io::Result<bool> {
    use std::os::unix::fs::MetadataExt;
    let (first, second) = (fs::metadata(first)?, fs::metadata(second)?);
    Ok((first.dev(), first.ino()) == (second.dev(), second.ino()))
}

#[cfg(not(unix))]
fn are_one_file(first: &str, second: &str) -> io::Result<bool> {
    Ok(fs::canonicalize(first)? == fs::canonicalize(second)?)
}

pub fn rename(runtime: &mut Runtime, source: Text, target: Text) -> Result<(), Raised> {
    let (source, target) = (Access::new(runtime, "move", source)?, Access::new(runtime, "move to", target)?);
    let metadata = source.attempt(runtime, |path| fs::symlink_metadata(path))?;
    match fs::rename(&source.path, &target.path) {
        Err(error) if error.kind() == ErrorKind::CrossesDevices && metadata.is_file() => {
            copy_file(runtime, &source, &target)?;
            source.attempt(runtime, |path| fs::remove_file(path))
        }
        result => result.map_err(|error| {
            let message = failure_message(&format!("move '{}' to", source.path), &target.path, error);
            runtime.raise(ClassId::FILE_ERROR, message)
        }),
    }
}

pub fn delete(runtime: &mut Runtime, path: Text) -> Result<(), Raised> {
    attempt(runtime, "delete", path, |path| fs::remove_file(path))
}

pub fn make_folder(runtime: &mut Runtime, path: Text) -> Result<(), Raised> {
    attempt(runtime, "make the folder", path, |path| fs::create_dir_all(path))
}

pub fn delete_folder(runtime: &mut Runtime, path: Text) -> Result<(), Raised> {
    attempt(runtime, "delete the folder", path, |path| fs::remove_dir(path))
}

pub fn list(runtime: &mut Runtime, folder: Text) -> Result<Array, Raised> {
    let mut names: Vec<String> = attempt(runtime, "list", folder, |folder| {
        fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
    })?;
    names.sort_unstable();
    runtime.string_array(names)
}

/// Lists the files below a folder, with a work list. It enters no link, so a loop of links cannot keep it going.
pub fn walk(runtime: &mut Runtime, root: Text) -> Result<Array, Raised> {
    let mut access = Access::new(runtime, "list", root)?;
    let (mut waiting, mut files, mut bytes) = (vec![PathBuf::from(&access.path)], Vec::new(), 0);
    while let Some(folder) = waiting.pop() {
        access.path = folder.to_string_lossy().into_owned();
        for entry in access.attempt(runtime, |_| fs::read_dir(&folder))? {
            let entry = entry.and_then(|entry| Ok((entry.path(), entry.file_type()?)));
            let (path, kind) = entry.map_err(|error| access.fail(runtime, error))?;
            bytes += path.as_os_str().len() + 2 * size_of::<String>();
            runtime.poll()?;
            runtime.reserve_memory(bytes)?;
            if kind.is_dir() {
                waiting.push(path);
            } else if kind.is_file() || (kind.is_symlink() && path.is_file()) {
                files.push(path.to_string_lossy().into_owned());
            }
        }
    }
    files.sort_unstable();
    runtime.string_array(files)
}
