//! `vidi fmt`: lays out source files in place.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::Outcome;
use super::folders::collect_files;
use super::report::{self, Status, refusal};
use crate::Error;
use crate::diagnostic::printable;
use crate::front::{Language, on_deep_stack};
use crate::source::{self, FolderLoader, Sources};
use crate::tools::format::{Encoding, format_file};

#[derive(Args)]
pub struct Arguments {
    /// Change nothing: list the files that are not formatted, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
    /// Also look for modules in this folder, to learn the operator words that they declare
    #[arg(short, long, value_name = "FOLDER")]
    search: Vec<PathBuf>,
    /// Files, folders of `.vidi` files, or `-` to format standard input to standard output
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let work = || arguments.paths.iter().map(|path| format_path(arguments, path)).max().unwrap_or(Status::SUCCESS);
    on_deep_stack(work).map_err(Error::no_stack)
}

fn format_path(arguments: &Arguments, path: &Path) -> Status {
    let outcome = match path {
        _ if path == "-" => format_input(arguments),
        _ if path.is_dir() => format_folder(arguments, path),
        _ => format_in_place(arguments, path),
    };
    outcome.unwrap_or_else(|error| report::error(&error))
}

fn format_folder(arguments: &Arguments, folder: &Path) -> Outcome {
    let mut files = Vec::new();
    let status = collect_files(folder, &|file| Language::of_file(file) == Some(Language::Vidi), &mut files);
    if files.is_empty() && status == Status::SUCCESS {
        report::note(&format!("`{}` has no .vidi files\n", printable(&folder.display().to_string())));
    }
    files.sort();
    Ok(files.iter().map(|file| format_path(arguments, file)).fold(status, Status::max))
}

fn format_input(arguments: &Arguments) -> Outcome {
    let name = Path::new("<stdin>");
    let bytes = source::read_stream("<stdin>", io::stdin().lock()).map_err(Error::unreadable)?;
    let formatted = formatted(arguments, name, &bytes)?;
    if arguments.check {
        return verdict(name, formatted == bytes);
    }
    report::output_bytes(&formatted)?;
    Ok(Status::SUCCESS)
}

fn format_in_place(arguments: &Arguments, path: &Path) -> Outcome {
    if Language::of_file(path).is_some_and(|language| language != Language::Vidi) {
        return Err(refusal("format", path, "only Vidi source can be formatted"));
    }
    let bytes = source::read_bytes(path).map_err(Error::unreadable)?;
    let formatted = formatted(arguments, path, &bytes)?;
    if arguments.check || formatted == bytes {
        return verdict(path, formatted == bytes);
    }
    replace(path, &formatted).map_err(|cause| refusal("write", path, cause))?;
    Ok(Status::SUCCESS)
}

fn verdict(path: &Path, is_formatted: bool) -> Outcome {
    if is_formatted {
        return Ok(Status::SUCCESS);
    }
    Ok(report::verdict(&format!("{}\n", printable(&path.display().to_string())), Status::FAILURE))
}

/// The formatted source, in the encoding and with the line ends that `bytes` have.
fn formatted(arguments: &Arguments, path: &Path, bytes: &[u8]) -> Result<Vec<u8>, Error> {
    let name = path.display().to_string();
    let text = source::decode_source(&name, bytes).map_err(Error::unreadable)?;
    let encoding = Encoding::of(bytes)
        .ok_or_else(|| refusal("format", path, "some bytes are not valid in its encoding, and would be lost"))?;
    match format_file(&text, &name, &FolderLoader::new(arguments.search.clone()), &Default::default()) {
        Ok(formatted) => Ok(encoding.encode(&formatted)),
        Err(errors) => {
            let mut sources = Sources::default();
            sources.add(name, text);
            Err(Error::compile(errors, sources))
        }
    }
}

/// Writes a new file beside the old one and renames it, so that a failure on the way leaves the old one whole.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let target = path.canonicalize()?;
    let metadata = target.metadata()?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    // Renaming needs only permission for the folder, so this first tests the permission to write the file itself.
    fs::OpenOptions::new().write(true).open(&target)?;
    let mut copy = tempfile::NamedTempFile::new_in(target.parent().unwrap_or(&target))?;
    copy.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only a privileged user may give a file away; for anyone else the copy stays their own.
        let _ = fchown(&copy, Some(metadata.uid()), Some(metadata.gid()));
    }
    copy.as_file().set_permissions(metadata.permissions())?;
    copy.as_file().sync_all()?;
    copy.persist(&target)?;
    Ok(())
}
