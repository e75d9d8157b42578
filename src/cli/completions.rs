//! `vidi completions`: prints the script that completes this command in a shell.

use clap::{Args, Command};
use clap_complete::Shell;

use super::Outcome;
use super::report::{self, Status};

#[derive(Args)]
pub struct Arguments {
    /// The shell
    shell: Shell,
}

pub fn main(arguments: &Arguments, mut command: Command) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "vidi", &mut script);
    report::output(&String::from_utf8_lossy(&script))?;
    Ok(Status::SUCCESS)
}
