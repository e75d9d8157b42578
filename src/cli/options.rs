//! The options that several subcommands share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use crate::engine::Input;
use crate::front::Language;
use crate::source::fold_case;
use crate::tools::host_file::HostFile;
use crate::{Builder, Engine, Error, ErrorKind, Tier, source};

/// How source is found and read.
#[derive(Args, Debug, Default, PartialEq)]
pub struct SourceOptions {
    /// Also look for modules in this folder
    #[arg(short, long, value_name = "FOLDER")]
    pub search: Vec<PathBuf>,
    /// Tell names apart by case
    #[arg(long)]
    pub case_sensitive: bool,
    /// The language, if the file's extension does not give it
    #[arg(long, value_enum)]
    pub language: Option<Language>,
    /// Show no warnings or notes
    #[arg(short, long)]
    pub quiet: bool,
}

impl SourceOptions {
    pub fn builder(&self) -> Builder {
        let builder = Engine::builder().sandbox(false).case_sensitive(self.case_sensitive);
        let mut builder = self.search.iter().fold(builder, Builder::search);
        (builder.options.language, builder.options.is_standalone) = (self.language, true);
        builder
    }
}

/// How a program is run.
#[derive(Args, Debug, Default, PartialEq)]
pub struct RunOptions {
    #[command(flatten)]
    pub source: SourceOptions,
    /// Which executor runs the program
    #[arg(long, value_enum, default_value_t)]
    pub tier: Tier,
    /// Interpret the first N calls of each routine, and then wait for its machine code
    #[arg(long, value_name = "N")]
    pub jit_after: Option<u32>,
    /// Stop the program after this time
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, allow_negative_numbers = true)]
    pub timeout: Option<Duration>,
    /// Limit the heap, as in 64M or 2G [default: half of what the process may use]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_memory: Option<usize>,
    /// Refuse files, other programs, the environment, and modules outside the program's and the search folders
    #[arg(long)]
    pub sandbox: bool,
    /// Run the IR as the front end wrote it
    #[arg(long, hide = true)]
    pub no_optimise: bool,
    /// Run the IR's verifier and Cranelift's, and let loops turn hot early
    #[arg(long, hide = true)]
    pub verify: bool,
    /// Interpret what would be compiled, and test every access against the heap
    #[arg(long, hide = true)]
    pub check_accesses: bool,
    /// Collect garbage at every allocation
    #[arg(long, hide = true)]
    pub heap_stress: bool,
    /// Move from the interpreter to machine code at moments that follow from this seed
    #[arg(long, hide = true, value_name = "SEED")]
    pub hand_over_seed: Option<u64>,
}

impl RunOptions {
    pub fn builder(&self) -> Builder {
        let builder = self.source.builder().tier(self.tier).sandbox(self.sandbox);
        let builder = builder.optimise(!self.no_optimise).verify(self.verify).stress_heap(self.heap_stress);
        let builder = builder.check_accesses(self.check_accesses);
        let builder = self.jit_after.into_iter().fold(builder.background_compilation(true), Builder::jit_after);
        let builder = self.hand_over_seed.into_iter().fold(builder, Builder::hand_over_seed);
        let builder = self.timeout.into_iter().fold(builder, Builder::timeout);
        self.max_memory.into_iter().fold(builder, Builder::max_memory)
    }
}

/// What the program that embeds the scripts declares.
#[derive(Args, Debug, Default, PartialEq)]
pub struct HostOption {
    /// Know the functions and types in this file, which a host has written
    #[arg(long, value_name = "FILE")]
    host: Option<PathBuf>,
}

impl HostOption {
    pub fn read(&self) -> Result<HostFile, Error> {
        self.host.as_deref().map_or_else(|| Ok(HostFile::default()), HostFile::read)
    }
}

/// Which tests or benchmarks are run.
#[derive(Args)]
pub struct NameFilter {
    /// Run only those whose names contain this, in any case
    #[arg(short, long, value_name = "TEXT")]
    filter: Option<String>,
}

impl NameFilter {
    pub fn admits(&self, name: &str) -> bool {
        self.filter.as_ref().is_none_or(|part| fold_case(name).contains(&fold_case(part)))
    }

    pub fn nothing_found(&self, kind: &str, prefix: &str, place: &str, filtered_out: usize) -> Error {
        let message = match self.filter.as_ref().filter(|_| filtered_out > 0) {
            Some(part) => format!("no {kind} in {place} has `{part}` in its name; {filtered_out} filtered out"),
            None => format!(
                "no {kind}s found in {place}\na {kind} is a routine without parameters whose name starts with \
                 `{prefix}`, such as `{prefix}Sum() {{ ... }}`"
            ),
        };
        Error::new(ErrorKind::Mismatch, message)
    }
}

/// Reads a file, or standard input for `-`.
pub fn read(path: &Path) -> Result<Input<'_>, Error> {
    const STANDARD_INPUT: &str = "<stdin>";
    if path != "-" {
        return Input::file(path);
    }
    Input::bytes(
        STANDARD_INPUT,
        &source::read_stream(STANDARD_INPUT, std::io::stdin().lock()).map_err(Error::unreadable)?,
    )
}

pub fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.filter(|time| !time.is_zero()).ok_or("expected a number of seconds above zero, such as 2 or 0.5")
}

fn parse_size(text: &str) -> Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.find(|letter: char| letter.is_alphabetic()).unwrap_or(text.len()));
    let power = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(1),
        "M" | "MB" | "MIB" => Some(2),
        "G" | "GB" | "GIB" => Some(3),
        "T" | "TB" | "TIB" => Some(4),
        _ => None,
    };
    let bytes = number.trim().parse::<f64>().ok().zip(power).map(|(number, power)| number * 1024f64.powi(power));
    bytes
        .filter(|bytes| (1.0..usize::MAX as f64).contains(bytes))
        .map(|bytes| bytes as usize)
        .ok_or("expected a size such as 64M or 2G")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_a_unit_in_either_case() {
        assert_eq!(["512", "64M", "1.5g", "8KiB"].map(parse_size), [512, 64 << 20, 3 << 29, 8 << 10].map(Ok));
        for wrong in ["", "M", "0", "-1M", "64Q", "1e30", "99999999999T"] {
            assert!(parse_size(wrong).is_err(), "{wrong}");
        }
    }

    #[test]
    fn a_timeout_is_a_positive_number_of_seconds() {
        assert_eq!(parse_seconds("0.25"), Ok(Duration::from_millis(250)));
        for wrong in ["0", "-1", "NaN", "inf", "soon"] {
            assert!(parse_seconds(wrong).is_err(), "{wrong}");
        }
    }
}
