//! HTTP to one vendor: its key goes to its own hosts only, and every reply is bounded.

use std::time::{Duration, SystemTime};

use aws_credential_types::Credentials;
use aws_sigv4::http_request::{SignableBody, SignableRequest, SigningSettings, sign};
use aws_sigv4::sign::v4::SigningParams;
use bytes::Bytes;
use http::{HeaderName, HeaderValue, Method, StatusCode};
use reqwest::{Client, Request, RequestBuilder};
use restage_shared::clock::Clock;
use restage_shared::outbound::{Outbound, OutboundError, UrlPolicy, client_builder, read_limited, retry_after};
use restage_shared::settings::Env;
use restage_shared::{App, lambda};
use serde_json::Value;
use url::Url;

use super::endpoint::{Endpoint, Keyless};
use super::{Kind, ProviderError};

/// Room for a 16-megapixel PNG in base64.
const MAX_REPLY_BYTES: u64 = 80_000_000;

/// For a call that draws nothing.
const SHORT_TIMEOUT: Duration = Duration::from_secs(30);

pub struct Transport {
    /// Unguarded, so it is for the operator's own choice of address alone.
    client: Client,
    outbound: Outbound,
    credentials: Option<Credentials>,
    clock: Clock,
}

impl Transport {
    pub fn new(app: &App) -> Result<Self, lambda::Error> {
        Ok(Self {
            client: client_builder().build()?,
            outbound: Outbound::new(app.settings.urls)?,
            credentials: Some(app.aws.credentials().clone()),
            clock: app.clock.clone(),
        })
    }

    /// Outside a stack, it signs with the credentials in the environment, if there are any.
    pub fn standalone(env: &Env) -> Result<Self, lambda::Error> {
        let pair = env.get("AWS_ACCESS_KEY_ID").zip(env.get("AWS_SECRET_ACCESS_KEY"));
        let token = env.get("AWS_SESSION_TOKEN");
        Ok(Self {
            client: client_builder().build()?,
            outbound: Outbound::new(UrlPolicy { allow_loopback: false })?,
            credentials: pair.map(|(id, secret)| Credentials::new(id, secret, token, None, "environment")),
            clock: Clock::default(),
        })
    }

    pub fn can_sign(&self) -> bool {
        self.credentials.is_some()
    }
}

pub struct Reply {
    pub status: StatusCode,
    /// Null if the body is not JSON.
    pub json: Value,
    retry_after: Option<Duration>,
}

impl Reply {
    pub fn success(&self) -> Result<&Value, ProviderError> {
        if self.status.is_success() {
            return Ok(&self.json);
        }
        let refusal = OutboundError::Status(self.status);
        let retry_after = self.retry_after.or_else(|| self.retry_delay());
        let throttled = self.status == StatusCode::TOO_MANY_REQUESTS;
        Err(ProviderError {
            kind: if refusal.is_transient() { Kind::Transient { retry_after, throttled } } else { Kind::Failed },
            reason: self.message().map_or_else(|| refusal.to_string(), |said| format!("{refusal}: {said}")),
        })
    }

    /// Google has no header for it, but a detail such as `{"retryDelay": "45.8s"}`.
    fn retry_delay(&self) -> Option<Duration> {
        let details = self.json["error"]["details"].as_array()?;
        let delay = details.iter().find_map(|detail| detail["retryDelay"].as_str())?;
        Duration::try_from_secs_f64(delay.strip_suffix('s')?.parse().ok()?).ok()
    }

    /// An error's text, wherever its vendor keeps it.
    pub fn message(&self) -> Option<&str> {
        let places = ["/error/message", "/error", "/detail/0/msg", "/detail", "/message", "/Message"];
        places.into_iter().find_map(|place| self.json.pointer(place)?.as_str())
    }
}

pub struct Service<'a> {
    pub endpoint: Endpoint,
    pub(super) transport: &'a Transport,
}

