//! The command line: its subcommands, and what becomes of their errors.

mod adjust_flags;
mod admin;
mod auth;
mod aws_profile;
mod connect;
mod describe;
mod doctor;
mod enhance;
mod frames;
mod generate;
mod job_flags;
mod jobs;
mod keys;
mod models;
mod photo_file;
mod region_flags;
mod report;
mod results;
mod review;
mod serve;
mod twins;

use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

/// Virtual staging and photo correction for property listings.
#[derive(Parser)]
#[command(name = "restage", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Generate(Box<generate::Args>),
    Serve(serve::Args),
    Enhance(Box<enhance::Args>),
    Review(review::Args),
    Describe(describe::Args),
    #[command(subcommand)]
    Models(models::Command),
    #[command(flatten)]
    Jobs(jobs::Command),
    Keys(keys::Args),
    #[command(subcommand)]
    Auth(auth::Command),
    Doctor(doctor::Args),
    Admin(admin::Args),
    /// Print a completion script for your shell
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
}

/// Exit status 1 is kept for an answer of "no", such as a rejected picture.
const ERROR: u8 = 2;

pub fn main() -> ExitCode {
    run(Cli::parse().command).unwrap_or_else(|error| {
        eprintln!("error: {}", report::explain(&error));
        ExitCode::from(ERROR)
    })
}

fn run(command: Command) -> Result<ExitCode> {
    match command {
        Command::Serve(args) => block_on(serve::run(args)),
        Command::Enhance(args) => enhance::run(*args),
        Command::Review(args) => block_on(review::run(args)),
        Command::Describe(args) => block_on(describe::run(args)),
        Command::Models(command) => block_on(models::run(command)),
        Command::Generate(args) => block_on(generate::run(*args)),
        Command::Jobs(command) => block_on(jobs::run(command)),
        Command::Keys(args) => block_on(keys::run(args)),
        Command::Auth(command) => block_on(auth::run(command)),
        Command::Doctor(args) => block_on(doctor::run(args)),
        Command::Admin(args) => block_on(admin::run(args)),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "restage", &mut script);
            report::line(String::from_utf8_lossy(&script));
            Ok(ExitCode::SUCCESS)
        }
    }
}

fn block_on(command: impl Future<Output = Result<ExitCode>>) -> Result<ExitCode> {
    let runtime = tokio::runtime::Runtime::new()?;
    let result = runtime.block_on(command);
    // Pixel work cannot be interrupted, and need not finish: its job resumes on the next start.
    runtime.shutdown_background();
    result
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

fn verdict(yes: bool) -> ExitCode {
    if yes { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Reads a flag's value as the API reads the same field.
fn choice<T: restage_shared::Choice>(typed: &str) -> Result<T, String> {
    T::parse(typed).ok_or_else(|| format!("it must be one of: {}", T::allowed()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unexplained(command: &clap::Command) -> Vec<String> {
        let own = command.get_arguments().filter(|argument| argument.get_help().is_none());
        let own = own.map(|argument| format!("{} {}", command.get_name(), argument.get_id()));
        own.chain(command.get_subcommands().flat_map(unexplained)).collect()
    }

    #[test]
    fn help_explains_every_flag_and_argument() {
        assert_eq!(unexplained(&Cli::command()), Vec::<String>::new());
    }
}
