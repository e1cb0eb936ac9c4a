//! Content Credentials: a signed C2PA manifest in each output, if the operator has given a certificate.

#[cfg(not(feature = "c2pa"))]
mod absent;
#[cfg(feature = "c2pa")]
mod key;
#[cfg(feature = "c2pa")]
mod manifest;
mod settings;
#[cfg(feature = "c2pa")]
mod signer;
#[cfg(feature = "c2pa")]
mod time_stamp;

use std::sync::Arc;
use std::time::Duration;

use restage_shared::App;
use restage_shared::clock::Timestamp;
use tokio::sync::Mutex;

#[cfg(not(feature = "c2pa"))]
pub use self::absent::Signer;
use self::settings::{CERTIFICATE, KEY, cannot_sign};
#[cfg(feature = "c2pa")]
pub use self::signer::Signer;
use super::worker::Stop;

/// How soon a renewed certificate is noticed.
const FRESH_FOR: Duration = Duration::from_mins(5);

pub struct Credentials {
    app: Arc<App>,
    loaded: Mutex<Option<(Signer, Timestamp)>>,
}

impl Credentials {
    pub fn new(app: Arc<App>) -> Self {
        Self { app, loaded: Mutex::default() }
    }

    /// A deployment that is meant to sign and cannot fails its jobs, so that no picture goes out unsigned.
    pub async fn signer(&self) -> Result<Option<Signer>, Stop> {
        let (certificate, key) = match [CERTIFICATE, KEY].map(|name| self.app.env.get(name)) {
            [None, None] => return Ok(None),
            [Some(certificate), Some(key)] => (certificate, key),
            _ => return Err(cannot_sign(format_args!("{CERTIFICATE} and {KEY} must both be set")).into()),
        };
        let (mut loaded, now) = (self.loaded.lock().await, self.app.now());
        if loaded.as_ref().is_none_or(|(_, at)| now >= *at + FRESH_FOR) {
            *loaded = Some((Box::pin(Signer::load(&self.app, &certificate, &key)).await?, now));
        }
        Ok(loaded.as_ref().map(|(signer, _)| signer.clone()))
    }
}