impl Service<'_> {
    /// A call that does the work, and so gets the whole timeout.
    pub fn post(&self, path: &str) -> RequestBuilder {
        self.transport.client.post(self.endpoint.url(path)).timeout(self.endpoint.timeout)
    }

    /// A call to an address that the vendor named.
    pub async fn follow(&self, method: Method, url: &str) -> Result<Reply, ProviderError> {
        self.send(self.transport.client.request(method, self.resolve(url)?).timeout(SHORT_TIMEOUT)).await
    }

    pub async fn send(&self, request: RequestBuilder) -> Result<Reply, ProviderError> {
        let mut request = request.build()?;
        if !self.endpoint.owns(request.url()) {
            return Err(ProviderError::failed("it asked for its key at a host that is not its own"));
        }
        self.authorize(&mut request).map_err(|_| ProviderError::failed("the request could not be signed"))?;
        let response = self.transport.client.execute(request).await?;
        let (status, headers) = (response.status(), response.headers());
        let precise = headers.get("retry-after-ms").and_then(|ms| ms.to_str().ok()?.parse().ok());
        let retry_after =
            precise.map(Duration::from_millis).or_else(|| retry_after(headers, self.transport.clock.now()));
        let body = read_limited(response, MAX_REPLY_BYTES).await?;
        Ok(Reply { status, json: serde_json::from_slice(&body).unwrap_or_default(), retry_after })
    }

    /// Fetches a result, with no key. Only the base URL's own origin is spared the address guard.
    pub async fn download(&self, url: &str) -> Result<Bytes, ProviderError> {
        let url = self.resolve(url)?;
        if url.origin() != self.endpoint.base_url.origin() {
            return Ok(self.transport.outbound.fetch_once(&url, MAX_REPLY_BYTES).await?);
        }
        let response = self.transport.client.get(url).timeout(SHORT_TIMEOUT).send().await?;
        if !response.status().is_success() {
            return Err(OutboundError::Status(response.status()).into());
        }
        Ok(read_limited(response, MAX_REPLY_BYTES).await?)
    }

    /// Every error passes through here before it is logged or shown.
    pub fn scrub(&self, error: ProviderError) -> ProviderError {
        ProviderError { reason: self.endpoint.scrub(&error.reason), ..error }
    }

    fn resolve(&self, url: &str) -> Result<Url, ProviderError> {
        self.endpoint.base_url.join(url).map_err(|_| ProviderError::failed("it named an invalid URL"))
    }

    fn authorize(&self, request: &mut Request) -> Result<(), lambda::Error> {
        let vendor = self.endpoint.vendor;
        let headers = match (&self.endpoint.key, vendor.key_header) {
            (Some(key), (name, scheme)) => {
                vec![(name.to_owned(), format!("{scheme}{}", key.expose()))]
            }
            (None, _) if vendor.keyless == Keyless::Signed => self.signature(request)?,
            (None, _) => vec![],
        };
        for (name, value) in headers {
            let mut value = HeaderValue::try_from(value)?;
            value.set_sensitive(true);
            request.headers_mut().insert(HeaderName::try_from(name)?, value);
        }
        Ok(())
    }

    fn signature(&self, request: &Request) -> Result<Vec<(String, String)>, lambda::Error> {
        let identity = self.transport.credentials.clone().ok_or("there are no credentials")?.into();
        let params = SigningParams::builder()
            .identity(&identity)
            .region(&self.endpoint.region)
            .name("bedrock")
            .time(SystemTime::now())
            .settings(SigningSettings::default())
            .build()?;
        let headers = request.headers().iter();
        let signable = SignableRequest::new(
            request.method().as_str(),
            request.url().as_str(),
            headers.filter_map(|(name, value)| Some((name.as_str(), value.to_str().ok()?))),
            SignableBody::Bytes(request.body().and_then(reqwest::Body::as_bytes).unwrap_or_default()),
        )?;
        let (signed, _) = sign(signable, &params.into())?.into_parts();
        Ok(signed.headers().map(|(name, value)| (name.to_owned(), value.to_owned())).collect())
    }
}
