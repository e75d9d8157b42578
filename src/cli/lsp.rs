//! `vidi lsp`: the language server, on standard input and output.

use std::io::{self, BufReader};
use std::path::PathBuf;

use clap::Args;

use super::Outcome;
use super::options::HostOption;
use super::report::Status;
use crate::front::on_deep_stack;
use crate::tools::lsp::{Options, serve};
use crate::{Error, ErrorKind};

#[derive(Args)]
pub struct Arguments {
    /// Also look for modules in this folder
    #[arg(short, long, value_name = "FOLDER")]
    search: Vec<PathBuf>,
    /// Tell names apart by case
    #[arg(long)]
    case_sensitive: bool,
    #[command(flatten)]
    host: HostOption,
    /// Some editors pass this to every server
    #[arg(long = "stdio", hide = true)]
    _stdio: bool,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let options = Options {
        search: arguments.search.clone(),
        case_sensitive: arguments.case_sensitive,
        host: arguments.host.read()?,
    };
    let session = || serve(BufReader::new(io::stdin()), io::stdout().lock(), options);
    match on_deep_stack(session).map_err(Error::no_stack)? {
        Ok(true) => Ok(Status::SUCCESS),
        // The protocol asks for this code when the client leaves without a shutdown.
        Ok(false) => Ok(Status::FAILURE),
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(Status::FAILURE),
        Err(cause) => Err(Error::new(ErrorKind::System, format!("cannot talk to the editor: {cause}"))),
    }
}
