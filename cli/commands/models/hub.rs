//! Hugging Face, as its `HF_*` settings describe it: its cache on this machine, and its server.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use bytes::Bytes;
use reqwest::header::{AUTHORIZATION, HeaderValue, LOCATION};
use reqwest::{Client, Response, StatusCode, redirect};
use restage_imaging::Backbone;
use restage_shared::outbound::{OutboundError, tls};
use restage_shared::settings::Env;
use url::Url;

use crate::weights::path_in;

const DEFAULT_ENDPOINT: &str = "https://huggingface.co";
/// How long a connection may be silent, as in Hugging Face's own client.
const DEFAULT_TIMEOUT_SECONDS: f64 = 10.0;
const MOST_REDIRECTS: usize = 10;

pub struct Hub(Env);

pub struct Download {
    response: Response,
    endpoint: Url,
}

impl Hub {
    pub fn of_process() -> Self {
        Self(Env::of_process())
    }

    pub fn cached(&self) -> Option<PathBuf> {
        let path = |setting| path_in(&self.0, setting);
        let caches = || path("XDG_CACHE_HOME").or_else(|| Some(path("HOME")?.join(".cache")));
        let home = || path("HF_HOME").or_else(|| Some(caches()?.join("huggingface")));
        file_in_cache(&path("HF_HUB_CACHE").or_else(|| Some(home()?.join("hub")))?)
    }

    pub async fn download(&self) -> Result<Download> {
        let is_on = |value: String| ["1", "on", "yes", "true"].contains(&value.to_lowercase().as_str());
        ensure!(
            !self.0.get("HF_HUB_OFFLINE").is_some_and(is_on),
            "HF_HUB_OFFLINE is set, and Hugging Face's cache lacks the weights; unset it, or give --from PATH"
        );
        let (endpoint, token, client) = (self.endpoint()?, self.token()?, self.client()?);
        let response = follow(&client, &endpoint, token).await.with_context(|| failure(&endpoint))?;
        Ok(Download { response, endpoint })
    }

    fn endpoint(&self) -> Result<Url> {
        let named = self.0.get("HF_ENDPOINT").unwrap_or_else(|| DEFAULT_ENDPOINT.into());
        let url = Url::parse(&format!("{}/", named.trim_end_matches('/'))).ok();
        url.filter(|url| matches!(url.scheme(), "http" | "https"))
            .with_context(|| format!("HF_ENDPOINT must be an address such as {DEFAULT_ENDPOINT}"))
    }

    fn token(&self) -> Result<Option<HeaderValue>> {
        let Some(token) = self.0.get("HF_TOKEN") else { return Ok(None) };
        let mut header = HeaderValue::try_from(format!("Bearer {token}")).context("HF_TOKEN is not a token")?;
        header.set_sensitive(true);
        Ok(Some(header))
    }

    /// Unlike the service's client, it takes the machine's proxy and certificates, as an office network needs.
    fn client(&self) -> Result<Client> {
        let seconds = self.0.number("HF_HUB_DOWNLOAD_TIMEOUT", DEFAULT_TIMEOUT_SECONDS, 0.1..=1e10)?;
        let mut roots = tls::mozilla_roots();
        roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
        let builder = Client::builder()
            .tls_backend_preconfigured(tls::trusting(roots))
            .user_agent(concat!("Restage/", env!("CARGO_PKG_VERSION")))
            .redirect(redirect::Policy::none())
            .read_timeout(Duration::from_secs_f64(seconds));
        Ok(builder.build()?)
    }
}

/// Redirects are followed here, so that the token goes to the endpoint and nowhere else.
async fn follow(client: &Client, endpoint: &Url, token: Option<HeaderValue>) -> Result<Response> {
    let mut url = endpoint.join(&[Backbone::REPOSITORY, "resolve", Backbone::REVISION, Backbone::FILE].join("/"))?;
    for _ in 0..=MOST_REDIRECTS {
        let token = token.clone().filter(|_| url.origin() == endpoint.origin());
        let headers = token.into_iter().map(|token| (AUTHORIZATION, token)).collect();
        let response = client.get(url.clone()).headers(headers).send().await.map_err(explained)?;
        match (response.status(), response.headers().get(LOCATION)) {
            (StatusCode::OK, _) => return Ok(response),
            (status, Some(next)) if status.is_redirection() => url = url.join(next.to_str()?)?,
            (status @ (StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN), _) => {
                bail!("the server answered {status}; check HF_TOKEN, which Hugging Face itself does not need for them")
            }
            (status, _) => bail!("the server answered {status}"),
        }
    }
    bail!("it redirects more than {MOST_REDIRECTS} times")
}

impl Download {
    pub async fn next(&mut self) -> Result<Option<Bytes>> {
        self.response.chunk().await.map_err(explained).with_context(|| self.failure())
    }

    pub fn failure(&self) -> String {
        failure(&self.endpoint)
    }
}

/// An origin has no password in it.
fn failure(endpoint: &Url) -> String {
    format!("cannot get the weights from {}", endpoint.origin().ascii_serialization())
}

/// Without the URL, which may be signed.
fn explained(error: reqwest::Error) -> anyhow::Error {
    let next = if error.is_timeout() { "raise HF_HUB_DOWNLOAD_TIMEOUT" } else { "try again" };
    anyhow::anyhow!("{}; {next}, or give --from PATH", OutboundError::from(error))
}

/// The cache names a blob by its hash, so that of any revision with the same weights is found too.
pub fn file_in_cache(cache: &Path) -> Option<PathBuf> {
    let repository = cache.join(format!("models--{}", Backbone::REPOSITORY.replace('/', "--")));
    let snapshot = repository.join("snapshots").join(Backbone::REVISION).join(Backbone::FILE);
    [snapshot, repository.join("blobs").join(Backbone::SHA256)].into_iter().find(|file| file.is_file())
}
