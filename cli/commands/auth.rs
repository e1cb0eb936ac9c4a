//! `restage auth`.

use std::io::IsTerminal;
use std::process::ExitCode;

use anyhow::{Context, Result};
use restage_shared::api::ErrorCode;
use restage_shared::client::ClientError;
use restage_shared::crypto::Secret;
use serde::de::IgnoredAny;

use super::connect::SignIn;
use super::report;
use crate::private_file;

/// Save or forget the address and key that other commands use
#[derive(clap::Subcommand)]
pub enum Command {
    /// Check a key and save it
    Set {
        /// The API's address
        url: String,
        /// Without it the key is read from standard input, which keeps it out of your shell's history
        #[arg(long, env = "RESTAGE_API_KEY", hide_env_values = true)]
        key: Option<String>,
    },
    /// Forget the saved key
    Clear,
}

pub async fn run(command: Command) -> Result<ExitCode> {
    let path = SignIn::path()?;
    match command {
        Command::Set { url, key } => {
            let key = key.map_or_else(ask, Ok)?;
            let sign_in = SignIn { url, api_key: Secret::new(key.trim().trim_start_matches('\u{FEFF}')) };
            match sign_in.client()?.get::<IgnoredAny>("/providers", &[]).await {
                // The key is real, and only lacks this route's scope.
                Err(ClientError::Refused(refusal)) if refusal.code == ErrorCode::Forbidden => {}
                checked => drop(checked.context("nothing was saved")?),
            }
            private_file::write(&path, &sign_in)?;
            report::line(format_args!("Saved in {}.", path.display()));
        }
        Command::Clear => private_file::remove(&path)?,
    }
    Ok(ExitCode::SUCCESS)
}

fn ask() -> Result<String> {
    let terminal = console::Term::stderr();
    if std::io::stdin().is_terminal() && terminal.is_term() {
        terminal.write_str("API key (not shown): ")?;
        return Ok(terminal.read_secure_line()?);
    }
    Ok(std::io::stdin().lines().next().context("no key was given; pipe it in, or use --key")??)
}
