//! The natives of `File`, `FileReader` and `FileWriter`.

pub(super) mod access;
pub(super) mod contents;
mod entries;
pub(super) mod streaming;

use crate::native::{Effect, Native, trusting};

pub static NATIVES: &[&Native] = &[
    &Native::new("File.Read", Effect::External, contents::read),
    &Native::new("File.Lines", Effect::External, contents::lines),
    &Native::new("File.ReadBytes", Effect::External, trusting!(contents::read_bytes(path, class))),
    &Native::new("File.Write", Effect::External, contents::write),
    &Native::new("File.Append", Effect::External, contents::append),
    &Native::new("File.WriteBytes", Effect::External, contents::write_bytes),
    &Native::new("File.Open", Effect::External, trusting!(streaming::open(path, class))),
    &Native::new("File.Create", Effect::External, trusting!(streaming::create(path, class))),
    &Native::new("File.OpenToAppend", Effect::External, trusting!(streaming::open_to_append(path, class))),
    &Native::new("File.Exists", Effect::External, entries::exists),
    &Native::new("File.IsFolder", Effect::External, entries::is_folder),
    &Native::new("File.Size", Effect::External, entries::size),
    &Native::new("File.Modified", Effect::External, trusting!(entries::modified(path, class))),
    &Native::new("File.Copy", Effect::External, entries::copy),
    &Native::new("File.Move", Effect::External, entries::rename),
    &Native::new("File.Delete", Effect::External, entries::delete),
    &Native::new("File.MakeFolder", Effect::External, entries::make_folder),
    &Native::new("File.DeleteFolder", Effect::External, entries::delete_folder),
    &Native::new("File.List", Effect::External, entries::list),
    &Native::new("File.Walk", Effect::External, entries::walk),
    &Native::new("FileReader.Get", Effect::External, streaming::get),
    &Native::new("FileReader.AtEnd", Effect::External, streaming::is_at_end),
    &Native::new("FileReader.Advance", Effect::External, streaming::advance),
    &Native::new("FileReader.Close", Effect::External, streaming::close_reader),
    &Native::new("FileWriter.Put", Effect::Anything, streaming::put),
    &Native::new("FileWriter.Flush", Effect::External, streaming::flush),
    &Native::new("FileWriter.Close", Effect::External, streaming::close_writer),
];
