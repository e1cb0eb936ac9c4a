//! `restage serve`.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use restage_shared::lambda::log_filter;
use tracing::Level;
use tracing_subscriber::prelude::*;

use crate::local::{DataDir, Options, Stack};

/// Run the whole service on 127.0.0.1
#[derive(clap::Args)]
pub struct Args {
    /// 0 picks a free port
    #[arg(long, default_value_t = 8787)]
    port: u16,
    /// Where the table, the pictures and local.json are kept
    #[arg(long, value_name = "DIR", default_value = DataDir::DEFAULT)]
    data: PathBuf,
    /// Refuse loopback and http sources and webhooks, as a deployed stack always does
    #[arg(long)]
    strict_urls: bool,
}

pub async fn run(Args { port, data, strict_urls }: Args) -> Result<ExitCode> {
    let logs = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_ansi(std::io::stderr().is_terminal());
    tracing_subscriber::registry().with(logs.with_target(false)).with(log_filter(Level::INFO)).init();

    let options = Options { port, strict_urls, ..Options::new(data.clone()).with_process_env()? };
    match options.weights.file() {
        Some(file) => tracing::info!("the review uses the vision backbone in {}", file.display()),
        None => tracing::info!("the review uses geometry alone; for a better one, {}", crate::weights::GET_THEM),
    }
    let stack = Stack::start(options).await?;
    let (url, key) = (&stack.connection.url, stack.connection.api_key.expose());
    println!("Restage is ready at {url}. Its keys are in {}.\n", data.join("local.json").display());
    println!("  curl -H 'Authorization: Bearer {key}' {url}/api/v1/usage/summary\n");
    // In the fragment, the key is not sent to any server.
    println!("  Console: {url}/console#key={key}\n");

    tokio::signal::ctrl_c().await?;
    Ok(ExitCode::SUCCESS)
}
